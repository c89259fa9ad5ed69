//! Keeps two lanes to each gateway at work. A dead gateway holds up only its own.

use std::collections::HashMap;
use std::sync::{Arc, PoisonError};
use std::time::Duration;

use store::{Duty, Result, Signal, Store};
use time::OffsetDateTime;
use tokio::sync::Mutex;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use uuid::Uuid;

use crate::lane::Lane;
use crate::tray::{Tray, Trays};
use crate::{Wiring, queue};

/// The net under the signals, and what starts timed work.
const POLL: Duration = Duration::from_millis(500);

struct Worker {
    lane: Mutex<Lane>,
    tray: Arc<Tray>,
}

#[derive(PartialEq, Eq, Hash)]
struct LaneKey {
    gateway: Uuid,
    express: bool,
}

type Workers = HashMap<LaneKey, Arc<Worker>>;

#[derive(Clone)]
pub struct Dispatcher {
    store: Store,
    express: Store,
    wiring: Wiring,
    workers: Arc<std::sync::Mutex<Workers>>,
    tasks: TaskTracker,
    stopping: CancellationToken,
}

impl Worker {
    /// It drains once more when the node stops, which empties the tray.
    async fn work(self: Arc<Self>, gateway: Uuid, stopping: CancellationToken) {
        let mut is_last = false;
        while !is_last {
            let rung = stopping.run_until_cancelled(self.tray.rung()).await;
            is_last = rung.is_none();
            if let Err(fault) = self.lane.lock().await.drain(&stopping).await {
                tracing::warn!(%gateway, "a broadcast waits: {fault}");
            }
        }
    }
}

impl Dispatcher {
    pub fn new(store: &Store, wiring: Wiring, stopping: CancellationToken) -> Self {
        Self {
            store: store.apart_by_index(6),
            express: store.apart_by_index(4),
            wiring,
            workers: Arc::default(),
            tasks: TaskTracker::new(),
            stopping,
        }
    }

    /// Returns once it has been stopped and the dialogues under way are finished.
    pub async fn run(self) {
        let mut signals = self.store.signals();
        let mut poll = tokio::time::interval(POLL);
        poll.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
        let polling = async {
            loop {
                poll.tick().await;
                match self.due().await {
                    Ok(workers) => {
                        for worker in workers {
                            worker.tray.ring();
                        }
                    }
                    Err(fault) => tracing::warn!("the queue cannot be read: {fault}"),
                }
            }
        };
        let listening = async {
            loop {
                match signals.recv().await {
                    Ok(Signal::Due(gateway)) => self.worker(gateway, false).tray.ring(),
                    Ok(Signal::Distress(gateway)) => self.worker(gateway, true).tray.ring(),
                    _ => {}
                }
            }
        };
        self.stopping
            .run_until_cancelled(async { tokio::join!(polling, listening) })
            .await;
        self.tasks.close();
        self.tasks.wait().await;
    }

    async fn due(&self) -> Result<Vec<Arc<Worker>>> {
        queue::sweep(&self.store).await?;
        Ok(queue::due_gateways(&self.store)
            .await?
            .into_iter()
            .map(|lane| self.worker(lane.gateway, lane.is_express))
            .collect())
    }

    fn worker(&self, gateway: Uuid, express: bool) -> Arc<Worker> {
        let start = || {
            let store = if express { &self.express } else { &self.store };
            let lane = Lane::new(store.clone(), self.wiring.clone(), gateway, express);
            let worker = Arc::new(Worker {
                tray: lane.tray(),
                lane: Mutex::new(lane),
            });
            if !express {
                Trays::of(store).add(gateway, worker.tray.clone());
            }
            let working = worker.clone().work(gateway, self.stopping.clone());
            self.tasks.spawn(working);
            worker
        };
        self.workers
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(LaneKey { gateway, express })
            .or_insert_with(start)
            .clone()
    }
}

#[async_trait::async_trait]
impl Duty for Dispatcher {
    async fn catch_up(&self) -> Result<()> {
        while !self.stopping.is_cancelled() {
            let workers: Vec<_> = self
                .workers
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .values()
                .cloned()
                .collect();
            // Lanes already at work may yet hand jobs to one another.
            let mut were_idle = true;
            for worker in workers {
                were_idle &= !worker.tray.has_jobs() && worker.lane.try_lock().is_ok();
                drop(worker.lane.lock().await);
            }
            let due = self.due().await?;
            if due.is_empty() && were_idle {
                break;
            }
            let drains = due.into_iter().map(|worker| {
                let stopping = self.stopping.clone();
                worker.tray.ring();
                self.tasks
                    .spawn(async move { worker.lane.lock().await.drain(&stopping).await })
            });
            futures_util::future::try_join_all(drains)
                .await
                .map_err(store::Error::caused_by)?
                .into_iter()
                .collect::<Result<()>>()?;
        }
        Ok(())
    }

    async fn next_due(&self, _: bool) -> Result<Option<OffsetDateTime>> {
        queue::next_due(&self.store).await
    }
}
