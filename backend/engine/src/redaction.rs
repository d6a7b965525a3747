//! Contract files and amendments, cut down to what one party may read.

use std::collections::HashSet;

use crate::amendment::Patch;
use crate::definition::{Rule, RuleAction};
use crate::document::Node;
use crate::{ActivityId, Contract, Definition};

const NOTICE: &str = "# The parts that concern only other parties are left out.\n";
const OUTLINE_KEYS: [&str; 2] = ["id", "title"];
const HEADER_KEYS: [&str; 6] = ["pacta", "currency", "timezone", "recovery", "parties", "auditors"];

/// How much of an activity a reader may see.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Disclosure {
    Hidden,
    Outline,
    Details,
}

struct Redactor<'a> {
    definition: &'a Definition,
    sees: &'a dyn Fn(ActivityId) -> Disclosure,
    sees_term: &'a dyn Fn(&str) -> bool,
}

impl Definition {
    /// The contract file as one reader may see it. It is for reading, and may not compile.
    pub fn redacted(&self, sees: &dyn Fn(ActivityId) -> Disclosure, term: &dyn Fn(&str) -> bool) -> String {
        let redactor = Redactor { definition: self, sees, sees_term: term };
        let document = Node::parse(&self.source).ok();
        let shown = document.and_then(|document| redactor.activity(&document, ActivityId::ROOT));
        shown.map_or_else(|| NOTICE.to_owned(), |shown| format!("{NOTICE}{}", shown.to_yaml()))
    }
}

impl Redactor<'_> {
    fn activity(&self, node: &Node, id: ActivityId) -> Option<Node> {
        let disclosure = Some((self.sees)(id)).filter(|&disclosure| disclosure > Disclosure::Hidden)?;
        let shown = node.entries().iter().filter_map(|entry| {
            let (key, value) = (entry.key.as_str(), &entry.value);
            let shown = match key {
                "activities" => {
                    let insides = value.items().iter().zip(&self.definition[id].children);
                    non_empty(Node::list(insides.filter_map(|(inside, &child)| self.activity(inside, child))))
                }
                "terms" => {
                    let terms = value.entries().iter().filter(|term| (self.sees_term)(&term.key));
                    non_empty(Node::map(terms.map(|term| (term.key.clone(), term.value.clone()))))
                }
                "rules" => {
                    let rules = value.items().iter().zip(&self.definition.rules);
                    non_empty(Node::list(
                        rules.filter(|(node, rule)| self.shows_rule(node, rule)).map(|(node, _)| node.clone()),
                    ))
                }
                _ if OUTLINE_KEYS.contains(&key) || id == ActivityId::ROOT && HEADER_KEYS.contains(&key) => {
                    Some(value.clone())
                }
                _ => (disclosure == Disclosure::Details && self.least_seen_in(value) > Disclosure::Hidden)
                    .then(|| value.clone()),
            };
            Some((key, shown?))
        });
        Some(Node::map(shown))
    }

    fn shows_rule(&self, node: &Node, rule: &Rule) -> bool {
        let own_business = rule.actions.iter().all(|action| match action {
            RuleAction::Charge { activity, .. } => (self.sees)(*activity) == Disclosure::Details,
            RuleAction::Set(terms) => terms.iter().all(|(term, _)| (self.sees_term)(term)),
            RuleAction::Command(_) => true,
        });
        let concerned = || self.named_in(node).any(|id| (self.sees)(id) == Disclosure::Details);
        own_business && self.least_seen_in(node) > Disclosure::Hidden && concerned()
    }

    fn least_seen_in(&self, node: &Node) -> Disclosure {
        self.named_in(node).map(self.sees).min().unwrap_or(Disclosure::Details)
    }

    fn named_in(&self, node: &Node) -> impl Iterator<Item = ActivityId> {
        words_in(node).into_iter().filter_map(|word| self.definition.find(&word))
    }
}

/// Every word that could be an id: `roof.success` gives itself and `roof`.
fn words_in(node: &Node) -> HashSet<String> {
    let text = node.to_line();
    let words = text.split(|c: char| !c.is_alphanumeric() && !"-_.".contains(c));
    words
        .flat_map(|word| word.match_indices('.').map(|(dot, _)| &word[..dot]).chain([word]))
        .map(str::to_owned)
        .collect()
}

fn non_empty(node: Node) -> Option<Node> {
    let size = if node.is_map() { node.entries().len() } else { node.items().len() };
    (size > 0).then_some(node)
}

