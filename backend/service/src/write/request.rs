//! What a caller asks of the write path, and the checks that need no contract.

use std::sync::Arc;

use pacta_engine::{Action, Command, Definition, Name, RefusalCode, Time};

use crate::journal::Hash;
use crate::service::is_storable;
use crate::{Author, Error, Viewer};

/// The most characters in a name, an idempotency key or a payment reference.
const MAX_NAME: usize = 256;
const MAX_SOURCE: usize = 512;
/// The most characters in a reason or a contract's title.
const MAX_TEXT: usize = 4096;

/// Commands on one contract, which are carried out in order, and all or none.
#[derive(Clone, Debug)]
pub struct Request {
    pub(super) target: Target,
    pub(super) steps: Vec<Step>,
    pub(super) role: Option<Name>,
    pub(super) signed: bool,
    pub(super) source: Option<String>,
    pub(super) created_at: Option<Time>,
    pub(super) expected_version: Option<u64>,
    idempotency_key: Option<String>,
}

#[derive(Clone, Debug)]
pub(super) enum Target {
    Existing(String),
    New(Arc<Definition>),
}

#[derive(Clone, Debug)]
pub struct Step {
    pub command: Command,
    /// The party to act as, if not the request's.
    pub role: Option<Name>,
    /// When it happened, if not now. For the operator only.
    pub at: Option<Time>,
}

impl Step {
    /// The contract that it releases a result to.
    pub(super) fn release_target(&self) -> Option<&Name> {
        match &self.command {
            Command::On { action: Action::ReleaseResult { to }, .. } => Some(to),
            _ => None,
        }
    }

    pub(super) fn answered_amendment(&self) -> Option<u32> {
        match self.command {
            Command::AgreeToAmendment { number } | Command::DeclineAmendment { number } => Some(number),
            _ => None,
        }
    }
}

impl From<Command> for Step {
    fn from(command: Command) -> Self {
        Self { command, role: None, at: None }
    }
}

/// An idempotency key as it is stored, with the hash of the input that it came with.
#[derive(Clone, Debug)]
pub(super) struct Claim {
    pub key: String,
    pub input: Hash,
}

impl Request {
    pub fn on(contract: &str) -> Self {
        Self::new(Target::Existing(contract.to_owned()))
    }

    pub fn create(definition: Arc<Definition>) -> Self {
        Self::new(Target::New(definition))
    }

    fn new(target: Target) -> Self {
        Self {
            target,
            steps: Vec::new(),
            role: None,
            signed: false,
            source: None,
            created_at: None,
            expected_version: None,
            idempotency_key: None,
        }
    }

    /// Adds a [`Command`] or a [`Step`].
    pub fn then(mut self, step: impl Into<Step>) -> Self {
        self.steps.push(step.into());
        self
    }

    /// The party to act as. By default it is whichever of the caller's is entitled.
    pub fn acting_as(self, role: Option<Name>) -> Self {
        Self { role, ..self }
    }

    pub fn idempotency_key(self, idempotency_key: Option<String>) -> Self {
        Self { idempotency_key, ..self }
    }

    pub fn expected_version(self, expected_version: Option<u64>) -> Self {
        Self { expected_version, ..self }
    }

    /// The parties agreed to the new contract elsewhere, so it begins signed. For the operator only.
    pub fn signed_by_all(self) -> Self {
        Self { signed: true, ..self }
    }

    /// What an importer knows the new contract by. No two contracts share one. For the operator only.
    pub fn source(self, source: impl Into<String>) -> Self {
        Self { source: Some(source.into()), ..self }
    }

    /// When the new contract was made, if not now. For the operator only.
    pub fn created_at(self, time: Time) -> Self {
        Self { created_at: Some(time), ..self }
    }

    pub(super) fn contract(&self) -> Option<&str> {
        match &self.target {
            Target::Existing(id) => Some(id),
            Target::New(_) => None,
        }
    }

