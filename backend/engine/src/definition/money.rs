//! Prices, tranches and retention.

use rust_decimal::Decimal;

use super::scope::Scope;
use super::{ActivityId, PaymentDue, Retention, RetentionSize, Tranche, TrancheSize, keys};
use crate::document::{Fields, Node, Spelling, is_odd_space};
use crate::expr::Type;
use crate::point::{Milestone, Point};
use crate::{Currency, Expr, Location, Period};

const MAX_INSTALMENTS: u32 = 1200;
const PAID_BY_DEFAULT_AT: [Milestone; 2] = [Milestone::Success, Milestone::WeakCommit];

/// Whether text is meant as an amount rather than an expression, be it well formed or not.
pub(super) fn is_amount(text: &str) -> bool {
    let is_currency = |word: &str| word.len() == 3 && Currency::parse(word).is_some();
    let is_sign = |c: char| "$£¥€₹%".contains(c) || c.is_whitespace();
    let text = text.trim();
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let bare = unsigned.trim_matches(|c: char| c.is_ascii_alphabetic());
    let letters = unsigned.replacen(bare, "", 1);
    let digits = bare.trim_matches(is_sign).trim_end_matches(",-");
    // `1800-50` and `2027-01-31` are no subtractions, as `1800 - 50` is.
    let marks = if digits.contains(' ') { ".,'’ " } else { ".,'’-" };
    let is_digits =
        !digits.is_empty() && digits.chars().all(|c| c.is_ascii_digit() || marks.contains(c) || is_odd_space(c));
    Spelling::of(text) != Spelling::NoNumber || is_digits && (letters.is_empty() || is_currency(&letters))
}

fn own_points(activity: ActivityId, milestones: &[Milestone]) -> Vec<Point> {
    milestones.iter().map(|&milestone| Point { activity, milestone, relative_to: None }).collect()
}

