//! Works out the commands that bring a stored contract up to what is published.

use pacta_engine::{Action, Command, Currency, Record, Time};
use pacta_formats::ocds::{Amount, Milestone, Notes, Outline, Progress, PublishedContract};
use rust_decimal::Decimal;

use super::stored::Stored;
use crate::Step;

/// ISO 4217's code for "no currency".
const NO_CURRENCY: &str = "XXX";

pub(super) struct Plan<'a> {
    pub contract: &'a PublishedContract,
    pub stored: &'a Stored,
    pub outline: Outline<'a>,
    pub notes: Notes,
    /// The root's currency, if it has a real one.
    pub currency: Option<Currency>,
    pub deeds: Vec<Deed>,
    pub may_amend: bool,
    now: Time,
}

/// A report or a transfer of money.
pub(super) struct Deed {
    pub at: Time,
    pub command: Command,
    pub needs_amendment: bool,
}

impl<'a> Plan<'a> {
    pub fn new(contract: &'a PublishedContract, stored: &'a Stored, now: Time) -> Self {
        let mut plan = Self::empty(contract, stored, now, true);
        plan.outline.provenance.take_in(&contract.release);
        plan.settle_currency();
        plan.settle_title_and_parties();
        contract.price.iter().for_each(|price| plan.settle_price(price));
        contract.milestones.iter().for_each(|milestone| plan.settle_milestone(milestone));
        plan.settle_payments();
        plan
    }

    /// A plan that leaves the definition and the milestones alone.
    pub fn of_money(contract: &'a PublishedContract, stored: &'a Stored, now: Time) -> Self {
        let mut plan = Self::empty(contract, stored, now, false);
        plan.settle_payments();
        plan
    }

    fn empty(contract: &'a PublishedContract, stored: &'a Stored, now: Time, may_amend: bool) -> Self {
        let outline = Outline { provenance: stored.provenance.clone(), ..Outline::default() };
        let currency = stored.currency.filter(|currency| currency.code() != NO_CURRENCY);
        Plan { contract, stored, outline, notes: Notes::default(), currency, deeds: Vec::new(), may_amend, now }
    }

    pub fn adds_anything(&self) -> bool {
        !self.deeds.is_empty() || !self.outline.is_empty()
    }

    /// For a new contract: when it was signed, and all that happened from then on.
    pub fn history(&mut self) -> (Time, Vec<Step>) {
        let earliest = self.deeds.iter().map(|deed| deed.at).chain([self.past(None)]).min();
        let signed_at = self.past(self.contract.signed_at.or(earliest));
        if self.contract.signed_at.is_none() {
            self.warn(format!("it has no signing date, and counts as signed on {}", signed_at.date_naive()));
        }
        let signing = Deed { at: signed_at, command: Command::Sign, needs_amendment: false };
        (signed_at, [&signing].into_iter().chain(&self.deeds).map(Deed::step).collect())
    }

    /// For a stored contract. A later release is noted even if it adds nothing, since it outdates those between.
    pub fn update(&self) -> Vec<Step> {
        let mut steps: Vec<Step> = self.deeds.iter().map(Deed::step).collect();
        let (old, new) = (&self.stored.provenance, &self.outline.provenance);
        let is_later = (old.release_date, old.value_date) != (new.release_date, new.value_date);
        if !self.outline.is_empty() || is_later || (old != new && self.adds_anything()) {
            let released = self.past(None);
            let position = self.deeds.iter().position(|deed| deed.needs_amendment || deed.at >= released);
            let at = position.map_or(released, |position| released.min(self.deeds[position].at));
            let earlier: Vec<&str> = self.stored.milestones.iter().map(String::as_str).collect();
            let command = Command::ProposeAmendment { text: self.outline.amendment(&earlier) };
            steps.insert(position.unwrap_or(steps.len()), Step { command, role: None, at: Some(at) });
        }
        steps
    }

