//! Why an activity is in its state.

use pacta_engine::definition::Condition;
use pacta_engine::{ActivityId, Cause, Closure, Commitment, Ending, Milestone, Point, Run, Status, UndoMethod, Wait};

use super::{ActivityView, Details, EventFilter, EventView};
use crate::Error;

/// An explanation quotes only so many events, the latest ones.
pub(super) const MOST_EVENTS: usize = 50;
const MOST_WAITS: usize = 20;
/// How far back the command or timer behind an event is looked for.
const LONGEST_CHAIN: usize = 500;

/// An answer in plain words, made only of what the viewer may see.
#[derive(Clone, Debug)]
pub struct Explanation {
    pub summary: String,
    /// Whole sentences.
    pub reasons: Vec<String>,
    /// The events behind it, oldest first.
    pub events: Vec<EventView>,
}

impl ActivityView {
    /// What the activity waits for, and the events that led here.
    pub async fn why_status(&self) -> Result<Explanation, Error> {
        let mut reasons = Vec::new();
        if let Some(details) = self.details() {
            reasons.extend(self.standing(&details));
            reasons.extend(self.incident_reason());
            reasons.extend(self.undo_reason(&details));
        }
        reasons.extend(self.wait_reasons());
        let summary = format!("{} {}.", self.label(self.id), status_in_words(self.status()));
        Ok(Explanation { summary, reasons, events: self.chain_of_events().await? })
    }

    fn standing(&self, details: &Details) -> Vec<String> {
        let Details { performer, client, .. } = details;
        let run = self.run();
        let status = match run.status {
            Status::Ready => Some(format!("It is for {performer} to start it.")),
            Status::Running if !details.is_composite => Some(format!("It is for {performer} to report on it.")),
            Status::Succeeded if !run.complete => Some("Only a part of the work has been reported.".to_owned()),
            Status::Failed if run.ending == Some(Ending::NotAccepted) => {
                details.st_predicate.map(|accept| format!("Its evidence does not meet `{accept}`."))
            }
            Status::Skipped => Some("The contract took a course on which it is not needed.".to_owned()),
            _ => None,
        };
        let choice = details.choosable.then(|| format!("It is an option that {client} can choose now."));
        let late = (details.overdue && run.status.is_unfinished()).then(|| "It is past its deadline.".to_owned());
        [status, choice, late, finality(run).map(str::to_owned)].into_iter().flatten().collect()
    }

    fn incident_reason(&self) -> Option<String> {
        let incident = self.incident()?;
        let step = match &incident.step {
            _ if incident.stranded => ", and no handler step is left".to_owned(),
            Some(step) => format!(", at the handler step `{step}`"),
            None => String::new(),
        };
        let zone = self.contract.timezone();
        let limit = incident.time_limit.map(|limit| limit.with_timezone(&zone).format(" until %Y-%m-%d %H:%M %Z"));
        let limit = limit.map(|limit| limit.to_string()).unwrap_or_default();
        Some(format!("Its {} is with {}{step}{limit}.", incident.kind, incident.holder))
    }

    fn undo_reason(&self, details: &Details) -> Option<String> {
        let undo = self.run().undo?;
        Some(match undo.method {
            UndoMethod::Blocked => "It should be undone, but cannot be.".to_owned(),
            _ if !undo.begun => "It is to be undone, once the work that rests on it has been.".to_owned(),
            UndoMethod::Performer => format!("It is for {} to undo it and report that.", details.performer),
            UndoMethod::Handler | UndoMethod::Replacement => {
                "It is being undone through a handler activity.".to_owned()
            }
            _ => "The work inside it is being undone.".to_owned(),
        })
    }

    fn wait_reasons(&self) -> Vec<String> {
        if !self.sight().is_party() {
            return Vec::new();
        }
        let waits = self.contract.stored.contract.waits(self.id);
        let mut reasons: Vec<_> = waits.iter().filter_map(|wait| self.wait_in_words(wait)).collect();
        reasons.dedup();
        if reasons.len() > MOST_WAITS {
            let more = reasons.split_off(MOST_WAITS).len();
            reasons.push(format!("It waits for {more} more."));
        }
        reasons
    }

    fn wait_in_words(&self, wait: &Wait) -> Option<String> {
        let sight = self.sight();
        let knows_place = self.knows_place();
        Some(match *wait {
            Wait::Signature(ref role) => format!("It waits for {role} to sign the contract."),
            Wait::Inside(id) if sight.outline(id) => format!("It waits for {} inside it.", self.with_status(id)),
            Wait::Inside(_) => return None,
            Wait::Undoing(id) if sight.definition.is_inside(id, self.id) && !sight.outline(id) => return None,
            _ if !knows_place => return None,
            Wait::Composite(id) => format!("It waits for {} to run.", self.with_status(id)),
            Wait::Predecessor(id) => format!("It waits for {} to be completed.", self.with_status(id)),
            Wait::Choice => "It waits for a choice between its option and others.".to_owned(),
            Wait::Alternative => "It is an alternative, which runs only if its option is taken.".to_owned(),
            Wait::Call(id) => format!("It runs only if a handler of {} calls for it.", self.label(id)),
            Wait::Gate(_) | Wait::Undoing(_) if !sight.details(self.id) => return None,
            Wait::Gate(ref gate) => format!("It may not start until {}.", self.condition_in_words(gate)),
            Wait::Undoing(id) => format!("It waits for {} to be undone.", self.label(id)),
        })
    }

