//! Weak and strong commitment, which go in sequence.

use super::Mandate;
use crate::definition::Condition;
use crate::step::Step;
use crate::{ActivityId, Commitment, Fact, Milestone, Refusal, RefusalCode, Status, UndoMethod};

impl Step {
    /// Commits an execution, together with all that precede it and stand. Committing again changes nothing.
    pub(super) fn commit(&mut self, id: ActivityId, level: Commitment, mandate: &Mandate) -> Result<(), Refusal> {
        self.contract.require_open(id)?;
        for one in self.plan_commit(id, level, mandate)? {
            self.record_commit(one, level);
        }
        Ok(())
    }

    /// The activities that a commit reaches, earliest first.
    pub(super) fn plan_commit(
        &self,
        id: ActivityId,
        level: Commitment,
        mandate: &Mandate,
    ) -> Result<Vec<ActivityId>, Refusal> {
        if self.run(id).commitment >= level {
            return Ok(Vec::new());
        }
        self.require_committable(id, level)?;
        let mut plan = self.uncommitted_before(id, level);
        if let Some(&foreign) = plan.iter().find(|&&earlier| !mandate.covers(&self.definition[earlier].client)) {
            let (name, client) = (self.name(foreign), &self.definition[foreign].client);
            let message =
                format!("{name} precedes {} and must be committed first, by its client {client}", self.name(id));
            return Err(RefusalCode::PredecessorNotCommitted.because(message).mentioning(name));
        }
        plan.push(id);
        for &one in &plan {
            let checked = self.require_committable(one, level).and_then(|()| self.require_decided(one));
            let checked = checked.and_then(|()| self.pass_commit_gates(one, level, &plan));
            checked.map_err(|refusal| if one == id { refusal } else { refusal.mentioning(self.name(one)) })?;
        }
        Ok(plan)
    }

    fn uncommitted_before(&self, id: ActivityId, level: Commitment) -> Vec<ActivityId> {
        // Behind a committed activity all is committed, unless work can come to stand there later.
        let orderly = self.contract.revision() == 1
            && self.definition[id].parent.is_some_and(|parent| !self.contract.course.layout.is_irregular(parent))
            && !self.is_inside_closed(id);
        let mut uncommitted = Vec::new();
        for (earlier, after_all_others) in self.contract.preceding(id) {
            if self.run(earlier).commitment < level {
                uncommitted.extend(self.contract.has_effects(earlier).then_some(earlier));
            } else if orderly && after_all_others {
                break;
            }
        }
        uncommitted.reverse();
        uncommitted
    }

    fn require_committable(&self, id: ActivityId, level: Commitment) -> Result<(), Refusal> {
        let (run, name) = (self.run(id), self.name(id));
        if run.status != Status::Succeeded || run.is_closed() {
            return Err(
                RefusalCode::NotSucceeded.because(format!("{name} is {}; only a success can be committed", run.status))
            );
        }
        if level == Commitment::Strong && !run.complete {
            return Err(self.incomplete(id));
        }
        let doomed = |one| self.run(one).undo.is_some_and(|undo| !matches!(undo.method, UndoMethod::Blocked));
        if doomed(id) {
            return Err(self.wrong_status(id, "be committed"));
        }
        Ok(())
    }

    pub(super) fn incomplete(&self, id: ActivityId) -> Refusal {
        RefusalCode::Incomplete
            .because(format!("{} is not a complete success yet; wait for a complete report", self.name(id)))
    }

    fn require_decided(&self, id: ActivityId) -> Result<(), Refusal> {
        if self.contract.course.context(id).contested {
            let message = format!("{} is in a race or quorum that is undecided; wait for its outcome", self.name(id));
            return Err(RefusalCode::NotReady.because(message));
        }
        Ok(())
    }

    /// A gate that waits for the commit of an activity in the same plan is met by that plan.
    pub(super) fn pass_commit_gates(
        &self,
        id: ActivityId,
        level: Commitment,
        plan: &[ActivityId],
    ) -> Result<(), Refusal> {
        let requires = &self.definition[id].requires;
        let gates = [
            (Commitment::Weak, Milestone::WeakCommit, &requires.weak_commit),
            (Commitment::Strong, Milestone::StrongCommit, &requires.strong_commit),
        ];
        let met_by_plan = |condition: &&Condition| {
            let Condition::Local(point) = condition else { return false };
            let reached = point.milestone == Milestone::WeakCommit
                || point.milestone == Milestone::StrongCommit && level == Commitment::Strong;
            reached && point.relative_to.is_none() && point.activity != id && plan.contains(&point.activity)
        };
        for (gated, milestone, gate) in gates {
            if self.run(id).commitment < gated && gated <= level {
                let sources = self.commits_of_sources(id, milestone);
                self.contract.pass_gate(
                    id,
                    "be committed",
                    gate.iter().filter(|one| !met_by_plan(one)).chain(&sources),
                )?;
            }
        }
        Ok(())
    }

    pub(super) fn record_commit(&mut self, id: ActivityId, level: Commitment) {
        if self.run(id).commitment < level {
            // The last word on the price before it can no longer rise.
            self.settle_money();
        }
        for step in [Commitment::Weak, Commitment::Strong] {
            if self.run(id).commitment < step && step <= level {
                self.emit(id, Fact::Committed { level: step });
            }
        }
    }

    pub(super) fn is_inside_closed(&self, id: ActivityId) -> bool {
        self.definition.ancestors(id).any(|composite| self.run(composite).is_closed())
    }
}
