//! Puts refused requests into the audit trail.
//!
//! A request only adds to a tally in memory. One task writes from it, an entry to a commit, so a
//! flood of refusals never queues for the audit chain that a distress relay needs.

mod tally;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use store::{Result, Store};
use tokio::sync::oneshot;
use tokio::task::JoinHandle;
use uuid::Uuid;

use crate::{Actor, Role, audit};
use tally::{Refusal, Tally};

const PAUSE: Duration = Duration::from_millis(500);
/// How long a node that is stopping waits for the database to take the last entries.
const PATIENCE: Duration = Duration::from_secs(3);
const LONGEST_REASON: usize = 300;

#[derive(Clone, Default)]
pub struct Refusals(Arc<Mutex<Tally>>);

/// The task that writes. Finish it when the last request has been answered.
pub struct Writer {
    stop: oneshot::Sender<()>,
    task: JoinHandle<()>,
}

impl Refusals {
    /// `route` is the route's pattern and not the path, which can hold a secret.
    pub fn note(&self, actor: &Actor, route: &str, why: &str) {
        let refusal = Refusal {
            actor: actor.clone(),
            route: route.into(),
            why: shortened(why),
        };
        self.tally().add(refusal);
    }

    /// All who are not signed in count as one account.
    pub fn note_stranger(&self, source: &str, route: &str, why: &str) {
        let stranger = Actor::new(Uuid::nil(), "stranger", Role::Viewer, source);
        self.note(&stranger, route, why);
    }

    pub fn start_writing(&self, store: &Store) -> Writer {
        let (stop, stopped) = oneshot::channel();
        let task = tokio::spawn(self.clone().keep_writing(store.clone(), stopped));
        Writer { stop, task }
    }

    fn tally(&self) -> MutexGuard<'_, Tally> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    async fn keep_writing(self, store: Store, mut stopped: oneshot::Receiver<()>) {
        let started = Instant::now();
        let mut is_stopping = false;
        while !is_stopping {
            is_stopping = tokio::time::timeout(PAUSE, &mut stopped).await.is_ok();
            if is_stopping {
                self.tally().sum_up();
            } else {
                self.tally().advance_to(started.elapsed());
            }
            if let Err(fault) = self.write(&store).await {
                tracing::warn!("refusals wait for the audit trail: {fault}");
            }
        }
    }

    /// An entry leaves the tally only when it is stored.
    async fn write(&self, store: &Store) -> Result<()> {
        loop {
            let Some(entry) = self.tally().waiting.front().cloned() else {
                return Ok(());
            };
            audit::record(
                &mut *store.pool.acquire().await?,
                &entry.actor,
                entry.action,
                &entry.subject,
                &entry.detail,
            )
            .await?;
            self.tally().waiting.pop_front();
        }
    }
}

impl Writer {
    /// Writes the counts that are still in memory.
    pub async fn finish(mut self) {
        self.stop.send(()).ok();
        if tokio::time::timeout(PATIENCE, &mut self.task)
            .await
            .is_err()
        {
            self.task.abort();
            tracing::warn!("the last refusals are not in the audit trail: the database is slow");
        }
    }
}

/// Postgres takes no NUL, and an entry that it refused would block those behind it.
fn shortened(why: &str) -> String {
    let mut characters = why.chars().map(|c| if c.is_control() { ' ' } else { c });
    let mut short: String = characters.by_ref().take(LONGEST_REASON).collect();
    if characters.next().is_some() {
        short.push('…');
    }
    short
}
