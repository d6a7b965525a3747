//! The keys that say how work is undone, redone and recovered.

use super::scope::{Call, Scope};
use super::{ActivityId, Compensation, CompensationMethod, HandlerStep, Handlers, Reexecution, keys};
use crate::diagnostic::quote;
use crate::document::Node;

impl Scope<'_> {
    pub(super) fn compensation(&self, node: &Node, id: ActivityId) -> Option<Compensation> {
        if let Some(text) = node.text() {
            let method = match text.to_ascii_lowercase().as_str() {
                "none" => CompensationMethod::Pivot,
                "forget" => CompensationMethod::Forget,
                _ => {
                    let help = "write `none`, `forget`, or a map like `{with: refund, within: P7D}`";
                    return self.reader.expected(node, "a compensation", help);
                }
            };
            return Some(Compensation { method, ..Compensation::default() });
        }
        let fields = self.reader.fields(node, &keys::COMPENSATION)?;
        let handler = fields.read("with", |node| self.call(node, id));
        Some(Compensation {
            method: handler.map(CompensationMethod::With).unwrap_or_default(),
            within: fields.read("within", |node| self.reader.period(node)),
            condition: fields.read("if", |node| self.predicate(node, id)),
            fee: fields.read("fee", |node| self.reader.amount(node, self[id].currency)),
        })
    }

    pub(super) fn reexecution(&self, node: &Node, id: ActivityId) -> Option<Reexecution> {
        match node.text() {
            Some(text) if text.eq_ignore_ascii_case("none") => {
                return Some(Reexecution { times: Some(0), ..Reexecution::default() });
            }
            Some(_) => {
                return self.reader.expected(node, "a limit", "write `none`, or a map like `{times: 2}`");
            }
            None => {}
        }
        let fields = self.reader.fields(node, &keys::REEXECUTION)?;
        let amount = |key| fields.read(key, |node| self.reader.amount(node, self[id].currency));
        Some(Reexecution {
            times: fields.read("times", |node| self.times(node)),
            within: fields.read("within", |node| self.reader.period(node)),
            max_cost: amount("max_cost"),
            fee: amount("fee"),
        })
    }

    pub(super) fn handlers(&self, node: &Node, id: ActivityId) -> Option<Handlers> {
        let fields = self.reader.fields(node, &keys::HANDLERS)?;
        let steps = |key| fields.each(key, |step| self.step(step, id));
        Some(Handlers { own: steps("own"), parent: steps("parent") })
    }

    fn step(&self, node: &Node, id: ActivityId) -> Option<HandlerStep> {
        if let Some(text) = node.text() {
            return self.bare_step(node, text);
        }
        let fields = self.reader.fields(node, &keys::HANDLER_STEP)?;
        let (key, value) = self.reader.one_of(&fields, node, &["after", "times"])?;
        self.reader.refuse_strays(&fields, key, &[("after", "retry"), ("times", "reexecute_from")]);
        Some(match key {
            "retry" => {
                let after = fields.read("after", |node| self.reader.period(node));
                HandlerStep::Retry { times: self.times(value)?, after }
            }
            "reexecute_from" => {
                let times = fields.read("times", |node| self.times(node)).unwrap_or(1);
                HandlerStep::ReexecuteFrom { from: self.restart_point(value, id)?, times }
            }
            "undo_with" => HandlerStep::UndoWith(self.call(value, id)?),
            "replace_with" => HandlerStep::ReplaceWith(self.call(value, id)?),
            _ => HandlerStep::Ask { limit: Some(self.reader.period(value)?) },
        })
    }

    fn bare_step(&self, node: &Node, text: &str) -> Option<HandlerStep> {
        match text.to_ascii_lowercase().as_str() {
            "compensate" => Some(HandlerStep::Compensate),
            "forget" => Some(HandlerStep::Forget),
            "ask" => Some(HandlerStep::Ask { limit: None }),
            step @ ("retry" | "reexecute_from" | "undo_with" | "replace_with") => {
                let example = if step == "retry" { "2" } else { "an-activity" };
                let help = format!("write it like `{{{step}: {example}}}`");
                self.reader.refuse(node.location, format!("the step {} needs a value", quote(text)), help)
            }
            _ => {
                let steps = ["compensate", "forget", "ask", "retry", "reexecute_from", "undo_with", "replace_with"];
                self.reader.unknown(node.location, "handler step", text, steps.into_iter())
            }
        }
    }

    fn times(&self, node: &Node) -> Option<u32> {
        self.reader.count(node, 0..=u32::MAX)
    }

    fn restart_point(&self, node: &Node, id: ActivityId) -> Option<ActivityId> {
        let from = self.named(node)?;
        if self[from].parent != self[id].parent {
            let message = format!("{} is not in the same composition as {}", self.quoted(from), self.quoted(id));
            return self.reader.refuse(
                node.location,
                message,
                "name an earlier activity of the same `activities` list",
            );
        }
        Some(from)
    }

    /// Names a handler activity. Whether it may be one is checked once all calls are known.
    fn call(&self, node: &Node, caller: ActivityId) -> Option<ActivityId> {
        let handler = self.named(node)?;
        self.references.borrow_mut().calls.push(Call { handler, caller, location: node.location });
        Some(handler)
    }
}
