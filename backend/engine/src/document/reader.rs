//! Reads a tree against tables of keys, and collects its faults so that one run reports many.

use std::cell::RefCell;

use super::table::Table;
use super::{Content, Entry, Node};
use crate::diagnostic::{closest, quote, suggest};
use crate::{Diagnostic, Diagnostics, Location};

const MAX_DIAGNOSTICS: usize = 50;

/// A method that returns `None` has reported why, so callers just carry on with what they have.
#[derive(Default)]
pub(crate) struct Reader {
    faults: RefCell<Vec<Diagnostic>>,
}

/// The known keys of one map. A key whose value is `null` counts as left out.
pub(crate) struct Fields<'a> {
    pub location: Location,
    table: &'static Table,
    found: Vec<(&'static str, &'a Entry)>,
}

impl<'a> Fields<'a> {
    fn entry(&self, key: &str) -> Option<&'a Entry> {
        debug_assert!(self.table.names().any(|name| name == key), "{} has no key {key}", self.table.id);
        self.found.iter().find(|(name, _)| *name == key).map(|&(_, entry)| entry)
    }

    pub fn get(&self, key: &str) -> Option<&'a Node> {
        self.entry(key).map(|entry| &entry.value)
    }

    pub fn has(&self, key: &str) -> bool {
        self.entry(key).is_some()
    }

    /// Where the key itself is written, or else the map.
    pub fn location_of(&self, key: &str) -> Location {
        self.entry(key).map_or(self.location, |entry| entry.location)
    }

    pub fn read<T>(&self, key: &str, read: impl FnOnce(&'a Node) -> Option<T>) -> Option<T> {
        self.get(key).and_then(read)
    }

    /// Reads each item of a list. A key that is left out is an empty list.
    pub fn each<T, C: FromIterator<T>>(&self, key: &str, read: impl FnMut(&'a Node) -> Option<T>) -> C {
        self.get(key).map_or(&[][..], Node::items).iter().filter_map(read).collect()
    }
}

impl Reader {
    pub fn report(&self, location: Location, message: impl Into<String>, help: impl Into<String>) {
        self.add(Diagnostic::new(location, message, help));
    }

    pub fn refuse<T>(&self, location: Location, message: impl Into<String>, help: impl Into<String>) -> Option<T> {
        self.report(location, message, help);
        None
    }

    pub fn add(&self, diagnostic: Diagnostic) {
        if !self.is_full() {
            self.faults.borrow_mut().push(diagnostic);
        }
    }

    /// Whether further faults are dropped, so that nobody need work out help for them.
    pub fn is_full(&self) -> bool {
        self.faults.borrow().len() >= MAX_DIAGNOSTICS
    }

    /// The value, provided that nothing was reported.
    pub fn finish<T>(self, value: Option<T>) -> Result<T, Diagnostics> {
        let mut faults = self.faults.into_inner();
        faults.sort_by(|a, b| (&a.file, a.location, &a.message).cmp(&(&b.file, b.location, &b.message)));
        // Aliases repeat a node together with its faults.
        faults.dedup();
        value.filter(|_| faults.is_empty()).ok_or(Diagnostics(faults))
    }

    /// Reports a word that is none of the known ones. `what` is a noun such as "party".
    pub fn unknown<'k, T>(
        &self,
        location: Location,
        what: &str,
        word: &str,
        known: impl Iterator<Item = &'k str> + Clone,
    ) -> Option<T> {
        if self.is_full() {
            return None;
        }
        self.refuse(location, format!("unknown {what} {}", quote(word)), suggest(word, known))
    }

    /// Reports a node of the wrong kind.
    pub fn expected<T>(&self, node: &Node, what: &str, help: impl Into<String>) -> Option<T> {
        let found = match &node.content {
            _ if node.is_blank() => "nothing".to_owned(),
            Content::Scalar(scalar) => quote(&scalar.text),
            Content::List(_) => "a list".to_owned(),
            Content::Map(_) => "a map".to_owned(),
        };
        self.refuse(node.location, format!("expected {what}, found {found}"), help)
    }

    /// The entries of a map whose keys the file chooses.
    pub fn entries<'a>(&self, node: &'a Node, example: &str) -> &'a [Entry] {
        if !node.is_map() && !node.is_null() {
            self.expected::<()>(node, "a map", format!("write it like `{example}`"));
        }
        node.entries()
    }

    /// Reads a map, and reports keys that are unknown or missing.
    pub fn fields<'a>(&self, node: &'a Node, table: &'static Table) -> Option<Fields<'a>> {
        if !node.is_map() && !node.is_blank() {
            let keys: Vec<_> = table.names().take(4).map(|name| format!("`{name}`")).collect();
            return self.expected(node, table.noun, format!("write a map with keys such as {}", keys.join(", ")));
        }
        let mut fields = Fields { location: node.location, table, found: Vec::with_capacity(node.entries().len()) };
        for entry in node.entries() {
            let name = table.names().find(|&name| name == entry.key).or_else(|| self.misspelt(entry, node, table));
            if entry.value.is_blank() || !entry.value.is_null() {
                fields.found.extend(name.map(|name| (name, entry)));
            }
        }
        for key in table.keys().filter(|key| key.required && !fields.has(key.name)) {
            let help = format!("add `{}`: {}", key.name, key.about);
            self.report(node.location, format!("{} needs `{}`", table.noun, key.name), help);
        }
        Some(fields)
    }

    /// Reports an unknown key. Returns the key that was surely meant, whose absence is then no second fault.
    fn misspelt(&self, entry: &Entry, map: &Node, table: &'static Table) -> Option<&'static str> {
        if self.is_full() {
            return None;
        }
        let meant = closest(&entry.key, table.names());
        let help = match meant {
            Some(name) if name.eq_ignore_ascii_case(&entry.key) => {
                format!("keys are lower case: write `{name}`")
            }
            _ if entry.value.is_blank() && entry.key.contains(':') => "put a space after the colon".to_owned(),
            None if entry.value.is_blank() => {
                "inside `{…}` a comma ends a value: put text that holds one in quotes".to_owned()
            }
            _ => suggest(&entry.key, table.names()),
        };
        self.report(entry.location, format!("unknown key {} in {}", quote(&entry.key), table.noun), help);
        meant.filter(|name| map.get(name).is_none() && !entry.value.is_blank())
    }

    /// Reads a map that must have exactly one of its table's keys, apart from the `extras`.
    pub fn one_of<'a>(&self, fields: &Fields<'a>, map: &Node, extras: &[&str]) -> Option<(&'static str, &'a Node)> {
        let noun = fields.table.noun;
        let mut leading = fields.found.iter().filter(|(name, _)| !extras.contains(name));
        match (leading.next(), leading.next()) {
            (Some(&(name, entry)), None) => Some((name, &entry.value)),
            (Some((first, _)), Some((second, entry))) => {
                let message = format!("{noun} cannot have both `{first}` and `{second}`");
                self.refuse(entry.location, message, "write them as two separate items")
            }
            _ if map.entries().iter().any(|entry| fields.table.names().all(|name| name != entry.key)) => None,
            _ => {
                let help = suggest("", fields.table.names().filter(|name| !extras.contains(name)));
                self.refuse(fields.location, format!("{noun} needs a key that says what it is"), help)
            }
        }
    }

    /// Reports each of the `extras` that stands beside another key than its own, given as `(extra, own)`.
    pub fn refuse_strays(&self, fields: &Fields<'_>, leading: &str, extras: &[(&str, &str)]) {
        for (extra, own) in extras.iter().filter(|(extra, own)| *own != leading && fields.has(extra)) {
            let help = format!("remove it, or move it beside `{own}`");
            self.report(fields.location_of(extra), format!("`{extra}` does not go with `{leading}`"), help);
        }
    }
}
