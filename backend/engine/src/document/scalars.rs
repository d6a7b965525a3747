//! What a scalar means where a key expects a flag, a number, an amount, a time or a free value.

use std::ops::RangeInclusive;

use chrono::NaiveDate;
use chrono_tz::Tz;
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::typography::is_in_curly_quotes;
use super::{Content, Entry, Node, Reader, Spelling, boolean};
use crate::calendar::{parse_date, parse_time};
use crate::currency::MAX_AMOUNT;
use crate::diagnostic::quote;
use crate::{Currency, Name, Period, Record, Time, Value};

/// How deep terms and evidence may nest.
const MAX_VALUE_DEPTH: usize = 32;

/// Whether text is meant as a date or a time rather than a period, be it well formed or not.
pub(crate) fn is_moment(text: &str) -> bool {
    !text.starts_with(['P', 'p'])
        && (text.bytes().filter(u8::is_ascii_digit).count() > 4 || text.matches(['/', '.', '-']).count() > 1)
}

impl Reader {
    /// The text of a scalar that is not empty.
    pub fn scalar<'a>(&self, node: &'a Node, what: &str, example: &str) -> Option<&'a str> {
        self.refuse_curly_quotes(node)?;
        let text = node.text().filter(|text| !text.trim().is_empty());
        text.or_else(|| self.expected(node, what, format!("write it like `{example}`")))
    }

    /// YAML keeps such quotes as a part of the text, so that `“red”` would never equal `red`.
    fn refuse_curly_quotes(&self, node: &Node) -> Option<()> {
        let Some(text) = node.plain_text().filter(|text| is_in_curly_quotes(text)) else { return Some(()) };
        self.refuse(node.location, format!("{} is in curly quotes", quote(text)), "use straight quotes: ' or \"")
    }

    /// Text that is matched letter for letter, such as a payment's reference.
    pub fn code(&self, node: &Node) -> Option<String> {
        self.refuse_curly_quotes(node)?;
        self.string(node)
    }

    pub fn string(&self, node: &Node) -> Option<String> {
        let text = node.text().map(str::to_owned);
        text.or_else(|| self.expected(node, "text", "put it in quotes if it holds `: ` or starts with a bracket"))
    }

    pub fn name(&self, node: &Node) -> Option<Name> {
        self.scalar(node, "a name", "walls").map(Name::from)
    }

    pub fn flag(&self, node: &Node) -> Option<bool> {
        node.text().and_then(boolean).or_else(|| self.expected(node, "true or false", "write `true` or `false`"))
    }

    /// One of a set of words, in any letter case. `what` is a noun such as "status".
    pub fn word<T: Copy>(&self, node: &Node, what: &str, all: &[T], spell: fn(T) -> &'static str) -> Option<T> {
        let words = all.iter().map(|&word| spell(word));
        let text = self.scalar(node, "a word", words.clone().next().unwrap_or_default())?;
        let found = all.iter().copied().find(|&word| spell(word).eq_ignore_ascii_case(text));
        found.or_else(|| self.unknown(node.location, what, text, words))
    }

    pub fn count(&self, node: &Node, range: RangeInclusive<u32>) -> Option<u32> {
        let count = match node.text().map(Spelling::of) {
            Some(Spelling::Standard(number)) if number.is_integer() && number.scale() < 3 => number.to_u32(),
            _ => None,
        };
        count.filter(|count| range.contains(count)).or_else(|| {
            let (least, most) = range.into_inner();
            if most == u32::MAX {
                return self.expected(node, "a whole number", format!("write {least} or more, in plain digits"));
            }
            let help = format!("write at least {least} and at most {most}, in plain digits");
            self.expected(node, &format!("a whole number from {least} to {most}"), help)
        })
    }

    /// A percentage from 0% to 100%, as a fraction.
    pub fn percentage(&self, node: &Node) -> Option<Decimal> {
        let Some(digits) = node.text().and_then(|text| text.strip_suffix('%')) else {
            return self.expected(node, "a percentage", "write it with a percent sign, like `30%`");
        };
        let percent = self.number(node, digits.trim_end(), "a percentage", "30%")?;
        if percent < Decimal::ZERO || percent > Decimal::ONE_HUNDRED {
            return self.refuse(node.location, format!("{percent}% is out of range"), "write 0% to 100%");
        }
        Some(percent / Decimal::ONE_HUNDRED)
    }

    fn number(&self, node: &Node, text: &str, what: &str, example: &str) -> Option<Decimal> {
        match Spelling::of(text) {
            Spelling::Standard(number) | Spelling::Local(number) => Some(number),
            Spelling::Ambiguous { whole, fraction } => self.ambiguous(node, whole, fraction),
            Spelling::TooLong => self.refuse(
                node.location,
                format!("{} has too many digits", quote(text)),
                "a number has at most 28; text goes in quotes",
            ),
            Spelling::NoNumber => self.expected(node, what, format!("write it in plain digits, like `{example}`")),
        }
    }

    fn ambiguous<T>(&self, node: &Node, whole: Decimal, fraction: Decimal) -> Option<T> {
        let fraction = fraction.normalize();
        let message = format!("{} could mean {whole} or {fraction}", quote(node.text().unwrap_or_default()));
        self.refuse(node.location, message, format!("write `{whole}` or `{fraction}`"))
    }

    /// An amount exactly as written, for someone else to judge. It is refused only where it might be
    /// misread: `1.800` in a currency of two decimals would pass for 1.80.
    pub fn unchecked_amount(&self, node: &Node, currency: Option<Currency>) -> Option<Decimal> {
        let text = self.scalar(node, "an amount", "1800.00")?.trim();
        let amount = self.number(node, text, "an amount", "1800.00")?;
        match currency.and_then(|currency| Spelling::misleading_in(currency, text)) {
            Some((whole, fraction)) => self.ambiguous(node, whole, fraction),
            None => Some(amount),
        }
    }

    /// An amount of either sign that the currency can hold.
    pub fn signed_amount(&self, node: &Node, currency: Option<Currency>) -> Option<Decimal> {
        let amount = self.unchecked_amount(node, currency)?;
        if amount.abs() > MAX_AMOUNT {
            let help = format!("an amount is at most {MAX_AMOUNT}");
            return self.refuse(node.location, format!("the amount {amount} is too large"), help);
        }
        let Some(currency) = currency.filter(|currency| !currency.is_exact(amount)) else {
            return Some(amount);
        };
        let rounded = currency.round(amount);
        let help = match node.text().and_then(Spelling::with_grouping_point) {
            Some(whole) => {
                format!("round it to `{rounded}`, or write `{whole}` if the point groups thousands")
            }
            None => format!("round it to `{rounded}`"),
        };
        self.refuse(node.location, format!("the amount {amount} is finer than the minor unit of {currency}"), help)
    }

    pub fn amount(&self, node: &Node, currency: Option<Currency>) -> Option<Decimal> {
        let amount = self.signed_amount(node, currency)?;
        if amount < Decimal::ZERO {
            let help = "write zero or more; only a rule's `charge` can be negative";
            return self.refuse(node.location, format!("the amount {amount} is negative"), help);
        }
        Some(amount)
    }

    fn parsed<T>(
        &self,
        node: &Node,
        what: &str,
        example: &str,
        parse: impl Fn(&str) -> Result<T, String>,
    ) -> Option<T> {
        let text = self.scalar(node, what, example)?;
        let report = |error: String| {
            // The calendar's messages may end in advice, which is the help line's to give.
            let error = error.replacen(&format!("`{}`", text.trim()), &quote(text), 1);
            let cause = error.rsplit_once("; write").or_else(|| error.rsplit_once(", such as"));
            self.report(
                node.location,
                cause.map_or(&*error, |(cause, _)| cause),
                format!("write {what} like `{example}`"),
            );
        };
        parse(text).map_err(report).ok()
    }

    pub fn period(&self, node: &Node) -> Option<Period> {
        self.parsed(node, "a period", "P10D", Period::parse)
    }

    pub fn date(&self, node: &Node) -> Option<NaiveDate> {
        self.parsed(node, "a date", "2027-01-31", parse_date)
    }

    pub fn time(&self, node: &Node, zone: Tz) -> Option<Time> {
        self.parsed(node, "a time", "2027-01-31T09:00:00Z", |text| parse_time(text, zone))
    }

    /// Terms or evidence. A value with a fault reads as null, so that its name is still known.
    pub fn record(&self, node: &Node) -> Record {
        self.record_of(self.entries(node, "{coats: 2}"), 1)
    }

    fn record_of(&self, entries: &[Entry], depth: usize) -> Record {
        let value = |entry: &Entry| {
            if entry.value.is_blank() {
                let help = "give it one after `: `; inside `{…}`, put text that holds a comma in quotes";
                return self.refuse(entry.location, format!("{} has no value", quote(&entry.key)), help);
            }
            self.value(&entry.value, depth)
        };
        entries.iter().map(|entry| (entry.key.clone(), value(entry).unwrap_or(Value::Null))).collect()
    }

    fn value(&self, node: &Node, depth: usize) -> Option<Value> {
        match &node.content {
            Content::Scalar(scalar) if scalar.quoted => Some(Value::Text(scalar.text.as_str().into())),
            Content::Scalar(_) if node.is_null() => Some(Value::Null),
            Content::Scalar(scalar) => self.plain_value(node, &scalar.text),
            _ if depth >= MAX_VALUE_DEPTH => {
                let help = format!("terms and evidence may nest {MAX_VALUE_DEPTH} levels deep");
                self.refuse(node.location, "this value is nested too deeply", help)
            }
            Content::List(items) => {
                self.refuse_split_numbers(items);
                Some(Value::List(items.iter().filter_map(|item| self.value(item, depth + 1)).collect()))
            }
            Content::Map(entries) => Some(Value::Map(self.record_of(entries, depth + 1))),
        }
    }

    fn plain_value(&self, node: &Node, text: &str) -> Option<Value> {
        self.refuse_curly_quotes(node)?;
        let is_code = text.len() > 1 && text.starts_with('0') && text.bytes().all(|byte| byte.is_ascii_digit());
        match Spelling::of(text) {
            Spelling::NoNumber => Some(boolean(text).map_or_else(|| Value::Text(text.into()), Value::Bool)),
            _ if is_code => Some(Value::Text(text.into())),
            // Nothing says that a free value is a number, and this could be a phone number or an address.
            Spelling::Local(number) if !text.contains([',', '_']) && number.scale() == 0 => {
                let help = format!("write `{number}` for the number, or put the text in quotes");
                self.refuse(node.location, format!("{} could be a number or text", quote(text)), help)
            }
            _ => self.number(node, text, "a number", "1800.00").map(Value::Number),
        }
    }

    /// `[1,800.00]` is two items to YAML. `[1,2,3]` and `[100,200]` are left to be the lists they look like.
    fn refuse_split_numbers(&self, items: &[Node]) {
        for (first, second) in items.iter().zip(items.iter().skip(1)) {
            let (Some(head), Some(tail)) = (first.plain_text(), second.plain_text()) else {
                continue;
            };
            let joined = format!("{head},{tail}");
            let touches = first.location_at(head.len()).column + 1 == second.location.column
                && first.location.line == second.location.line;
            let is_no_item = (tail.len() > 1 && tail.starts_with('0') && !tail.starts_with("0."))
                || tail.split_once('.').is_some_and(|(_, cents)| cents.len() == 2);
            if touches && is_no_item && Spelling::of(&joined) != Spelling::NoNumber {
                let help = "write the number without the comma, or put a space after the comma between two items";
                self.report(first.location, format!("{} could be one number or two", quote(&joined)), help);
            }
        }
    }
}
