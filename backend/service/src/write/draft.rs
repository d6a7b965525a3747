//! One request being decided. Nothing outside the draft changes until all its steps are accepted.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use chrono::SubsecRound;
use pacta_engine::{Actor, Command, Contract, Decision, Definition, Time};
use uuid::Uuid;

use super::projections::Rows;
use super::{Job, Step};
use crate::Error;
use crate::access::{Sight, no_such_contract};
use crate::journal::{Entry, random_hex};
use crate::load::Stored;

pub(super) struct Draft<'a> {
    job: &'a Job,
    now: Time,
    /// `None` for a new contract.
    before: Option<Arc<Stored>>,
    pub stored: Stored,
    pub rows: Rows,
}

impl<'a> Draft<'a> {
    pub(super) fn create(job: &'a Job, definition: &Arc<Definition>, now: Time) -> Result<Self, Error> {
        require_version(job, 0)?;
        let roles = job.viewer.creating_roles(definition, job.request.role.as_ref())?;
        let at = job.request.created_at;
        let decision = contained(|| Contract::create(definition.clone(), stated_or(at, now), roles))?;
        let stored = Stored::new(Uuid::now_v7().to_string().into(), decision.contract.clone());
        let mut draft = Self { job, now, before: None, stored, rows: Rows::default() };
        draft.record(decision, at)?;
        if job.request.signed {
            draft.decide_as(&Actor::Entitled, &Command::Sign, at)?;
        }
        Ok(draft)
    }

    pub(super) fn resume(job: &'a Job, stored: &Arc<Stored>, now: Time) -> Result<Self, Error> {
        if !job.viewer.has_part_in(&stored.contract) {
            return Err(no_such_contract());
        }
        require_version(job, stored.receipt.version)?;
        Ok(Self { job, now, before: Some(stored.clone()), stored: Stored::clone(stored), rows: Rows::default() })
    }

    pub(super) fn decide(&mut self, step: &Step) -> Result<(), Error> {
        let actor = self.sight().actor_for(&step.command, step.role.as_ref().or(self.job.request.role.as_ref()))?;
        self.decide_as(&actor, &step.command, step.at)
    }

    fn decide_as(&mut self, actor: &Actor, command: &Command, at: Option<Time>) -> Result<(), Error> {
        let decided = contained(|| self.stored.contract.decide(command, actor, stated_or(at, self.now)))?;
        let decision = decided.map_err(|refusal| self.sight().reword(refusal))?;
        self.record(decision, at)
    }

    fn sight(&self) -> Sight<'_> {
        Sight::new(&self.job.viewer, &self.stored)
    }

    fn record(&mut self, decision: Decision, stated_time: Option<Time>) -> Result<(), Error> {
        for event in decision.events {
            let entry = Entry {
                event,
                author: self.job.author.clone(),
                roles: decision.roles.clone(),
                recorded_at: stated_time.map(|_| self.now),
                salt: random_hex::<16>()?,
            };
            let row = self.stored.receipt.append(&self.stored.id, &entry)?;
            self.stored.note(&entry.event, &row);
            self.rows.events.push(row);
        }
        self.stored.contract = decision.contract;
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<(Arc<Stored>, Rows), Error> {
        if !self.rows.events.is_empty() {
            let source = self.job.request.source.as_deref().filter(|_| self.before.is_none());
            self.rows.project(self.before.as_deref(), &mut self.stored, source)?;
        }
        Ok((Arc::new(self.stored), self.rows))
    }
}

fn require_version(job: &Job, actual: u64) -> Result<(), Error> {
    match job.request.expected_version {
        Some(expected) if expected != actual => Err(Error::VersionConflict { expected, actual }),
        _ => Ok(()),
    }
}

fn stated_or(stated: Option<Time>, now: Time) -> Time {
    stated.map_or(now, |time| time.trunc_subsecs(6))
}

/// A bug that one contract brings out must not end the writer of all. The engine is pure, so a panic
/// leaves nothing half done.
fn contained<T>(decide: impl FnOnce() -> T) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(decide)).map_err(|_| Error::internal("the engine failed on this command"))
}
