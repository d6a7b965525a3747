//! Transactional flow: what each pattern allows after a failure, and where the contract leaves that unused.

use std::collections::HashSet;

use pacta_engine::definition::{Flow, FlowId, Form, HandlerStep, Recovery};
use pacta_engine::{ActivityId, Definition, IncidentKind, Side};

use crate::focus::Focus;
use crate::structure::{self, Node};
use crate::{Pattern, Suggestion, SuggestionCode, listed, names};

const MOST_SUGGESTIONS: usize = 100;

struct Review<'a> {
    definition: &'a Definition,
    assured: HashSet<Node>,
    suggestions: Vec<Suggestion>,
}

pub fn review(focus: &Focus) -> (Vec<Pattern>, Vec<Suggestion>) {
    let definition = &**focus.definition;
    let mut review =
        Review { definition, assured: structure::assured(definition, &focus.order), suggestions: Vec::new() };
    let mut patterns = Vec::new();
    for id in definition.ids() {
        for flow in structure::predicates(&definition[id]).flat_map(|top| definition.operands_within(top)) {
            patterns.extend(pattern(definition, &definition[flow]));
            review.alternatives(flow);
        }
        if !structure::is_on_call(definition, id) {
            review.composition(id);
        }
    }
    review.suggestions.truncate(MOST_SUGGESTIONS);
    (patterns, review.suggestions)
}

fn pattern(definition: &Definition, flow: &Flow) -> Option<Pattern> {
    let (alternative, cancellation) = match flow.form {
        Form::Activity(_) => return None,
        Form::Sequence => (false, false),
        Form::All => (false, true),
        Form::First | Form::Choose | Form::If(_) => (flow.operands.len() > 1, false),
        Form::Race | Form::AtLeast { .. } => (true, true),
    };
    let (activity, line, operator) = (definition[flow.owner].name.clone(), flow.location.line, flow.form.keyword());
    Some(Pattern { activity, line, operator, alternative, compensation: true, cancellation })
}

impl Review<'_> {
    fn is_sure(&self, flow: FlowId) -> bool {
        self.assured.contains(&Node::Flow(flow))
    }

    /// Whether its failure can get as far as the ce-predicate.
    fn fails_unanswered(&self, id: ActivityId) -> bool {
        let is_replaced = |step: &HandlerStep| matches!(step, HandlerStep::ReplaceWith(_));
        !self.assured.contains(&Node::Activity(id)) && !structure::steps(&self.definition[id]).any(is_replaced)
    }

    fn suggest(&mut self, code: SuggestionCode, id: ActivityId, targets: &[ActivityId], message: String, help: String) {
        let activity = &self.definition[id];
        let (targets, line) = (names(self.definition, targets), activity.location.line);
        self.suggestions.push(Suggestion { code, activity: activity.name.clone(), targets, line, message, help });
    }

    /// The options of a `choose` could stand in for each other, but do not.
    fn alternatives(&mut self, choice: FlowId) {
        let (definition, flow) = (self.definition, &self.definition[choice]);
        if !matches!(flow.form, Form::Choose) {
            return;
        }
        for &option in &flow.operands {
            let Some(failing) =
                definition.named_in(option).find(|&id| self.fails_unanswered(id)).filter(|_| !self.is_sure(option))
            else {
                continue;
            };
            let others = || flow.operands.iter().copied().filter(|&other| other != option);
            let Some(fallback) = others().find(|&other| self.is_sure(other)).or_else(|| others().next()) else {
                continue;
            };
            let (name, targets) = (&definition[failing].name, Vec::from_iter(definition.first_in(fallback)));
            let message =
                format!("if {name} is chosen and fails, {} is not tried instead", listed(definition, &targets));
            let (option, fallback) = (definition.flow_text(option), definition.flow_text(fallback));
            let help = format!(
                "in the `choose` on line {}, write `{{first: [{option}, {fallback}]}}` for `{option}`",
                flow.location.line
            );
            self.suggest(SuggestionCode::AddAlternative, failing, &targets, message, help);
        }
    }

    /// Finds the last activity whose failure ends the composition, and what would then be left behind.
    fn composition(&mut self, composite: ActivityId) {
        let definition = self.definition;
        let Some(start) = definition[composite].start.filter(|&start| !self.is_sure(start)) else { return };
        let (mut stack, mut earlier, mut fatal) = (vec![(start, None)], Vec::new(), None);
        while let Some((id, beside)) = stack.pop() {
            let flow = &definition[id];
            match flow.form {
                Form::Activity(named) => {
                    if self.fails_unanswered(named) {
                        fatal = Some((named, earlier.len(), beside));
                    }
                    earlier.push(named);
                    stack.extend(definition[named].next.map(|next| (next, beside)));
                }
                Form::Sequence => stack.extend(flow.operands.iter().rev().map(|&item| (item, beside))),
                Form::All => stack.extend(flow.operands.iter().rev().map(|&branch| (branch, Some(id)))),
                Form::First if !self.is_sure(id) => stack.extend(flow.operands.last().map(|&last| (last, beside))),
                _ => {}
            }
        }
        let Some((failing, done, beside)) = fatal else { return };
        let running: Vec<_> =
            beside.into_iter().flat_map(|all| definition.named_in(all)).filter(|&id| id != failing).collect();
        let mut standing = earlier[..done].to_vec();
        standing.extend(running.iter().filter(|id| !earlier[..done].contains(id)));
        self.left_behind(composite, failing, &standing, &running);
    }

    fn left_behind(
        &mut self,
        composite: ActivityId,
        failing: ActivityId,
        standing: &[ActivityId],
        running: &[ActivityId],
    ) {
        let definition = self.definition;
        let (name, owner) = (&definition[failing].name, &definition[composite].name);
        let steps = || {
            [Side::Own, Side::Parent]
                .into_iter()
                .flat_map(|side| definition.handler_steps(composite, IncidentKind::Fault, side))
        };
        let undoes = steps()
            .any(|step| matches!(step, HandlerStep::Compensate | HandlerStep::Forget | HandlerStep::UndoWith(_)));
        let stops = undoes || steps().any(|step| matches!(step, HandlerStep::ReplaceWith(_)));
        let as_unit = structure::is_undone_as_unit(&definition[composite])
            || steps().any(|step| matches!(step, HandlerStep::UndoWith(_)));
        let add_handler = match definition.recovery {
            Recovery::Manual => format!("give {owner} `on_fault: {{own: [compensate]}}`, or set `recovery: automatic`"),
            Recovery::Automatic => format!("add `compensate` to the `on_fault` of {owner}"),
        };
        let pivots: Vec<_> =
            standing.iter().copied().filter(|&id| structure::is_pivot(&definition[id]) && !as_unit).collect();
        if !pivots.is_empty() {
            let message = format!("if {name} fails, nothing compensates {}", listed(definition, &pivots));
            let help = format!(
                "replace `compensation: none` on {} by a way to undo it, or make {name} `retriable`",
                listed(definition, &pivots)
            );
            self.suggest(SuggestionCode::AddCompensation, failing, &pivots, message, help);
        } else if !undoes && !standing.is_empty() {
            let message =
                format!("if {name} fails, nothing compensates {} unless a party asks", listed(definition, standing));
            self.suggest(SuggestionCode::AddCompensation, failing, standing, message, add_handler.clone());
        }
        if !stops && !running.is_empty() {
            let message = format!(
                "if {name} fails, nothing cancels {} until the parties have answered",
                listed(definition, running)
            );
            self.suggest(SuggestionCode::AddCancellation, failing, running, message, add_handler);
        }
    }
}
