//! What can be read off a definition without running it.

use std::collections::{HashMap, HashSet};

use pacta_engine::definition::{CompensationMethod, FlowId, Form, HandlerStep};
use pacta_engine::{Activity, ActivityId, Definition};

use crate::PivotEdge;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Activity(ActivityId),
    Flow(FlowId),
}

/// Every activity and operand, each before all that lie in it or follow it by `next`.
pub fn top_down(definition: &Definition) -> Vec<Node> {
    let (mut order, mut stack) = (Vec::new(), vec![ActivityId::ROOT]);
    while let Some(id) = stack.pop() {
        order.push(Node::Activity(id));
        stack.extend(definition[id].children.iter().filter(|&&child| definition[child].occurrences.is_empty()));
        for flow in predicates(&definition[id]).flat_map(|top| definition.operands_within(top)) {
            order.push(Node::Flow(flow));
            if let Form::Activity(named) = definition[flow].form {
                stack.extend((definition[named].occurrences.last() == Some(&flow)).then_some(named));
            }
        }
    }
    order
}

pub fn predicates(activity: &Activity) -> impl Iterator<Item = FlowId> + use<> {
    [activity.start, activity.next].into_iter().flatten()
}

pub fn steps(activity: &Activity) -> impl Iterator<Item = &HandlerStep> {
    [&activity.on_fault, &activity.on_failure]
        .into_iter()
        .flatten()
        .flat_map(|lists| lists.own.iter().chain(&lists.parent))
}

/// The handler activities that an activity may call.
pub fn handlers(activity: &Activity) -> impl Iterator<Item = ActivityId> {
    let by_step = steps(activity).filter_map(|step| match *step {
        HandlerStep::UndoWith(handler) | HandlerStep::ReplaceWith(handler) => Some(handler),
        _ => None,
    });
    let compensator =
        if let CompensationMethod::With(handler) = activity.compensation.method { Some(handler) } else { None };
    by_step.chain(compensator)
}

pub fn is_pivot(activity: &Activity) -> bool {
    activity.compensation.method == CompensationMethod::Pivot
}

/// Whether a success of it can get past undoing with no party's command.
pub fn may_stick(activity: &Activity) -> bool {
    let (terms, auto) = (&activity.compensation, &activity.auto);
    let commits_itself = auto.weak_commit.or(auto.strong_commit).or(auto.close).is_some();
    is_pivot(activity)
        || terms.within.is_some()
        || terms.condition.is_some()
        || commits_itself
        || !activity.requires.compensate.is_empty()
}

pub fn is_undone_as_unit(activity: &Activity) -> bool {
    matches!(activity.compensation.method, CompensationMethod::With(_) | CompensationMethod::Forget)
}

/// Whether it is a handler activity, or lies in one.
pub fn is_on_call(definition: &Definition, id: ActivityId) -> bool {
    std::iter::once(id).chain(definition.ancestors(id)).any(|one| definition[one].serves.is_some())
}

/// For each activity, whether it or something in it or on call for it has a quality. For each operand,
/// whether that holds of an activity in it or after it by `next`.
pub struct Presence {
    activities: Vec<bool>,
    flows: HashSet<FlowId>,
}

impl Presence {
    pub fn of(definition: &Definition, order: &[Node], has: impl Fn(ActivityId) -> bool) -> Self {
        let mut activities: Vec<_> = definition.ids().map(has).collect();
        for id in definition.ids().rev() {
            let mut spread = Vec::from_iter(activities[id.index()].then_some(id));
            while let Some(one) = spread.pop() {
                for outer in [definition[one].parent, definition[one].serves].into_iter().flatten() {
                    spread.extend((!std::mem::replace(&mut activities[outer.index()], true)).then_some(outer));
                }
            }
        }
        let mut flows = HashSet::new();
        for &node in order.iter().rev() {
            let Node::Flow(flow) = node else { continue };
            let present = match definition[flow].form {
                Form::Activity(id) => {
                    activities[id.index()] || definition[id].next.is_some_and(|next| flows.contains(&next))
                }
                _ => definition[flow].operands.iter().any(|operand| flows.contains(operand)),
            };
            flows.extend(present.then_some(flow));
        }
        Self { activities, flows }
    }