    fn settle_currency(&mut self) {
        if self.stored.has_work_or_money() {
            return;
        }
        let stated = self.contract.currency;
        let chosen = stated.filter(|_| self.is_newer()).or(self.currency).or(stated).or(self.contract.implied_currency);
        if chosen != self.currency && self.contract.currency.is_none() {
            chosen.inspect(|code| {
                self.warn(format!("it names no currency, so {code} is taken from its payments, award or tender"))
            });
        }
        if chosen.is_none() && !self.stored.exists() {
            self.warn(format!("no currency is published, so it is stored with {NO_CURRENCY}"));
        }
        self.currency = chosen;
        self.outline.currency =
            chosen.or(Currency::parse(NO_CURRENCY)).filter(|&code| Some(code) != self.stored.currency);
    }

    fn settle_title_and_parties(&mut self) {
        let (contract, stored) = (self.contract, self.stored);
        if contract.title != stored.title && (self.is_newer() || stored.title.is_none()) {
            self.outline.title = contract.title.as_deref();
        }
        for (role, party) in [("buyer", &contract.buyer), ("supplier", &contract.supplier)] {
            match party {
                None if !stored.exists() => self.warn(format!("it names no {role}")),
                Some(party) if stored.exists() && self.is_newer() && !stored.orgs.contains(&party.id) => {
                    self.warn(format!(
                        "its {role} is now published as `{}`, but its parties stay as they are",
                        party.id
                    ));
                }
                _ => {}
            }
        }
        if contract.price.is_none() && !stored.exists() {
            self.warn("it has no value, so it has no price");
        }
    }

    fn settle_price(&mut self, price: &Amount) {
        let item = format!("{}, value", self.contract.label());
        let Some(currency) = self.contract.currency.or(self.currency) else {
            return self.notes.skip(item, format!("{} is in no known currency", price.value));
        };
        if Some(currency) != self.currency {
            let own = self.currency.map_or(NO_CURRENCY, Currency::code);
            return self
                .notes
                .skip(item, format!("it is {currency} {}, but the contract is stored in {own}", price.value));
        }
        let known = &self.stored.provenance;
        let is_newer = known.value_date < price.release.date || known.is_before(&price.release);
        let amount = self.rounded("its value", currency, price.value);
        match self.stored.price {
            Some(old) if old == amount => {}
            Some(old) if !is_newer => {
                self.warn(format!("its value stays {currency} {old}: the release that says {amount} is no newer"));
            }
            old => {
                old.inspect(|old| self.warn(format!("its value is amended from {currency} {old} to {amount}")));
                self.outline.price = Some(amount);
            }
        }
        if amount.is_zero() {
            self.warn("its value is zero");
        }
        self.outline.provenance.value_date = known.value_date.max(price.release.date);
    }

    /// Progress only moves forward, so the order of imports does not matter.
    fn settle_milestone(&mut self, milestone: &'a Milestone) {
        let name = &milestone.activity;
        let known = self.stored.progress.get(name).copied();
        if known.is_none() {
            self.outline.milestones.push(milestone);
        }
        let (Some(published), reached) = (milestone.progress, known.unwrap_or(Progress::NotMet)) else {
            return;
        };
        if published < reached && self.is_newer() {
            self.warn(format!("milestone `{name}` is published with less progress than before, and stays as it is"));
        }
        if published > reached {
            if milestone.met_at.is_none() {
                self.warn("a milestone without `dateMet` is reported as of the release's date");
            }
            let report =
                Action::Report { evidence: Record::default(), complete: published == Progress::Met, cost: None };
            let command = Command::on(name.as_str(), report);
            self.deeds.push(Deed { at: self.past(milestone.met_at), command, needs_amendment: known.is_none() });
        }
    }

    pub fn is_newer(&self) -> bool {
        self.stored.provenance.is_before(&self.contract.release)
    }

    /// The time, or else that of the release. The journal cannot run ahead of the clock.
    pub fn past(&self, time: Option<Time>) -> Time {
        time.or(self.contract.release.date).map_or(self.now, |time| time.min(self.now))
    }

    pub fn rounded(&mut self, subject: &str, currency: Currency, amount: Decimal) -> Decimal {
        let rounded = currency.round(amount);
        if rounded != amount {
            self.warn(format!("{subject} is rounded from {currency} {amount} to {rounded}"));
        }
        rounded
    }

    pub fn warn(&mut self, message: impl AsRef<str>) {
        self.notes.warn(&self.contract.label(), message);
    }
}

impl Deed {
    fn step(&self) -> Step {
        Step { command: self.command.clone(), role: None, at: Some(self.at) }
    }
}
