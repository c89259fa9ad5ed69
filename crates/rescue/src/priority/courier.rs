//! Keeps the lanes to the stations at work. They share no line with broadcasts.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use scheduler::Wiring;
use store::{Signal, Store};
use tokio::sync::Notify;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use super::lane::Lane;
use super::queue::{self, LaneKey};

/// The net under the signals, and what starts timed work.
const POLL: Duration = Duration::from_secs(1);
/// A burst of signals is taken in a few looks at the queue.
const SHORTEST_PAUSE: Duration = Duration::from_millis(50);

/// Takes priority messages to the stations, and asks what became of them.
pub struct Courier {
    store: Store,
    /// Database connections that only distress uses.
    express: Store,
    wiring: Wiring,
    lanes: HashMap<LaneKey, Arc<Notify>>,
    tasks: TaskTracker,
    stopping: CancellationToken,
}

impl Courier {
    pub fn new(store: &Store, wiring: Wiring, stopping: CancellationToken) -> Self {
        Self {
            store: store.apart(2),
            express: store.apart(2),
            wiring,
            lanes: HashMap::new(),
            tasks: TaskTracker::new(),
            stopping,
        }
    }

    /// Returns once it has been stopped and the dialogues under way are finished.
    pub async fn run(mut self) {
        let stopping = self.stopping.clone();
        stopping.run_until_cancelled(self.watch()).await;
        self.tasks.close();
        self.tasks.wait().await;
    }

    async fn watch(&mut self) {
        loop {
            let mut signals = self.store.signals();
            match queue::due_lanes(&self.express).await {
                Ok(due) => {
                    for key in due {
                        self.wake(key);
                    }
                }
                Err(fault) => tracing::warn!("priority messages cannot be read: {fault}"),
            }
            tokio::time::sleep(SHORTEST_PAUSE).await;
            let news =
                async { while signals.recv().await.is_ok_and(|one| one != Signal::Ships) {} };
            tokio::time::timeout(POLL, news).await.ok();
        }
    }

    fn wake(&mut self, key: LaneKey) {
        if !self.lanes.contains_key(&key) {
            let wake = self.start_lane(key.clone());
            self.lanes.insert(key.clone(), wake);
        }
        self.lanes[&key].notify_one();
    }

    fn start_lane(&self, key: LaneKey) -> Arc<Notify> {
        let store = if key.lane == "distress" {
            &self.express
        } else {
            &self.store
        };
        let mut lane = Lane {
            store: store.clone(),
            wiring: self.wiring.clone(),
            key,
            stopping: self.stopping.clone(),
            line: None,
        };
        let wake = Arc::new(Notify::new());
        let woken = wake.clone();
        let stopping = self.stopping.clone();
        self.tasks.spawn(async move {
            while stopping
                .run_until_cancelled(woken.notified())
                .await
                .is_some()
            {
                if let Err(fault) = lane.drain().await {
                    let gateway = lane.key.gateway;
                    tracing::warn!(%gateway, "a priority message waits: {fault}");
                }
            }
        });
        wake
    }
}