    /// Its own latest events, and those between the last change of its status and the command or timer behind that.
    async fn chain_of_events(&self) -> Result<Vec<EventView>, Error> {
        const OF_STATUS: [&str; 7] =
            ["status_changed", "started", "judged", "broke", "reopened", "started_over", "undo_began"];
        let mut events = self.latest_events(None).await?;
        events.retain(|event| event.notable);
        if let Some(change) = events.iter().rfind(|event| OF_STATUS.contains(&event.kind)) {
            let earlier =
                EventFilter { before: Some(change.version + 1), newest_first: true, ..EventFilter::default() };
            let earlier = self.contract.scan(&earlier, LONGEST_CHAIN, |row, entry| {
                let is_origin = matches!(entry.event.cause, Cause::Command { .. } | Cause::Timer(_));
                Some((is_origin, self.contract.plain_event_view(row, entry)))
            });
            let earlier = earlier.await?.items;
            let length = earlier.iter().position(|(is_origin, _)| *is_origin).map_or(0, |origin| origin + 1);
            let chain = earlier.into_iter().take(length).filter_map(|(is_origin, event)| {
                event.filter(|event| is_origin || event.notable && event.kind != "money")
            });
            events.extend(chain.rev().take(MOST_EVENTS));
        }
        events.sort_by_key(|event| event.version);
        events.dedup_by_key(|event| event.version);
        Ok(events)
    }

    /// Oldest first.
    pub(super) async fn latest_events(&self, kind: Option<&str>) -> Result<Vec<EventView>, Error> {
        let (activity, kind) = (Some(self.name().to_string()), kind.map(str::to_owned));
        let own = EventFilter { activity, kind, newest_first: true, ..EventFilter::default() };
        Ok(self.contract.events(&own, MOST_EVENTS).await?.items.into_iter().rev().collect())
    }

    pub(super) fn label(&self, id: ActivityId) -> &str {
        let sight = self.sight();
        if sight.outline(id) { sight.definition[id].label() } else { "work between other parties" }
    }

    fn with_status(&self, id: ActivityId) -> String {
        let status = self.contract.stored.contract.run(id).status.as_str().to_lowercase().replace('_', " ");
        if self.sight().outline(id) { format!("{} ({status})", self.label(id)) } else { self.label(id).to_owned() }
    }

    pub(super) fn condition_in_words(&self, condition: &Condition) -> String {
        match condition {
            Condition::Local(point) => self.point_in_words(point),
            Condition::Foreign { contract, activity, milestone } => {
                format!("{activity} in contract {contract} {}", milestone_in_words(*milestone))
            }
        }
    }

    pub(super) fn point_in_words(&self, point: &Point) -> String {
        let within = point.relative_to.map(|id| format!(" relative to {}", self.label(id))).unwrap_or_default();
        format!("{} {}{within}", self.label(point.activity), milestone_in_words(point.milestone))
    }
}

fn finality(run: &Run) -> Option<&'static str> {
    match (run.closure, run.commitment) {
        (Closure::Open, Commitment::None) => None,
        (Closure::Open, Commitment::Weak) => {
            Some("It is weakly committed: it can be corrected, but no longer cancelled.")
        }
        (Closure::Open, Commitment::Strong) => {
            Some("It is strongly committed: it can be neither corrected nor cancelled.")
        }
        _ => Some("It is closed, so its state is final."),
    }
}

fn status_in_words(status: Status) -> &'static str {
    match status {
        Status::Pending => "waits for its turn",
        Status::Ready => "is ready to start",
        Status::Running => "is under way",
        Status::Succeeded => "has succeeded",
        Status::Failed => "has failed",
        Status::Faulted => "has stopped in an unknown state",
        Status::Reopened => "waits to be done again",
        Status::Compensating => "is being undone",
        Status::HalfCompensated => "could not be undone in full",
        Status::Aborted => "was given up, and left nothing",
        Status::Compensated => "has been undone",
        Status::Cancelled => "was cancelled",
        Status::Skipped => "was skipped",
    }
}

fn milestone_in_words(milestone: Milestone) -> &'static str {
    match milestone {
        Milestone::Signed => "is signed",
        Milestone::Ready => "is ready",
        Milestone::Start => "has started",
        Milestone::Progress => "has succeeded at least in part",
        Milestone::Success => "has succeeded",
        Milestone::Failure => "has failed",
        Milestone::Abort => "is aborted",
        Milestone::Fault => "has faulted",
        Milestone::Overdue => "is overdue",
        Milestone::Reexecution => "is executed again",
        Milestone::Compensated => "is undone",
        Milestone::HalfCompensated => "could not be undone",
        Milestone::WeakCommit => "is weakly committed",
        Milestone::StrongCommit => "is strongly committed",
        Milestone::Close => "is closed",
        Milestone::Enabled => "has a payment enabled",
        Milestone::Paid => "is paid",
        Milestone::PaymentReversed => "has a payment reversed",
    }
}
