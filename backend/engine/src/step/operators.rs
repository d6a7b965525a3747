//! The decisions of ce-predicates: moving on to an option, deciding a race, reading an `if`.

use std::collections::HashSet;

use super::Step;
use crate::assumption::Predicate;
use crate::definition::{FlowId, Form, Slot};
use crate::state::{Demand, Outcome};
use crate::{ActivityId, Expr, Fact, RefusalCode};

impl Step {
    pub(super) fn review_operator(&mut self, operator: FlowId) {
        if self.contract.course.flow_demand(operator) != Demand::Turn {
            return;
        }
        match &self.definition.clone()[operator].form {
            Form::First => self.move_on(operator),
            Form::If(condition) => self.read_condition(operator, condition),
            form => {
                if let Some(needed) = form.quorum() {
                    self.decide_quorum(operator, needed);
                }
            }
        }
    }

    fn outcome_of(&self, operator: FlowId, position: u32) -> Outcome {
        self.contract.course.outcome(self.definition[operator].operands[position as usize])
    }

    fn positions(&self, operator: FlowId) -> std::ops::Range<u32> {
        0..self.definition[operator].operands.len() as u32
    }

    fn move_on(&mut self, first: FlowId) {
        let current = self.contract.selection(first).and_then(<[u32]>::first).copied().unwrap_or(0);
        let mut rest = current..self.positions(first).end;
        if let Some(option) = rest.find(|&option| self.outcome_of(first, option) != Outcome::Impossible)
            && option != current
        {
            self.select(first, Some(vec![option]));
        }
    }

    /// A decision holds while a winner is re-executed, and is open again once a winner is impossible.
    fn decide_quorum(&mut self, operator: FlowId, needed: u32) {
        match self.contract.selection(operator) {
            None if self.contract.course.satisfied_operands(operator) >= needed => {
                let winners =
                    self.positions(operator).filter(|&one| self.outcome_of(operator, one) == Outcome::Satisfied);
                self.select(operator, Some(winners.take(needed as usize).collect()));
            }
            Some(winners) if self.has_lost_a_winner(operator, winners) => self.select(operator, None),
            _ => {}
        }
    }

    pub(super) fn has_lost_a_winner(&self, operator: FlowId, winners: &[u32]) -> bool {
        !self.definition[operator].form.keeps_rest()
            && winners.iter().any(|&winner| self.outcome_of(operator, winner) == Outcome::Impossible)
    }

    fn read_condition(&mut self, operator: FlowId, condition: &Expr) {
        let owner = self.definition[operator].owner;
        let current = self.contract.selection(operator).map(<[u32]>::to_vec);
        let sealed =
            || self.definition.ancestors(owner).chain(self.composite_of(operator)).any(|one| self.run(one).is_sealed());
        if current.is_some() && sealed() {
            return;
        }
        let assumed = self.contract.assumed(Predicate::If(operator));
        let verdict = assumed.map_or_else(|| condition.holds(&self.contract.accepted_scope(owner)), Ok);
        let branch = u32::from(!matches!(verdict, Ok(true)));
        let options: Vec<_> = self.positions(operator).filter(|&position| position == branch).collect();
        if current.as_ref() == Some(&options) {
            return;
        }
        if let Err(error) = verdict {
            let refusal = RefusalCode::InvalidEvidence.because(format!("{error}, so the condition counts as false"));
            self.emit(owner, Fact::ActionRefused { action: format!("if {}", condition.source()), refusal });
        }
        self.select(operator, Some(options));
    }

    /// The composite to whose composition an operand belongs.
    fn composite_of(&self, operand: FlowId) -> Option<ActivityId> {
        let flow = &self.definition[operand];
        match flow.slot {
            Slot::Start => Some(flow.owner),
            Slot::Next => self.definition[flow.owner].parent,
        }
    }

    /// Takes options, and withdraws the work in the others.
    pub fn select(&mut self, operator: FlowId, options: Option<Vec<u32>>) {
        self.record_selection(operator, options);
        self.withdraw_abandoned(operator);
    }

    pub(super) fn record_selection(&mut self, operator: FlowId, options: Option<Vec<u32>>) {
        if self.contract.selection(operator) != options.as_deref() {
            let flow = &self.definition[operator];
            self.emit(flow.owner, Fact::Selected { slot: flow.slot, operator: flow.ordinal, options });
        }
    }

    /// Withdraws what only the options that an operator has left name.
    pub(super) fn withdraw_abandoned(&mut self, operator: FlowId) {
        let definition = self.definition.clone();
        let flow = &definition[operator];
        let selection = self.contract.selection(operator);
        let (taken, left): (Vec<FlowId>, Vec<FlowId>) =
            flow.operands.iter().partition(|&&option| flow.form.admits(selection, definition[option].position));
        let mut seen: HashSet<_> = taken.into_iter().flat_map(|option| definition.named_in(option)).collect();
        let named_elsewhere =
            |id: ActivityId| definition[id].occurrences.iter().any(|&one| self.contract.is_admitted(one));
        let abandoned: Vec<_> = (left.into_iter().flat_map(|option| definition.named_in(option)))
            .filter(|&id| seen.insert(id) && !named_elsewhere(id))
            .collect();
        let mut work = self.contract.lineage(&abandoned);
        if work.iter().any(|&id| self.contract.has_effects(id)) {
            // What was built on the abandoned work has to go before it can.
            work.extend(self.contract.placed_in(&self.contract.later_items(operator).collect::<Vec<_>>()));
        }
        self.withdraw(&work);
    }

    /// After a new s-termination, a choice whose option has come to nothing is open again.
    pub(super) fn reopen_dead_choices(&mut self, owner: ActivityId) {
        let definition = self.definition.clone();
        for flow in definition[owner].next.into_iter().flat_map(|next| definition.operands_within(next)) {
            if matches!(definition[flow].form, Form::Choose)
                && self.contract.course.outcome(flow) == Outcome::Impossible
                && self.option_with_work(flow).is_none()
            {
                self.record_selection(flow, None);
            }
        }
    }

    /// The option that holds standing work: the one that is taken if it does, else the first.
    pub(super) fn option_with_work(&self, operator: FlowId) -> Option<u32> {
        let holds_work = |&position: &u32| {
            let named: Vec<_> =
                self.definition.named_in(self.definition[operator].operands[position as usize]).collect();
            let under_way =
                |&id: &ActivityId| self.contract.has_effects(id) || self.run(id).status == crate::Status::Running;
            self.contract.lineage(&named).iter().any(under_way)
        };
        let taken = self.contract.selection(operator).unwrap_or_default().iter().copied();
        taken.chain(self.positions(operator)).find(holds_work)
    }

    /// After an amendment has replaced a ce-predicate, its choices stay with the work that stands.
    pub fn keep_choices_with_work(&mut self, top: FlowId) {
        let definition = self.definition.clone();
        for flow in definition.operands_within(top) {
            if matches!(definition[flow].form, Form::First | Form::Choose)
                && let Some(option) = self.option_with_work(flow)
            {
                self.select(flow, Some(vec![option]));
            }
        }
    }
}
