//! portal_contract
