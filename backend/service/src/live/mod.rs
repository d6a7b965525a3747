//! Signals that contracts may have changed: at once for this process's commits, and by polling for others'.

mod poll;

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use futures_util::{Stream, StreamExt, stream};
use pacta_engine::Name;
pub(crate) use poll::keep_polling;
use tokio::sync::watch;

use crate::access::participant_rows;
use crate::load::Stored;
use crate::{Service, Viewer};

/// The contracts that an organisation has a part in, or one of them. Without an organisation, all count.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Topic {
    org: Option<Name>,
    contract: Option<String>,
}

/// The sum of the versions of a topic's contracts, when it was last known.
type Mark = watch::Sender<Option<i64>>;

#[derive(Default)]
pub(crate) struct Live {
    topics: Mutex<HashMap<Topic, Mark>>,
    stopping: watch::Sender<bool>,
}

impl Live {
    fn topics(&self) -> MutexGuard<'_, HashMap<Topic, Mark>> {
        self.topics.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Tells those who watch a contract that it has been committed in this state.
    pub(crate) fn announce(&self, stored: &Stored) {
        let topics = self.topics();
        if topics.is_empty() {
            return;
        }
        for org in participant_rows(stored).map(|row| Some(Name::from(row.org))).chain([None]) {
            if let Some(one) = topics.get(&Topic { org: org.clone(), contract: Some(stored.id.to_string()) }) {
                move_to(one, stored.receipt.version.cast_signed());
            }
            if let Some(all) = topics.get(&Topic { org, contract: None }) {
                all.send_modify(|_| ());
            }
        }
    }
}

fn move_to(mark: &Mark, sum: i64) {
    mark.send_if_modified(|known| known.replace(sum) != Some(sum));
}

impl Service {
    /// Yields when this contract, or any of the viewer's, may have changed, until the service stops.
    ///
    /// Changes between two reads give one signal, and a signal may come with no change. Call this first and read
    /// afterwards, and none is missed.
    pub fn changes(&self, viewer: &Viewer, contract: Option<&str>) -> impl Stream<Item = ()> + Send + 'static + use<> {
        let topic = Topic { org: viewer.org().cloned(), contract: contract.map(str::to_owned) };
        let mark = self.shared.live.topics().entry(topic).or_default().subscribe();
        stream::unfold(mark, |mut mark| async move { mark.changed().await.ok().map(|()| ((), mark)) })
            .take_until(self.stopping())
    }

    /// Ends every stream of changes, so that none holds up a shutdown. Requests are still served.
    pub fn stop_streams(&self) {
        self.shared.live.stopping.send_replace(true);
    }

    /// Ready once [`Self::stop_streams`] or [`Self::close`] has been called.
    pub fn stopping(&self) -> impl Future<Output = ()> + Send + 'static + use<> {
        let mut stopping = self.shared.live.stopping.subscribe();
        async move { drop(stopping.wait_for(|&stopping| stopping).await) }
    }
}
