//! Where a contract stands in its ce-predicates: what is satisfied, and whose turn it is.
//!
//! All of it follows from the runs, with no predicate evaluated. Outcomes travel up from activities
//! and contexts travel down to them, each only as far as something changes, and without recursion.

use std::sync::Arc;

use imbl::Vector;
use rust_decimal::Decimal;

use super::layout::Layout;
use super::operators::{Counts, Operator, Summary};
use super::{Changes, Facts};
use crate::definition::{FlowId, Form, Slot};
use crate::{ActivityId, Closure, Ending, Run, Status, UndoMethod};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Outcome {
    #[default]
    Open,
    Satisfied,
    Impossible,
}

impl Outcome {
    pub(super) fn of(satisfied: bool, impossible: bool) -> Self {
        match (satisfied, impossible) {
            (_, true) => Self::Impossible,
            (true, _) => Self::Satisfied,
            _ => Self::Open,
        }
    }
}

/// How much an activity is wanted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Demand {
    /// Its turn cannot come: it is in an option that was left, or inside a composite that is gone.
    Abandoned,
    /// A composite around it has stopped, but a repair would bring its turn back.
    Halted,
    #[default]
    Waiting,
    Turn,
}

impl Demand {
    pub fn is_wanted(self) -> bool {
        self >= Self::Waiting
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Context {
    pub demand: Demand,
    /// Whether later work has yet to be undone, so that undoing this must wait.
    pub held: bool,
    /// Whether it lies in a `race` or `at_least` that is undecided.
    pub contested: bool,
}

/// How many of a composite's own insides are in each kind of difficulty. Handler activities never count.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tally {
    /// Broken, with no incident left to mend them.
    pub troubled: u32,
    /// Under an order to be undone.
    pub ordered: u32,
    /// Ordered, and being worked on.
    pub busy: u32,
    /// Ordered, and going no further by themselves.
    pub stuck: u32,
}

impl Tally {
    fn of(run: &Run) -> Self {
        let unattended = run.incident.is_none();
        let Some(undo) = run.undo else {
            let troubled = run.closure == Closure::Failed || run.status.is_broken() && unattended;
            return Self { troubled: troubled.into(), ..Self::default() };
        };
        let stopped = undo.method == UndoMethod::Blocked || undo.begun && run.status.is_broken();
        let stuck = run.is_closed() || stopped && unattended;
        Self { troubled: 0, ordered: 1, busy: (undo.begun && !stuck).into(), stuck: stuck.into() }
    }

    fn replace(&mut self, old: Self, new: Self) {
        self.troubled = self.troubled + new.troubled - old.troubled;
        self.ordered = self.ordered + new.ordered - old.ordered;
        self.busy = self.busy + new.busy - old.busy;
        self.stuck = self.stuck + new.stuck - old.stuck;
    }

