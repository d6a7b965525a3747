//! The handler steps that apply to an activity, declared or by default.

use crate::definition::{HandlerStep, Recovery};
use crate::{ActivityId, Contract, Definition, Incident, IncidentKind, IncidentPhase, Side};

impl Definition {
    pub fn handler_steps(&self, id: ActivityId, kind: IncidentKind, side: Side) -> &[HandlerStep] {
        let declared = match kind {
            IncidentKind::Fault => &self[id].on_fault,
            IncidentKind::Failure => &self[id].on_failure,
        };
        match (declared, self.recovery, side) {
            (Some(handlers), _, Side::Own) => &handlers.own,
            (Some(handlers), _, Side::Parent) => &handlers.parent,
            (None, Recovery::Manual, _) => &[HandlerStep::Ask { limit: None }],
            (None, Recovery::Automatic, Side::Own) => &[HandlerStep::Compensate],
            (None, Recovery::Automatic, Side::Parent) => &[],
        }
    }
}

impl Contract {
    /// The step that an activity's incident waits in.
    pub fn waiting_step(&self, id: ActivityId) -> Option<HandlerStep> {
        let incident = self.run(id).incident.filter(|incident| incident.phase == IncidentPhase::Waiting)?;
        self.definition.handler_steps(id, incident.kind, incident.side).get(incident.index as usize).copied()
    }

    /// The step at an incident's position, which moves to `parent` where `own` has run out.
    pub(crate) fn step_at(&self, id: ActivityId, incident: Incident) -> Option<(Incident, HandlerStep)> {
        match self.definition.handler_steps(id, incident.kind, incident.side).get(incident.index as usize) {
            Some(step) => Some((incident, *step)),
            None if incident.side == Side::Own => {
                self.step_at(id, Incident { side: Side::Parent, index: 0, ..incident })
            }
            None => None,
        }
    }
}

impl HandlerStep {
    /// The step as it is written in a contract file.
    pub fn text(&self, definition: &Definition) -> String {
        match *self {
            Self::Retry { times, after: None } => format!("retry: {times}"),
            Self::Retry { times, after: Some(delay) } => format!("retry: {times}, after: {delay}"),
            Self::ReexecuteFrom { from, times } => format!("reexecute_from: {}, times: {times}", definition[from].name),
            Self::Compensate => "compensate".into(),
            Self::Forget => "forget".into(),
            Self::UndoWith(handler) => format!("undo_with: {}", definition[handler].name),
            Self::ReplaceWith(handler) => format!("replace_with: {}", definition[handler].name),
            Self::Ask { limit: None } => "ask".into(),
            Self::Ask { limit: Some(limit) } => format!("ask: {limit}"),
        }
    }
}
