//! The one write path. Requests wait in a queue, and one task commits all that are waiting together.

mod batch;
mod draft;
mod dry_run;
mod edits;
mod lookups;
mod projections;
mod request;

use std::sync::Arc;

pub(crate) use batch::Advance;
pub(crate) use request::check_name;
pub use request::{Request, Step};
use tokio::sync::mpsc::error::TrySendError;
use tokio::sync::{mpsc, oneshot};

use self::batch::{Batch, Finished, Outcome};
use self::request::Claim;
use crate::load;
use crate::service::Shared;
use crate::{Author, Change, ContractView, Error, Service, Viewer};

const QUEUE_LENGTH: usize = 4096;
const MAX_BATCH: usize = 256;
const TRIES_AFTER_LOST_RACE: usize = 3;

/// A request on its way to the writer.
struct Job {
    viewer: Viewer,
    author: Author,
    request: Request,
    claim: Option<Claim>,
}

type Answer = Result<Outcome, Error>;

enum Message {
    Job(Box<Job>, oneshot::Sender<Answer>),
    Stop,
}

impl Service {
    /// Carries out a request, and answers once it is durable.
    ///
    /// Once the request is queued, dropping this future does not stop it.
    pub async fn carry_out(&self, viewer: &Viewer, request: Request) -> Result<Change, Error> {
        self.submit_by(viewer.author(), viewer, request).await
    }

    /// As [`Self::carry_out`], for a caller that wants only the contract as the request left it.
    pub async fn submit(&self, viewer: &Viewer, request: Request) -> Result<ContractView, Error> {
        Ok(self.carry_out(viewer, request).await?.after)
    }

    pub(crate) async fn submit_by(&self, author: Author, viewer: &Viewer, request: Request) -> Result<Change, Error> {
        request.check(viewer)?;
        // A slow load happens here, where it holds up nobody else.
        if let Some(id) = request.contract()
            && self.shared.cache.get(id).is_none()
        {
            self.latest(id).await?;
        }
        let amendment = request.steps.iter().rev().find_map(Step::answered_amendment);
        let job = Job { claim: request.claim(&author)?, viewer: viewer.clone(), author, request };
        let (version_before, before, after) = match self.queue.send(job).await? {
            Outcome::Done { before, after } => (version_of(before.as_deref()), before, after),
            Outcome::DoneBefore { contract, version_before, version } => {
                let known = self.shared.cache.get(&contract);
                (version_before, None, load::at_version(&self.shared.store.reader, &contract, version, known).await?)
            }
        };
        Ok(Change::made(version_before, before, ContractView::new(self, viewer, after), amendment))
    }
}

/// A contract yet to be created is at 0.
fn version_of(stored: Option<&load::Stored>) -> u64 {
    stored.map_or(0, |stored| stored.receipt.version)
}

#[derive(Clone)]
pub(crate) struct Queue(mpsc::Sender<Message>);

impl Queue {
    pub(crate) fn start(shared: Arc<Shared>) -> Self {
        let (sender, receiver) = mpsc::channel(QUEUE_LENGTH);
        tokio::spawn(write(shared, receiver));
        Self(sender)
    }

    /// Returns when the writer has answered all that was queued.
    pub(crate) async fn stop(&self) {
        if self.0.send(Message::Stop).await.is_ok() {
            self.0.closed().await;
        }
    }

    async fn send(&self, job: Job) -> Answer {
        let (reply, answer) = oneshot::channel();
        self.0.try_send(Message::Job(Box::new(job), reply)).map_err(|error| match error {
            TrySendError::Full(_) => Error::Overloaded,
            TrySendError::Closed(_) => Error::Stopped,
        })?;
        answer.await.map_err(|_| Error::Stopped)?
    }
}

async fn write(shared: Arc<Shared>, mut queue: mpsc::Receiver<Message>) {
    let mut messages = Vec::new();
    let mut stopping = false;
    while !stopping && queue.recv_many(&mut messages, MAX_BATCH).await > 0 {
        let (mut jobs, mut replies) = (Vec::new(), Vec::new());
        for message in messages.drain(..) {
            match message {
                Message::Job(job, reply) => {
                    jobs.push(*job);
                    replies.push(reply);
                }
                Message::Stop => stopping = true,
            }
        }
        for (reply, answer) in replies.into_iter().zip(answer_all(&shared, &jobs).await) {
            // A caller that has gone away needs no answer.
            drop(reply.send(answer));
        }
    }
}

/// Why a batch was not committed.
enum Failure {
    /// A statement failed and nothing is stored. One request may be the cause.
    RolledBack(Error),
    /// The transaction did not begin, or its commit failed. Such a commit may have gone through, so it
    /// is never repeated.
    Final(Error),
}

async fn answer_all(shared: &Shared, jobs: &[Job]) -> Vec<Answer> {
    if jobs.is_empty() {
        return Vec::new();
    }
    match commit(shared, jobs).await {
        Ok(answers) => answers,
        Err(Failure::Final(error)) => jobs.iter().map(|_| Err(error.clone())).collect(),
        Err(Failure::RolledBack(error)) => {
            tracing::warn!(%error, requests = jobs.len(), "a batch failed, so its requests are tried one by one");
            let mut answers = Vec::with_capacity(jobs.len());
            for job in jobs {
                answers.push(answer_alone(shared, job).await);
            }
            answers
        }
    }
}

async fn answer_alone(shared: &Shared, job: &Job) -> Answer {
    let mut tries_left = TRIES_AFTER_LOST_RACE;
    loop {
        match commit(shared, std::slice::from_ref(job)).await {
            Ok(mut answers) => return answers.pop().unwrap_or(Err(Error::Stopped)),
            Err(Failure::RolledBack(error)) if error.is_lost_race() && tries_left > 0 => tries_left -= 1,
            Err(Failure::RolledBack(error) | Failure::Final(error)) => return Err(error),
        }
    }
}

async fn commit(shared: &Shared, jobs: &[Job]) -> Result<Vec<Answer>, Failure> {
    let transaction = shared.store.begin().await.map_err(|error| Failure::Final(error.into()))?;
    let Finished { answers, states, advanced, has_news, has_deliveries } =
        Batch::run(shared, &transaction, jobs).await.map_err(Failure::RolledBack)?;
    transaction.commit().await.map_err(|error| Failure::Final(error.into()))?;
    tracing::debug!(requests = jobs.len(), contracts = states.len(), "committed");
    states.into_iter().for_each(|stored| shared.cache.replace(stored));
    advanced.iter().for_each(|advance| shared.live.announce(&advance.stored));
    if has_deliveries {
        shared.outgoing.queued.notify_one();
    }
    if has_news {
        shared.news_written.notify_one();
    }
    Ok(answers)
}