impl Scope<'_> {
    /// An amount in the activity's currency, or an expression that gives one.
    pub(super) fn money(&self, node: &Node, id: ActivityId, reads_enabled: bool) -> Option<Expr> {
        if is_amount(self.reader.scalar(node, "an amount or an expression", "1800.00")?) {
            return self.reader.amount(node, self[id].currency).map(Expr::number);
        }
        self.unmistakable(node, self.noted(self.expression(node, Type::Number, Some(id), reads_enabled))?, id)
    }

    pub(super) fn payments(&self, id: ActivityId) -> Vec<Tranche> {
        let fields = &self[id].fields;
        let has_price = fields.has("price");
        if has_price && fields.get("payments").is_none_or(|payments| payments.items().is_empty()) {
            return vec![Tranche {
                location: fields.location_of("price"),
                at: own_points(id, &PAID_BY_DEFAULT_AT),
                size: TrancheSize::Remainder,
                refundable: Decimal::ONE,
                due: PaymentDue::AtOnce,
                instalments: 1,
                every: None,
            }];
        }
        let tranches: Vec<_> = fields.each("payments", |node| self.tranche(node, id));
        self.check_sizes(&tranches, has_price);
        tranches
    }

    fn check_sizes(&self, tranches: &[Tranche], has_price: bool) {
        let mut shares = Decimal::ZERO;
        let mut remainder: Option<Location> = None;
        for &Tranche { location, ref size, .. } in tranches {
            match size {
                TrancheSize::Amount(_) => {}
                _ if !has_price => {
                    let help = "give the activity a `price`, or the tranche an `amount`";
                    self.reader.report(location, "this tranche is a part of the price, but there is no price", help);
                }
                TrancheSize::Share(share) => {
                    shares += share;
                    if shares > Decimal::ONE && shares - share <= Decimal::ONE {
                        let message = format!("the shares add up to {}%", (shares * Decimal::ONE_HUNDRED).normalize());
                        self.reader.report(location, message, "lower them to 100% or less in all");
                    }
                }
                TrancheSize::Remainder => {
                    if let Some(first) = remainder.replace(location) {
                        let help = format!("give this one or the one on line {} a `share` or an `amount`", first.line);
                        self.reader.report(location, "two tranches take the remainder of the price", help);
                    }
                }
            }
        }
    }

    fn tranche(&self, node: &Node, id: ActivityId) -> Option<Tranche> {
        let fields = self.reader.fields(node, &keys::TRANCHE)?;
        let (instalments, every) = self.instalments(&fields);
        Some(Tranche {
            location: node.location,
            at: self.points(&fields, "at", id, &PAID_BY_DEFAULT_AT),
            refundable: fields.read("refundable", |node| self.reader.percentage(node)).unwrap_or(Decimal::ONE),
            due: fields.read("due", |node| self.payment_due(node)).unwrap_or_default(),
            instalments,
            every,
            size: match (fields.get("share"), fields.get("amount")) {
                (Some(_), Some(_)) => return self.refuse_both(&fields, "share", "amount"),
                (Some(share), None) => TrancheSize::Share(self.reader.percentage(share)?),
                (None, Some(amount)) => TrancheSize::Amount(self.money(amount, id, false)?),
                (None, None) => TrancheSize::Remainder,
            },
        })
    }

    fn refuse_both<T>(&self, fields: &Fields<'_>, first: &str, second: &str) -> Option<T> {
        let message = format!("`{first}` and `{second}` do not go together");
        self.reader.refuse(fields.location_of(second), message, "keep one of the two")
    }

    fn points(&self, fields: &Fields<'_>, key: &str, id: ActivityId, default: &[Milestone]) -> Vec<Point> {
        let Some(points) = fields.get(key) else { return own_points(id, default) };
        if points.items().is_empty() {
            let help = "name one, like `success`, or remove the key";
            self.reader.report(points.location, format!("`{key}` names no point"), help);
        }
        fields.each(key, |point| self.point(point, id))
    }

    fn instalments(&self, fields: &Fields<'_>) -> (u32, Option<Period>) {
        let count = fields.read("instalments", |node| self.reader.count(node, 1..=MAX_INSTALMENTS)).unwrap_or(1);
        if count > 1 && !fields.has("every") {
            let help = "add the time between them, like `every: P1M`";
            self.reader.report(fields.location_of("instalments"), "`instalments` needs `every`", help);
        }
        if fields.has("every") && !fields.has("instalments") {
            let help = "add their number, like `instalments: 3`";
            self.reader.report(fields.location_of("every"), "`every` needs `instalments`", help);
        }
        (count, fields.read("every", |node| self.reader.period(node)))
    }

    fn payment_due(&self, node: &Node) -> Option<PaymentDue> {
        if !node.is_map() {
            return self.reader.period(node).map(PaymentDue::After);
        }
        let fields = self.reader.fields(node, &keys::PAYMENT_DUE)?;
        let month_end = |key| fields.read(key, |node| self.reader.word(node, "day", &["month_end"], |word| word));
        let convention = match (month_end("from"), month_end("then")) {
            (Some(_), Some(_)) => return self.refuse_both(&fields, "from", "then"),
            (Some(_), None) => PaymentDue::MonthEndThenAfter,
            (None, Some(_)) => PaymentDue::AfterThenMonthEnd,
            (None, None) => PaymentDue::After,
        };
        fields.read("after", |node| self.reader.period(node)).map(convention)
    }

    pub(super) fn retention(&self, node: &Node, id: ActivityId) -> Option<Retention> {
        let activity = &self[id].fields;
        if !activity.has("price") && activity.get("payments").is_none_or(|payments| payments.items().is_empty()) {
            let help = "give the activity a `price` or `payments`, or remove `retention`";
            self.reader.report(activity.location_of("retention"), "there is no payment to retain from", help);
        }
        if node.text().is_some() {
            let size = RetentionSize::Share(self.reader.percentage(node)?);
            return Some(Retention { size, until: own_points(id, &[Milestone::Close]) });
        }
        let fields = self.reader.fields(node, &keys::RETENTION)?;
        let until = self.points(&fields, "until", id, &[Milestone::Close]);
        let size = match (fields.get("share"), fields.get("amount")) {
            (Some(_), Some(_)) => return self.refuse_both(&fields, "share", "amount"),
            (Some(share), None) => RetentionSize::Share(self.reader.percentage(share)?),
            (None, Some(amount)) => RetentionSize::Amount(self.money(amount, id, true)?),
            (None, None) => {
                let help = "add one, like `share: 5%`";
                return self.reader.refuse(node.location, "a retention needs `share` or `amount`", help);
            }
        };
        Some(Retention { size, until })
    }
}
