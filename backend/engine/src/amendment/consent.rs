//! An amendment needs the performer and the client of everything that it affects.

use std::collections::{BTreeSet, HashSet};

use super::Amendment;
use crate::definition::{Condition, Form, RuleAction, Slot};
use crate::{Activity, ActivityId, Definition, Expr, Name};

impl Amendment {
    /// The roles that must agree, in the order of `parties`.
    pub fn needs(&self) -> Vec<Name> {
        let mut needed = HashSet::new();
        let mut both = |activity: &Activity| needed.extend([activity.performer.clone(), activity.client.clone()]);
        self.affected().into_iter().for_each(|id| both(&self.new[id]));
        self.reassigned().for_each(|(before, _)| both(&self.old[before]));
        for id in self.new.ids() {
            let activity = &self.new[id];
            if self.is_sub_contracted(id) {
                needed.insert(activity.performer.clone());
            } else if self.is_added(id) {
                // Work that a performer keeps for itself is, by default, for its own client, who loses nothing.
                let host = self.new.ancestors(id).find(|&one| !self.is_added(one)).unwrap_or(ActivityId::ROOT);
                let bystander = self.is_sub_contracted(host)
                    && activity.client == self.new[host].client
                    && !costs_its_client(activity);
                needed.extend(
                    [activity.performer.clone()].into_iter().chain((!bystander).then(|| activity.client.clone())),
                );
            }
        }
        let joins = |role: &Name| self.old.party(role).is_none();
        self.new
            .parties
            .iter()
            .map(|party| party.role.clone())
            .filter(|role| needed.contains(role) || joins(role))
            .collect()
    }

    /// The activities that were there before and are affected, by their new ids.
    fn affected(&self) -> BTreeSet<ActivityId> {
        let mut affected: BTreeSet<_> = self.reassigned().map(|(_, after)| after).collect();
        for (before, after) in self.carried_over().filter(|&(_, after)| !self.is_sub_contracted(after)) {
            let name = &self.new[after].name;
            if self.patch.touches_other_than(name, &[]) || self.patch.adds_to(name) {
                affected.insert(after);
            }
            for (slot, key) in [(Slot::Start, "start"), (Slot::Next, "next")] {
                if self.patch.touches(name, &[key]) {
                    let named = |definition: &Definition, id| -> Vec<Name> {
                        let top = definition.predicate(id, slot).into_iter();
                        top.flat_map(|top| definition.named_in(top)).map(|one| definition[one].name.clone()).collect()
                    };
                    let names = named(&self.old, before).into_iter().chain(named(&self.new, after));
                    affected.extend(
                        names.filter(|name| self.old.find(name).is_some()).filter_map(|name| self.new.find(&name)),
                    );
                }
            }
        }
        let readers = self.term_readers();
        let only_adds_parties = affected.is_empty() && !self.new.ids().any(|id| self.is_added(id));
        if readers.is_empty() && (!self.changed_terms.is_empty() || only_adds_parties) {
            affected.insert(ActivityId::ROOT);
        }
        affected.into_iter().chain(readers).collect()
    }

    /// The activities whose predicates, amounts or rules read a term that changes.
    fn term_readers(&self) -> Vec<ActivityId> {
        let new = &self.new;
        let mut readers = Vec::new();
        for id in new.ids() {
            if new[id].own_expressions().any(|read| self.reads_changed_term(read)) {
                readers.push(id);
            }
        }
        for flow in &new.flows {
            if matches!(&flow.form, Form::If(condition) if self.reads_changed_term(condition)) {
                readers.push(flow.owner);
                readers.extend(flow.operands.iter().flat_map(|&branch| new.named_in(branch)));
            }
        }
        for rule in &new.rules {
            let decides = rule.condition.as_ref().is_some_and(|condition| self.reads_changed_term(condition));
            if let (true, Condition::Local(point)) = (decides, &rule.when) {
                readers.push(point.activity);
            }
            readers.extend(rule.actions.iter().filter_map(|action| match action {
                RuleAction::Charge { activity, amount } if decides || self.reads_changed_term(amount) => {
                    Some(*activity)
                }
                RuleAction::Command(crate::Command::On { activity, .. }) if decides => new.find(activity),
                RuleAction::Set(_) if decides => Some(ActivityId::ROOT),
                _ => None,
            }));
        }
        readers
    }

    /// Whether it makes an expression read evidence or a term that these roles cannot read already.
    /// Its outcome would show them the value.
    pub fn pries(&self, holds: &dyn Fn(&Name) -> bool) -> bool {
        let (old, new) = (&self.old, &self.new);
        let takes_part = |id: ActivityId| holds(&old[id].performer) || holds(&old[id].client);
        let own_terms: HashSet<_> = old
            .ids()
            .filter(|&id| takes_part(id))
            .flat_map(|id| old.expressions_of(id))
            .flat_map(Expr::terms_read)
            .collect();
        let whole = old.ids().all(takes_part);
        let hidden_term = |term: &String| !whole && old.terms.get(term).is_some() && !own_terms.contains(term);
        let hidden_evidence = |expression: &Expr| {
            let others = |name: &String| old.find(name).is_some_and(|id| !takes_part(id));
            expression.source().contains("evidence_of") && expression.activities_read().iter().any(others)
        };
        new.ids().any(|id| {
            let before: Vec<_> =
                old.find(&new[id].name).into_iter().flat_map(|id| old.expressions_of(id)).map(Expr::source).collect();
            let mut written = new.expressions_of(id).filter(|expression| !before.contains(&expression.source()));
            written.any(|expression| expression.terms_read().iter().any(hidden_term) || hidden_evidence(expression))
        })
    }

    pub fn reads_changed_term(&self, expression: &Expr) -> bool {
        expression.terms_read().iter().any(|term| self.changed_terms.contains(term))
    }

    /// Each activity that was there before, by its old id and its new one.
    pub fn carried_over(&self) -> impl Iterator<Item = (ActivityId, ActivityId)> {
        self.old.ids().filter_map(|before| Some((before, self.new.find(&self.old[before].name)?)))
    }

    /// Those whose performer, client or currency changes, if only by inheritance.
    pub fn reassigned(&self) -> impl Iterator<Item = (ActivityId, ActivityId)> {
        self.carried_over().filter(|&(before, after)| {
            let (old, new) = (&self.old[before], &self.new[after]);
            (&old.performer, &old.client, old.currency) != (&new.performer, &new.client, new.currency)
        })
    }

    pub fn is_added(&self, id: ActivityId) -> bool {
        self.old.find(&self.new[id].name).is_none()
    }

    /// A basic activity that gets insides, while nothing changes that its client agreed to.
    fn is_sub_contracted(&self, id: ActivityId) -> bool {
        let name = &self.new[id].name;
        let was_basic = self.old.find(name).is_some_and(|before| !self.old[before].is_composite());
        was_basic && self.patch.adds_to(name) && !self.patch.touches_other_than(name, &["start", "private"])
    }
}

fn costs_its_client(activity: &Activity) -> bool {
    activity.amount_expressions().next().is_some()
        || activity.compensation.fee.is_some()
        || activity.reexecution.fee.is_some()
}
