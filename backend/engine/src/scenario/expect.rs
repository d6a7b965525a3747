//! Compares an `expect` step with what a contract shows, in memory or through an API.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::Expectation;
use crate::{
    ActivityId, Closure, Commitment, Contract, ContractStatus, IncidentKind, Name, Side, Status, Time, TreeKind,
};

#[derive(Clone, Debug, Default)]
pub struct Observation {
    pub contract: Option<ContractStatus>,
    pub activities: BTreeMap<Name, ObservedActivity>,
    /// By activity and ancestor, for the pairs that the expectation asks about.
    pub compensatable: BTreeMap<(Name, Name), bool>,
    /// The members of each tree, without the root.
    pub execution_tree: BTreeSet<Name>,
    pub enabled_tree: BTreeSet<Name>,
    pub made_tree: BTreeSet<Name>,
}

#[derive(Clone, Debug, Default)]
pub struct ObservedActivity {
    pub composite: bool,
    pub status: Status,
    pub commitment: Commitment,
    pub closure: Closure,
    pub attempts: u32,
    pub incident: Option<(IncidentKind, Side)>,
    pub enabled: Decimal,
    pub retained: Decimal,
    pub paid: Decimal,
    pub balance: Decimal,
    pub cost: Decimal,
    pub schedule: Vec<(NaiveDate, Decimal)>,
}

impl Observation {
    pub fn of(contract: &Contract, expectation: &Expectation, now: Time) -> Self {
        let definition = contract.definition();
        let members = |kind| {
            let members = definition.insides(ActivityId::ROOT).filter(|&id| contract.is_member(kind, id));
            members.map(|id| definition[id].name.clone()).collect()
        };
        let compensatable = expectation.compensatable.iter().filter_map(|(activity, ancestor, _)| {
            let (id, outer) = (definition.find(activity)?, definition.find(ancestor)?);
            let verdict =
                definition.is_inside(id, outer).then(|| contract.is_compensatable_relative_to(id, outer, now))?;
            Some(((activity.clone(), ancestor.clone()), verdict))
        });
        Self {
            contract: Some(contract.status()),
            activities: definition
                .ids()
                .map(|id| (definition[id].name.clone(), ObservedActivity::of(contract, id)))
                .collect(),
            compensatable: compensatable.collect(),
            execution_tree: members(TreeKind::Execution),
            enabled_tree: members(TreeKind::PaymentEnabled),
            made_tree: members(TreeKind::PaymentMade),
        }
    }

    fn basic_in(&self, status: Status) -> BTreeSet<Name> {
        let found = self.activities.iter().filter(|(_, activity)| !activity.composite && activity.status == status);
        found.map(|(name, _)| name.clone()).collect()
    }
}

impl ObservedActivity {
    fn of(contract: &Contract, id: ActivityId) -> Self {
        let (run, activity) = (contract.run(id), &contract.definition()[id]);
        let money = |amount| activity.currency.round(amount);
        Self {
            composite: activity.is_composite(),
            status: run.status,
            commitment: run.commitment,
            closure: run.closure,
            attempts: run.attempts,
            incident: run.incident.map(|incident| (incident.kind, incident.side)),
            enabled: money(run.account.enabled),
            retained: money(run.account.retained),
            paid: money(run.account.paid),
            balance: money(run.account.balance()),
            cost: contract.cost(id),
            schedule: contract.schedule(id).into_iter().map(|instalment| (instalment.due, instalment.amount)).collect(),
        }
    }
}

impl Expectation {
    /// One sentence for each thing that is not as expected.
    pub fn mismatches(&self, seen: &Observation) -> Vec<String> {
        let mut comparison = Comparison { seen, mismatches: Vec::new() };
        comparison.each("status", &self.status, |activity| activity.status, ToString::to_string);
        comparison.each("commitment", &self.commitment, |activity| activity.commitment, ToString::to_string);
        comparison.each("closure", &self.closure, |activity| activity.closure, ToString::to_string);
        comparison.each("attempts", &self.attempts, |activity| activity.attempts, ToString::to_string);
        comparison.each("enabled", &self.enabled, |activity| activity.enabled, ToString::to_string);
        comparison.each("retained", &self.retained, |activity| activity.retained, ToString::to_string);
        comparison.each("paid", &self.paid, |activity| activity.paid, ToString::to_string);
        comparison.each("balance", &self.balance, |activity| activity.balance, ToString::to_string);
        comparison.each("cost", &self.cost, |activity| activity.cost, ToString::to_string);
        let dated = |schedule: &Vec<(NaiveDate, Decimal)>| {
            listed(schedule.iter().map(|(due, amount)| format!("{amount} on {due}")))
        };
        comparison.each("schedule", &self.schedule, |activity| activity.schedule.clone(), dated);

        let sets = [
            ("ready", &self.ready, seen.basic_in(Status::Ready)),
            ("compensating", &self.compensating, seen.basic_in(Status::Compensating)),
            ("execution_tree", &self.execution_tree, seen.execution_tree.clone()),
            ("enabled_tree", &self.enabled_tree, seen.enabled_tree.clone()),
            ("made_tree", &self.made_tree, seen.made_tree.clone()),
        ];
        for (what, expected, found) in sets {
            comparison.one(what, expected.as_ref(), Some(&found), |names| listed(names.iter()));
        }
        let incidents =
            seen.activities.iter().filter_map(|(name, activity)| Some((name.clone(), activity.incident?))).collect();
        comparison.one("incidents", self.incidents.as_ref(), Some(&incidents), |incidents| {
            listed(incidents.iter().map(|(name, (kind, side))| format!("{name}: {kind}.{side}")))
        });
        for (activity, ancestor, expected) in &self.compensatable {
            let found = seen.compensatable.get(&(activity.clone(), ancestor.clone()));
            comparison.one(&format!("compensatable {activity}@{ancestor}"), Some(expected), found, ToString::to_string);
        }
        comparison.one("contract", self.contract.as_ref(), seen.contract.as_ref(), ToString::to_string);
        comparison.mismatches
    }
}

struct Comparison<'a> {
    seen: &'a Observation,
    mismatches: Vec<String>,
}

impl Comparison<'_> {
    fn each<T: PartialEq>(
        &mut self,
        what: &str,
        expected: &[(Name, T)],
        read: impl Fn(&ObservedActivity) -> T,
        show: impl Fn(&T) -> String,
    ) {
        for (name, value) in expected {
            let found = self.seen.activities.get(name).map(&read);
            self.one(&format!("{what} of {name}"), Some(value), found.as_ref(), &show);
        }
    }

    fn one<T: PartialEq>(&mut self, what: &str, expected: Option<&T>, found: Option<&T>, show: impl Fn(&T) -> String) {
        if let Some(expected) = expected.filter(|&expected| Some(expected) != found) {
            let found = found.map_or_else(|| "no such activity".to_owned(), &show);
            self.mismatches.push(format!("{what}: expected {}, found {found}", show(expected)));
        }
    }
}

fn listed(items: impl Iterator<Item = impl Display>) -> String {
    format!("[{}]", items.map(|item| item.to_string()).collect::<Vec<_>>().join(", "))
}
