//! An activity's incidents, the steps that were tried on them, and actions that were refused.

use pacta_engine::{
    Cause, Event, Fact, Incident, IncidentKind, IncidentOutcome, IncidentPhase, Name, Refusal, Side, Time, TimerKind,
};

use super::rows::Selection;
use super::{ActivityView, ContractView, Details, EventFilter};
use crate::{Error, Page};

const INCIDENT_KINDS: [&str; 4] = ["incident_opened", "step_began", "step_passed", "incident_ended"];

/// An incident, open or past. Only the activity's performer and client get one.
#[derive(Clone)]
pub struct IncidentView {
    pub activity: ActivityView,
    pub kind: IncidentKind,
    /// For a past incident, these two are the last that it had.
    pub side: Side,
    pub holder: Name,
    pub opened_at: Time,
    /// The step that it waits in, as the contract file writes it.
    pub step: Option<String>,
    /// When that step passes on, or retries, by itself.
    pub time_limit: Option<Time>,
    /// Whether its steps have run out, with nobody above to take it.
    pub stranded: bool,
    pub ended: Option<(Time, IncidentOutcome)>,
    /// `None` until the journal has been read.
    steps: Option<Vec<TriedStep>>,
}

#[derive(Clone, Debug)]
pub struct TriedStep {
    pub side: Side,
    pub step: String,
    /// `None` for a step that did not apply.
    pub began_at: Option<Time>,
    /// When and why it passed on.
    pub passed: Option<(Time, String)>,
    index: u32,
}

/// An action of a rule, or an `auto` command, that could not be carried out.
#[derive(Clone, Debug)]
pub struct RefusedAction {
    pub version: u64,
    pub at: Time,
    pub activity: Name,
    pub action: String,
    pub refusal: Refusal,
    pub cause: Cause,
}

impl ActivityView {
    /// The open incident.
    pub fn incident(&self) -> Option<IncidentView> {
        let (details, contract) = (self.details()?, &self.contract.stored.contract);
        let Incident { kind, side, phase, opened_at, .. } = contract.run(self.id).incident?;
        let mut incident = IncidentView {
            step: contract.waiting_step(self.id).map(|step| self.sight().mask(&step.text(contract.definition()))),
            time_limit: details.timers.iter().find(|(timer, _)| *timer == TimerKind::Step).map(|&(_, due)| due),
            stranded: phase == IncidentPhase::Stranded,
            ..self.fresh_incident(kind, opened_at, &details)
        };
        incident.hand_to(side, &details);
        Some(incident)
    }

    /// Every incident, oldest first. The last may be open.
    pub async fn incidents(&self) -> Result<Option<Vec<IncidentView>>, Error> {
        let Some(details) = self.details() else { return Ok(None) };
        let own = Selection { activity: Some(self.name()), kinds: &INCIDENT_KINDS, ..Selection::default() };
        let mut incidents = Vec::<IncidentView>::new();
        for row in self.contract.rows(own).await? {
            let Event { at, fact, .. } = self.contract.stored.read(&row)?.event;
            match (self.sight().masked(fact), incidents.last_mut()) {
                (Fact::IncidentOpened { kind }, _) => incidents.push(self.fresh_incident(kind, at, &details)),
                (fact, Some(incident)) => incident.note(fact, at, &details),
                _ => {}
            }
        }
        if let Some((last, open)) = incidents.last_mut().zip(self.incident()) {
            *last = IncidentView { steps: Some(last.steps.take().unwrap_or_default()), ..open };
        }
        Ok(Some(incidents))
    }

    fn fresh_incident(&self, kind: IncidentKind, opened_at: Time, details: &Details) -> IncidentView {
        IncidentView {
            activity: self.clone(),
            kind,
            side: Side::Own,
            holder: details.performer.clone(),
            opened_at,
            step: None,
            time_limit: None,
            stranded: false,
            ended: None,
            steps: None,
        }
    }
}

impl IncidentView {
    /// The steps that were tried, in order, the current one included.
    pub async fn steps(&self) -> Result<Vec<TriedStep>, Error> {
        if self.steps.is_some() || self.ended.is_some() {
            return Ok(self.steps.clone().unwrap_or_default());
        }
        let last = self.activity.incidents().await?.and_then(|mut incidents| incidents.pop());
        Ok(last.and_then(|last| last.steps).unwrap_or_default())
    }

    fn hand_to(&mut self, side: Side, details: &Details) {
        self.side = side;
        self.holder = if side == Side::Own { details.performer } else { details.client }.clone();
    }

    fn note(&mut self, fact: Fact, at: Time, details: &Details) {
        let tried = match fact {
            Fact::StepBegan { side, index, step } => TriedStep { side, index, step, began_at: Some(at), passed: None },
            Fact::StepPassed { side, index, step, reason } => {
                let is_this = |last: &mut TriedStep| (last.side, last.index) == (side, index);
                let began_at = self.steps.as_mut().and_then(|steps| steps.pop_if(is_this)?.began_at);
                TriedStep { side, index, step, began_at, passed: Some((at, reason)) }
            }
            Fact::IncidentEnded { outcome } => return self.ended = Some((at, outcome)),
            _ => return,
        };
        self.hand_to(tried.side, details);
        self.steps.get_or_insert_default().push(tried);
    }
}

impl ContractView {
    /// Up to `limit` refused actions on the viewer's activities, oldest first. The filter's kind is ignored.
    pub async fn refused_actions(&self, filter: &EventFilter, limit: usize) -> Result<Page<RefusedAction>, Error> {
        let refused = EventFilter { kind: Some("action_refused".to_owned()), ..filter.clone() };
        self.scan(&refused, limit, |row, entry| match self.visible(entry.event)? {
            Event { at, activity, fact: Fact::ActionRefused { action, refusal }, cause } => {
                let (version, refusal) = (row.version.cast_unsigned(), self.sight().reword(refusal));
                Some(RefusedAction { version, at, activity, action, refusal, cause })
            }
            _ => None,
        })
        .await
    }
}
