//! The jobs of one claim. At a quick gateway the commits take longer than the dialogues, so several
//! jobs share one commit before them and one after.

use std::collections::VecDeque;
use std::pin::pin;
use std::time::Duration;

use store::Result;
use tokio::time::Instant;

use super::clerk::{Clerk, Heard};
use crate::queue::Job;
use crate::tray::Tray;

/// After this, receipts are written down and the jobs not begun go back to the queue. So it is the
/// longest that a round can delay a more urgent job, or hide a cancellation. A job may have waited
/// as long in the tray before.
pub(crate) const SPAN: Duration = Duration::from_millis(50);
pub(crate) const MOST_JOBS: usize = 32;

pub(super) struct Round<'a> {
    pub clerk: Clerk<'a>,
    tray: &'a Tray,
    waiting: VecDeque<Job>,
    receipts: Vec<Heard>,
    size: usize,
    ends_at: Instant,
}

impl<'a> Round<'a> {
    pub fn new(clerk: Clerk<'a>, tray: &'a Tray, jobs: Vec<Job>) -> Self {
        Self {
            clerk,
            tray,
            size: jobs.len(),
            waiting: jobs.into(),
            receipts: Vec::new(),
            ends_at: Instant::now() + SPAN,
        }
    }

    /// The first is always begun, so that every round makes progress.
    pub async fn next_job(&mut self) -> Option<Job> {
        if self.waiting.is_empty() {
            self.grow().await;
        }
        let is_first = self.waiting.len() == self.size;
        let may_go_on = self.is_in_time() && !self.clerk.stopping.is_cancelled();
        self.waiting.pop_front_if(|_| is_first || may_go_on)
    }

    /// While messages are issued in quick succession, their receipts share one commit. A round
    /// grows only in the first half of its time, so that it can finish in the second.
    async fn grow(&mut self) {
        let half_time = self.ends_at - SPAN / 2;
        let has_room = (1..MOST_JOBS).contains(&self.receipts.len());
        if has_room && Instant::now() < half_time {
            let jobs = self.tray.more_jobs(half_time).await;
            self.size += jobs.len();
            self.waiting.extend(jobs);
        }
    }

    pub fn has_several(&self) -> bool {
        self.size > 1
    }

    pub fn keep(&mut self, receipt: Heard) {
        self.receipts.push(receipt);
    }

    /// How many jobs the next claim may take.
    pub fn next_size(&self) -> usize {
        if self.is_in_time() {
            (2 * self.size).min(MOST_JOBS)
        } else {
            1
        }
    }

    /// Runs a dialogue, and closes the round meanwhile if its time runs out.
    pub async fn during<T>(&mut self, dialogue: impl Future<Output = T>) -> T {
        let mut dialogue = pin!(dialogue);
        match tokio::time::timeout_at(self.ends_at, &mut dialogue).await {
            Ok(reply) => reply,
            Err(_) => tokio::join!(dialogue, self.close()).0,
        }
    }

    /// What cannot be stored stays `sending` until its lease ends, as after a crash.
    pub async fn close(&mut self) {
        if let Err(fault) = self.try_to_close().await {
            tracing::warn!("a round of broadcasts was not written down: {fault}");
        }
    }

    async fn try_to_close(&mut self) -> Result<()> {
        let receipts = std::mem::take(&mut self.receipts);
        let mut not_begun: Vec<Job> = self.waiting.drain(..).collect();
        if not_begun.is_empty() && self.is_in_time() {
            self.tray.note_quick_round();
        } else {
            not_begun.extend(self.tray.close());
        }
        let recorded = self.clerk.record_receipts(&receipts).await;
        recorded.and(self.clerk.hand_back(&not_begun).await)
    }

    fn is_in_time(&self) -> bool {
        Instant::now() < self.ends_at
    }
}
