//! The journal is the truth.

use pacta_engine::{Contract, Event};

use crate::runs::for_every_move;

#[test]
fn replaying_the_stored_journal_gives_the_same_state() -> Result<(), String> {
    for_every_move(|step| {
        if !step.last {
            return Ok(());
        }
        let stored = serde_json::to_string(&step.rehearsal.journal).map_err(|error| error.to_string())?;
        let events: Vec<Event> = serde_json::from_str(&stored).map_err(|error| error.to_string())?;
        let replayed = Contract::replay(events).ok_or("the journal does not begin with `created`")?;
        if replayed == step.rehearsal.contract { Ok(()) } else { Err("the replayed state differs".into()) }
    })
}

#[test]
fn a_restart_after_any_command_changes_nothing() -> Result<(), String> {
    for_every_move(|step| {
        let contract = &step.rehearsal.contract;
        if contract.version() == step.before.version() {
            return Ok(());
        }
        let mut snapshot = contract.snapshot();
        if step.last || contract.version().is_multiple_of(16) {
            let stored = serde_json::to_string(&snapshot).map_err(|error| error.to_string())?;
            snapshot = serde_json::from_str(&stored).map_err(|error| error.to_string())?;
        }
        let restored = Contract::restore(contract.definition().clone(), snapshot);
        if restored == *contract { Ok(()) } else { Err("the restored state differs".into()) }
    })
}

#[test]
fn a_refused_command_changes_nothing() -> Result<(), String> {
    for_every_move(|step| {
        let unchanged =
            || step.rehearsal.contract == *step.before && step.rehearsal.journal.len() as u64 == step.before.version();
        if !step.refused || unchanged() { Ok(()) } else { Err("a refusal left a trace".into()) }
    })
}