    pub(super) fn check(&self, viewer: &Viewer) -> Result<(), Error> {
        if self.signed {
            viewer.require_operator("signed", "sign for all parties")?;
        }
        if self.source.is_some() || self.created_at.is_some() || self.steps.iter().any(|step| step.at.is_some()) {
            viewer.require_operator("at", "record what happened elsewhere or earlier")?;
        }
        self.idempotency_key.iter().try_for_each(|key| check_name("idempotencyKey", key))?;
        self.source.iter().try_for_each(|source| check_text("source", source, MAX_SOURCE))?;
        if let Target::New(definition) = &self.target {
            check_definition("definition", definition)?;
        }
        self.steps.iter().try_for_each(|step| check_command(&step.command))
    }

    /// Stored hashes must match for ever, so whatever is added to the input may count only where it is used.
    pub(super) fn claim(&self, author: &Author) -> Result<Option<Claim>, Error> {
        let Some(key) = &self.idempotency_key else { return Ok(None) };
        let target = match &self.target {
            Target::Existing(id) => ("on", id),
            Target::New(definition) => ("create", &definition.source),
        };
        let steps: Vec<_> = self.steps.iter().map(|step| (&step.command, &step.role, step.at)).collect();
        let input = (target, steps, &self.role, self.signed, &self.source, self.created_at, self.expected_version);
        // The length says where the owner ends, and no organisation has an empty name.
        let owner = match author {
            Author::Org(org) => format!("{}:{org}", org.len()),
            Author::Operator => "0:".to_owned(),
            Author::System => "system".to_owned(),
        };
        let input = Hash::of(&serde_json::to_vec(&input).map_err(Error::internal)?);
        Ok(Some(Claim { key: format!("{owner}:{key}"), input }))
    }
}

fn check_command(command: &Command) -> Result<(), Error> {
    let Command::On { action, .. } = command else { return Ok(()) };
    match action {
        Action::Abort { reason } | Action::Fault { reason } | Action::Reject { reason } => {
            reason.iter().try_for_each(|reason| check_text("reason", reason, MAX_TEXT))
        }
        Action::Pay(transfer) | Action::Refund(transfer) => {
            transfer.reference.iter().try_for_each(|reference| check_text("reference", reference, MAX_NAME))
        }
        Action::ReversePayment { reference, .. } => check_text("reference", reference, MAX_NAME),
        Action::ReleaseResult { to } => check_name("to", to),
        _ => Ok(()),
    }
}

/// Checks the parts of a definition that get columns of their own.
pub(super) fn check_definition(field: &str, definition: &Definition) -> Result<(), Error> {
    let parties = definition.parties.iter().flat_map(|party| [("role", &*party.role), ("org", &*party.org)]);
    let ids = definition.ids().map(|id| ("id", &*definition[id].name));
    let names = parties.chain(ids).map(|(key, name)| (key, name, MAX_NAME));
    for (key, text, max) in names.chain([("title", definition.root().label(), MAX_TEXT)]) {
        if let Some(fault) = fault_in(text, max) {
            let start: String = text.chars().take(40).collect();
            let message = format!("the {key} that starts {start:?} {fault}");
            return Err(Error::refusal(RefusalCode::InvalidInput, field, message));
        }
    }
    Ok(())
}

pub(crate) fn check_name(field: &str, name: &str) -> Result<(), Error> {
    if name.trim().is_empty() {
        return Err(Error::refusal(RefusalCode::InvalidInput, field, format!("`{field}` must not be empty")));
    }
    check_text(field, name, MAX_NAME)
}

fn check_text(field: &str, text: &str, max: usize) -> Result<(), Error> {
    fault_in(text, max)
        .map_or(Ok(()), |fault| Err(Error::refusal(RefusalCode::InvalidInput, field, format!("`{field}` {fault}"))))
}

fn fault_in(text: &str, max: usize) -> Option<String> {
    if !is_storable(text) {
        return Some("holds a NUL character: remove it".to_owned());
    }
    text.chars().nth(max).map(|_| format!("is too long: shorten it to {max} characters"))
}
