//! A contract's state. Its collections are persistent, so a clone is free and a change copies little.

mod apply;
mod apply_money;
mod course;
mod layout;
mod operators;
mod run;

use std::sync::Arc;

use imbl::{OrdMap, OrdSet, Vector};
use serde::{Deserialize, Serialize};

pub(crate) use apply::Changes;
pub(crate) use course::{Course, Demand, Outcome};
pub use run::{Account, EnabledTranche, Ending, Incident, IncidentPhase, Run, Undo};

use crate::definition::FlowId;
use crate::{
    ActivityId, AutoCommand, ContractStatus, Definition, Event, Fact, Milestones, Name, Record, Time, TimerKind,
};

#[derive(Clone, Debug)]
pub struct Contract {
    pub(crate) definition: Arc<Definition>,
    pub(crate) header: Header,
    runs: Vector<Arc<Run>>,
    /// These three follow from the runs, and are rebuilt when a contract is loaded.
    pub(crate) course: Course,
    pub(crate) timers: OrdSet<(Time, ActivityId, TimerKind)>,
    pub(crate) waiting_autos: OrdSet<(ActivityId, AutoCommand)>,
    pub(crate) assumptions: Option<Arc<dyn crate::assumption::Assumptions>>,
    /// For a past version, the auditors of the present one. It is no part of the state.
    later_auditors: Option<Vec<Name>>,
}

/// What belongs to the contract as a whole.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Header {
    pub version: u64,
    pub revision: u32,
    pub now: Time,
    pub signed: Vec<Name>,
    pub active: bool,
    /// The auditors beside those of the definition.
    pub appointed: Vec<Name>,
    pub terms: Record,
    pub proposals_made: u32,
    pub proposals: OrdMap<u32, Proposal>,
    /// What the activities released to this contract hold, by contract and activity.
    pub observed: OrdMap<Name, OrdMap<Name, Milestones>>,
}

/// An amendment that waits for agreement.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Proposal {
    pub number: u32,
    pub text: String,
    pub needs: Vec<Name>,
    pub agreed: Vec<Name>,
    /// Each role that it adds, with its organisation.
    pub joining: Vec<(Name, Name)>,
}

/// A contract's state without its definition. It is a cache: the journal can always rebuild it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Snapshot {
    header: Header,
    runs: Vec<(Name, Arc<Run>)>,
}

impl Contract {
    /// Rebuilds a contract from its journal. `None` unless the first event created one.
    pub fn replay(events: impl IntoIterator<Item = Event>) -> Option<Self> {
        let mut events = events.into_iter();
        let first = events.next()?;
        let Fact::Created { definition } = &first.fact else { return None };
        let mut contract = Self::blank(definition.0.clone());
        for event in std::iter::once(first).chain(events) {
            contract.record(&event, &mut Changes::default());
        }
        contract.rebuild_indexes();
        Some(contract)
    }

    pub fn snapshot(&self) -> Snapshot {
        let untouched = Run::default();
        let runs = self.definition.ids().zip(&self.runs).filter(|(_, run)| ***run != untouched);
        let runs = runs.map(|(id, run)| (self.definition[id].name.clone(), run.clone())).collect();
        Snapshot { header: self.header.clone(), runs }
    }

    /// `definition` is the one that was in force when the snapshot was taken.
    pub fn restore(definition: Arc<Definition>, snapshot: Snapshot) -> Self {
        let mut runs = untouched_runs(&definition);
        for (name, run) in snapshot.runs {
            if let Some(id) = definition.find(&name) {
                runs.set(id.index(), run);
            }
        }
        let mut contract = Self { header: snapshot.header, runs, ..Self::blank(definition) };
        contract.rebuild_indexes();
        contract
    }

    /// A contract before its first event, without its indexes.
    pub(crate) fn blank(definition: Arc<Definition>) -> Self {
        Self {
            header: Header { terms: definition.terms.clone(), revision: 1, ..Header::default() },
            runs: untouched_runs(&definition),
            course: Course::default(),
            timers: OrdSet::new(),
            waiting_autos: OrdSet::new(),
            assumptions: None,
            later_auditors: None,
            definition,
        }
    }

