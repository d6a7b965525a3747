//! What an activity's performer and client sign for, before any of it has happened.

use super::ActivityView;

impl ActivityView {
    /// The price as the contract file has it: an amount, or an expression.
    pub fn price_text(&self) -> Option<String> {
        self.details()?;
        Some(self.contract.stored.contract.definition()[self.id].price.as_ref()?.source().to_owned())
    }
}
