//! The `checks` of a contract file, which the verifier answers.

use super::scope::Scope;
use super::{AcceptableState, ActivityId, Checks, Formula, MAX_LEVELS, Property, keys};
use crate::document::{Entry, Node};
use crate::{Point, Status};

impl Scope<'_> {
    pub(super) fn checks(&self) -> Checks {
        let fields = self[ActivityId::ROOT].fields.read("checks", |node| self.reader.fields(node, &keys::CHECKS));
        fields.map_or_else(Checks::default, |fields| Checks {
            acceptable: fields.each("acceptable", |node| Some(self.acceptable_state(node))),
            properties: fields.each("properties", |node| self.property(node)),
        })
    }

    fn status(&self, node: &Node) -> Option<Status> {
        self.reader.word(node, "status", Status::ALL, Status::as_str)
    }

    fn acceptable_state(&self, node: &Node) -> AcceptableState {
        let status_of = |entry: &Entry| self.find(&entry.key, entry.location).zip(self.status(&entry.value));
        let statuses = self.reader.entries(node, "{walls: COMPENSATED}").iter().filter_map(status_of).collect();
        AcceptableState { location: node.location, statuses }
    }

    fn property(&self, node: &Node) -> Option<Property> {
        let fields = self.reader.fields(node, &keys::PROPERTY)?;
        let ends = fields.read("ends", |node| self.status(node));
        let holds = fields.read("holds", |node| self.formula(node, 0))?;
        Some(Property { location: node.location, ends: ends?, holds })
    }

    fn formula(&self, node: &Node, level: u32) -> Option<Formula> {
        if level > MAX_LEVELS {
            let message = format!("formulas are nested more than {MAX_LEVELS} levels deep");
            return self.reader.refuse(node.location, message, "split it into several properties");
        }
        let fields = self.reader.fields(node, &keys::FORMULA)?;
        let (key, value) = self.reader.one_of(&fields, node, &[])?;
        let parts = || {
            if value.items().is_empty() {
                self.reader.report(value.location, format!("`{key}` has no formulas"), "list at least one");
            }
            fields.each(key, |part| self.formula(part, level + 1))
        };
        match key {
            "eventually" => self.point(value, ActivityId::ROOT).map(Formula::Eventually),
            "leads_to" => self.relation(value, Formula::LeadsTo),
            "precedes" => self.relation(value, Formula::Precedes),
            "triggers" => self.relation(value, Formula::Triggers),
            "together" => self.relation(value, Formula::Together),
            "excludes" => self.relation(value, Formula::Excludes),
            "not" => self.formula(value, level + 1).map(|inner| Formula::Not(Box::new(inner))),
            "and" => Some(Formula::And(parts())),
            _ => Some(Formula::Or(parts())),
        }
    }

    fn relation(&self, node: &Node, relate: fn(Point, Point) -> Formula) -> Option<Formula> {
        let [first, second] = node.items() else {
            let help = "write them like `[walls.success, paint.start]`";
            return self.reader.refuse(node.location, "this formula takes exactly two points", help);
        };
        let (first, second) = (self.point(first, ActivityId::ROOT), self.point(second, ActivityId::ROOT));
        Some(relate(first?, second?))
    }
}
