//! Sorts activities into lanes, level by level, so that the search need not try their orders.
//!
//! Quiet activities that lie together share a lane, and a lane moves one activity at a time. Within a
//! lane, failures that the same operator or composite would answer are alike, so only the first is tried.

use std::collections::{BTreeSet, HashSet};

use pacta_engine::definition::{FlowId, Form, HandlerStep, Recovery};
use pacta_engine::{Activity, ActivityId};

use crate::focus::{Focus, Interest, Question};
use crate::structure::{self, Node, Presence};

#[derive(Clone, Copy, Default)]
pub struct Place {
    pub lane: u32,
    /// Its turn within the lane.
    pub rank: u32,
    /// An earlier failure in its lane stands for its own.
    pub failure_is_covered: bool,
    /// Its failure only leads to another option in its lane.
    pub failure_is_absorbed: bool,
    /// Something that runs beside it can fail, or can end it by winning.
    pub beside_risk: bool,
    /// Something that runs beside it is not quiet.
    pub beside_marked: bool,
    /// The innermost `race` or `at_least` around it.
    pub quorum: Option<FlowId>,
    /// Its success can settle what becomes of something that is not quiet, as by winning a race against it.
    pub decides_marked: bool,
}

/// What an operand inherits from those around it.
#[derive(Clone, Copy)]
struct Context {
    place: Place,
    /// Whether all around it, as far as the lane goes, is quiet.
    in_lane: bool,
    /// What answers a failure here.
    scope: Node,
    /// Whether a composite lies between it and the scope.
    nested: bool,
    /// Whether the lane can get past here without running it.
    optional: bool,
}

struct Sorter<'a> {
    focus: &'a Focus<'a>,
    marked: Presence,
    fallible: Presence,
    places: Vec<Place>,
    lanes: u32,
    ranks: u32,
    tried: HashSet<(u32, Node, bool, bool)>,
    stack: Vec<(Node, Context)>,
    /// Whether a composite can run its suffix, in which an option stays chosen only if it holds work.
    has_suffixes: bool,
}

pub fn can_fail(activity: &Activity) -> bool {
    if activity.is_composite() { activity.accept.is_some() } else { !activity.retriable || activity.on_fault.is_some() }
}

pub fn places(focus: &Focus) -> Vec<Place> {
    let definition = focus.definition;
    // Through these, work in one part of the contract can end work in any other at any time.
    let keeps_rest = |node: &Node| matches!(*node, Node::Flow(flow) if matches!(definition[flow].form, Form::AtLeast { keep_rest: true, .. }));
    let entangled =
        focus.order.iter().any(keeps_rest) || focus.marked.iter().any(|&id| focus.interest(id) == Interest::Watched);
    let place = Place { beside_risk: entangled, beside_marked: entangled, ..Place::default() };
    let root = Node::Activity(ActivityId::ROOT);
    let mut sorter = Sorter {
        focus,
        marked: Presence::of(definition, &focus.order, |id| focus.interest(id) > Interest::Quiet),
        fallible: Presence::of(definition, &focus.order, |id| can_fail(&definition[id])),
        places: vec![place; definition.ids().len()],
        lanes: 0,
        ranks: 0,
        tried: HashSet::new(),
        has_suffixes: definition.ids().any(|id| {
            definition[id].is_composite()
                && structure::steps(&definition[id])
                    .any(|step| matches!(step, HandlerStep::Retry { .. } | HandlerStep::ReexecuteFrom { .. }))
        }),
        stack: vec![(root, Context { place, in_lane: false, scope: root, nested: false, optional: false })],
    };
    while let Some((node, context)) = sorter.stack.pop() {
        match node {
            Node::Activity(id) => sorter.activity(id, context),
            Node::Flow(flow) => sorter.flow(flow, context),
        }
    }
    sorter.places
}