    pub fn in_activity(&self, id: ActivityId) -> bool {
        self.activities[id.index()]
    }

    pub fn in_flow(&self, flow: FlowId) -> bool {
        self.flows.contains(&flow)
    }
}

/// The activities and operands that are sure to succeed, given that what fails on the way can be undone.
pub fn assured(definition: &Definition, order: &[Node]) -> HashSet<Node> {
    let mut sure = HashSet::new();
    for &node in order.iter().rev() {
        let flow_is_sure = |flow: &FlowId| sure.contains(&Node::Flow(*flow));
        let is_sure = match node {
            Node::Activity(id) => {
                let activity = &definition[id];
                activity.retriable || activity.accept.is_none() && activity.start.as_ref().is_some_and(flow_is_sure)
            }
            Node::Flow(flow) => {
                let (operands, count) = (
                    &definition[flow].operands,
                    definition[flow].operands.iter().filter(|one| flow_is_sure(one)).count(),
                );
                match definition[flow].form {
                    Form::Activity(id) => {
                        sure.contains(&Node::Activity(id)) && definition[id].next.as_ref().is_none_or(flow_is_sure)
                    }
                    Form::First | Form::Race => count > 0,
                    Form::AtLeast { needed, .. } => count >= needed as usize,
                    _ => count == operands.len(),
                }
            }
        };
        sure.extend(is_sure.then_some(node));
    }
    sure
}

/// A composition reduced to its pivots: which can come next after which. A composite among its insides
/// counts as a pivot if it holds one and has no compensation of its own.
pub fn pivot_graph(definition: &Definition, composite: ActivityId) -> Vec<PivotEdge> {
    let counts = |id: ActivityId| {
        is_pivot(&definition[id]) || definition.insides(id).any(|inside| is_pivot_of(definition, inside, composite))
    };
    let mut edges = Vec::new();
    // For each operand, the pivots that can be the latest when it begins, and when it is over.
    let mut latest: HashMap<FlowId, Vec<Option<ActivityId>>> = HashMap::new();
    let mut stack: Vec<_> = definition[composite].start.map(|start| (start, vec![None], 0)).into_iter().collect();
    while let Some((id, before, done)) = stack.pop() {
        let flow = &definition[id];
        let (parts, before) = match flow.form {
            Form::Activity(named) if done == 0 && counts(named) => {
                edges.extend(before.iter().map(|&from| (from, named)));
                (definition[named].next.as_slice(), vec![Some(named)])
            }
            Form::Activity(named) => (definition[named].next.as_slice(), before),
            _ => (flow.operands.as_slice(), before),
        };
        let in_turn = matches!(flow.form, Form::Sequence);
        let so_far = if in_turn && done > 0 { latest[&parts[done - 1]].clone() } else { before.clone() };
        if let Some(&part) = parts.get(done) {
            stack.extend([(id, before, done + 1), (part, so_far, 0)]);
        } else if in_turn || parts.is_empty() {
            latest.insert(id, so_far);
        } else {
            let mut after: Vec<_> = parts.iter().flat_map(|part| latest[part].clone()).collect();
            after.sort();
            after.dedup();
            if matches!(flow.form, Form::All) && after.iter().any(|one| !before.contains(one)) {
                after.retain(|one| !before.contains(one));
            }
            latest.insert(id, after);
        }
    }
    let mut seen = HashSet::new();
    edges.retain(|&edge| seen.insert(edge));
    let name = |id: ActivityId| definition[id].name.clone();
    edges.into_iter().map(|(from, to)| PivotEdge { from: from.map(name), to: name(to) }).collect()
}

/// Whether an activity is a pivot, and no composite between it and `level` can be undone as a unit.
pub fn is_pivot_of(definition: &Definition, id: ActivityId, level: ActivityId) -> bool {
    let mut between = definition.ancestors(id).take_while(|&one| one != level);
    is_pivot(&definition[id])
        && !between.any(|one| is_undone_as_unit(&definition[one]) || definition[one].serves.is_some())
}
