//! The root of all subscriptions. Each reads from the journal at its client's pace, so nothing piles up.

use async_graphql::{Context, ID, Result};
use futures_util::stream::{self, BoxStream};
use futures_util::{Stream, StreamExt, TryStreamExt};
use pacta_service::{ContractView, EventFilter, Service, Viewer};

use super::contract::Contract;
use super::events::Event;
use super::{Caller, coded, fault};

const EVENTS_PER_READ: usize = 64;

pub struct Subscription;

/// Everything that can be followed, over a WebSocket with the protocol graphql-transport-ws.
#[async_graphql::Subscription]
impl Subscription {
    /// The events that you may see, in order and each once: first those in the journal, then new ones.
    async fn contract_events(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The contract's id.")] contract: ID,
        #[graphql(desc = "Only events with a higher version. To resume, give the last one that you got.")]
        after: Option<u64>,
    ) -> Result<impl Stream<Item = Result<Event>> + use<>> {
        let watch = Watch::new(Caller::of(context)?, contract, after.unwrap_or(0));
        let version = watch.read().await?.receipt().version;
        if watch.seen > version {
            return Err(coded("BAD_REQUEST", format!("`after` is beyond the contract's version, which is {version}")));
        }
        Ok(stream::try_unfold(watch, Watch::next_events).map_ok(|events| stream::iter(events).map(Ok)).try_flatten())
    }

    /// The contract as it is now, and again when it has changed. Changes in quick succession may come as one.
    async fn contract_changed(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The contract's id.")] contract: ID,
    ) -> Result<impl Stream<Item = Result<Contract>> + use<>> {
        Ok(stream::try_unfold(Watch::new(Caller::of(context)?, contract, 0), Watch::next_state))
    }
}

/// One subscriber's place in one contract.
struct Watch {
    service: Service,
    viewer: Viewer,
    contract: ID,
    /// Behind a lock only so that a shared reference may be held across a read.
    changes: tokio::sync::Mutex<BoxStream<'static, ()>>,
    seen: u64,
}

impl Watch {
    fn new(Caller { service, viewer }: &Caller, contract: ID, seen: u64) -> Self {
        let changes = service.changes(viewer, Some(&contract)).boxed().into();
        Self { service: service.clone(), viewer: viewer.clone(), contract, changes, seen }
    }

    async fn read(&self) -> Result<ContractView> {
        let view = self.service.contract(&self.viewer, &self.contract).await.map_err(fault)?;
        view.ok_or_else(|| coded("NOT_FOUND", "there is no contract with this id: check it against your list"))
    }

    /// Waits for a version beyond the one seen. `None` when the server stops.
    async fn newer(&mut self, will_do: fn(&ContractView) -> bool) -> Result<Option<ContractView>> {
        loop {
            let view = Some(self.read().await?).filter(|view| view.receipt().version > self.seen && will_do(view));
            if view.is_some() || self.changes.get_mut().next().await.is_none() {
                return Ok(view);
            }
        }
    }

    async fn next_state(mut self) -> Result<Option<(Contract, Self)>> {
        let Some(view) = self.newer(|_| true).await? else { return Ok(None) };
        self.seen = view.receipt().version;
        Ok(Some((Contract::loaded(view), self)))
    }

    async fn next_events(mut self) -> Result<Option<(Vec<Event>, Self)>> {
        // An organisation that is yet to join keeps its place, since it may read the earlier events afterwards.
        let Some(view) = self.newer(|view| !view.parties().is_empty()).await? else { return Ok(None) };
        let filter = EventFilter { after: self.seen, ..EventFilter::default() };
        let page = view.events(&filter, EVENTS_PER_READ).await.map_err(fault)?;
        self.seen = page.items.last().filter(|_| page.has_more).map_or(view.receipt().version, |last| last.version);
        Ok(Some((page.items.into_iter().map(Event::from).collect(), self)))
    }
}
