//! Which activities matter to a question. The rest are quiet: their order changes no answer.

use std::collections::HashSet;
use std::sync::Arc;

use pacta_engine::definition::{Condition, Form, RuleAction};
use pacta_engine::{Action, Activity, ActivityId, Command, Definition, Milestone, Point};
use rust_decimal::Decimal;

use crate::lanes::{self, Place};
use crate::monitor::Monitor;
use crate::structure::{self, Node};

#[derive(Clone, Copy, PartialEq)]
pub enum Question {
    Atomicity,
    /// The file's own `checks`. Only here do compensations fail.
    Checks,
    Exposure,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Interest {
    Quiet,
    /// It matters whether it stands, but nothing waits for it.
    Standing,
    /// A gate, a rule, a timer or a check reads its points.
    Watched,
}

pub struct Focus<'a> {
    pub definition: &'a Arc<Definition>,
    pub question: Question,
    pub reduced: bool,
    pub order: Vec<Node>,
    interest: Vec<Interest>,
    /// The activities that are not quiet, in the order of the file.
    pub marked: Vec<ActivityId>,
    /// Those for which it matters that they start, and not only how they end.
    starts: HashSet<ActivityId>,
    places: Vec<Place>,
    pub monitor: Monitor,
}

impl<'a> Focus<'a> {
    pub fn new(definition: &'a Arc<Definition>, question: Question, reduced: bool) -> Self {
        let (order, monitor) = (structure::top_down(definition), Monitor::of(definition, question));
        let points: Vec<_> = awaited_points(definition, question).into_iter().chain(monitor.points()).collect();
        let mut starts: HashSet<_> =
            points.iter().filter(|point| point.milestone == Milestone::Start).map(|point| point.activity).collect();
        let mut watched: HashSet<_> = points.iter().map(|point| point.activity).chain(acted_on(definition)).collect();
        for point in points.iter().filter(|point| point.relative_to.is_some()) {
            watched.extend(definition.ancestors(point.activity));
        }
        if question == Question::Checks {
            let named = definition.checks.acceptable.iter().flat_map(|state| &state.statuses).map(|&(id, _)| id);
            starts.extend(named.clone());
            watched.extend(named);
        }
        let interest_in = |id: ActivityId| match &definition[id] {
            activity if watched.contains(&id) || is_timed(activity) || activity.requires.all().next().is_some() => {
                Interest::Watched
            }
            activity if structure::may_stick(activity) || !reduced => Interest::Standing,
            _ if question == Question::Exposure && is_costly(definition, id) => Interest::Standing,
            _ => Interest::Quiet,
        };
        let interest: Vec<_> = definition.ids().map(interest_in).collect();
        if question == Question::Exposure {
            starts.extend(definition.ids().filter(|&id| has_deposit(&definition[id])));
        }
        let marked = definition.ids().filter(|id| interest[id.index()] > Interest::Quiet).collect();
        let mut focus =
            Self { definition, question, reduced, order, interest, marked, starts, places: Vec::new(), monitor };
        focus.places = lanes::places(&focus);
        focus
    }

    pub fn interest(&self, id: ActivityId) -> Interest {
        self.interest[id.index()]
    }

    pub fn place(&self, id: ActivityId) -> &Place {
        &self.places[id.index()]
    }

    pub fn start_matters(&self, id: ActivityId) -> bool {
        self.starts.contains(&id)
    }

    /// The activities inside a composite that are not quiet.
    pub fn marked_in(&self, composite: ActivityId) -> &[ActivityId] {
        let from = self.marked.partition_point(|&id| id <= composite);
        &self.marked[from..][..self.marked[from..].partition_point(|&id| self.definition.is_inside(id, composite))]
    }
}

/// Whether time alone can change what may be done with it.
pub fn is_timed(activity: &Activity) -> bool {
    let auto = &activity.auto;
    [activity.compensation.within, activity.reexecution.within, auto.weak_commit, auto.strong_commit, auto.close]
        .iter()
        .any(Option::is_some)
}

/// Whether a tranche's points all come by themselves once its activity has succeeded and been accepted.
pub fn follows_from_success(id: ActivityId, points: &[Point]) -> bool {
    use Milestone::{Close, Progress, Ready, Signed, Start, StrongCommit, Success, WeakCommit};
    let own = |point: &Point| {
        point.activity == id
            && matches!(point.milestone, Ready | Start | Progress | Success | WeakCommit | StrongCommit | Close)
    };
    points.iter().all(|point| point.milestone == Signed || own(point))
}

/// The points that gates, rules and unusual tranches wait for.
fn awaited_points(definition: &Definition, question: Question) -> Vec<Point> {
    let gates = definition.ids().flat_map(|id| definition[id].requires.all());
    let conditions = gates.chain(definition.rules.iter().map(|rule| &rule.when));
    let mut points: Vec<_> =
        conditions.filter_map(|one| if let Condition::Local(point) = one { Some(*point) } else { None }).collect();
    for activity in definition.ids().filter(|_| question != Question::Checks) {
        for tranche in
            definition[activity].payments.iter().filter(|tranche| !follows_from_success(activity, &tranche.at))
        {
            points.extend(tranche.at.iter().copied().chain([Point {
                activity,
                milestone: Milestone::Enabled,
                relative_to: None,
            }]));
        }
    }
    points.retain(|point| point.milestone != Milestone::Signed);
    points
}

/// The activities that rules give commands on, and those that such a command reaches beyond them.
fn acted_on(definition: &Definition) -> Vec<ActivityId> {
    let mut targets = Vec::new();
    for action in definition.rules.iter().flat_map(|rule| &rule.actions) {
        match action {
            RuleAction::Command(Command::On { activity, action }) => {
                targets.extend(definition.find(activity));
                if let Action::Reexecute { through: Some(last) } = action {
                    targets.extend(definition.find(last));
                }
            }
            RuleAction::Charge { activity, .. } => targets.push(*activity),
            _ => {}
        }
    }
    targets
}

pub fn has_deposit(activity: &Activity) -> bool {
    activity.payments.iter().any(|tranche| tranche.refundable < Decimal::ONE)
}

/// Whether how far it got can change what stays paid. A plain price on the one way through cannot: it is
/// refunded, or else it precedes a pivot and is as sure to stand as that.
fn is_costly(definition: &Definition, id: ActivityId) -> bool {
    let activity = &definition[id];
    let is_optional = |one: ActivityId| {
        let mut around = definition[one]
            .occurrences
            .iter()
            .flat_map(|&flow| std::iter::successors(Some(flow), |&flow| definition[flow].parent));
        definition[one].serves.is_some()
            || around.any(|flow| {
                !matches!(definition[flow].form, Form::Activity(_) | Form::Sequence | Form::All)
                    || definition[flow].owner != definition[one].parent.unwrap_or(one)
            })
    };
    let keeps_insides = |one: ActivityId| {
        structure::is_undone_as_unit(&definition[one]) || structure::handlers(&definition[one]).next().is_some()
    };
    let may_differ = is_optional(id) || definition.ancestors(id).any(|one| is_optional(one) || keeps_insides(one));
    has_deposit(activity)
        || activity.compensation.fee.or(activity.reexecution.fee).is_some()
        || !activity.payments.is_empty() && may_differ
}