    /// Whether undoing has gone as far as it can without finishing.
    pub fn is_stalled(self) -> bool {
        self.stuck > 0 && self.busy == 0
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct FlowState {
    summary: Summary,
    context: Context,
    counts: Counts,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Standing {
    context: Context,
    /// What this activity adds to its parent's tally.
    share: Tally,
    insides: Tally,
    unsettled: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Course {
    pub layout: Arc<Layout>,
    flows: Vector<FlowState>,
    activities: Vector<Standing>,
    unsettled: u32,
}

/// Something whose context may have changed.
#[derive(Clone, Copy)]
enum Node {
    Flow(FlowId),
    Activity(ActivityId),
}

impl Course {
    pub fn outcome(&self, flow: FlowId) -> Outcome {
        self.flows[flow.index()].summary.outcome
    }

    pub fn is_undoing(&self, flow: FlowId) -> bool {
        self.flows[flow.index()].summary.undoing
    }

    pub fn satisfied_operands(&self, flow: FlowId) -> u32 {
        self.flows[flow.index()].counts.satisfied
    }

    pub fn flow_demand(&self, flow: FlowId) -> Demand {
        self.flows[flow.index()].context.demand
    }

    pub fn context(&self, id: ActivityId) -> Context {
        self.activities[id.index()].context
    }

    pub fn demand(&self, id: ActivityId) -> Demand {
        self.context(id).demand
    }

    pub fn tally(&self, composite: ActivityId) -> Tally {
        self.activities[composite.index()].insides
    }

    /// How many activities keep the contract from being settled.
    pub fn unsettled(&self) -> u32 {
        self.unsettled
    }

    pub(super) fn build(facts: Facts) -> Self {
        let definition = facts.definition;
        let mut course = Self {
            layout: Arc::new(Layout::of(definition)),
            flows: std::iter::repeat_n(FlowState::default(), definition.flows.len()).collect(),
            activities: std::iter::repeat_n(Standing::default(), definition.ids().len()).collect(),
            unsettled: 0,
        };
        let (changes, mut stale) = (&mut Changes::default(), Vec::new());
        let order = course.layout.flows_top_down(definition);
        for &flow in order.iter().rev() {
            course.summarise(facts, flow, &mut stale);
            stale.clear();
        }
        for id in definition.ids() {
            course.count(facts, id, changes);
        }
        // Every context starts as that of an unsigned contract with nothing selected, so all get a look.
        stale.extend(order.into_iter().rev().map(Node::Flow));
        stale.extend(definition.ids().rev().map(Node::Activity));
        course.descend(facts, stale, changes);
        course
    }

    /// Follows up a change in one activity's run.
    pub(super) fn activity_changed(&mut self, facts: Facts, id: ActivityId, changes: &mut Changes) {
        self.count(facts, id, changes);
        let mut stale = vec![Node::Activity(id)];
        self.below_activity(facts, id, &mut stale);
        self.ascend(facts, facts.definition[id].occurrences.clone(), stale, changes);
    }

    /// Follows up a change in an operator's selection.
    pub(super) fn selection_changed(&mut self, facts: Facts, operator: FlowId, changes: &mut Changes) {
        let definition = facts.definition;
        let mut stale: Vec<_> = definition[operator].operands.iter().copied().map(Node::Flow).collect();
        let mut changed = vec![operator];
        for &id in self.layout.repeated(definition[operator].owner) {
            changed.extend(&definition[id].occurrences);
            stale.push(Node::Activity(id));
        }
        changes.operators.push(operator);
        self.ascend(facts, changed, stale, changes);
    }

    pub(super) fn count(&mut self, facts: Facts, id: ActivityId, changes: &mut Changes) {
        let (run, activity, old) = (facts.run(id), &facts.definition[id], self.activities[id.index()]);
        let owes = run.account.retained != Decimal::ZERO || run.account.balance() != Decimal::ZERO;
        let unsettled = owes || run.attempts > 0 && !run.is_closed();
        let share = if activity.serves.is_some() { Tally::default() } else { Tally::of(run) };
        if (share, unsettled) == (old.share, old.unsettled) {
            return;
        }
        self.unsettled = self.unsettled + u32::from(unsettled) - u32::from(old.unsettled);
        self.activities[id.index()] = Standing { share, unsettled, ..old };
        if let Some(parent) = activity.parent.filter(|_| share != old.share) {
            self.activities[parent.index()].insides.replace(old.share, share);
            changes.activities.push(parent);
        }
    }

    fn ascend(&mut self, facts: Facts, mut changed: Vec<FlowId>, mut stale: Vec<Node>, changes: &mut Changes) {
        while let Some(id) = changed.pop() {
            if !self.summarise(facts, id, &mut stale) {
                continue;
            }
            let flow = &facts.definition[id];
            if let Some(parent) = flow.parent {
                changes.operators.push(parent);
                changed.push(parent);
            } else {
                changes.activities.push(flow.owner);
                if flow.slot == Slot::Next {
                    changed.extend(&facts.definition[flow.owner].occurrences);
                }
            }
        }
        self.descend(facts, stale, changes);
    }

    /// Recomputes an operand's summary and tells its operator. Returns whether it changed.
    fn summarise(&mut self, facts: Facts, id: FlowId, stale: &mut Vec<Node>) -> bool {
        let flow = &facts.definition[id];
        let FlowState { summary: old, counts, .. } = self.flows[id.index()];
        let new = match flow.form {
            Form::Activity(activity) => self.summary_of_activity(facts, activity, id),
            _ => Summary { outcome: self.operator(facts, id).outcome(), undoing: counts.undoing > 0 },
        };
        if new == old {
            return false;
        }
        let before = flow.parent.map(|parent| (parent, self.operator(facts, parent).signature()));
        self.flows[id.index()].summary = new;
        if let Some((parent, signature)) = before {
            self.recount(facts, parent, flow.position, (old, new), stale);
            if self.operator(facts, parent).signature() != signature {
                stale.extend(facts.definition[parent].operands.iter().copied().map(Node::Flow));
            }
        }
        true
    }

    fn summary_of_activity(&self, facts: Facts, id: ActivityId, occurrence: FlowId) -> Summary {
        let run = facts.run(id);
        let done = Summary { outcome: Outcome::Satisfied, undoing: false };
        let next = facts.definition[id].next.map_or(done, |next| self.flows[next.index()].summary);
        let gone = run.status.is_null() && run.incident.is_none() && (run.status != Status::Skipped || run.is_closed());
        Summary {
            outcome: Outcome::of(
                lets_successors_start(run) && next.outcome == Outcome::Satisfied,
                gone || next.outcome == Outcome::Impossible,
            ),
            undoing: (run.undo.is_some() || next.undoing) && place(facts, id) == Some(occurrence),
        }
    }

    fn recount(&mut self, facts: Facts, id: FlowId, position: u32, change: (Summary, Summary), stale: &mut Vec<Node>) {
        let ((old, new), flow, before) = (change, &facts.definition[id], self.flows[id.index()].counts);
        let moved = |count: u32, test: &dyn Fn(Summary) -> bool| count + u32::from(test(new)) - u32::from(test(old));
        let mut counts = Counts {
            satisfied: moved(before.satisfied, &|summary| summary.outcome == Outcome::Satisfied),
            impossible: moved(before.impossible, &|summary| summary.outcome == Outcome::Impossible),
            undoing: moved(before.undoing, &|summary| summary.undoing),
            ..before
        };
        if matches!(flow.form, Form::Sequence) {
            let size = flow.operands.len() as u32;
            let item = |position: u32| self.flows[flow.operands[position as usize].index()].summary;
            let from = if new.outcome == Outcome::Satisfied { before.cursor } else { before.cursor.min(position) };
            counts.cursor = (from..size).find(|&at| item(at).outcome != Outcome::Satisfied).unwrap_or(size);
            counts.last_undoing = match counts.undoing {
                0 => 0,
                _ if new.undoing => before.last_undoing.max(position),
                _ => (0..=before.last_undoing).rev().find(|&at| item(at).undoing).unwrap_or(0),
            };
            for (from, to) in [(before.cursor, counts.cursor), (before.last_undoing, counts.last_undoing)] {
                let between = from.min(to) as usize..(from.max(to) + 1).min(size) as usize;
                if from != to {
                    stale.extend(flow.operands[between].iter().copied().map(Node::Flow));
                }
            }
        }
        self.flows[id.index()].counts = counts;
    }

    fn descend(&mut self, facts: Facts, mut stale: Vec<Node>, changes: &mut Changes) {
        while let Some(node) = stale.pop() {
            match node {
                Node::Flow(id) => {
                    let context = self.context_of_flow(facts, id);
                    if context == self.flows[id.index()].context {
                        continue;
                    }
                    self.flows[id.index()].context = context;
                    let flow = &facts.definition[id];
                    stale.extend(flow.operands.iter().rev().copied().map(Node::Flow));
                    match flow.form {
                        Form::Activity(activity) => stale.push(Node::Activity(activity)),
                        _ => changes.operators.push(id),
                    }
                }
                Node::Activity(id) => {
                    let context = self.context_of_activity(facts, id);
                    if context != self.context(id) {
                        self.activities[id.index()].context = context;
                        changes.activities.push(id);
                        self.below_activity(facts, id, &mut stale);
                    }
                }
            }
        }
    }

    fn below_activity(&self, facts: Facts, id: ActivityId, stale: &mut Vec<Node>) {
        let activity = &facts.definition[id];
        stale.extend([activity.start, activity.next].into_iter().flatten().map(Node::Flow));
        if activity.is_composite() {
            stale.extend(self.layout.detached(id).iter().copied().map(Node::Activity));
        }
    }

    fn context_of_flow(&self, facts: Facts, id: FlowId) -> Context {
        let flow = &facts.definition[id];
        if let Some(parent) = flow.parent {
            return self.operator(facts, parent).context_of(flow.position, self.flows[parent.index()].context);
        }
        let (run, own) = (facts.run(flow.owner), self.context(flow.owner));
        match flow.slot {
            Slot::Next if lets_successors_start(run) => own,
            Slot::Next => Context { demand: own.demand.min(Demand::Waiting), ..own },
            Slot::Start => context_inside(run, own),
        }
    }

    fn context_of_activity(&self, facts: Facts, id: ActivityId) -> Context {
        let activity = &facts.definition[id];
        if let Some(place) = place(facts, id) {
            let demand = activity.occurrences.iter().map(|&flow| self.flow_demand(flow)).max().unwrap_or_default();
            return Context { demand, ..self.flows[place.index()].context };
        }
        let demand = match activity.parent.map(|parent| facts.run(parent)) {
            None if facts.active => Demand::Turn,
            Some(_) if facts.run(id).called => Demand::Turn,
            Some(parent) if activity.serves.is_none() || has_no_use_for_handlers(parent) => Demand::Abandoned,
            _ => Demand::Waiting,
        };
        Context { demand, ..Context::default() }
    }

    fn operator<'a>(&'a self, facts: Facts<'a>, id: FlowId) -> Operator<'a, impl Fn(u32) -> Summary> {
        let flow = &facts.definition[id];
        let selects = !matches!(flow.form, Form::Sequence | Form::All);
        Operator {
            form: &flow.form,
            size: flow.operands.len() as u32,
            counts: self.flows[id.index()].counts,
            selection: selects.then(|| facts.selection(id)).flatten(),
            operand: move |position: u32| {
                flow.operands.get(position as usize).map(|one| self.flows[one.index()].summary).unwrap_or_default()
            },
        }
    }
}

fn lets_successors_start(run: &Run) -> bool {
    run.is_complete_success() && run.undo.is_none()
}

fn has_no_use_for_handlers(composite: &Run) -> bool {
    let ended = composite.status.is_null() || matches!(composite.status, Status::Succeeded | Status::Failed);
    composite.is_closed() || ended && composite.incident.is_none()
}

fn context_inside(composite: &Run, own: Context) -> Context {
    if composite.is_sealed() && composite.ending == Some(Ending::Accepted) && composite.is_complete_success() {
        // A warranty repair goes ahead whatever has become of the contract around it.
        return Context { demand: Demand::Turn, ..Context::default() };
    }
    let gone = composite.status.is_null() || composite.replaced_by.is_some() || composite.is_sealed();
    let stopped = composite.halted || composite.undo.is_some();
    let limit = match composite.status {
        _ if gone => Demand::Abandoned,
        _ if stopped => Demand::Halted,
        Status::Pending | Status::Ready | Status::Reopened => Demand::Waiting,
        Status::Succeeded if composite.ending == Some(Ending::AcceptedInPart) => Demand::Halted,
        Status::Running | Status::Faulted | Status::Succeeded => Demand::Turn,
        _ => Demand::Halted,
    };
    Context { demand: own.demand.min(limit), held: composite.undo.is_some_and(|undo| !undo.begun), ..own }
}

/// The one occurrence that gives an activity its causal order: the first in an option that is taken.
pub(super) fn place(facts: Facts, id: ActivityId) -> Option<FlowId> {
    match facts.definition[id].occurrences.as_slice() {
        [only] => Some(*only),
        several => several.iter().find(|&&occurrence| is_admitted(facts, occurrence)).or(several.first()).copied(),
    }
}

/// Whether every operator around an operand, within its ce-predicate, admits it.
pub(super) fn is_admitted(facts: Facts, operand: FlowId) -> bool {
    let definition = facts.definition;
    std::iter::successors(Some(operand), |&flow| definition[flow].parent).all(|flow| {
        let position = definition[flow].position;
        definition[flow].parent.is_none_or(|parent| definition[parent].form.admits(facts.selection(parent), position))
    })
}
