//! Reads an amendment, and applies it to the tree of a contract file.

use std::collections::HashMap;

use crate::diagnostic::{quote, suggest};
use crate::document::{Entry, Node, Reader};
use crate::{Definition, Diagnostics, Location, Name};

const SECTIONS: [&str; 4] = ["terms", "activities", "add", "parties"];
/// What identifies an activity or belongs to the contract as a whole.
const FIXED_KEYS: [&str; 9] =
    ["id", "pacta", "timezone", "recovery", "parties", "auditors", "terms", "rules", "checks"];

#[derive(Default)]
pub(crate) struct Patch {
    terms: Vec<Entry>,
    parties: Option<Node>,
    changes: HashMap<Name, Vec<Entry>>,
    additions: HashMap<Name, Vec<Node>>,
}

impl Patch {
    pub(super) fn read(amendment: &Node, definition: &Definition) -> Result<Self, Diagnostics> {
        let reader = Reader::default();
        let patch = Self::gather(&reader, amendment, definition);
        reader.finish(Some(patch))
    }

    /// All that can be read of an amendment, though it may no longer fit the contract.
    pub fn read_leniently(amendment: &Node, definition: &Definition) -> Self {
        Self::gather(&Reader::default(), amendment, definition)
    }

    fn gather(reader: &Reader, amendment: &Node, definition: &Definition) -> Self {
        let mut patch = Self::default();
        let sections = reader.entries(amendment, "{terms: {quantity: 10}}");
        for Entry { key, location, value } in sections {
            match key.as_str() {
                "terms" => patch.terms = reader.entries(value, "{quantity: 10}").to_vec(),
                "parties" => patch.parties = Some(value.clone()),
                "activities" => by_activity(reader, value, "id", definition, |name, keys| {
                    patch.change(reader, name, keys, definition)
                }),
                "add" => by_activity(reader, value, "to", definition, |name, added| patch.add(name, added)),
                _ => reader.report(
                    *location,
                    format!("an amendment has no key {}", quote(key)),
                    suggest(key, SECTIONS.into_iter()),
                ),
            }
        }
        patch.refuse_known_parties(reader, definition);
        if amendment.is_map() && sections.is_empty() {
            reader.report(amendment.location, "the amendment is empty", "give it `terms`, `activities` or `add`");
        }
        patch
    }

    fn change(&mut self, reader: &Reader, name: Name, keys: Node, definition: &Definition) {
        let composite = definition.find(&name).is_some_and(|id| definition[id].is_composite());
        for entry in reader.entries(&keys, "{price: 1200.00}") {
            match entry.key.as_str() {
                "activities" => {
                    if composite {
                        reader.report(
                            entry.location,
                            "a composition cannot be replaced",
                            "use `add`, and change its `start`",
                        );
                    }
                    self.add(name.clone(), entry.value.clone());
                }
                key if FIXED_KEYS.contains(&key) => {
                    reader.report(
                        entry.location,
                        format!("{} cannot be amended here", quote(key)),
                        "change only an activity's own keys",
                    );
                }
                _ => self.changes.entry(name.clone()).or_default().push(entry.clone()),
            }
        }
    }

    fn add(&mut self, composite: Name, added: Node) {
        // `{to: house, activities: [...]}` lists several, where `{to: house, id: ...}` is one.
        let listed = added.get("activities").filter(|_| added.get("id").is_none()).unwrap_or(&added);
        self.additions.entry(composite).or_default().extend(listed.items().iter().cloned());
    }

    fn refuse_known_parties(&self, reader: &Reader, definition: &Definition) {
        for (role, location, _) in self.parties.iter().flat_map(party_entries) {
            if definition.party(&role).is_some() {
                reader.report(location, format!("{} is a party already", quote(&role)), "list only new parties");
            }
        }
    }

    pub(super) fn apply_to(&self, document: &mut Node) {
        for term in &self.terms {
            set_term(document, &term.key, term.value.clone());
        }
        if let Some(joining) = &self.parties {
            let all = document.get("parties").into_iter().chain([joining]).flat_map(party_entries);
            let all = Node::map(all.map(|(role, _, details)| (role, details)).collect::<Vec<_>>());
            document.set("parties", all);
        }
        self.apply_to_activity(document, "contract");
    }

