//! Amendments: a patch to a contract file, and whose agreement it needs.

mod consent;
mod patch;

use std::sync::Arc;

pub(crate) use patch::Patch;

use crate::document::Node;
use crate::{Contract, Definition, Diagnostics};

/// An amendment, worked out against a contract as it is now.
pub(crate) struct Amendment {
    pub patch: Patch,
    pub old: Arc<Definition>,
    pub new: Arc<Definition>,
    /// The terms whose value it changes.
    pub changed_terms: Vec<String>,
}

impl Amendment {
    pub fn prepare(contract: &Contract, text: &str) -> Result<Self, Diagnostics> {
        let old = contract.definition().clone();
        let patch = Patch::read(&Node::parse(text)?, &old)?;
        let mut document = Node::parse(&old.source)?;
        // Rules may have set terms since the file was written.
        let current = Node::parse(&contract.terms().to_json())?;
        for term in current.entries().iter().filter(|term| old.terms.get(&term.key) != contract.terms().get(&term.key))
        {
            patch::set_term(&mut document, &term.key, term.value.clone());
        }
        patch.apply_to(&mut document);
        // The patched tree still knows the amendment's own lines, so it gives the better diagnostics.
        let new = Definition::parse(&document.to_yaml())
            .map_err(|fallback| Definition::from_node(&document, String::new()).err().unwrap_or(fallback))?;
        let changed = new.terms.iter().filter(|(term, value)| contract.terms().get(term) != Some(value));
        let changed_terms = changed.map(|(term, _)| term.clone()).collect();
        Ok(Self { patch, old, new: Arc::new(new), changed_terms })
    }
}
