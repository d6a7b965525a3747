//! The last pass: tells each activity who waits for it, so that no command has to search.

use std::collections::HashSet;

use super::scope::References;
use super::{Activity, ActivityId, Condition, Rule};
use crate::Point;

pub(super) fn index(activities: &mut [Activity], rules: &[Rule], references: References) {
    for index in 0..activities.len() {
        for point in awaited_by(&activities[index]) {
            activities[point.activity.index()].listeners.dependents.push((point.milestone, ActivityId(index as u32)));
        }
    }
    for (index, rule) in rules.iter().enumerate() {
        if let Condition::Local(point) = rule.when {
            activities[point.activity.index()].listeners.rules.push(index);
        }
    }
    let mut seen = HashSet::new();
    for point in references.relative_points.into_iter().filter(|&point| seen.insert(point)) {
        let mut below = Some(point.activity);
        while let Some(id) = below.filter(|&id| Some(id) != point.relative_to) {
            activities[id.index()].listeners.relative_points.push(point);
            below = activities[id.index()].parent;
        }
    }
    for (id, field) in references.fields {
        activities[id.index()].listeners.fields_read_elsewhere.push(field);
    }
    for Activity { listeners, .. } in activities {
        sort_unique(&mut listeners.dependents);
        sort_unique(&mut listeners.fields_read_elsewhere);
    }
}

fn awaited_by(activity: &Activity) -> Vec<Point> {
    let gates = activity.requires.all().filter_map(|condition| match condition {
        Condition::Local(point) => Some(point),
        Condition::Foreign { .. } => None,
    });
    let tranches = activity.payments.iter().flat_map(|tranche| &tranche.at);
    let retention = activity.retention.iter().flat_map(|retention| &retention.until);
    gates.chain(tranches).chain(retention).copied().collect()
}

fn sort_unique<T: Ord>(items: &mut Vec<T>) {
    items.sort_unstable();
    items.dedup();
}

#[cfg(test)]
mod tests {
    use crate::{Definition, Milestone};

    #[test]
    fn each_activity_knows_who_waits_for_it() {
        let definition = Definition::parse(
            "{pacta: 1, currency: EUR, parties: p, by: p, for: p, id: top, rules: {when: a.fault, do: {close: a}},
              activities: [
                {id: mid, activities: {id: a}},
                {id: b, accept: evidence_of('a').ok, requires: {start: a.weak_commit@top, close: a.weak_commit@top}}]}",
        )
        .unwrap();
        let listeners = |name| &definition[definition.find(name).unwrap()].listeners;
        assert_eq!(listeners("a").dependents, [(Milestone::WeakCommit, definition.find("b").unwrap())]);
        assert_eq!(listeners("a").rules, [0]);
        assert_eq!(listeners("a").fields_read_elsewhere, ["ok"]);
        assert_eq!(["a", "mid", "top", "b"].map(|name| listeners(name).relative_points.len()), [1, 1, 0, 0]);
    }
}