    fn apply_to_activity(&self, activity: &mut Node, default_id: &str) {
        let id: Name = activity.get("id").and_then(Node::text).unwrap_or(default_id).trim().into();
        for change in self.changes.get(&id).into_iter().flatten() {
            if change.value.is_null() {
                activity.remove(&change.key);
            } else {
                activity.set(&change.key, change.value.clone());
            }
        }
        let added = self.additions.get(&id);
        if added.is_some() && activity.get("activities").is_none() {
            activity.set("activities", Node::list([]));
            // Only a basic activity can make that promise. Its insides may make it anew.
            activity.remove("retriable");
        }
        if let Some(composition) = activity.get_mut("activities") {
            composition.edit_items(|insides| {
                insides.iter_mut().for_each(|inside| self.apply_to_activity(inside, ""));
                insides.extend(added.into_iter().flatten().cloned());
            });
        }
    }

    /// Whether it sets or removes one of these keys of an activity.
    pub fn touches(&self, activity: &str, keys: &[&str]) -> bool {
        self.changes
            .get(activity)
            .is_some_and(|changes| changes.iter().any(|change| keys.contains(&change.key.as_str())))
    }

    /// Whether it sets or removes any key of an activity but these.
    pub fn touches_other_than(&self, activity: &str, keys: &[&str]) -> bool {
        self.changes
            .get(activity)
            .is_some_and(|changes| changes.iter().any(|change| !keys.contains(&change.key.as_str())))
    }

    /// The keys that it sets or removes of an activity, as a map.
    pub fn changes_to(&self, activity: &str) -> Option<Node> {
        Some(Node::map(self.changes.get(activity)?.iter().map(|change| (change.key.clone(), change.value.clone()))))
    }

    pub fn additions_to(&self, activity: &str) -> &[Node] {
        self.additions.get(activity).map_or(&[], Vec::as_slice)
    }

    /// Each role that it adds, with its organisation.
    pub fn joining(&self) -> Vec<(String, String)> {
        let org_of = |role: &str, details: &Node| details.get("org").and_then(Node::text).unwrap_or(role).to_owned();
        self.parties
            .iter()
            .flat_map(party_entries)
            .map(|(role, _, details)| (role.clone(), org_of(&role, &details)))
            .collect()
    }

    pub fn adds_to(&self, activity: &str) -> bool {
        self.additions.contains_key(activity)
    }
}

pub(super) fn set_term(document: &mut Node, term: &str, value: Node) {
    match document.get_mut("terms") {
        Some(terms) => terms.set(term, value),
        None => document.set("terms", Node::map([(term, value)])),
    }
}

/// Reads a map from activity ids, or a list of maps that each name theirs under `key`.
fn by_activity(reader: &Reader, section: &Node, key: &str, definition: &Definition, mut each: impl FnMut(Name, Node)) {
    let mut visit = |name: &str, location: Location, value: Node| match definition.find(name) {
        Some(id) => each(definition[id].name.clone(), value),
        None => reader.report(location, format!("the contract has no activity {}", quote(name)), "check the id"),
    };
    let named_inside = section.get(key).and_then(Node::text).is_some();
    if section.is_map() && !named_inside {
        return section.entries().iter().for_each(|entry| visit(&entry.key, entry.location, entry.value.clone()));
    }
    for item in section.items() {
        let mut item = item.clone();
        match item.remove(key) {
            Some(name) => visit(name.text().unwrap_or_default(), name.location, item),
            None => reader.report(
                item.location,
                "this names no activity",
                "write a map from activity ids, like `{paint: …}`",
            ),
        }
    }
}

/// The roles in either spelling of `parties`, each with its details.
fn party_entries(parties: &Node) -> Vec<(String, Location, Node)> {
    if parties.is_map() {
        return parties
            .entries()
            .iter()
            .map(|party| (party.key.clone(), party.location, party.value.clone()))
            .collect();
    }
    let no_details = || Node::map::<&str>([]);
    parties
        .items()
        .iter()
        .map(|role| (role.text().unwrap_or_default().to_owned(), role.location, no_details()))
        .collect()
}
