//! Assumed outcomes of predicates, for rehearsals and checks. A stored contract never has any.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::definition::{FlowId, Form};
use crate::{ActivityId, Contract, Definition};

/// The name under which every condition on another contract is assumed.
pub const RESULTS: &str = "results";

/// Answers in place of predicates, by names such as `paint.accept`.
pub trait Assumptions: std::fmt::Debug + Send + Sync {
    /// `None` leaves it to the predicate.
    fn outcome(&self, predicate: &str) -> Option<bool>;
}

impl Assumptions for BTreeMap<String, bool> {
    fn outcome(&self, predicate: &str) -> Option<bool> {
        self.get(predicate).copied()
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Predicate {
    Accept(ActivityId),
    AcceptPartial(ActivityId),
    Compensation(ActivityId),
    If(FlowId),
    Rule(usize),
    Results,
}

impl Contract {
    /// The same contract under assumptions. Its reports then need no evidence.
    pub fn assuming(&self, assumptions: Arc<dyn Assumptions>) -> Self {
        let mut contract = self.clone();
        contract.assumptions = Some(assumptions);
        contract
    }

    pub(crate) fn assumed(&self, predicate: Predicate) -> Option<bool> {
        self.assumptions.as_ref()?.outcome(&self.definition.predicate_name(predicate))
    }
}

impl Definition {
    fn predicate_name(&self, predicate: Predicate) -> String {
        match predicate {
            Predicate::Accept(id) => format!("{}.accept", self[id].name),
            Predicate::AcceptPartial(id) => format!("{}.accept_partial", self[id].name),
            Predicate::Compensation(id) => format!("{}.compensation", self[id].name),
            Predicate::If(flow) => {
                let earlier = self.ifs_of(self[flow].owner).take_while(|&other| other != flow).count();
                format!("{}.if{}", self[self[flow].owner].name, earlier + 1)
            }
            Predicate::Rule(index) => format!("rule{}", index + 1),
            Predicate::Results => RESULTS.to_owned(),
        }
    }

    /// The names of an activity's own predicates.
    pub fn predicate_names(&self, id: ActivityId) -> impl Iterator<Item = String> {
        let declared = [
            self[id].accept.as_ref().map(|_| Predicate::Accept(id)),
            self[id].accept_partial.as_ref().map(|_| Predicate::AcceptPartial(id)),
            self[id].compensation.condition.as_ref().map(|_| Predicate::Compensation(id)),
        ];
        declared.into_iter().flatten().chain(self.ifs_of(id).map(Predicate::If)).map(|one| self.predicate_name(one))
    }

    /// Every name that can be assumed.
    pub(crate) fn assumable(&self) -> Vec<String> {
        let rules = (0..self.rules.len()).filter(|&index| self.rules[index].condition.is_some()).map(Predicate::Rule);
        let general = rules.chain([Predicate::Results]).map(|one| self.predicate_name(one));
        self.ids().flat_map(|id| self.predicate_names(id)).chain(general).collect()
    }

    fn ifs_of(&self, owner: ActivityId) -> impl Iterator<Item = FlowId> {
        let flows =
            [self[owner].start, self[owner].next].into_iter().flatten().flat_map(|top| self.operands_within(top));
        flows.filter(|&flow| matches!(self[flow].form, Form::If(_)))
    }
}
