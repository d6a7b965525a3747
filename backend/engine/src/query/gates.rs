//! Whether points hold, and so whether `requires` lets something happen.

use crate::assumption::Predicate;
use crate::definition::Condition;
use crate::state::Demand;
use crate::{ActivityId, Contract, Definition, Milestone, Milestones, Point, Refusal, RefusalCode, Status};

impl Contract {
    pub fn holds(&self, point: &Point) -> bool {
        let run = self.run(point.activity);
        match (point.milestone, point.relative_to) {
            (Milestone::Signed, _) => self.header.active,
            (Milestone::Paid, _) => run.account.is_paid(),
            (milestone, None) => run.reached.contains(milestone),
            (milestone, Some(ancestor)) => {
                run.reached_relative.iter().any(|(known, name)| *known == milestone && name == self.name(ancestor))
            }
        }
    }

    /// Every milestone that holds for an activity, as another contract is told it.
    pub fn milestones(&self, activity: ActivityId) -> Milestones {
        let holds = |&milestone: &Milestone| self.holds(&Point { activity, milestone, relative_to: None });
        Milestone::ALL.iter().copied().filter(holds).collect::<Vec<_>>().into()
    }

    pub fn meets(&self, condition: &Condition) -> bool {
        match condition {
            Condition::Local(point) => self.holds(point),
            Condition::Foreign { contract, activity, milestone } => self
                .assumed(Predicate::Results)
                .unwrap_or_else(|| self.observed(contract, activity).contains(*milestone)),
        }
    }

    /// Whether it is the activity's turn, and only `requires.start` holds it back.
    pub fn is_held(&self, id: ActivityId) -> bool {
        let waits = matches!(self.run(id).status, Status::Pending | Status::Reopened) && self.run(id).undo.is_none();
        waits && self.course.demand(id) == Demand::Turn && !self.run(id).is_closed()
    }

    /// Whether `requires.pay` lets the activity's balance into settlement runs.
    pub fn may_be_settled(&self, id: ActivityId) -> bool {
        self.definition[id].requires.pay.iter().all(|condition| self.meets(condition))
    }

    pub(crate) fn observed(&self, contract: &str, activity: &str) -> Milestones {
        self.header.observed.get(contract).and_then(|released| released.get(activity)).copied().unwrap_or_default()
    }

    pub(crate) fn pass_gate<'a>(
        &self,
        id: ActivityId,
        what: &str,
        gate: impl IntoIterator<Item = &'a Condition>,
    ) -> Result<(), Refusal> {
        let Some(unmet) = gate.into_iter().find(|condition| !self.meets(condition)) else { return Ok(()) };
        let point = unmet.text(&self.definition);
        Err(RefusalCode::Blocked.because(format!("{} cannot {what} before {point}; wait for that", self.name(id))))
    }

    /// `requires.close`, in which `paid` also holds where nothing is enabled.
    pub(crate) fn pass_closing_gate(&self, id: ActivityId) -> Result<(), Refusal> {
        let owes_nothing = |condition: &&Condition| {
            matches!(condition, Condition::Local(Point { activity, milestone: Milestone::Paid, .. })
                if self.run(*activity).account.enabled <= rust_decimal::Decimal::ZERO)
        };
        self.pass_gate(id, "be closed", self.definition[id].requires.close.iter().filter(|one| !owes_nothing(one)))
    }
}

impl Condition {
    pub fn text(&self, definition: &Definition) -> String {
        match self {
            Self::Local(point) => point.text(definition),
            Self::Foreign { contract, activity, milestone } => format!("{activity}.{milestone} in contract {contract}"),
        }
    }
}
