//! Stores published contracts, or what a release adds to those already stored.

mod money;
mod plan;
mod stored;

use std::sync::Arc;

use futures_util::{StreamExt, stream};
use pacta_engine::Definition;
use pacta_formats::ocds::{Notes, Portfolio, PublishedContract};
use serde::Serialize;

use self::plan::Plan;
use self::stored::Stored;
use crate::{Error, Request, Service, Viewer};

/// Contracts that are under way together share a transaction.
const AT_ONCE: usize = 64;
const TRIES_AFTER_LOST_RACE: usize = 5;

/// What an import did.
#[derive(Debug, Default, Serialize)]
pub struct OcdsImport {
    /// Contracts that are new, or to which something was added.
    pub imported: usize,
    /// Those of the imported that were stored before.
    pub updated: usize,
    pub unchanged: usize,
    #[serde(flatten)]
    pub notes: Notes,
}

enum Effect {
    Created,
    Updated,
    Unchanged,
    Skipped,
}

impl Service {
    /// Imports as the operator, each contract whole or not at all. `on_contract` is called as each is done.
    pub async fn import_ocds(&self, portfolio: Portfolio, mut on_contract: impl FnMut()) -> Result<OcdsImport, Error> {
        let mut import = OcdsImport { notes: portfolio.notes, ..OcdsImport::default() };
        let mut outcomes = stream::iter(&portfolio.contracts).map(|contract| outcome(self, contract)).buffered(AT_ONCE);
        while let Some(outcome) = outcomes.next().await {
            let (effect, notes) = outcome?;
            import.imported += usize::from(matches!(effect, Effect::Created | Effect::Updated));
            import.updated += usize::from(matches!(effect, Effect::Updated));
            import.unchanged += usize::from(matches!(effect, Effect::Unchanged));
            import.notes.append(notes);
            on_contract();
        }
        Ok(import)
    }
}

async fn outcome(service: &Service, contract: &PublishedContract) -> Result<(Effect, Notes), Error> {
    let mut tries_left = TRIES_AFTER_LOST_RACE;
    loop {
        let outcome = match service.contract_by_source(&Viewer::Operator, &contract.source()).await? {
            Some(view) => update(service, contract, &Stored::read(&view).await?).await,
            None => create(service, contract).await,
        };
        match outcome {
            Err(Error::SourceTaken { .. } | Error::VersionConflict { .. }) if tries_left > 0 => tries_left -= 1,
            Err(Error::Refused(refusal)) => return Ok(skipped(contract, &refusal.message)),
            outcome => return outcome,
        }
    }
}

async fn create(service: &Service, contract: &PublishedContract) -> Result<(Effect, Notes), Error> {
    let nothing = Stored::default();
    let mut plan = Plan::new(contract, &nothing, service.now());
    let definition = match Definition::parse(&plan.outline.contract_file(contract)) {
        Ok(definition) => Arc::new(definition),
        Err(diagnostics) => return Ok(skipped(contract, &diagnostics.to_string())),
    };
    let (signed_at, steps) = plan.history();
    let request = Request::create(definition).source(contract.source()).created_at(signed_at);
    service.submit(&Viewer::Operator, steps.into_iter().fold(request, Request::then)).await?;
    Ok((Effect::Created, plan.notes))
}

async fn update(service: &Service, contract: &PublishedContract, stored: &Stored) -> Result<(Effect, Notes), Error> {
    let plan = Plan::new(contract, stored, service.now());
    let refusal = match carry_out(service, stored, plan).await {
        Err(Error::Refused(refusal)) => refusal,
        outcome => return outcome,
    };
    // The parties have committed or closed something since. Money that moved can be recorded all the same.
    let mut plan = Plan::of_money(contract, stored, service.now());
    plan.notes.skip(contract.label(), format!("only its payments are brought up to date: {}", refusal.message));
    carry_out(service, stored, plan).await
}

async fn carry_out(service: &Service, stored: &Stored, plan: Plan<'_>) -> Result<(Effect, Notes), Error> {
    let steps = plan.update();
    if !steps.is_empty() {
        let request = Request::on(&stored.id).expected_version(Some(stored.version));
        service.submit(&Viewer::Operator, steps.into_iter().fold(request, Request::then)).await?;
    }
    Ok((if plan.adds_anything() { Effect::Updated } else { Effect::Unchanged }, plan.notes))
}

fn skipped(contract: &PublishedContract, reason: &str) -> (Effect, Notes) {
    let mut notes = Notes::default();
    notes.skip(contract.label(), format!("neither the contract nor its payments are imported: {reason}"));
    (Effect::Skipped, notes)
}
