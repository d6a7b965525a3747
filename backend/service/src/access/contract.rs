//! A contract at one version, as one viewer may see it.

use std::collections::BTreeMap;
use std::sync::Arc;

use chrono_tz::Tz;
use pacta_engine::definition::Party;
use pacta_engine::{Account, ActivityId, Contract, ContractStatus, Currency, Name, Record, Time};
use rust_decimal::Decimal;

use super::{ActivityView, Sight, Viewer};
use crate::load::Stored;
use crate::store::events;
use crate::{ContractSummary, Error, Receipt, Service};

/// It never changes, so all that is read from one view fits together. Cheap to clone.
#[derive(Clone)]
pub struct ContractView {
    pub(super) service: Service,
    pub(super) viewer: Viewer,
    pub(super) stored: Arc<Stored>,
    /// The time by which limits such as `compensation.within` are judged.
    pub(super) as_of: Time,
    /// The last events, if they are those of a dry run.
    pub(super) unsaved: Arc<[events::Model]>,
}

/// Sums over activities, in one currency.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    pub enabled: Decimal,
    pub retained: Decimal,
    pub paid: Decimal,
    pub balance: Decimal,
}

impl Totals {
    fn of(account: &Account) -> Self {
        Self { enabled: account.enabled, retained: account.retained, paid: account.paid, balance: account.balance() }
    }

    pub(super) fn change(from: &Account, to: &Account) -> Self {
        Self {
            enabled: to.enabled - from.enabled,
            retained: to.retained - from.retained,
            paid: to.paid - from.paid,
            balance: to.balance() - from.balance(),
        }
    }

    pub fn add(&mut self, other: Self) -> Result<(), Error> {
        let sum = |a: Decimal, b| a.checked_add(b).ok_or_else(|| Error::internal("a total is too large to hold"));
        *self = Self {
            enabled: sum(self.enabled, other.enabled)?,
            retained: sum(self.retained, other.retained)?,
            paid: sum(self.paid, other.paid)?,
            balance: sum(self.balance, other.balance)?,
        };
        Ok(())
    }
}

impl ContractView {
    pub(crate) fn new(service: &Service, viewer: &Viewer, stored: Arc<Stored>) -> Self {
        let (as_of, unsaved) = (stored.contract.now(), Arc::default());
        Self { service: service.clone(), viewer: viewer.clone(), stored, as_of, unsaved }
    }

    /// The same version at a later time.
    pub fn as_of(self, time: Time) -> Self {
        Self { as_of: self.as_of.max(time), ..self }
    }

    pub(super) fn sight(&self) -> Sight<'_> {
        Sight::new(&self.viewer, &self.stored)
    }

    /// The engine's whole state, for the operator alone.
    pub fn state(&self) -> Option<&Contract> {
        self.viewer.org().is_none().then_some(&self.stored.contract)
    }

    pub fn id(&self) -> &str {
        &self.stored.id
    }

    pub fn receipt(&self) -> Receipt {
        self.stored.receipt
    }

    pub fn summary(&self) -> ContractSummary {
        ContractSummary {
            id: self.id().to_owned(),
            version: self.receipt().version,
            title: self.sight().definition.root().label().to_owned(),
            status: self.status(),
        }
    }

    pub fn status(&self) -> ContractStatus {
        self.stored.contract.status()
    }

    pub fn revision(&self) -> u32 {
        self.stored.contract.revision()
    }

    /// The time of the latest event.
    pub fn updated_at(&self) -> Time {
        self.stored.contract.now()
    }

    pub fn timezone(&self) -> Tz {
        self.sight().definition.timezone
    }

    /// Empty for an organisation that is yet to join.
    pub fn parties(&self) -> &[Party] {
        if self.sight().is_party() { &self.sight().definition.parties } else { &[] }
    }

    /// The organisations that may read everything.
    pub fn auditors(&self) -> impl Iterator<Item = &Name> {
        self.stored.contract.auditors()
    }

    /// Whether the viewer reads all of this contract as its auditor, and so can change nothing.
    pub fn is_auditor(&self) -> bool {
        self.viewer.audits(&self.stored.contract)
    }

    pub fn has_signed(&self, role: &Name) -> bool {
        self.stored.contract.signed().contains(role)
    }

    /// The roles that the viewer may act as.
    pub fn own_roles(&self) -> Vec<Name> {
        self.viewer.roles_in(self.sight().definition)
    }

    pub fn terms(&self) -> serde_json::Map<String, serde_json::Value> {
        self.visible_terms(self.stored.contract.terms())
    }

    pub(super) fn visible_terms(&self, terms: &Record) -> serde_json::Map<String, serde_json::Value> {
        let serde_json::Value::Object(mut terms) = terms.to_serde() else {
            return serde_json::Map::new();
        };
        terms.retain(|name, _| self.sight().term(name));
        terms
    }

    pub fn root(&self) -> ActivityView {
        self.view_of(ActivityId::ROOT)
    }

    pub fn activity(&self, name: &str) -> Option<ActivityView> {
        self.sight().find(name).map(|id| self.view_of(id))
    }

    /// The visible activities in the order of the file, the root first, or from behind `after`.
    pub fn activities(&self, after: Option<&ActivityView>) -> impl Iterator<Item = ActivityView> + use<'_> {
        let passed = after.map_or(0, |after| after.id.index() + 1);
        self.views_of(self.sight().definition.ids().skip(passed))
    }

    /// The visible money, by currency. A currency appears if something is priced or paid in it.
    pub fn totals(&self) -> Result<BTreeMap<Currency, Totals>, Error> {
        let sight = self.sight();
        let mut totals = BTreeMap::<_, Totals>::new();
        for id in sight.definition.ids().filter(|&id| sight.details(id)) {
            let own = Totals::of(&self.stored.contract.run(id).account);
            if sight.definition[id].price.is_some() || own != Totals::default() {
                totals.entry(sight.definition[id].currency).or_default().add(own)?;
            }
        }
        Ok(totals)
    }

    pub(super) fn view_of(&self, id: ActivityId) -> ActivityView {
        ActivityView { contract: self.clone(), id }
    }

    pub(super) fn views_of(&self, ids: impl Iterator<Item = ActivityId>) -> impl Iterator<Item = ActivityView> {
        ids.filter(|&id| self.sight().outline(id)).map(|id| self.view_of(id))
    }
}
