//! Contract files, and their compiled form.
//!
//! Compiling takes four passes over a flat list of activities, none of which recurses along a path:
//! `outline` finds the activities, `activity` reads their keys, `wiring` reads the ce-predicates, and
//! `listeners` indexes who waits for whom.

mod activity;
mod checks;
pub(crate) mod commands;
mod flow;
mod handlers;
mod header;
pub(crate) mod keys;
mod listeners;
mod model;
mod money;
mod numerals;
mod outline;
mod rules;
pub(crate) mod scenario_keys;
mod schema;
mod scope;
mod structure;
mod wiring;

pub use flow::*;
pub use model::*;
pub use schema::{contract_schema, scenario_schema};

use crate::Diagnostics;
use crate::document::{Node, Reader};
use header::Header;
use scope::Scope;
use wiring::Wiring;

/// The most activities that a contract can have inside it.
pub const MAX_ACTIVITIES: usize = 100_000;
/// How deep composites, operands and formulas can nest.
pub const MAX_LEVELS: u32 = 64;

impl Definition {
    /// Compiles a contract file, YAML or JSON.
    pub fn parse(text: &str) -> Result<Self, Diagnostics> {
        let root = Node::parse(text)?;
        if root.get("pacta").is_none() && root.get("contract").is_some() && root.get("steps").is_some() {
            let help = "give the file that its `contract` names, or run it with `pacta simulate`";
            return Err(crate::Diagnostic::new(root.location, "this is a scenario, not a contract", help).into());
        }
        Self::from_node(&root, text.to_owned())
    }

    /// Compiles a tree. `source` must parse to that tree.
    pub(crate) fn from_node(root: &Node, source: String) -> Result<Self, Diagnostics> {
        let reader = Reader::default();
        let definition = compile(&reader, root, source);
        reader.finish(definition)
    }
}

fn compile(reader: &Reader, root: &Node, source: String) -> Option<Definition> {
    header::check_version(reader, root)?;
    let fields = reader.fields(root, &keys::CONTRACT)?;
    let header = Header::read(reader, &fields);
    let (outlines, by_name) = outline::read(reader, fields, &header.parties)?;
    let scope = Scope::new(reader, &header, &outlines, &by_name);

    let activities: Vec<_> = scope.ids().map(|id| scope.activity(id)).collect();
    let wiring = Wiring::read(&scope);
    let rules = scope.rules();
    let checks = scope.checks();

    let mut activities = activities.into_iter().collect::<Option<Vec<_>>>()?;
    let flows = wiring.attach_to(&mut activities);
    listeners::index(&mut activities, &rules, scope.into_references());
    let Header { timezone, recovery, parties, auditors, terms } = header;
    Some(Definition { source, timezone, recovery, parties, auditors, terms, rules, checks, activities, flows, by_name })
}
