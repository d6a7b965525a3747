//! How the portal says things: plain words for the model's terms, and amounts and times for people.

use chrono::NaiveDate;
use chrono_tz::Tz;
use pacta_engine::{ContractStatus, Currency, Name, Status, Time};
use pacta_service::ContractView;
use rust_decimal::Decimal;

/// A short label, and the class of `badge` that colours it: `good`, `busy`, `warn`, `bad` or `quiet`.
#[derive(Clone, Copy)]
pub(super) struct Badge {
    pub label: &'static str,
    pub tone: &'static str,
}

pub(super) fn status(status: Status) -> Badge {
    let (label, tone) = match status {
        Status::Pending => ("Waiting", "quiet"),
        Status::Ready => ("Ready to start", "busy"),
        Status::Running => ("Under way", "busy"),
        Status::Succeeded => ("Done", "good"),
        Status::Failed => ("Failed", "bad"),
        Status::Faulted => ("Stopped by a fault", "bad"),
        Status::Reopened => ("To be redone", "warn"),
        Status::Compensating => ("Being undone", "warn"),
        Status::HalfCompensated => ("Could not be undone", "bad"),
        Status::Aborted => ("Given up", "quiet"),
        Status::Compensated => ("Undone", "quiet"),
        Status::Cancelled => ("Cancelled", "quiet"),
        Status::Skipped => ("Not needed", "quiet"),
    };
    Badge { label, tone }
}

pub(super) fn contract_status(status: ContractStatus) -> Badge {
    let (label, tone) = match status {
        ContractStatus::Proposed => ("Waiting for signatures", "warn"),
        ContractStatus::Active => ("In force", "busy"),
        ContractStatus::Closed => ("Closed, not yet settled", "warn"),
        ContractStatus::Settled => ("Settled", "good"),
    };
    Badge { label, tone }
}

/// Such as `12,160.00 EUR`.
pub(super) fn money(amount: Decimal, currency: Currency) -> String {
    let digits = currency.round(amount.abs()).to_string();
    let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
    let groups: Vec<_> = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    let sign = if amount < Decimal::ZERO { "−" } else { "" };
    format!("{sign}{}{fraction}\u{a0}{currency}", groups.join(","))
}

pub(super) fn day(day: NaiveDate) -> String {
    day.format("%-d %b %Y").to_string()
}

pub(super) fn time(time: Time, zone: Tz) -> String {
    time.with_timezone(&zone).format("%-d %b %Y, %H:%M %Z").to_string()
}

/// The name of the party in a role.
pub(super) fn party(contract: &ContractView, role: &Name) -> String {
    contract
        .parties()
        .iter()
        .find(|party| party.role == *role)
        .map_or_else(|| role.to_string(), |party| party.name.clone())
}

/// One of the service's messages, with a full stop. It may begin with an id, so its case stays.
pub(super) fn sentence(message: &str) -> String {
    format!("{}.", message.trim_end_matches('.'))
}

pub(super) fn encoded(text: &str) -> String {
    form_urlencoded::byte_serialize(text.as_bytes()).collect()
}

/// The id goes in the query, since a browser would tidy an id such as `..` out of a path.
pub(super) fn activity_url(contract: &str, activity: &str) -> String {
    format!("/contracts/{contract}/activity?id={}", encoded(activity))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amounts_are_grouped_at_their_currencys_scale() {
        let shown =
            |amount: &str, code| money(amount.parse().unwrap(), Currency::parse(code).unwrap()).replace('\u{a0}', " ");
        assert_eq!(
            [shown("1234567.5", "EUR"), shown("-1000", "JPY"), shown("0", "KWD")],
            ["1,234,567.50 EUR", "−1,000 JPY", "0.000 KWD"]
        );
    }
}
