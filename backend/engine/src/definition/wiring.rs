//! The third pass: ce-predicates, compiled into the arena of operands.

use std::collections::HashMap;

use super::scope::Scope;
use super::{Activity, ActivityId, Flow, FlowId, Form, MAX_LEVELS, Slot, keys, structure};
use crate::Location;
use crate::document::{Content, Fields, Node};

/// The keys of an operator that go with another key.
const EXTRAS: [(&str, &str); 4] = [("of", "at_least"), ("keep_rest", "at_least"), ("then", "if"), ("else", "if")];

/// The vectors but `flows` have one entry per activity.
pub(super) struct Wiring {
    pub flows: Vec<Flow>,
    pub occurrences: Vec<Vec<FlowId>>,
    serves: Vec<Option<ActivityId>>,
    starts: Vec<Option<FlowId>>,
    nexts: Vec<Option<FlowId>>,
}

/// Compiles one ce-predicate.
struct Predicate<'a, 'file> {
    scope: &'a Scope<'file>,
    wiring: &'a mut Wiring,
    owner: ActivityId,
    slot: Slot,
    /// The composite whose activities the operands can name.
    composition: ActivityId,
    top: FlowId,
}

impl Wiring {
    pub fn read(scope: &Scope<'_>) -> Self {
        let mut wiring = Self {
            flows: Vec::new(),
            occurrences: vec![Vec::new(); scope.outlines.len()],
            serves: structure::assign_handlers(scope),
            starts: Vec::new(),
            nexts: Vec::new(),
        };
        for id in scope.ids() {
            let start = wiring.read_start(scope, id);
            let next = scope[id].fields.read("next", |node| wiring.read_next(scope, id, node));
            wiring.starts.push(start);
            wiring.nexts.push(next);
        }
        structure::check_trees(scope, &wiring);
        wiring
    }

    /// Gives the activities their ce-predicates, and returns the arena that those point into.
    pub fn attach_to(self, activities: &mut [Activity]) -> Vec<Flow> {
        for (index, (activity, occurrences)) in activities.iter_mut().zip(self.occurrences).enumerate() {
            activity.start = self.starts[index];
            activity.next = self.nexts[index];
            activity.serves = self.serves[index];
            activity.occurrences = occurrences;
        }
        self.flows
    }

    fn predicate<'a, 'file>(
        &'a mut self,
        scope: &'a Scope<'file>,
        owner: ActivityId,
        slot: Slot,
        of: ActivityId,
    ) -> Predicate<'a, 'file> {
        let top = FlowId(self.flows.len() as u32);
        Predicate { scope, wiring: self, owner, slot, composition: of, top }
    }

    fn read_start(&mut self, scope: &Scope<'_>, id: ActivityId) -> Option<FlowId> {
        let outline = &scope[id];
        outline.children.first()?;
        let location = outline.fields.location_of("activities");
        let path: Vec<_> = outline.children.iter().copied().filter(|id| self.serves[id.index()].is_none()).collect();
        let Some(&first) = path.first() else {
            let message = format!("{} has only handler activities", scope.quoted(id));
            return scope.reader.refuse(location, message, "add an activity that does the work itself");
        };
        let mut predicate = self.predicate(scope, id, Slot::Start, id);
        if let Some(start) = outline.fields.get("start") {
            return predicate.operand(start, None, 0);
        }
        if path.iter().any(|&id| scope[id].fields.has("next")) {
            return Some(predicate.push(Form::Activity(first), None, scope[first].fields.location));
        }
        let sequence = predicate.push(Form::Sequence, None, location);
        for id in path {
            predicate.push(Form::Activity(id), Some(sequence), scope[id].fields.location);
        }
        Some(sequence)
    }

    fn read_next(&mut self, scope: &Scope<'_>, id: ActivityId, node: &Node) -> Option<FlowId> {
        let location = scope[id].fields.location_of("next");
        let Some(composition) = scope[id].parent else {
            let help = "use `start` to say how its activities begin";
            return scope.reader.refuse(location, "the contract itself cannot have `next`", help);
        };
        if self.serves[id.index()].is_some() {
            let message = format!("the handler activity {} cannot have `next`", scope.quoted(id));
            return scope.reader.refuse(location, message, "give it `activities` if it takes several steps");
        }
        self.predicate(scope, id, Slot::Next, composition).operand(node, None, 0)
    }
}

impl Predicate<'_, '_> {
    fn push(&mut self, form: Form, parent: Option<FlowId>, location: Location) -> FlowId {
        let Wiring { flows, occurrences, .. } = self.wiring;
        let id = FlowId(flows.len() as u32);
        let position = parent.map_or(0, |parent| {
            let siblings = &mut flows[parent.index()].operands;
            siblings.push(id);
            siblings.len() as u32 - 1
        });
        if let Form::Activity(activity) = form {
            occurrences[activity.index()].push(id);
        }
        let (owner, slot, ordinal) = (self.owner, self.slot, id.0 - self.top.0);
        flows.push(Flow { form, operands: Vec::new(), parent, position, owner, slot, ordinal, location });
        id
    }