impl Sorter<'_> {
    fn new_lane(&mut self, context: Context, in_lane: bool) -> Context {
        self.lanes += 1;
        Context {
            place: Place { lane: self.lanes, failure_is_absorbed: false, ..context.place },
            in_lane,
            optional: false,
            ..context
        }
    }

    fn activity(&mut self, id: ActivityId, context: Context) {
        let definition = self.focus.definition;
        let (activity, quiet) = (&definition[id], !self.marked.in_activity(id));
        let context = if quiet && context.in_lane { context } else { self.new_lane(context, quiet) };
        let limits = &activity.reexecution;
        let is_plain = quiet
            && activity.on_fault.is_none()
            && activity.on_failure.is_none()
            && activity.accept_partial.is_none()
            && limits.times.is_none()
            && limits.max_cost.is_none()
            && activity.occurrences.len() <= 1;
        let mut place = Place { rank: self.ranks, ..context.place };
        self.ranks += 1;
        let by_itself = definition.recovery == Recovery::Automatic || !context.nested && activity.accept.is_none();
        place.failure_is_absorbed &= is_plain && by_itself && self.focus.question != Question::Checks;
        if is_plain && !activity.is_composite() && can_fail(activity) && self.focus.question != Question::Checks {
            let kind = (place.lane, context.scope, context.nested, activity.accept.is_some());
            place.failure_is_covered = self.tried.contains(&kind);
            self.tried.extend((!context.optional).then_some(kind));
        }
        self.places[id.index()] = place;

        let own = Context {
            place: Place { failure_is_absorbed: false, ..context.place },
            scope: Node::Activity(id),
            nested: false,
            ..context
        };
        for handler in structure::handlers(activity).collect::<BTreeSet<_>>() {
            self.stack
                .push((Node::Activity(handler), Context { scope: Node::Activity(handler), optional: true, ..own }));
        }
        let inside = if is_plain && activity.accept.is_none() { Context { nested: true, ..context } } else { own };
        self.stack.extend(activity.start.map(|start| (Node::Flow(start), inside)));
    }

    fn flow(&mut self, id: FlowId, context: Context) {
        let definition = self.focus.definition;
        let (flow, quiet) = (&definition[id], !self.marked.in_flow(id));
        let context = if quiet && !context.in_lane { self.new_lane(context, true) } else { context };
        let parts = match flow.form {
            Form::Activity(named) if definition[named].occurrences[0] != id => Vec::new(),
            Form::Activity(named) => self
                .in_turn(std::iter::once(Node::Activity(named)).chain(definition[named].next.map(Node::Flow)), context),
            Form::Sequence => self.in_turn(flow.operands.iter().copied().map(Node::Flow), context),
            _ => self.side_by_side(id, quiet, context),
        };
        self.stack.extend(parts.into_iter().rev());
    }

    fn is_quiet(&self, node: Node) -> bool {
        match node {
            Node::Activity(id) => !self.marked.in_activity(id),
            Node::Flow(flow) => !self.marked.in_flow(flow),
        }
    }

    /// Each stretch of quiet parts is one lane.
    fn in_turn(&mut self, parts: impl Iterator<Item = Node>, mut context: Context) -> Vec<(Node, Context)> {
        let place = |part: Node| {
            let quiet = self.is_quiet(part);
            // An operand that only ends in something marked may begin quietly, and so carries the lane on.
            let carries_on = matches!(part, Node::Flow(flow) if matches!(self.focus.definition[flow].form, Form::Activity(_) | Form::Sequence));
            if quiet && !context.in_lane {
                context = self.new_lane(context, true);
            }
            let own = Context { in_lane: context.in_lane && (quiet || carries_on), ..context };
            context.in_lane &= quiet;
            (part, own)
        };
        parts.map(place).collect()
    }

    /// The quiet operands of an `all` are one lane. Other operators keep theirs apart unless all are quiet.
    fn side_by_side(&mut self, id: FlowId, quiet: bool, context: Context) -> Vec<(Node, Context)> {
        let flow = &self.focus.definition[id];
        let (is_all, is_quorum) =
            (matches!(flow.form, Form::All), matches!(flow.form, Form::Race | Form::AtLeast { .. }));
        let count = |presence: &Presence| flow.operands.iter().filter(|&&operand| presence.in_flow(operand)).count();
        let (marked, fallible) = (count(&self.marked), count(&self.fallible));
        let shared = if quiet { context } else { self.new_lane(context, true) };
        let part = |&operand: &FlowId| {
            let is_quiet = self.is_quiet(Node::Flow(operand));
            let mut own = if quiet || is_all && is_quiet { shared } else { Context { in_lane: false, ..context } };
            if is_all || is_quorum {
                own.place.beside_marked |= marked > usize::from(!is_quiet);
                own.place.beside_risk |= is_quorum || fallible > usize::from(self.fallible.in_flow(operand));
            }
            let has_fallback = matches!(flow.form, Form::First) && flow.operands.last() != Some(&operand);
            if has_fallback || is_quorum {
                (own.scope, own.nested) = (Node::Flow(operand), false);
                own.place.failure_is_absorbed = has_fallback && quiet;
            }
            if is_quorum {
                own.place.quorum = Some(id);
            }
            own.place.decides_marked |= !quiet && (is_quorum || !is_all && self.has_suffixes);
            own.optional |= !is_all;
            (Node::Flow(operand), own)
        };
        flow.operands.iter().map(part).collect()
    }
}
