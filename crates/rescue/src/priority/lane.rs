//! One line to one station. It reports what the station said, and `life` decides what follows.

use std::time::Duration;

use gateway::{Fate, Fault, Gateway, Handover, Search, ShipCall, Trace};
use scheduler::lease::while_held;
use scheduler::{Wiring, gateways};
use store::{Result, Store};
use tokio::time::Instant;
use tokio_util::sync::CancellationToken;

use super::life::{Event, Life, Stage};
use super::queue::{self, Job, LaneKey};

const OUTAGE_PAUSE: Duration = Duration::from_millis(250);
const NOT_UNDERSTOOD: &str = "The station's answer was not understood.";

pub(super) struct Lane {
    pub store: Store,
    pub wiring: Wiring,
    pub key: LaneKey,
    pub stopping: CancellationToken,
    pub line: Option<Line>,
}

pub(super) struct Line {
    /// Of the settings that it was opened with.
    revision: i64,
    adapter: Box<dyn Gateway>,
}

enum Task {
    Send,
    Follow(String),
    Find(Search),
}

impl Lane {
    /// Until nothing is due. A dialogue under way is finished even when the node is stopping.
    pub async fn drain(&mut self) -> Result<()> {
        while !self.stopping.is_cancelled() {
            let claimed_at = Instant::now();
            let Some(job) = queue::claim(&self.store, &self.key).await? else {
                break;
            };
            self.work(&job, claimed_at).await?;
        }
        Ok(())
    }

    async fn work(&mut self, job: &Job, claimed_at: Instant) -> Result<()> {
        let store = self.store.clone();
        let life = job.life.after(Event::Claimed, &job.setting);
        let task = match (life.stage, &life.reference) {
            (Stage::Sending, _) => Task::Send,
            _ if life != job.life => return self.record(job, &life).await,
            (_, Some(reference)) => Task::Follow(reference.clone()),
            (_, None) => Task::Find(queue::search_for(&store, job).await?),
        };
        let mut line = self.open_line().await?;
        if life.stage == Stage::Sending && !queue::mark_sending(&store, job).await? {
            return Ok(());
        }
        let dialogue = speak(line.adapter.as_mut(), &job.call, task);
        // If the job is lost, the line is dropped with it: nobody knows the state of the dialogue.
        let Some(event) = while_held(claimed_at, || queue::renew(&store, job), dialogue).await
        else {
            return Ok(());
        };
        self.line = Some(line);
        self.record(job, &life.after(event, &job.setting)).await
    }

    async fn open_line(&mut self) -> Result<Line> {
        let revision = self.store.revision().await?;
        if let Some(line) = self.line.take().filter(|line| line.revision == revision) {
            return Ok(line);
        }
        let adapter = gateways::adapter(&self.store, &self.wiring, self.key.gateway).await?;
        Ok(Line { revision, adapter })
    }

    /// Waits out a database outage, so that the station's answer is not lost with it.
    async fn record(&self, job: &Job, next: &Life) -> Result<()> {
        loop {
            match queue::settle(&self.store, job, next).await {
                Err(fault) if fault.is_outage() && !self.stopping.is_cancelled() => {
                    tokio::time::sleep(OUTAGE_PAUSE).await;
                }
                recorded => return recorded,
            }
        }
    }
}

async fn speak(station: &mut dyn Gateway, call: &ShipCall, task: Task) -> Event {
    match task {
        Task::Send => match station.send_to_ship(call).await {
            Ok(Handover::Taken { reference }) => Event::Taken(reference),
            Ok(Handover::Declined { words }) => Event::Declined(words),
            Ok(_) => Event::AnswerLost(NOT_UNDERSTOOD.into()),
            Err(Fault::Unreachable(why)) => Event::NotTaken(why),
            Err(Fault::Refused(words)) => Event::Refused(words),
            Err(Fault::Unknown(why)) => Event::AnswerLost(why),
        },
        Task::Follow(reference) => match station.progress(&call.mobile, &reference).await {
            Ok(Some(progress)) => match progress.fate {
                Fate::Live => Event::Pending(progress.words),
                Fate::Finished => Event::Delivered(progress.words),
                Fate::Cancelled | Fate::Lost => Event::Aborted(progress.words),
                _ => Event::NoAnswer(progress.words),
            },
            Ok(None) => Event::NotListed,
            Err(fault) => Event::NoAnswer(fault.to_string()),
        },
        Task::Find(search) => match station.find_for_ship(call, &search).await {
            Ok(Trace::Found { reference }) => Event::Taken(reference),
            Ok(Trace::Perhaps { row }) => Event::Perhaps(row),
            Ok(Trace::Absent) => Event::NotListed,
            Ok(_) => Event::NoAnswer(NOT_UNDERSTOOD.into()),
            Err(fault) => Event::NoAnswer(fault.to_string()),
        },
    }
}
