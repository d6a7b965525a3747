//! The `rules` of a contract file.

use std::mem::discriminant;

use chrono_tz::Tz;
use rust_decimal::Decimal;

use super::commands::{self, CommandContext};
use super::money::is_amount;
use super::scope::Scope;
use super::{ActivityId, Condition, Rule, RuleAction, keys};
use crate::diagnostic::quote;
use crate::document::{Entry, Node, Reader};
use crate::expr::Type;
use crate::{Expr, Name, Record, Value};

impl Scope<'_> {
    pub(super) fn rules(&self) -> Vec<Rule> {
        self[ActivityId::ROOT].fields.each("rules", |node| self.rule(node))
    }

    fn rule(&self, node: &Node) -> Option<Rule> {
        let fields = self.reader.fields(node, &keys::RULE)?;
        let when = fields.read("when", |node| self.condition(node, ActivityId::ROOT))?;
        let about = match when {
            Condition::Local(point) => Some(point.activity),
            Condition::Foreign { .. } => None,
        };
        if let Some(actions) = fields.get("do").filter(|actions| actions.items().is_empty()) {
            self.reader.report(actions.location, "this rule does nothing", "list its actions, or remove the rule");
        }
        Some(Rule {
            location: node.location,
            when,
            condition: fields.read("if", |node| self.expression(node, Type::Boolean, about, false)),
            after: fields.read("after", |node| self.reader.period(node)),
            actions: fields.each("do", |node| self.rule_action(node, about)),
        })
    }

    /// `about` is the activity of the rule's point, if that is in this contract.
    fn rule_action(&self, node: &Node, about: Option<ActivityId>) -> Option<RuleAction> {
        let moves_money = |entry: &&Entry| ["pay", "refund", "reverse_payment"].contains(&entry.key.as_str());
        if let Some(entry) = node.entries().iter().find(moves_money) {
            let help = "only a party can record that money moved; `charge` changes what is owed";
            return self.reader.refuse(entry.location, format!("a rule cannot `{}`", entry.key), help);
        }
        let fields = self.reader.fields(node, &keys::RULE_ACTION)?;
        match self.reader.one_of(&fields, node, &[])? {
            ("set", terms) => Some(RuleAction::Set(self.new_terms(terms))),
            ("charge", charge) => self.charge(charge, about),
            (name, arguments) => commands::read(self, name, arguments).map(RuleAction::Command),
        }
    }

    fn new_terms(&self, node: &Node) -> Record {
        let (terms, values) = (&self.header.terms, self.reader.record(node));
        for Entry { key, location, value } in node.entries().iter().take_while(|_| !self.reader.is_full()) {
            match (terms.get(key), values.get(key)) {
                (None, _) if terms.is_empty() => {
                    let help = "give it a first value under `terms`";
                    self.reader.report(*location, format!("unknown term {}", quote(key)), help);
                }
                (None, _) => {
                    let known: Vec<_> = terms.iter().map(|(name, _)| name.as_str()).collect();
                    self.reader.unknown::<()>(*location, "term", key, known.into_iter());
                }
                (Some(Value::Null), _) | (_, Some(Value::Null)) => {}
                (Some(old), Some(new)) if discriminant(old) != discriminant(new) => {
                    let message = format!("this is not the kind of value that the term {} has", quote(key));
                    self.reader.report(
                        value.location,
                        message,
                        "write a value like the one under `terms`, not an expression",
                    );
                }
                _ => {}
            }
        }
        values
    }

    fn charge(&self, node: &Node, about: Option<ActivityId>) -> Option<RuleAction> {
        let fields = self.reader.fields(node, &keys::CHARGE)?;
        let activity = match fields.get("activity") {
            Some(name) => self.named(name),
            None => about.or_else(|| {
                let help = "the rule's point is in another contract, so name the activity to charge";
                self.reader.refuse(node.location, "this charge needs `activity`", help)
            }),
        };
        let amount = fields.get("amount")?;
        let amount = if amount.text().is_some_and(is_amount) {
            self.reader.signed_amount(amount, activity.and_then(|id| self[id].currency)).map(Expr::number)
        } else {
            self.unmistakable(amount, self.expression(amount, Type::Number, about, false)?, activity?)
        };
        Some(RuleAction::Charge { activity: activity?, amount: amount? })
    }
}

impl CommandContext for Scope<'_> {
    fn reader(&self) -> &Reader {
        self.reader
    }

    fn timezone(&self) -> Tz {
        self.header.timezone
    }

    fn activity_name(&self, node: &Node) -> Option<Name> {
        self.named(node).map(|id| self[id].name.clone())
    }

    fn amount_for(&self, node: &Node, activity: &str) -> Option<Decimal> {
        self.reader.amount(node, self.by_name.get(activity).and_then(|&id| self[id].currency))
    }
}
