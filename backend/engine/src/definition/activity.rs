//! The second pass: an activity's own keys.

use super::scope::Scope;
use super::{Activity, ActivityId, Auto, Deadline, Gates, Listeners, keys};
use crate::document::{Node, is_moment};

impl Scope<'_> {
    /// An activity without its ce-predicates and listeners, which later passes add.
    pub(super) fn activity(&self, id: ActivityId) -> Option<Activity> {
        let (outline, reader) = (&self[id], self.reader);
        let fields = &outline.fields;
        self.refuse_misplaced_keys(id);
        Some(Activity {
            name: outline.name.clone(),
            title: fields.read("title", |node| reader.string(node)).filter(|title| !title.is_empty()),
            location: fields.get("id").map_or(fields.location, |id| id.location),
            private: fields.read("private", |node| reader.flag(node)).unwrap_or(false),
            parent: outline.parent,
            depth: outline.depth,
            children: outline.children.clone(),
            inside_count: outline.inside_count,
            start: None,
            next: None,
            occurrences: Vec::new(),
            serves: None,
            accept: fields.read("accept", |node| self.predicate(node, id)),
            accept_partial: fields.read("accept_partial", |node| self.predicate(node, id)),
            evidence: outline.evidence.clone(),
            compensation: fields.read("compensation", |node| self.compensation(node, id)).unwrap_or_default(),
            reexecution: fields.read("reexecution", |node| self.reexecution(node, id)).unwrap_or_default(),
            retriable: fields.read("retriable", |node| self.retriable(node, id)).unwrap_or(false),
            on_fault: fields.read("on_fault", |node| self.handlers(node, id)),
            on_failure: fields.read("on_failure", |node| self.handlers(node, id)),
            requires: fields.read("requires", |node| self.gates(node, id)).unwrap_or_default(),
            auto: fields.read("auto", |node| self.auto(node)).unwrap_or_default(),
            due: fields.read("due", |node| self.deadline(node)),
            price: fields.read("price", |node| self.money(node, id, false)),
            payments: self.payments(id),
            retention: fields.read("retention", |node| self.retention(node, id)),
            listeners: Listeners::default(),
            // These come last, so that the faults above are reported even where one of them is missing.
            performer: outline.performer.clone()?,
            client: outline.client.clone()?,
            currency: outline.currency?,
        })
    }

    fn refuse_misplaced_keys(&self, id: ActivityId) {
        let fields = &self[id].fields;
        for key in ["start", "accept_partial"].into_iter().filter(|key| fields.has(key) && !fields.has("activities")) {
            let help = format!("give {} some `activities`, or remove `{key}`", self.quoted(id));
            self.reader.report(fields.location_of(key), format!("only a composite can have `{key}`"), help);
        }
    }

    fn retriable(&self, node: &Node, id: ActivityId) -> Option<bool> {
        let (fields, retriable) = (&self[id].fields, self.reader.flag(node)?);
        if retriable && fields.has("activities") {
            let help = "mark the basic activities inside it, or give it `on_failure: {own: [{retry: 3}]}`";
            return self.reader.refuse(fields.location_of("retriable"), "a composite cannot be `retriable`", help);
        }
        Some(retriable)
    }

    fn gates(&self, node: &Node, id: ActivityId) -> Option<Gates> {
        let fields = self.reader.fields(node, &keys::GATES)?;
        let gate = |key| fields.each(key, |point| self.condition(point, id));
        Some(Gates {
            start: gate("start"),
            weak_commit: gate("weak_commit"),
            strong_commit: gate("strong_commit"),
            close: gate("close"),
            compensate: gate("compensate"),
            reexecute: gate("reexecute"),
            pay: gate("pay"),
        })
    }

    fn auto(&self, node: &Node) -> Option<Auto> {
        let fields = self.reader.fields(node, &keys::AUTO)?;
        let delay = |key| fields.read(key, |node| self.reader.period(node));
        Some(Auto { weak_commit: delay("weak_commit"), strong_commit: delay("strong_commit"), close: delay("close") })
    }

    fn deadline(&self, node: &Node) -> Option<Deadline> {
        let text = self.reader.scalar(node, "a period, a date or a time", "P10D")?;
        if !is_moment(text) {
            self.reader.period(node).map(Deadline::AfterReady)
        } else if text.contains(':') {
            self.reader.time(node, self.header.timezone).map(Deadline::At)
        } else {
            self.reader.date(node).map(Deadline::EndOf)
        }
    }
}
