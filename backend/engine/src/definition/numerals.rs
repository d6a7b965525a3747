//! Numbers that a sound expression would read otherwise than its writer may have meant.

use super::ActivityId;
use super::scope::Scope;
use crate::diagnostic::quote;
use crate::document::{Node, Spelling};
use crate::{Expr, Value};

/// Each run of names, numbers and commas outside quotes, with its offset.
fn runs(source: &str) -> Vec<(usize, &str)> {
    let (mut runs, mut start, mut open_quote, mut escaped) = (Vec::new(), 0, None, false);
    for (index, c) in source.char_indices().chain([(source.len(), ' ')]) {
        match open_quote {
            Some(mark) => {
                open_quote = open_quote.filter(|_| escaped || c != mark);
                escaped = c == '\\' && !escaped;
            }
            None if c.is_alphanumeric() || matches!(c, '_' | '.' | ',') => continue,
            None => {
                runs.push((start, &source[start..index]));
                open_quote = matches!(c, '"' | '\'').then_some(c);
            }
        }
        start = index + c.len_utf8();
    }
    runs
}

/// The first two items that also spell one number, as in `min(cost, 1,800)`, and the offset of their run.
fn split_number(source: &str) -> Option<(usize, String)> {
    runs(source).into_iter().find_map(|(offset, run)| {
        let items: Vec<_> = run.split(',').collect();
        let is_whole = |item: &&str| item.parse::<u64>().is_ok_and(|number| number.to_string() == *item);
        let fills_brackets =
            source[..offset].ends_with(['(', '[']) && source[offset + run.len()..].starts_with([')', ']']);
        // `[100,200]` is the list that it looks like.
        if fills_brackets && items.iter().all(is_whole) {
            return None;
        }
        let mut pairs = items.windows(2).map(|pair| pair.join(","));
        pairs.find(|pair| Spelling::of(pair) != Spelling::NoNumber).map(|pair| (offset, pair))
    })
}

impl Scope<'_> {
    pub(super) fn refuse_split_number(&self, node: &Node, source: &str) -> Option<()> {
        let Some((offset, pair)) = split_number(source) else { return Some(()) };
        let help = "write a number like `1800.50`, or put a space after the comma between two items";
        self.reader.refuse(node.location_at(offset), format!("{} could be one number or two", quote(&pair)), help)
    }

    /// Refuses a `1.800` that an amount is worked out from, whether it stands in the expression or in a term.
    pub(super) fn unmistakable(&self, node: &Node, amount: Expr, id: ActivityId) -> Option<Expr> {
        let Some(currency) = self[id].currency else { return Some(amount) };
        let doubt = |offset: usize, text: &str, subject: String| {
            let (whole, fraction) = Spelling::misleading_in(currency, text)?;
            let message = format!("{subject} could mean {whole} or {fraction}");
            Some((offset, message, format!("write `{whole}` or `{fraction}`")))
        };
        let in_source = runs(amount.source())
            .into_iter()
            .find_map(|(offset, run)| run.split(',').find_map(|item| doubt(offset, item, quote(item))));
        let in_term = |name: &String| {
            let Some(Value::Number(number)) = self.header.terms.get(name) else { return None };
            doubt(0, &number.to_string(), format!("the term {} is `{number}`, which", quote(name)))
        };
        match in_source.or_else(|| amount.terms_read().iter().find_map(in_term)) {
            Some((offset, message, help)) => self.reader.refuse(node.location_at(offset), message, help),
            None => Some(amount),
        }
    }
}
