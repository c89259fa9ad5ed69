//! What waits for a lane: word that the queue has work, and jobs that were claimed for the lane by
//! the statement that issued them. Such a job is sent with no further commit.

#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use store::{Clock, Store};
use time::{Duration, OffsetDateTime};
use tokio::sync::Notify;
use tokio::time::Instant;
use uuid::Uuid;

use crate::lane::{MOST_JOBS, SPAN};
use crate::queue::Job;

/// The trays of this node's ordinary lanes, by gateway.
#[derive(Default)]
pub(crate) struct Trays(Mutex<HashMap<Uuid, Arc<Tray>>>);

pub(crate) struct Tray {
    contents: Mutex<Contents>,
    bell: Notify,
    clock: Clock,
}

#[derive(Default)]
struct Contents {
    jobs: Vec<Job>,
    /// When the first of them came.
    filled_at: Option<Instant>,
    /// The queue may hold work that is to go before the jobs.
    has_work_ahead: bool,
    /// It may hold work that is to go after them.
    has_work_behind: bool,
    /// All such work was due by then.
    rung_at: Option<OffsetDateTime>,
    is_idle: bool,
    /// The lane's last round ended in time.
    is_quick: bool,
    /// Its last claim may have left work in the queue.
    has_backlog: bool,
}

/// How much more a tray can take.
#[derive(Clone, Copy, Default)]
pub(crate) struct Room {
    is_idle: bool,
    shared_places: usize,
}

/// What a lane does next.
pub(crate) enum Turn {
    Claim { due_by: OffsetDateTime },
    Begin(Vec<Job>),
    HandBack(Vec<Job>),
    Rest,
}

impl Trays {
    pub fn of(store: &Store) -> Arc<Self> {
        store.shared(Self::default)
    }

    pub fn add(&self, gateway: Uuid, tray: Arc<Tray>) {
        self.all().insert(gateway, tray);
    }

    pub fn get(&self, gateway: Uuid) -> Option<Arc<Tray>> {
        self.all().get(&gateway).cloned()
    }

    fn all(&self) -> MutexGuard<'_, HashMap<Uuid, Arc<Tray>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Room {
    /// After one job has found no place, no later one does, since it would overtake.
    pub fn take_place(&mut self, may_share_a_claim: bool) -> bool {
        let fits = self.is_idle || (may_share_a_claim && self.shared_places > 0);
        self.is_idle = false;
        self.shared_places = if may_share_a_claim {
            self.shared_places.saturating_sub(1)
        } else {
            0
        };
        fits
    }
}

impl Contents {
    /// More jobs may wait here for a round.
    fn is_open(&self) -> bool {
        self.is_quick && !self.has_backlog && self.jobs.iter().all(|job| job.may_share_a_claim)
    }

    /// None while it is worth waiting for them.
    fn jobs_for_round(&mut self) -> Option<Vec<Job>> {
        if self.has_work_ahead {
            return Some(Vec::new());
        }
        (!self.jobs.is_empty()).then(|| self.take_jobs())
    }

    fn take_jobs(&mut self) -> Vec<Job> {
        self.filled_at = None;
        self.has_work_ahead |= std::mem::take(&mut self.has_work_behind);
        std::mem::take(&mut self.jobs)
    }
}

/// For those who have work.
impl Tray {
    pub fn new(clock: Clock) -> Self {
        Self {
            contents: Mutex::default(),
            bell: Notify::new(),
            clock,
        }
    }

    /// The queue has work that is due now.
    pub fn ring(&self) {
        let mut contents = self.contents();
        if contents.jobs.is_empty() {
            contents.has_work_ahead = true;
        } else {
            contents.has_work_behind = true;
        }
        contents.rung_at = Some(self.clock.now());
        contents.is_idle = false;
        self.bell.notify_one();
    }

    pub fn room(&self) -> Room {
        let contents = self.contents();
        let has_places = contents.is_open() && !contents.has_work_behind;
        Room {
            is_idle: contents.is_idle,
            shared_places: if has_places {
                MOST_JOBS.saturating_sub(contents.jobs.len())
            } else {
                0
            },
        }
    }

    /// Gives the jobs back if the lane can no longer begin them at once.
    pub fn put(&self, jobs: Vec<Job>) -> Result<(), Vec<Job>> {
        let mut contents = self.contents();
        let may_wait = contents.is_open() && jobs.iter().all(|job| job.may_share_a_claim);
        let begins_now = contents.is_idle && jobs.len() == 1;
        if !(may_wait || begins_now) {
            return Err(jobs);
        }
        contents.jobs.extend(jobs);
        contents.filled_at.get_or_insert_with(Instant::now);
        contents.is_idle = false;
        self.bell.notify_one();
        Ok(())
    }

    pub fn has_jobs(&self) -> bool {
        !self.contents().jobs.is_empty()
    }

    fn contents(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// For the lane.
impl Tray {
    pub async fn rung(&self) {
        self.bell.notified().await;
    }

    /// Work goes in the order in which it fell due, whether it is in the queue or here.
    pub fn next_turn(&self, now: Instant) -> Turn {
        let mut contents = self.contents();
        if contents.filled_at.is_some_and(|at| now >= at + SPAN) {
            drop(contents);
            return Turn::HandBack(self.close());
        }
        let has_work_ahead = std::mem::take(&mut contents.has_work_ahead);
        match contents.jobs.first() {
            Some(first) if has_work_ahead => {
                let due_by = first.was_due_at - Duration::MICROSECOND;
                contents.has_work_behind |= contents.rung_at > Some(due_by);
                Turn::Claim { due_by }
            }
            Some(_) => Turn::Begin(contents.take_jobs()),
            None if has_work_ahead => Turn::Claim {
                due_by: self.clock.now(),
            },
            None => {
                contents.is_idle = true;
                Turn::Rest
            }
        }
    }

    /// The jobs that are here or come by then, for a round that is under way.
    pub async fn more_jobs(&self, by: Instant) -> Vec<Job> {
        loop {
            if let Some(jobs) = self.contents().jobs_for_round() {
                return jobs;
            }
            if tokio::time::timeout_at(by, self.rung()).await.is_err() {
                return Vec::new();
            }
        }
    }

    /// The lane asked the queue for `most` jobs, and got these.
    pub fn note_claim(&self, jobs: &[Job], most: usize) {
        let mut contents = self.contents();
        contents.has_work_ahead |= !jobs.is_empty();
        contents.has_backlog = jobs.len() == most || jobs.iter().any(|job| !job.may_share_a_claim);
    }

    pub fn note_quick_round(&self) {
        self.contents().is_quick = true;
    }

    /// Returns the jobs, which the lane hands back to the queue. No more come until it has rested,
    /// or has had a quick round.
    pub fn close(&self) -> Vec<Job> {
        let mut contents = self.contents();
        contents.is_idle = false;
        contents.is_quick = false;
        contents.has_work_ahead = true;
        contents.rung_at = Some(self.clock.now());
        contents.take_jobs()
    }
}
