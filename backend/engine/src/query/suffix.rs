//! What is left of a composite: its suffix, and its ce-predicates without the options that are gone.

use crate::definition::{FlowId, Form};
use crate::state::{Demand, Outcome};
use crate::step::Step;
use crate::{ActivityId, Contract, Status};

impl Contract {
    /// The insides that have yet to succeed and may still run, in causal order. For a composite that
    /// has broken down, those that `reexecute` would leave to run.
    pub fn suffix(&self, composite: ActivityId) -> Vec<ActivityId> {
        let run = self.run(composite);
        let mut step = Step::new(self.clone());
        if matches!(run.status, Status::Failed | Status::Faulted) && !run.is_sealed() {
            step.reexecute(&[composite]);
        }
        let (contract, start) = (&step.contract, Vec::from_iter(self.definition[composite].start));
        let remains = |&id: &ActivityId| {
            let run = contract.run(id);
            let spent =
                run.is_closed() || run.status.is_null() && run.status != Status::Skipped && run.incident.is_none();
            !spent && !run.is_complete_success() && contract.course.demand(id) > Demand::Abandoned
        };
        contract.placed_in(&start).into_iter().filter(remains).collect()
    }

    /// A ce-predicate without the options that were left or have become impossible, and without the
    /// operands that `shown` rejects. `None` if nothing is left of it.
    pub fn adjusted_predicate(&self, top: FlowId, shown: &dyn Fn(FlowId) -> bool) -> Option<String> {
        let definition = &self.definition;
        let is_left = |operand: FlowId| {
            let Some(operator) = definition[operand].parent else { return false };
            let (form, selection, position) =
                (&definition[operator].form, self.selection(operator), definition[operand].position);
            let impossible = self.course.outcome(operand) == Outcome::Impossible;
            match form {
                Form::Sequence | Form::All => false,
                Form::First => {
                    impossible || selection.is_some_and(|current| current.iter().all(|&current| position < current))
                }
                _ => impossible || !form.admits(selection, position),
            }
        };
        definition.flow_text_with(top, &|operand| !is_left(operand) && shown(operand))
    }
}
