//! Writes down what a lane has heard. It waits out a database outage, because a reference that is
//! forgotten cannot be cancelled.

use std::time::Duration;

use gateway::Finding;
use store::{Result, Store};
use time::OffsetDateTime;
use tokio_util::sync::CancellationToken;

use crate::life::Answer;
use crate::queue::{self, Changed, Job};

const OUTAGE_PAUSE: Duration = Duration::from_millis(250);

pub(super) enum Reply {
    Answer(Answer),
    /// It has yet to be set against what other broadcasts answer for.
    Finding {
        finding: Finding,
        shows_headers: bool,
    },
}

pub(super) struct Heard {
    pub job: Job,
    /// The gateway's name.
    pub from: String,
    pub reply: Reply,
    pub at: OffsetDateTime,
}

#[derive(Clone, Copy)]
pub(super) struct Clerk<'a> {
    pub store: &'a Store,
    pub stopping: &'a CancellationToken,
}

impl Clerk<'_> {
    pub async fn record(self, heard: &Heard) -> Result<Option<Changed>> {
        self.through_outages(|| self.try_to_record(heard)).await
    }

    /// In one commit. Whatever that leaves out is recorded by itself.
    pub async fn record_receipts(self, receipts: &[Heard]) -> Result<()> {
        let changes = receipts.iter().filter_map(|heard| match &heard.reply {
            Reply::Answer(answer) => {
                let event = heard.job.answered(&heard.from, answer);
                heard.job.row.after(&event, heard.at).ok()
            }
            Reply::Finding { .. } => None,
        });
        let saved = queue::settle_unchanged(self.store, changes.collect()).await;
        let saved = saved.unwrap_or_default();
        let mut outcome = Ok(());
        for heard in receipts {
            if !saved.contains(&heard.job.row.id) {
                outcome = outcome.and(self.record(heard).await.map(drop));
            }
        }
        outcome
    }

    pub async fn hand_back(self, jobs: &[Job]) -> Result<()> {
        self.through_outages(|| queue::hand_back(self.store, jobs))
            .await
    }

    async fn through_outages<T, Attempt: Future<Output = Result<T>>>(
        self,
        attempt: impl Fn() -> Attempt,
    ) -> Result<T> {
        loop {
            match attempt().await {
                Err(fault) if fault.is_outage() && !self.stopping.is_cancelled() => {
                    tokio::time::sleep(OUTAGE_PAUSE).await;
                }
                outcome => return outcome,
            }
        }
    }

    async fn try_to_record(self, heard: &Heard) -> Result<Option<Changed>> {
        let Heard { job, from, at, .. } = heard;
        let answer = match &heard.reply {
            Reply::Answer(answer) => answer,
            Reply::Finding {
                finding,
                shows_headers,
            } => {
                return queue::settle_enquiry(self.store, job, from, finding, *shows_headers).await;
            }
        };
        let changed = queue::settle(self.store, job, from, answer).await?;
        match (answer, &changed) {
            (Answer::Taken(Some(reference)), None) => {
                queue::late_receipt(self.store, job, reference, *at).await?;
            }
            (Answer::NotTaken(why), Some(changed)) => {
                let until = changed.row.life.due_at.unwrap_or(*at);
                queue::postpone_others(self.store, job, format!("{from}: {why}"), until).await?;
            }
            _ => {}
        }
        Ok(changed)
    }
}
