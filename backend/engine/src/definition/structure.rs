//! Checks that each composition is a tree, and that each handler activity has one caller.

use super::scope::{Call, Scope};
use super::wiring::Wiring;
use super::{ActivityId, Flow, Slot};
use crate::Location;

/// For each activity, the one that it leads to and the place that says so.
type Links = Vec<Option<(ActivityId, Location)>>;

/// For each handler activity, the activity that it serves.
pub(super) fn assign_handlers(scope: &Scope<'_>) -> Vec<Option<ActivityId>> {
    let mut serves: Links = vec![None; scope.outlines.len()];
    for &Call { handler, caller, location } in &scope.references.borrow().calls {
        let home = scope[caller].parent.unwrap_or(ActivityId::ROOT);
        let names = || (scope.quoted(handler), scope.quoted(caller));
        if handler == caller {
            let message = format!("{} cannot be its own handler", scope.quoted(caller));
            scope.reader.report(location, message, "name another activity, listed beside it");
        } else if scope[handler].parent != Some(home) {
            let (handler, caller) = names();
            let help = format!("move it into the `activities` of {}", scope.quoted(home));
            scope.reader.report(location, format!("the handler {handler} is not listed beside {caller}"), help);
        } else if let (first, _) = *serves[handler.index()].get_or_insert((caller, location))
            && first != caller
        {
            let (handler, caller) = names();
            let message = format!("the handler {handler} already serves {}", scope.quoted(first));
            scope.reader.report(location, message, format!("give {caller} a handler activity of its own"));
        }
    }
    for (cycle, location) in cycles(&serves) {
        let message = format!("handler activities call each other in a cycle: {}", path_text(scope, &cycle));
        scope.reader.report(location, message, "remove one of these calls");
    }
    serves.into_iter().map(|link| Some(link?.0)).collect()
}

/// Reports cycles of `next`, and activities with two parent nodes.
pub(super) fn check_trees(scope: &Scope<'_>, wiring: &Wiring) {
    let mentions = |id: ActivityId| wiring.occurrences[id.index()].iter().map(|flow| &wiring.flows[flow.index()]);
    let link = |flow: &Flow| (flow.slot == Slot::Next).then_some((flow.owner, flow.location));
    let parents: Links = scope.ids().map(|id| mentions(id).next().and_then(link)).collect();
    for (cycle, location) in cycles(&parents) {
        report_cycle(scope, &cycle, location);
    }
    for id in scope.ids().take_while(|_| !scope.reader.is_full()) {
        let Some(first) = mentions(id).next() else { continue };
        let Some(second) = mentions(id).find(|flow| (flow.owner, flow.slot) != (first.owner, first.slot)) else {
            continue;
        };
        let upward = std::iter::successors(Some(second.owner), |node| Some(parents[node.index()]?.0));
        match upward.clone().take(parents.len()).position(|node| node == id) {
            Some(length) => report_cycle(scope, &upward.take(length + 1).collect::<Vec<_>>(), second.location),
            None => report_two_parents(scope, id, first, second),
        }
    }
}

fn report_cycle(scope: &Scope<'_>, cycle: &[ActivityId], location: Location) {
    let help = "remove one of these links; to repeat work, use `reexecute` in a rule or a `retry` step";
    scope.reader.report(location, format!("`next` forms a cycle: {}", path_text(scope, cycle)), help);
}

fn report_two_parents(scope: &Scope<'_>, id: ActivityId, first: &Flow, second: &Flow) {
    let describe = |flow: &Flow| match flow.slot {
        Slot::Start => format!("the start of {}", scope.quoted(flow.owner)),
        Slot::Next => scope.quoted(flow.owner),
    };
    let help = if first.slot == Slot::Start && !scope[first.owner].fields.has("start") {
        "without `start`, the first listed activity begins the composition: add `start`, or list another one first"
    } else {
        "name it in one ce-predicate only; to join branches, write `{sequence: [{all: [a, b]}, c]}`"
    };
    let message = format!("{} has two parent nodes: {} and {}", scope.quoted(id), describe(first), describe(second));
    scope.reader.report(second.location, message, help);
}

/// Each cycle once, in the direction of the links, with the place of its last link.
fn cycles(links: &Links) -> Vec<(Vec<ActivityId>, Location)> {
    let mut reached_from = vec![None; links.len()];
    let mut cycles = Vec::new();
    for origin in 0..links.len() {
        let mut walk = Vec::new();
        let mut node = ActivityId(origin as u32);
        while let (None, Some((next, location))) = (reached_from[node.index()], links[node.index()]) {
            reached_from[node.index()] = Some(origin);
            walk.push(node);
            if reached_from[next.index()] == Some(origin) {
                cycles.push((walk.iter().copied().skip_while(|&walked| walked != next).collect(), location));
            }
            node = next;
        }
    }
    cycles
}

/// A cycle in the direction in which work would flow, which is against the links.
fn path_text(scope: &Scope<'_>, cycle: &[ActivityId]) -> String {
    const SHOWN: usize = 8;
    let mut names: Vec<_> = cycle.iter().rev().take(SHOWN).map(|&id| scope.quoted(id)).collect();
    names.extend((cycle.len() > SHOWN).then(|| "…".to_owned()));
    names.extend(cycle.last().map(|&id| scope.quoted(id)));
    names.join(" → ")
}
