//! One connection to one gateway, working through its jobs one at a time. It reports what the
//! gateway said, and `life` decides what follows.

mod clerk;
mod round;

use std::sync::Arc;

use gateway::{Fate, Fault, Finding, Gateway, Submission};
use store::{Result, Store};
use time::OffsetDateTime;
use tokio::time::Instant;
use tokio_util::sync::CancellationToken;
use uuid::Uuid;

use self::clerk::{Clerk, Heard, Reply};
use self::round::Round;
pub(crate) use self::round::{MOST_JOBS, SPAN};
use crate::lease::while_held;
use crate::life::{Answer, Task};
use crate::queue::{self, Job, Wanted};
use crate::tray::{Tray, Turn};
use crate::{Wiring, gateways};

pub(crate) struct Lane {
    store: Store,
    wiring: Wiring,
    gateway: Uuid,
    is_express: bool,
    tray: Arc<Tray>,
    line: Option<Line>,
    /// When the gateway was last written down as up, unless it has been down since.
    reported_up_at: Option<Instant>,
}

struct Line {
    name: String,
    revision: i64,
    adapter: Box<dyn Gateway>,
}

impl Lane {
    /// An express lane carries only distress, so that no long text or stalled dialogue stands in
    /// its way.
    pub fn new(store: Store, wiring: Wiring, gateway: Uuid, is_express: bool) -> Self {
        Self {
            tray: Arc::new(Tray::new(store.clock.clone())),
            store,
            wiring,
            gateway,
            is_express,
            line: None,
            reported_up_at: None,
        }
    }

    pub fn tray(&self) -> Arc<Tray> {
        self.tray.clone()
    }

    /// Until nothing is due. A dialogue under way is finished even when the node is stopping.
    pub async fn drain(&mut self, stopping: &CancellationToken) -> Result<()> {
        let store = self.store.clone();
        let clerk = Clerk {
            store: &store,
            stopping,
        };
        let outcome = self.take_turns(clerk).await;
        if outcome.is_ok() && !stopping.is_cancelled() {
            return Ok(());
        }
        outcome.and(clerk.hand_back(&self.tray.close()).await)
    }

    async fn take_turns(&mut self, clerk: Clerk<'_>) -> Result<()> {
        let tray = self.tray();
        let mut most = 1;
        while !clerk.stopping.is_cancelled() {
            let jobs = match tray.next_turn(Instant::now()) {
                Turn::Claim { due_by } => self.claim(due_by, most).await?,
                Turn::Begin(jobs) => jobs,
                Turn::HandBack(jobs) => {
                    clerk.hand_back(&jobs).await?;
                    continue;
                }
                Turn::Rest => break,
            };
            if jobs.is_empty() {
                continue;
            }
            let mut round = Round::new(clerk, &tray, jobs);
            let mut outcome = Ok(());
            while outcome.is_ok()
                && let Some(job) = round.next_job().await
            {
                outcome = self.work(job, &mut round).await;
            }
            most = round.next_size();
            round.close().await;
            outcome?;
        }
        Ok(())
    }

    async fn claim(&self, due_by: OffsetDateTime, most: usize) -> Result<Vec<Job>> {
        let wanted = Wanted {
            gateway: self.gateway,
            is_express: self.is_express,
            due_by,
            most,
        };
        let jobs = queue::claim(&self.store, &wanted).await?;
        self.tray.note_claim(&jobs, most);
        Ok(jobs)
    }

    async fn work(&mut self, mut job: Job, round: &mut Round<'_>) -> Result<()> {
        let clerk = round.clerk;
        let mut line = self.open_line(job.revision).await?;
        loop {
            let id = job.row.id;
            let claim = job.claim;
            let renew = || queue::renew(clerk.store, id, claim);
            let dialogue = while_held(job.claimed_at, renew, self.speak(&mut line, &mut job));
            // If the job is lost, the line is dropped with it: nobody knows what state the dialogue
            // is in.
            let Some(reply) = round.during(dialogue).await else {
                return Ok(());
            };
            job.claimed_at = Instant::now();
            let heard = Heard {
                job,
                from: line.name.clone(),
                reply: reply?,
                at: self.store.clock.now(),
            };
            if round.has_several() && matches!(heard.reply, Reply::Answer(Answer::Taken(_))) {
                round.keep(heard);
                break;
            }
            // What follows from any other reply depends on the rest of the round.
            round.close().await;
            let changed = clerk.record(&heard).await?;
            match changed.and_then(|changed| Some((changed.task()?, changed.row))) {
                Some((task, row)) => {
                    job = Job {
                        task,
                        row,
                        ..heard.job
                    };
                }
                None => break,
            }
        }
        self.line = Some(line);
        Ok(())
    }

    async fn open_line(&mut self, revision: i64) -> Result<Line> {
        if let Some(line) = self.line.take().filter(|line| line.revision >= revision) {
            return Ok(line);
        }
        let (name, adapter) = gateways::connect(&self.store, &self.wiring, self.gateway).await?;
        Ok(Line {
            name,
            revision,
            adapter,
        })
    }