    pub(crate) fn rebuild_indexes(&mut self) {
        let runs = || self.definition.ids().zip(&self.runs);
        self.timers = runs().flat_map(|(id, run)| run.timers.iter().map(move |&(kind, due)| (due, id, kind))).collect();
        self.waiting_autos =
            runs().flat_map(|(id, run)| run.autos_waiting.iter().map(move |&command| (id, command))).collect();
        self.course = Course::build(self.facts());
    }

    pub fn definition(&self) -> &Arc<Definition> {
        &self.definition
    }

    /// The number of events so far.
    pub fn version(&self) -> u64 {
        self.header.version
    }

    /// 1, and one more for each amendment and each change of terms.
    pub fn revision(&self) -> u32 {
        self.header.revision
    }

    /// The time of the latest event.
    pub fn now(&self) -> Time {
        self.header.now
    }

    pub fn terms(&self) -> &Record {
        &self.header.terms
    }

    /// The roles that have signed.
    pub fn signed(&self) -> &[Name] {
        &self.header.signed
    }

    /// Those that the file names, then those that were appointed.
    pub fn auditors(&self) -> impl Iterator<Item = &Name> {
        self.definition.auditors.iter().chain(&self.header.appointed)
    }

    pub fn is_audited_by(&self, org: &Name) -> bool {
        self.present_auditors().any(|auditor| auditor == org)
    }

    /// A past version is open to whoever audits the contract now, whenever they were appointed.
    pub fn take_auditors_from(&mut self, later: &Self) {
        self.later_auditors = Some(later.present_auditors().cloned().collect());
    }

    fn present_auditors(&self) -> impl Iterator<Item = &Name> {
        self.definition.auditors.iter().chain(self.later_auditors.as_ref().unwrap_or(&self.header.appointed))
    }

    /// The amendments that wait for agreement.
    pub fn proposals(&self) -> impl Iterator<Item = &Proposal> {
        self.header.proposals.values()
    }

    pub fn status(&self) -> ContractStatus {
        if !self.header.active {
            ContractStatus::Proposed
        } else if !self.run(ActivityId::ROOT).is_closed() {
            ContractStatus::Active
        } else if self.course.unsettled() > 0 {
            ContractStatus::Closed
        } else {
            ContractStatus::Settled
        }
    }

    pub fn run(&self, id: ActivityId) -> &Run {
        &self.runs[id.index()]
    }

    pub fn next_timer(&self) -> Option<Time> {
        self.timers.get_min().map(|(due, ..)| *due)
    }

    /// The options that an operator has taken, if it has.
    pub fn selection(&self, operator: FlowId) -> Option<&[u32]> {
        self.facts().selection(operator)
    }

    pub(crate) fn place(&self, id: ActivityId) -> Option<FlowId> {
        course::place(self.facts(), id)
    }

    pub(crate) fn is_admitted(&self, operand: FlowId) -> bool {
        course::is_admitted(self.facts(), operand)
    }

    fn run_mut(&mut self, id: ActivityId) -> &mut Run {
        Arc::make_mut(&mut self.runs[id.index()])
    }

    fn facts(&self) -> Facts<'_> {
        Facts { definition: &self.definition, runs: &self.runs, active: self.header.active }
    }
}

/// Two contracts are equal if they are in the same state, what follows from it included.
impl PartialEq for Contract {
    fn eq(&self, other: &Self) -> bool {
        self.definition.source == other.definition.source
            && (&self.header, &self.runs, &self.course) == (&other.header, &other.runs, &other.course)
            && (&self.timers, &self.waiting_autos) == (&other.timers, &other.waiting_autos)
    }
}

fn untouched_runs(definition: &Definition) -> Vector<Arc<Run>> {
    std::iter::repeat_n(Arc::new(Run::default()), definition.ids().len()).collect()
}

/// All that a [`Course`] follows from.
#[derive(Clone, Copy)]
struct Facts<'a> {
    definition: &'a Definition,
    runs: &'a Vector<Arc<Run>>,
    active: bool,
}

impl<'a> Facts<'a> {
    fn run(&self, id: ActivityId) -> &'a Run {
        &self.runs[id.index()]
    }

    fn selection(&self, operator: FlowId) -> Option<&'a [u32]> {
        let flow = &self.definition[operator];
        self.run(flow.owner).selections(flow.slot).get(&flow.ordinal).map(Vec::as_slice)
    }
}
