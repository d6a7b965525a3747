//! The evidence that a report should bring.

use crate::definition::{Condition, FieldKind, RuleAction};
use crate::{ActivityId, Definition, Expr};

impl Definition {
    /// The declared fields, then those that the contract reads. Each comes with its kind, if that is declared or
    /// can be guessed, and with whether a report needs it.
    pub fn evidence_form(&self, id: ActivityId) -> Vec<(String, Option<FieldKind>, bool)> {
        let activity = &self[id];
        let elsewhere = &activity.listeners.fields_read_elsewhere;
        let readers = self.evidence_readers(id);
        let declared = activity.evidence.iter().map(|field| (&field.name, Some(field.kind)));
        let read = readers.iter().flat_map(|(reader, _)| reader.evidence_fields()).chain(elsewhere);
        let mut form: Vec<(String, _, _)> = Vec::new();
        for (name, kind) in declared.chain(read.map(|name| (name, None))) {
            if form.iter().all(|(known, ..)| known != name) {
                let guess = || readers.iter().find_map(|(reader, result)| reader.guess_kind(name, *result));
                let needed = self.expressions_of(id).any(|reader| reader.required_evidence().contains(name));
                form.push((name.clone(), kind.or_else(guess), needed || elsewhere.contains(name)));
            }
        }
        form
    }

    /// The expressions that are evaluated on an activity's evidence, each with the kind of its result.
    fn evidence_readers(&self, id: ActivityId) -> Vec<(&Expr, FieldKind)> {
        let mut readers: Vec<_> = self[id].amount_expressions().map(|amount| (amount, FieldKind::Decimal)).collect();
        readers.extend(self.expressions_of(id).map(|reader| (reader, FieldKind::Boolean)));
        let rules = self[id].listeners.rules.iter().filter_map(|&index| self.rules.get(index));
        for rule in rules.filter(|rule| matches!(rule.when, Condition::Local(point) if point.activity == id)) {
            readers.extend(rule.condition.iter().map(|condition| (condition, FieldKind::Boolean)));
            readers.extend(rule.actions.iter().filter_map(|action| match action {
                RuleAction::Charge { amount, .. } => Some((amount, FieldKind::Decimal)),
                _ => None,
            }));
        }
        readers
    }
}