    async fn speak(&mut self, line: &mut Line, job: &mut Job) -> Result<Reply> {
        match job.task {
            Task::Submit => self.submit(line, job).await.map(Reply::Answer),
            Task::Enquire => self.enquire(line, job).await,
            Task::Stop => Ok(Reply::Answer(self.stop(line, job).await)),
        }
    }

    async fn submit(&mut self, line: &mut Line, job: &mut Job) -> Result<Answer> {
        let receipt = match line.adapter.reserve(&self.submission(job)).await {
            Ok(None) => line.adapter.submit(&self.submission(job)).await,
            // Stored before anything is sent, so that whoever takes the job over can ask after it.
            Ok(Some(name)) => {
                match queue::settle(&self.store, job, &line.name, &Answer::Reserved(name)).await? {
                    Some(reserved) => {
                        job.row = reserved.row;
                        line.adapter.submit(&self.submission(job)).await
                    }
                    None => return Ok(Answer::NotTaken("Another node has taken over.".into())),
                }
            }
            Err(fault) => Err(fault),
        };
        self.report(line, receipt.as_ref().err()).await;
        Ok(match receipt {
            Ok(receipt) => Answer::Taken(receipt.reference),
            Err(Fault::Unreachable(why)) => Answer::NotTaken(why),
            Err(Fault::Refused(words)) => Answer::Refused(words),
            Err(Fault::Unknown(why)) => Answer::Lost(why),
        })
    }

    /// Asks the gateway what became of a submission whose answer was lost.
    async fn enquire(&mut self, line: &mut Line, job: &Job) -> Result<Reply> {
        let mut submission = self.submission(job);
        submission.at = job.row.life.sent_at.unwrap_or(submission.at);
        if submission.reservation.is_none() {
            let mut connection = self.store.pool.acquire().await?;
            submission.known =
                queue::known_references(&mut connection, self.gateway, self.store.clock.now())
                    .await?;
        }
        let finding = line.adapter.find(&submission).await;
        if finding != Ok(Finding::CannotSay) {
            self.report(line, finding.as_ref().err()).await;
        }
        Ok(match finding {
            Ok(finding) => Reply::Finding {
                finding,
                shows_headers: line.adapter.shows_headers(),
            },
            Err(fault) => Reply::Answer(Answer::EnquiryFailed(fault.to_string())),
        })
    }

    async fn stop(&mut self, line: &mut Line, job: &Job) -> Answer {
        let life = &job.row.life;
        let answer = match &life.reference {
            Some(_) if job.is_reused && !life.hearsay => return Answer::Stopped,
            Some(_) if job.is_reused => {
                return Answer::StopRefused("The reference belongs to another broadcast.".into());
            }
            Some(reference) => stop_and_look(line.adapter.as_mut(), reference, life.hearsay).await,
            None => match line.adapter.recall(&self.submission(job)).await {
                Ok(false) => return Answer::CannotBeStopped,
                recalled => recalled.map(|_| Answer::StopHandedOver),
            },
        };
        self.report(line, answer.as_ref().err()).await;
        match answer {
            Ok(answer) => answer,
            Err(Fault::Refused(words)) => Answer::StopRefused(words),
            Err(fault) => Answer::StopFailed(fault.to_string()),
        }
    }

    fn submission(&self, job: &Job) -> Submission {
        Submission::new(job.header, job.text.clone())
            .with_id(job.row.submitted_as.unwrap_or(job.row.id))
            .with_time(self.store.clock.now())
            .with_detail(job.detail.clone())
            .with_reservation(job.row.life.reference.clone())
    }

    /// At most once a second while all is well, so that it costs nothing under load.
    async fn report(&mut self, line: &Line, fault: Option<&Fault>) {
        let fault = fault.filter(|fault| !matches!(fault, Fault::Refused(_)));
        let is_stale = self
            .reported_up_at
            .is_none_or(|at| at.elapsed().as_secs() >= 1);
        if fault.is_some() || (is_stale && !line.adapter.exchange().is_empty()) {
            self.reported_up_at = fault.is_none().then(Instant::now);
            gateways::note_health(&self.store, self.gateway, fault, &line.adapter.exchange())
                .await
                .ok();
        }
    }
}

/// A gateway can say that it has stopped a broadcast and go on repeating it, so one that can be
/// asked is asked.
async fn stop_and_look(
    adapter: &mut dyn Gateway,
    reference: &str,
    is_hearsay: bool,
) -> Result<Answer, Fault> {
    if is_hearsay {
        adapter.cancel_hearsay(reference).await?;
    } else {
        adapter.cancel(reference).await?;
    }
    Ok(match adapter.fate(reference).await {
        Ok(Some(Fate::Live)) => Answer::StopFailed(format!(
            "It confirmed the cancellation, but still lists {reference}."
        )),
        // Its word stands. The next comparison finds the reference if it is still there.
        _ => Answer::Stopped,
    })
}