/// Sorts the parts of an amendment into those of one organisation and those of others.
struct Sorter<'a> {
    roles: HashSet<&'a str>,
    own_words: HashSet<String>,
    other_words: HashSet<String>,
    complete: bool,
}

impl Contract {
    /// The parts of an amendment in which an organisation is performer or client.
    pub fn redacted_amendment(&self, text: &str, org: &str) -> String {
        let definition = &*self.definition;
        let Ok(document) = Node::parse(text) else { return NOTICE.to_owned() };
        let patch = Patch::read_leniently(&document, definition);
        let joining = patch.joining();
        let parties = definition.parties.iter().map(|party| (&*party.role, &*party.org));
        let parties = parties.chain(joining.iter().map(|(role, org)| (role.as_str(), org.as_str())));
        let roles = parties.filter(|(_, theirs)| *theirs == org).map(|(role, _)| role).collect();
        let mut sorter = Sorter { roles, own_words: HashSet::new(), other_words: HashSet::new(), complete: true };

        let (mut changes, mut additions) = (Vec::new(), Vec::new());
        for activity in definition.ids().map(|id| &definition[id]) {
            let (name, parties) = (&activity.name, [&*activity.performer, &*activity.client]);
            let words = if sorter.takes_part(parties) { &mut sorter.own_words } else { &mut sorter.other_words };
            let read = activity.accept.iter().chain(activity.amount_expressions()).flat_map(crate::Expr::terms_read);
            words.extend(read.map(|term| format!("terms.{term}")));
            changes.extend(
                patch.changes_to(name).and_then(|keys| Some((name.to_string(), sorter.changes(keys, parties)?))),
            );
            let added = Node::list(patch.additions_to(name).iter().filter_map(|added| sorter.added(added, parties)));
            additions.extend(non_empty(added).map(|added| (name.to_string(), added)));
        }
        let terms = document.get("terms").map_or(&[][..], Node::entries);
        let terms: Vec<_> = terms
            .iter()
            .filter(|term| sorter.term(&term.key))
            .map(|term| (term.key.clone(), term.value.clone()))
            .collect();
        if sorter.complete {
            return text.to_owned();
        }
        let sections = [("terms", terms), ("activities", changes), ("add", additions)];
        let sections = sections.into_iter().filter_map(|(key, entries)| Some((key, non_empty(Node::map(entries))?)));
        let parties = document.get("parties").map(|parties| ("parties", parties.clone()));
        format!("{NOTICE}{}", Node::map(parties.into_iter().chain(sections)).to_yaml())
    }
}

impl Sorter<'_> {
    fn takes_part(&self, parties: [&str; 2]) -> bool {
        parties.iter().any(|role| self.roles.contains(role))
    }

    fn sort(&mut self, node: &Node, own: bool) -> bool {
        self.complete &= own;
        if own { &mut self.own_words } else { &mut self.other_words }.extend(words_in(node));
        own
    }

    fn changes(&mut self, keys: Node, [performer, client]: [&str; 2]) -> Option<Node> {
        let after = |key, before| keys.get(key).and_then(Node::text).unwrap_or(before);
        let own =
            self.takes_part([performer, client]) || self.takes_part([after("by", performer), after("for", client)]);
        self.sort(&keys, own).then_some(keys)
    }

    fn added(&mut self, activity: &Node, [outer_performer, outer_client]: [&str; 2]) -> Option<Node> {
        let performer = activity.get("by").and_then(Node::text).unwrap_or(outer_performer);
        let default_client = if performer == outer_performer { outer_client } else { outer_performer };
        let parties = [performer, activity.get("for").and_then(Node::text).unwrap_or(default_client)];
        let mut shown = activity.clone();
        let insides = shown.remove("activities").unwrap_or_else(|| Node::list([]));
        let insides = non_empty(Node::list(insides.items().iter().filter_map(|inside| self.added(inside, parties))));
        if !self.sort(&shown, self.takes_part(parties)) {
            insides.as_ref()?;
            shown = Node::map(OUTLINE_KEYS.into_iter().filter_map(|key| Some((key, activity.get(key)?.clone()))));
        }
        insides.into_iter().for_each(|insides| shown.set("activities", insides));
        Some(shown)
    }

    /// A term is hidden only where others' activities read it and the organisation's own do not.
    fn term(&mut self, name: &str) -> bool {
        let word = format!("terms.{name}");
        let shown = self.own_words.contains(&word) || !self.other_words.contains(&word);
        self.complete &= shown;
        shown
    }
}
