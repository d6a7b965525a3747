//! Assembles the tree from a parser's events, without recursion and within limits.

use std::collections::{HashMap, HashSet};

use super::{Content, Entry, Node, Reader, Scalar};
use crate::diagnostic::quote;
use crate::{Diagnostic, Diagnostics, Location};

/// Room for the deepest legal composites and operands together, at two levels each. Everything that
/// walks a tree may recurse this far.
const MAX_NESTING: usize = 300;
/// Roughly how many bytes of memory all the copies for anchors and aliases may take.
const COPY_BUDGET: usize = 128 << 20;
/// Thirty keys and values for each activity of the largest contract. Each takes far more memory than text.
const MAX_VALUES: usize = 3_000_000;

#[derive(Default)]
pub(super) struct Builder {
    open: Vec<Open>,
    anchors: HashMap<usize, (Node, Extent)>,
    copied: usize,
    values: usize,
    root: Option<Node>,
    reader: Reader,
}

/// A list or map whose end has not come yet. A map's children are its keys and values in turn.
struct Open {
    location: Location,
    is_map: bool,
    anchor: Option<usize>,
    children: Vec<Node>,
    extent: Extent,
}

#[derive(Clone, Copy)]
struct Extent {
    bytes: usize,
    levels: usize,
}

impl Builder {
    pub fn scalar(&mut self, location: Location, scalar: Scalar, anchor: Option<usize>) -> Result<(), Diagnostic> {
        let extent = Extent { bytes: size_of::<Node>() + scalar.text.len(), levels: 0 };
        self.add(Node { location, content: Content::Scalar(scalar) }, extent, anchor)
    }

    pub fn open(&mut self, location: Location, is_map: bool, anchor: Option<usize>) -> Result<(), Diagnostic> {
        let extent = Extent { bytes: size_of::<Node>(), levels: 1 };
        self.require_room(location, extent)?;
        self.open.push(Open { location, is_map, anchor, children: Vec::new(), extent });
        Ok(())
    }

    pub fn close(&mut self) -> Result<(), Diagnostic> {
        let Some(Open { location, is_map, anchor, children, extent }) = self.open.pop() else {
            return Ok(());
        };
        let content = if is_map { Content::Map(self.entries(children)) } else { Content::List(children) };
        self.add(Node { location, content }, extent, anchor)
    }

    pub fn alias(&mut self, location: Location, anchor: usize) -> Result<(), Diagnostic> {
        let Some((node, extent)) = self.anchors.get(&anchor).cloned() else {
            let help = "an alias can only repeat something that has ended before it";
            return Err(Diagnostic::new(location, "this alias lies inside its own anchor", help));
        };
        self.require_room(location, extent)?;
        self.spend(location, extent)?;
        self.add(node, extent, None)
    }

    pub fn finish(self) -> Result<Node, Diagnostics> {
        let root = self.root.filter(|root| !root.is_blank()).or_else(|| {
            self.reader.refuse(Location { line: 1, column: 1 }, "the file is empty", "write its keys as YAML or JSON")
        });
        self.reader.finish(root)
    }

    fn add(&mut self, node: Node, extent: Extent, anchor: Option<usize>) -> Result<(), Diagnostic> {
        self.values += 1;
        if self.values > MAX_VALUES {
            let message = format!("the file has more than {MAX_VALUES} keys and values");
            return Err(Diagnostic::new(node.location, message, "move a part of it into a file of its own"));
        }
        if let Some(anchor) = anchor {
            self.spend(node.location, extent)?;
            self.anchors.insert(anchor, (node.clone(), extent));
        }
        match self.open.last_mut() {
            Some(parent) => {
                parent.extent.bytes += extent.bytes;
                parent.extent.levels = parent.extent.levels.max(extent.levels + 1);
                parent.children.push(node);
            }
            None if self.root.is_none() => self.root = Some(node),
            None if node.is_blank() => {}
            None => {
                let help = "a file holds one document: remove the `---` above, or split the file there";
                return Err(Diagnostic::new(node.location, "a second document starts here", help));
            }
        }
        Ok(())
    }

    fn require_room(&self, location: Location, extent: Extent) -> Result<(), Diagnostic> {
        if self.open.len() + extent.levels > MAX_NESTING { Err(too_deep(location)) } else { Ok(()) }
    }

    fn spend(&mut self, location: Location, extent: Extent) -> Result<(), Diagnostic> {
        self.copied += extent.bytes;
        if self.copied > COPY_BUDGET {
            let help = "repeat less through aliases, above all through aliases of what holds aliases";
            return Err(Diagnostic::new(location, "anchors and aliases make this file too large", help));
        }
        Ok(())
    }

    fn entries(&self, children: Vec<Node>) -> Vec<Entry> {
        let mut entries: Vec<Entry> = Vec::with_capacity(children.len() / 2);
        let mut merged = Vec::new();
        let mut children = children.into_iter();
        while let (Some(key), Some(mut value)) = (children.next(), children.next()) {
            if value.is_blank() {
                value.location = key.location;
                if entries.last_mut().is_some_and(|last| rejoin_number(&mut last.value, &key)) {
                    continue;
                }
            }
            match key.content {
                Content::Scalar(Scalar { text, quoted: false, .. }) if text == "<<" => merged.push(value),
                Content::Scalar(scalar) => entries.push(Entry { key: scalar.text, location: key.location, value }),
                _ => self.reader.report(key.location, "a key must be text", "remove the brackets, or add quotes"),
            }
        }
        self.refuse_duplicates(&entries);
        if !merged.is_empty() {
            self.merge(&mut entries, &merged);
        }
        entries
    }

    fn refuse_duplicates(&self, entries: &[Entry]) {
        let mut sorted: Vec<_> = entries.iter().collect();
        sorted.sort_by_key(|entry| &entry.key);
        for (first, second) in sorted.iter().zip(sorted.iter().skip(1)).filter(|(a, b)| a.key == b.key) {
            let help = format!("it is also on line {}: keep one of the two", first.location.line);
            self.reader.report(second.location, format!("the key {} is given twice", quote(&second.key)), help);
        }
    }

    /// A map's own keys win over merged ones, and an earlier merge over a later one.
    fn merge(&self, entries: &mut Vec<Entry>, merged: &[Node]) {
        let mut taken: HashSet<String> = entries.iter().map(|entry| entry.key.clone()).collect();
        for source in merged.iter().flat_map(Node::items) {
            if !source.is_map() {
                self.reader.report(source.location, "`<<` can only merge maps", "give it the alias of a map");
            }
            entries.extend(source.entries().iter().filter(|entry| taken.insert(entry.key.clone())).cloned());
        }
    }
}

/// YAML reads `{price: 1,800.00}` as `price: 1` and a key `800.00` with no value. This puts the two together.
fn rejoin_number(value: &mut Node, key: &Node) -> bool {
    let (Content::Scalar(head), Some(tail)) = (&mut value.content, key.plain_text()) else {
        return false;
    };
    let is_split = !head.quoted
        && head.text.ends_with(|c: char| c.is_ascii_digit())
        && tail.starts_with(|c: char| c.is_ascii_digit())
        && key.location.line == value.location.line
        && key.location.column as usize == value.location.column as usize + head.text.chars().count() + 1;
    if is_split {
        head.text.extend([",", tail]);
    }
    is_split
}

pub(super) fn too_deep(location: Location) -> Diagnostic {
    let help = "composites, and the operands of a ce-predicate, may each nest 64 levels deep";
    Diagnostic::new(location, "this is nested too deeply", help)
}
