//! One request being decided. Nothing outside the draft changes until all its steps are accepted.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use chrono::SubsecRound;
use pacta_engine::{Actor, Command, Contract, Decision, Definition, Fact, Refusal, Time};
use uuid::Uuid;

use super::projections::Rows;
use super::request::{check_definition, check_name};
use super::{Job, Step};
use crate::Error;
use crate::access::{Sight, no_such_contract};
use crate::journal::{Entry, random_hex};
use crate::load::Stored;
use crate::store::{dependencies, outbox};

pub(super) struct Draft<'a> {
    pub job: &'a Job,
    now: Time,
    /// `None` for a new contract.
    pub before: Option<Arc<Stored>>,
    pub stored: Stored,
    pub rows: Rows,
    /// The amendment that the request has proposed or answered.
    pub amendment: Option<u32>,
}

impl<'a> Draft<'a> {
    pub(super) fn create(job: &'a Job, definition: &Arc<Definition>, now: Time) -> Result<Self, Error> {
        require_version(job, 0)?;
        let roles = job.viewer.creating_roles(definition, job.request.role.as_ref())?;
        let at = job.request.created_at;
        let decision = contained(|| Contract::create(definition.clone(), stated_or(at, now), roles))?;
        let stored = Stored::new(Uuid::now_v7().to_string().into(), decision.contract.clone());
        let mut draft = Self { job, now, before: None, stored, rows: Rows::default(), amendment: None };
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
        let (before, stored) = (Some(stored.clone()), Stored::clone(stored));
        Ok(Self { job, now, before, stored, rows: Rows::default(), amendment: None })
    }

    pub(super) fn decide(&mut self, step: &Step) -> Result<(), Error> {
        let actor = self.sight().actor_for(&step.command, step.role.as_ref().or(self.job.request.role.as_ref()))?;
        if let Command::ProposeAmendment { text } = &step.command {
            let refusal_of = |text| self.try_out(&actor, &Command::ProposeAmendment { text }, step.at).ok()?.err();
            self.sight().screen_amendment(text, refusal_of).map_or(Ok(()), Err)?;
        }
        self.amendment = step.answered_amendment().or(self.amendment);
        self.decide_as(&actor, &step.command, step.at)
    }

    /// For a dry run: all whom the request's amendment still waits for agree to it.
    pub(super) fn assume_agreement(&mut self) -> Result<(), Error> {
        let is_open = |number: &u32| self.stored.contract.proposals().any(|proposal| proposal.number == *number);
        let Some(number) = self.amendment.filter(is_open) else { return Ok(()) };
        self.decide_as(&Actor::Entitled, &Command::AgreeToAmendment { number }, None)
    }

    fn decide_as(&mut self, actor: &Actor, command: &Command, at: Option<Time>) -> Result<(), Error> {
        let decision = self.try_out(actor, command, at)?.map_err(|refusal| match command {
            Command::ProposeAmendment { .. } | Command::AgreeToAmendment { .. } => {
                self.sight().reword_amendment(refusal)
            }
            _ => self.sight().reword(refusal),
        })?;
        self.post_news(&decision)?;
        self.record(decision, at)
    }

    fn try_out(&self, actor: &Actor, command: &Command, at: Option<Time>) -> Result<Result<Decision, Refusal>, Error> {
        contained(|| self.stored.contract.decide(command, actor, stated_or(at, self.now)))
    }

    /// Puts what other contracts must hear of a decision into the outbox.
    fn post_news(&mut self, decision: &Decision) -> Result<(), Error> {
        for (news, position) in decision.news(&self.stored.contract).into_iter().zip(0..) {
            self.rows.outbox.push(outbox::Model {
                source: self.stored.id.to_string(),
                target: news.to.to_string(),
                version: decision.contract.version().cast_signed(),
                position,
                command: serde_json::to_vec(&news.command(self.stored.id.clone())).map_err(Error::internal)?,
                not_before: i64::MIN,
            });
        }
        Ok(())
    }

    pub(super) fn note_dependency(&mut self, target: &str) {
        self.rows
            .dependencies
            .push(dependencies::Model { source: self.stored.id.to_string(), target: target.to_owned() });
    }

    /// Takes note of the facts that matter beyond the journal.
    fn heed(&mut self, fact: &Fact) -> Result<(), Error> {
        match fact {
            Fact::AmendmentProposed { number, joining, .. } => {
                self.amendment = Some(*number);
                joining
                    .iter()
                    .flat_map(|(role, org)| [role, org])
                    .try_for_each(|name| check_name("amendment", name))?;
            }
            Fact::Amended { definition, .. } => check_definition("amendment", &definition.0)?,
            Fact::ResultReleased { to } => self.note_dependency(to),
            _ => {}
        }
        Ok(())
    }

    fn sight(&self) -> Sight<'_> {
        Sight::new(&self.job.viewer, &self.stored)
    }

    fn record(&mut self, decision: Decision, stated_time: Option<Time>) -> Result<(), Error> {
        for event in decision.events {
            self.heed(&event.fact)?;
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
