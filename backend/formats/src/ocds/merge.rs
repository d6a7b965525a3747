//! Folds the releases of one process into its latest state, by the standard's merging rules.

use std::collections::{BTreeMap, HashMap, HashSet};

use indexmap::IndexMap;

use super::json::Json;
use super::{Notes, fields};

/// A value after merging. `release` is the position of the last release that stated it.
#[derive(Debug, Default)]
pub(super) enum Merged {
    #[default]
    Absent,
    Scalar {
        text: String,
        release: usize,
    },
    Object {
        fields: BTreeMap<&'static str, Merged>,
        release: usize,
    },
    /// Items with an id are merged one by one. Those without are replaced together.
    List {
        identified: IndexMap<String, Merged>,
        anonymous: Vec<Merged>,
    },
}

impl Merged {
    /// Merges releases that are in order of date.
    pub fn of(ocid: &str, releases: Vec<Json>, notes: &mut Notes) -> Merged {
        let mut merged = Merged::Absent;
        for (release, body) in releases.into_iter().enumerate() {
            Merger { ocid, release, notes }.merge(&mut merged, "", body);
        }
        merged
    }

    /// Follows a path such as `value.amount`.
    pub fn at(&self, path: &str) -> &Merged {
        path.split('.').fold(self, |value, key| match value {
            Merged::Object { fields, .. } => fields.get(key).unwrap_or(&Merged::Absent),
            _ => &Merged::Absent,
        })
    }

    /// The text at the first of these paths that has any.
    pub fn first_text(&self, paths: &[&str]) -> Option<&str> {
        paths.iter().find_map(|path| self.at(path).text())
    }

    pub fn text(&self) -> Option<&str> {
        match self {
            Merged::Scalar { text, .. } => Some(text),
            _ => None,
        }
    }

    pub fn release(&self) -> usize {
        match self {
            Merged::Scalar { release, .. } | Merged::Object { release, .. } => *release,
            _ => 0,
        }
    }

    pub fn item(&self, id: &str) -> Option<&Merged> {
        match self {
            Merged::List { identified, .. } => identified.get(id),
            _ => None,
        }
    }

    /// The items of a list, each with its id if it has one.
    pub fn items(&self) -> impl Iterator<Item = (Option<&str>, &Merged)> {
        let lists = match self {
            Merged::List { identified, anonymous } => Some((identified, anonymous)),
            _ => None,
        };
        lists.into_iter().flat_map(|(identified, anonymous)| {
            let identified = identified.iter().map(|(id, item)| (Some(id.as_str()), item));
            identified.chain(anonymous.iter().map(|item| (None, item)))
        })
    }
}

struct Merger<'a> {
    ocid: &'a str,
    release: usize,
    notes: &'a mut Notes,
}