    /// `level` is the number of operators around the operand.
    fn operand(&mut self, node: &Node, parent: Option<FlowId>, level: u32) -> Option<FlowId> {
        let reader = self.scope.reader;
        match node.content {
            Content::Scalar(_) => Some(self.push(Form::Activity(self.member(node)?), parent, node.location)),
            Content::List(_) => {
                let help = "say how they run, like `{sequence: [a, b]}` or `{all: [a, b]}`";
                reader.expected(node, "an activity or an operator", help)
            }
            Content::Map(_) if level >= MAX_LEVELS => {
                let message = format!("operands are nested more than {MAX_LEVELS} levels deep");
                reader.refuse(node.location, message, "move the inner part into a composite")
            }
            Content::Map(_) => self.operator(node, parent, level),
        }
    }

    fn member(&self, node: &Node) -> Option<ActivityId> {
        let scope = self.scope;
        let id = scope.named(node)?;
        if scope[id].parent != Some(self.composition) {
            let message =
                format!("{} is not among the activities of {}", scope.quoted(id), scope.quoted(self.composition));
            let help = "a ce-predicate stays within its composition; use `requires` to wait for an activity elsewhere";
            return scope.reader.refuse(node.location, message, help);
        }
        if let Some(served) = self.wiring.serves[id.index()] {
            let message = format!("{} is a handler activity of {}", scope.quoted(id), scope.quoted(served));
            let help = "a handler activity runs only when it is called: take it out of the ce-predicate";
            return scope.reader.refuse(node.location, message, help);
        }
        Some(id)
    }

    fn operator(&mut self, node: &Node, parent: Option<FlowId>, level: u32) -> Option<FlowId> {
        let reader = self.scope.reader;
        let fields = reader.fields(node, &keys::OPERATOR)?;
        let (key, value) = reader.one_of(&fields, node, &EXTRAS.map(|(extra, _)| extra))?;
        reader.refuse_strays(&fields, key, &EXTRAS);
        let operands = self.operands(&fields, key, value)?;
        // After a fault any form will do: the operands are still read, for their own faults.
        let form = self.form(&fields, key, value, operands.len()).unwrap_or(Form::All);
        let id = self.push(form, parent, node.location);
        for operand in operands {
            self.operand(operand, Some(id), level + 1);
        }
        if key == "choose" {
            self.check_options(id);
        }
        Some(id)
    }

    fn operands<'n>(&self, fields: &Fields<'n>, key: &str, value: &'n Node) -> Option<Vec<&'n Node>> {
        let (operands, example) = match key {
            "if" => (fields.get("then").map(|then| [then].into_iter().chain(fields.get("else")).collect()), "then: a"),
            "at_least" => (fields.get("of").map(|of| of.items().iter().collect()), "of: [a, b]"),
            _ => (Some(value.items().iter().collect()), "[a, b]"),
        };
        operands.filter(|operands: &Vec<_>| !operands.is_empty()).or_else(|| {
            let help = format!("name them, like `{example}`");
            self.scope.reader.refuse(fields.location_of(key), format!("`{key}` has no operands"), help)
        })
    }

    fn form(&self, fields: &Fields<'_>, key: &str, value: &Node, operands: usize) -> Option<Form> {
        let reader = self.scope.reader;
        Some(match key {
            "sequence" => Form::Sequence,
            "all" => Form::All,
            "first" => Form::First,
            "choose" => Form::Choose,
            "race" => Form::Race,
            "at_least" => Form::AtLeast {
                keep_rest: fields.read("keep_rest", |node| reader.flag(node)).unwrap_or(false),
                needed: reader.count(value, 1..=operands as u32)?,
            },
            _ => Form::If(self.scope.predicate(value, self.owner)?),
        })
    }

    /// A `choose` command names an option by its first activity, so no two options can share it.
    fn check_options(&self, choice: FlowId) {
        let flows = &self.wiring.flows;
        let mut seen = HashMap::new();
        for &option in &flows[choice.index()].operands {
            let leftmost = std::iter::successors(Some(option), |flow| flows[flow.index()].operands.first().copied());
            let Some(Flow { form: Form::Activity(first), location, .. }) = leftmost.last().map(|id| &flows[id.index()])
            else {
                continue;
            };
            if seen.insert(first, option).is_some() {
                let message = format!("two options of `choose` begin with {}", self.scope.quoted(*first));
                let help = "an option is chosen by its first activity, so begin each with a different one";
                self.scope.reader.report(*location, message, help);
            }
        }
    }
}
