//! What earlier imports left of a contract.

use std::collections::{BTreeMap, HashMap};

use pacta_engine::{ActivityId, Currency, MovementKind, Run, Status};
use pacta_formats::ocds::{Progress, Provenance, activity_for};
use rust_decimal::Decimal;

use crate::{ContractView, Error, EventFilter};

/// The default stands for a contract that is not stored yet.
#[derive(Default)]
pub(super) struct Stored {
    pub id: String,
    pub version: u64,
    pub title: Option<String>,
    pub currency: Option<Currency>,
    pub price: Option<Decimal>,
    pub provenance: Provenance,
    /// The organisations of the parties.
    pub orgs: Vec<String>,
    /// Of every activity below the root, except those for payments.
    pub progress: HashMap<String, Progress>,
    /// The activities that the root waits for, in order.
    pub milestones: Vec<String>,
    /// Payments less refunds, by reference. Reversals are left out, so that a payment that bounced is not new.
    pub payments: BTreeMap<String, BTreeMap<Currency, Decimal>>,
    /// What stands as paid on the root and on each activity for another currency.
    pub paid: BTreeMap<Currency, Decimal>,
}

impl Stored {
    pub async fn read(view: &ContractView) -> Result<Self, Error> {
        let contract = view.state().ok_or_else(|| Error::internal("an import needs the operator's view"))?;
        let definition = contract.definition();
        let root = definition.root();
        let mut stored = Stored {
            id: view.id().to_owned(),
            version: view.receipt().version,
            title: root.title.clone(),
            currency: Some(root.currency),
            price: contract.run(ActivityId::ROOT).account.price,
            provenance: Provenance::from_terms(contract.terms()),
            orgs: definition.parties.iter().map(|party| party.org.to_string()).collect(),
            ..Stored::default()
        };
        for id in definition.ids() {
            let (activity, run) = (&definition[id], contract.run(id));
            if id == ActivityId::ROOT || *activity.name == activity_for(activity.currency) {
                stored.paid.insert(activity.currency, run.account.paid);
                continue;
            }
            stored.progress.insert(activity.name.to_string(), progress_of(run));
            if activity.parent == Some(ActivityId::ROOT) && !activity.occurrences.is_empty() {
                stored.milestones.push(activity.name.to_string());
            }
        }
        for entry in view.ledger(&EventFilter::default(), usize::MAX).await?.items {
            let (currency, transfer) = (entry.movement.currency, entry.movement.transfer);
            let amount = match entry.movement.kind {
                MovementKind::Payment => transfer.amount,
                MovementKind::Refund => -transfer.amount,
                _ => continue,
            };
            let is_ours = entry.activity == root.name || *entry.activity == activity_for(currency);
            if let Some(reference) = transfer.reference.filter(|_| is_ours) {
                *stored.payments.entry(reference).or_default().entry(currency).or_default() += amount;
            }
        }
        Ok(stored)
    }

    /// From then on the engine keeps the currency as it is.
    pub fn has_work_or_money(&self) -> bool {
        let has_work = self.progress.values().any(|&progress| progress > Progress::NotMet);
        has_work || self.price.is_some() || !self.payments.is_empty()
    }

    pub fn exists(&self) -> bool {
        self.version > 0
    }
}

/// A success that a party has rejected or undone still counts, so that an import never overrules them.
fn progress_of(run: &Run) -> Progress {
    match run.status {
        Status::Pending | Status::Ready | Status::Running => Progress::NotMet,
        Status::Succeeded if !run.complete => Progress::PartlyMet,
        _ => Progress::Met,
    }
}