impl Merger<'_> {
    fn merge(&mut self, target: &mut Merged, key: &str, update: Json) {
        match update {
            Json::Null => {
                self.note_removal(key, target);
                *target = Merged::Absent;
            }
            // Publishers write blanks for what they do not know, which is no reason to forget it.
            Json::Scalar(text) if text.is_empty() => {}
            Json::Scalar(text) => {
                self.note_removal(key, target);
                *target = Merged::Scalar { text, release: self.release };
            }
            Json::Object(updates) => {
                let mut fields = match std::mem::take(target) {
                    Merged::Object { fields, .. } => fields,
                    _ => BTreeMap::new(),
                };
                for (key, update) in updates {
                    self.merge(fields.entry(key).or_default(), key, update);
                }
                *target = Merged::Object { fields, release: self.release };
            }
            Json::List(updates) if updates.is_empty() => {}
            Json::List(updates) => self.merge_list(target, key, updates),
        }
    }

    fn merge_list(&mut self, target: &mut Merged, key: &str, updates: Vec<Json>) {
        let (mut identified, mut anonymous) = match std::mem::take(target) {
            Merged::List { identified, anonymous } => (identified, anonymous),
            _ => Default::default(),
        };
        let mut replacements = Vec::new();
        for (id, update) in self.identify(key, updates) {
            match id {
                Some(id) => self.merge(identified.entry(id).or_default(), "", update),
                None => self.merge(replacements.push_mut(Merged::Absent), "", update),
            }
        }
        if !replacements.is_empty() {
            if key == "transactions" {
                self.note_replacement(&anonymous, &replacements);
            }
            anonymous = replacements;
        }
        *target = Merged::List { identified, anonymous };
    }

    /// Gives each item the id under which it is merged.
    ///
    /// By the standard, an item overwrites an earlier one with its id even within one list. That would lose
    /// money, so items that differ are numbered instead.
    fn identify(&mut self, key: &str, items: Vec<Json>) -> Vec<(Option<String>, Json)> {
        let Some(noun) = ["contract", "transaction", "milestone"].into_iter().find(|noun| key.starts_with(noun)) else {
            return items.into_iter().map(|item| (item.get("id").text().map(str::to_owned), item)).collect();
        };
        let (mut seen, mut names) = (HashSet::new(), Numbering::default());
        let mut ids = Vec::new();
        for item in &items {
            let id = item.get("id").text().map(str::to_owned).or_else(|| self.stand_in_id(key, item));
            let is_copy = item.get("id").text().is_some() && !seen.insert(item);
            let unique = id.as_ref().filter(|_| !is_copy).map(|id| names.unique(id));
            match (&id, &unique) {
                (Some(id), None) => {
                    self.warn(format!("{noun} `{id}` is listed twice in the same words, and counts once"))
                }
                (Some(id), Some(unique)) if id != unique => {
                    self.warn(format!("different {noun}s share the id `{id}`, so one became `{unique}`"));
                }
                _ => {}
            }
            ids.push((!is_copy && *item != Json::Null).then_some(unique));
        }
        ids.into_iter().zip(items).filter_map(|(id, item)| Some((id?, item))).collect()
    }

    /// A contract needs an id that later releases will give it too.
    fn stand_in_id(&mut self, key: &str, item: &Json) -> Option<String> {
        if key != "contracts" || *item == Json::Null {
            return None;
        }
        let id = item.get("awardid").text().map_or_else(|| "unnumbered".to_owned(), |award| format!("award-{award}"));
        self.warn(format!("a contract has no id, so it is known as `{id}`"));
        Some(id)
    }

    fn note_replacement(&mut self, old: &[Merged], new: &[Merged]) {
        let mut repeated: HashMap<String, usize> = HashMap::new();
        new.iter().for_each(|transaction| *repeated.entry(fields::summary(transaction)).or_default() += 1);
        for summary in old.iter().map(fields::summary) {
            match repeated.get_mut(&summary) {
                Some(count @ 1..) => *count -= 1,
                _ => self.notes.skip(
                    self.ocid,
                    format!("the transaction `{summary}` has no id, and a later release lists others in its place"),
                ),
            }
        }
    }

    fn note_removal(&mut self, key: &str, removed: &Merged) {
        match key {
            "contracts" => {
                for (id, contract) in removed.items() {
                    self.notes.skip(format!("{}/{}", self.ocid, id.unwrap_or_default()), "a later release removes it");
                    self.note_removal("implementation", contract.at("implementation"));
                }
            }
            "implementation" => self.note_removal("transactions", removed.at("transactions")),
            "transactions" => {
                for (_, transaction) in removed.items() {
                    let reason = format!("a later release removes the transaction `{}`", fields::summary(transaction));
                    self.notes.skip(self.ocid, reason);
                }
            }
            _ => {}
        }
    }

    fn warn(&mut self, message: String) {
        self.notes.warn(self.ocid, message);
    }
}

/// Tells apart things of one name, as `name`, `name#2`, `name#3`.
#[derive(Default)]
pub(super) struct Numbering(HashMap<String, usize>);

impl Numbering {
    pub fn unique(&mut self, name: &str) -> String {
        let mut candidate = name.to_owned();
        while self.0.contains_key(&candidate) {
            let count = self.0.entry(name.to_owned()).or_default();
            *count += 1;
            candidate = format!("{name}#{count}");
        }
        self.0.insert(candidate.clone(), 1);
        candidate
    }
}
