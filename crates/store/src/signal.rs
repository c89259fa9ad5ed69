//! Hints that something has changed, to this node and the others. One may be lost, so listeners
//! also poll.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use sqlx::postgres::PgListener;
use tokio::sync::{Notify, broadcast};
use uuid::Uuid;

use crate::{Result, Store};

/// This node acts on its own signal first, without other nodes racing it for the same work.
const HEAD_START: Duration = Duration::from_millis(4);
/// Between two sendings, so that a burst goes as one.
const PAUSE: Duration = Duration::from_millis(16);

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
#[non_exhaustive]
pub enum Signal {
    /// This gateway has work.
    Due(Uuid),
    /// This gateway has distress traffic.
    Distress(Uuid),
    /// A NAVTEX station has a message that waits for no slot.
    Vital,
    /// This provider's open pages are out of date.
    Watch(Uuid),
    /// There is news for some ship.
    Ships,
    /// This user's import is so many percent done.
    Progress(Uuid, u8),
}

pub(crate) struct Signals {
    local: broadcast::Sender<Signal>,
    outgoing: Mutex<BTreeSet<Signal>>,
    waiting: Notify,
    node: Uuid,
}

impl Signals {
    pub fn new() -> Arc<Self> {
        Arc::new(Self {
            local: broadcast::Sender::new(1024),
            outgoing: Mutex::default(),
            waiting: Notify::new(),
            node: Uuid::new_v4(),
        })
    }
}

impl Store {
    /// Call it after the commit. A NOTIFY inside the transaction would put every commit in one
    /// line.
    pub fn signal(&self, signal: Signal) {
        self.signals.local.send(signal).ok();
        self.signals
            .outgoing
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(signal);
        self.signals.waiting.notify_one();
    }

    /// Tells the user's open page, in steps of a hundred items or more.
    pub fn progress(&self, user: Uuid, done: usize, all: usize) {
        if done > 0 && done.is_multiple_of(100) {
            self.signal(Signal::Progress(user, (done * 100 / all.max(done)) as u8));
        }
    }

    pub fn signals(&self) -> broadcast::Receiver<Signal> {
        self.signals.local.subscribe()
    }

    /// Resolves when this signal comes, at any time from the call on. With None it never does.
    pub fn next_signal(&self, wanted: Option<Signal>) -> impl Future<Output = ()> + use<> {
        let signals = wanted.map(|_| self.signals());
        async move {
            let Some(mut signals) = signals else {
                return std::future::pending().await;
            };
            // After an overflow, it may have been among those that were lost.
            while signals
                .recv()
                .await
                .is_ok_and(|signal| Some(signal) != wanted)
            {}
        }
    }

    /// Carries signals to and from the other nodes, for ever.
    pub async fn relay_signals(self) {
        let store = self.apart(2);
        loop {
            if let Err(fault) = tokio::try_join!(store.send_signals(), store.hear_signals()) {
                tracing::debug!("signals between nodes are interrupted: {fault}");
            }
            tokio::time::sleep(Duration::from_secs(1)).await;
        }
    }

    async fn send_signals(&self) -> Result<()> {
        loop {
            self.signals.waiting.notified().await;
            tokio::time::sleep(HEAD_START).await;
            let signals = std::mem::take(
                &mut *self
                    .signals
                    .outgoing
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner),
            );
            let payloads: Vec<_> = signals
                .iter()
                .map(|signal| serde_json::json!([self.signals.node, signal]).to_string())
                .collect();
            sqlx::query!(
                "select pg_notify('allships', unnest($1::text[]))",
                &payloads
            )
            .execute(&self.pool)
            .await?;
            tokio::time::sleep(PAUSE).await;
        }
    }

    async fn hear_signals(&self) -> Result<()> {
        let mut listener = PgListener::connect_with(&self.pool).await?;
        listener.listen("allships").await?;
        loop {
            let heard = serde_json::from_str::<(Uuid, Signal)>(listener.recv().await?.payload());
            if let Some((_, signal)) = heard.ok().filter(|(node, _)| *node != self.signals.node) {
                self.signals.local.send(signal).ok();
            }
        }
    }
}
