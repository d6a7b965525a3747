//! Judging a termination by its st-predicate, when it happens and again when the contract changes.

use super::Step;
use crate::assumption::Predicate;
use crate::state::Demand;
use crate::{ActivityId, Ending, Expr, Fact, IncidentOutcome, Record, Status};

impl Step {
    /// Whether the st-predicate holds. One that cannot be evaluated has not been shown to.
    pub fn is_acceptable(&self, id: ActivityId) -> bool {
        self.definition[id].accept.as_ref().is_none_or(|accept| self.satisfies(id, Predicate::Accept(id), accept))
    }

    pub(super) fn satisfies(&self, id: ActivityId, which: Predicate, predicate: &Expr) -> bool {
        self.contract.assumed(which).unwrap_or_else(|| predicate.holds(&self.judging_scope(id)).unwrap_or(false))
    }

    /// The latest report, with the price that it would set.
    pub fn judging_scope(&self, id: ActivityId) -> crate::query::ActivityScope<'_> {
        let mut scope = self.contract.scope(id);
        scope.price = self.definition[id].price.as_ref().and_then(|price| scope.money(price).ok());
        scope
    }

    pub fn record_verdict(&mut self, id: ActivityId, accepted: bool) {
        let predicate = self.definition[id].accept.as_ref().map(|accept| accept.source().to_owned());
        self.emit(id, Fact::Judged { accepted, revision: self.contract.revision(), predicate });
        if !accepted {
            self.agenda.setbacks.push_back(id);
        } else if self.run(id).attempts > 1 {
            self.reopen_dead_choices(id);
        }
    }

    /// A composite's evidence is that of its insides, the later overriding the earlier. It is gathered
    /// only where the composite's own expressions read it, as those of a sub-contracted activity do.
    pub(super) fn gather_evidence(&mut self, composite: ActivityId) {
        if !self.is_evidence_read(composite) {
            return;
        }
        // The composite's client sees the result, so of other parties' evidence it gets only the fields that are read.
        let (client, form) = (&self.definition[composite].client, self.definition.evidence_form(composite));
        let reads_all = |reader: &Expr| reader.reads_evidence() && reader.evidence_fields().is_empty();
        let reads_all = self.definition.expressions_of(composite).any(reads_all);
        let is_read = |field: &String| reads_all || form.iter().any(|(name, ..)| name == field);
        let mut evidence = Record::default();
        for inside in self.definition.insides(composite).filter(|&id| self.run(id).status == Status::Succeeded) {
            let (activity, reported) = (&self.definition[inside], &self.run(inside).evidence);
            let is_known = activity.performer == *client || activity.client == *client;
            let passed_up = reported.iter().filter(|(field, _)| is_known || is_read(field));
            evidence = evidence.merged(&passed_up.map(|(field, value)| (field.clone(), value.clone())).collect());
        }
        self.emit(composite, Fact::Reported { evidence, complete: true });
    }

    pub(super) fn is_evidence_read(&self, id: ActivityId) -> bool {
        let activity = &self.definition[id];
        let mut expressions = activity.own_expressions().chain(self.definition.conditions_after(id));
        expressions.any(Expr::reads_evidence) || !activity.listeners.fields_read_elsewhere.is_empty()
    }

    /// Judges again every reported termination that is neither strongly committed nor closed.
    pub fn judge_all_again(&mut self) {
        let overturned: Vec<_> = self.definition.ids().filter(|&id| self.is_overturned(id)).collect();
        for id in overturned {
            let accepted = self.run(id).status == Status::Failed;
            if accepted {
                self.end_incident(id, IncidentOutcome::Resolved);
                self.resume_around(id);
            }
            self.record_verdict(id, accepted);
        }
    }

    fn is_overturned(&self, id: ActivityId) -> bool {
        let run = self.run(id);
        let was_accepted = match (run.status, &run.ending) {
            (Status::Succeeded, Some(Ending::Accepted)) => true,
            (Status::Failed, Some(Ending::NotAccepted)) => false,
            _ => return false,
        };
        !run.is_sealed()
            && run.undo.is_none()
            && self.demand(id) > Demand::Abandoned
            && self.is_acceptable(id) != was_accepted
    }
}
