//! One connection to one gateway, working through its jobs one at a time.

use std::pin::pin;
use std::task::Poll;
use std::time::Duration;

use egc::Priority;
use gateway::{Fault, Finding, Gateway, Submission};
use store::{Result, Store};
use tokio::time::Instant;
use tokio_util::sync::CancellationToken;
use uuid::Uuid;

use crate::queue::{self, Job, LEASE, Outcome};
use crate::{State, Wiring, gateways};

/// Later than this, a broadcast for a published time waits for the next one.
const SLOT_GRACE: time::Duration = time::Duration::minutes(10);

pub(crate) struct Lane {
    store: Store,
    wiring: Wiring,
    gateway: Uuid,
    priorities: &'static [i16],
    line: Option<Line>,
    /// When health was last written down, and whether the gateway was up.
    reported: Option<(Instant, bool)>,
}

struct Line {
    name: String,
    revision: i64,
    adapter: Box<dyn Gateway>,
}

impl Lane {
    /// An express lane carries only distress, so that no long text or stalled dialogue stands in its way.
    pub fn new(store: Store, wiring: Wiring, gateway: Uuid, express: bool) -> Self {
        Self { store, wiring, gateway, priorities: if express { &[3] } else { &[3, 2, 1] }, line: None, reported: None }
    }

    /// Until nothing is due. A dialogue under way is finished even when the node is stopping.
    pub async fn drain(&mut self, stopping: &CancellationToken) -> Result<()> {
        while !stopping.is_cancelled() {
            let claimed_at = Instant::now();
            let Some(job) = queue::claim(&self.store, self.gateway, self.priorities).await? else { break };
            let store = self.store.clone();
            match while_held(&store, &job, claimed_at, self.work(&job)).await {
                Some(outcome) => self.record(&job, &outcome?, stopping).await?,
                None => self.line = None,
            }
        }
        Ok(())
    }

    async fn work(&mut self, job: &Job) -> Result<Outcome> {
        if let Some(outcome) = self.without_gateway(job) {
            return Ok(outcome);
        }
        let mut line = match self.line.take().filter(|line| line.revision >= job.revision) {
            Some(line) => line,
            None => {
                let (name, adapter) = gateways::connect(&self.store, &self.wiring, self.gateway).await?;
                Line { name, revision: job.revision, adapter }
            }
        };
        let outcome = match job.state {
            State::Sending => self.submit(&mut line, job).await,
            State::Unconfirmed => self.enquire(&mut line, job).await,
            _ => Ok(self.cancel(&mut line, job).await),
        };
        self.line = Some(line);
        outcome
    }

    fn without_gateway(&self, job: &Job) -> Option<Outcome> {
        let now = self.store.clock.now();
        if job.state != State::Sending {
            None
        } else if job.cancel_at.is_some_and(|at| at <= now) {
            Some(Outcome::new(State::Cancelled, "Withdrawn before it was sent."))
        } else if !job.provider_is_active {
            Some(Outcome::faulty(State::Held, "Not sent: the provider is suspended or revoked.".into()))
        } else if !job.gateway_is_enabled {
            let outcome = Outcome::faulty(State::Queued, "The gateway is switched off.".into());
            Some(Outcome { gateway: Some(job.next_gateway()), ..outcome.due(job.retry_at(now, true)) })
        } else if job.keeps_slot && now - job.start_at > SLOT_GRACE {
            let next = job.header.repetition().times_from(job.start_at, now - SLOT_GRACE).next()?;
            let detail = format!("It missed its scheduled time, and goes at the next: {} UTC.", sheet::show_time(next));
            Some(Outcome { start_at: Some(next), ..Outcome::new(State::Queued, detail).due(next) })
        } else {
            None
        }
    }

    async fn submit(&mut self, line: &mut Line, job: &Job) -> Result<Outcome> {
        let mut submission = self.submission(job);
        let answer = match line.adapter.reserve(&submission).await {
            Ok(Some(reservation)) if !queue::note_reservation(&self.store, job, &reservation).await? => {
                Err(Fault::Unreachable("Another node has taken over.".into()))
            }
            Ok(reservation) => {
                submission.reservation = reservation;
                line.adapter.submit(&submission).await
            }
            Err(fault) => Err(fault),
        };
        self.report(line, answer.as_ref().err()).await;
        let (name, now) = (&line.name, self.store.clock.now());
        Ok(match answer {
            Ok(receipt) => {
                let detail = receipt.reference.as_ref().map_or_else(
                    || format!("Handed over to {name}."),
                    |reference| format!("{name} accepted it as {reference}."),
                );
                Outcome { sent_at: Some(now), reference: receipt.reference, ..Outcome::new(State::Accepted, detail) }
            }
            Err(Fault::Refused(words)) if job.gateways.last() == Some(&job.gateway) => {
                Outcome::faulty(State::Failed, format!("{name} refused it: {words}"))
            }
            Err(Fault::Refused(words)) => Outcome {
                gateway: Some(job.next_gateway()),
                ..Outcome::faulty(State::Queued, format!("{name} refused it: {words}")).due(now)
            },
            Err(Fault::Unreachable(words)) => {
                let (fault, retry_at) = (format!("{name}: {words}"), job.retry_at(now, true));
                queue::postpone_others(&self.store, job, &fault, retry_at).await.ok();
                Outcome { gateway: Some(job.next_gateway()), ..Outcome::faulty(State::Queued, fault).due(retry_at) }
            }
            // Distress does not wait for an enquiry.
            Err(Fault::Unknown(words)) if job.header.priority() == Priority::Distress => {
                self.once_more(job, &format!("{name}: {words}"))
            }
            Err(Fault::Unknown(words)) => Outcome {
                sent_at: Some(now),
                ..Outcome::faulty(State::Unconfirmed, format!("{name}: {words}")).due(now)
            },
        })
    }

    /// Asks the gateway what became of a submission whose answer was lost.
    async fn enquire(&mut self, line: &mut Line, job: &Job) -> Result<Outcome> {
        let answer = line.adapter.find(&self.submission(job)).await;
        self.report(line, answer.as_ref().err()).await;
        let (name, now) = (&line.name, self.store.clock.now());
        if let Ok(Finding::Holds(references)) = &answer
            && let Some(reference) = queue::unused_reference(&self.store, job.gateway, references).await?
        {
            let detail = format!("Asked again, {name} holds it as {reference}.");
            return Ok(Outcome {
                sent_at: Some(job.sent_at.unwrap_or(now)),
                reference: Some(reference),
                ..Outcome::new(State::Accepted, detail)
            });
        }
        // A station forgets a message that has run its course, so for those "not held" proves nothing.
        let harmless = (!job.header.repetition().is_endless() && job.reference.is_none())
            || job.header.priority() == Priority::Distress;
        Ok(match answer {
            Ok(Finding::Holds(_) | Finding::CannotSay) | Err(_) if harmless => {
                self.once_more(job, &format!("{name}'s answer was lost."))
            }
            Ok(Finding::Holds(_) | Finding::Absent) => Outcome {
                gateway: Some(job.next_gateway()),
                ..Outcome::faulty(State::Queued, format!("Asked again, {name} does not hold it."))
                    .due(job.retry_at(now, true))
            },
            Ok(Finding::CannotSay) => Outcome::faulty(
                State::Unconfirmed,
                format!(
                    "{name}'s answer was lost, and it cannot be asked. Telephone the station for the reference: a second copy would repeat for ever."
                ),
            ),
            Err(fault) => Outcome::faulty(
                State::Unconfirmed,
                format!("{name}'s answer was lost, and it cannot be asked yet: {fault}"),
            )
            .due(job.retry_at(now, false)),
        })
    }

    fn submission(&self, job: &Job) -> Submission {
        let mut submission = Submission::new(job.header, job.text.clone());
        (submission.id, submission.at, submission.detail, submission.reservation) =
            (job.id, self.store.clock.now(), job.detail.clone(), job.reference.clone());
        submission
    }

    fn once_more(&self, job: &Job, why: &str) -> Outcome {
        let now = self.store.clock.now();
        let fault = format!("{why} It goes again, and ships may print it twice.");
        let due_at = if job.attempts < 2 { now } else { job.retry_at(now, true) };
        Outcome {
            possible_duplicate: true,
            gateway: Some(job.next_gateway()),
            ..Outcome::faulty(State::Queued, fault).due(due_at)
        }
    }

    async fn cancel(&mut self, line: &mut Line, job: &Job) -> Outcome {
        let answer = match &job.reference {
            Some(reference) => line.adapter.cancel(reference).await.map(|()| true),
            None => line.adapter.recall(&self.submission(job)).await,
        };
        self.report(line, answer.as_ref().err()).await;
        let (name, now) = (&line.name, self.store.clock.now());
        match (answer, &job.reference) {
            // Not a cancellation: the network's count of repeats has run out.
            (Ok(_), _) if job.cancel_at.is_none_or(|at| at > now) => Outcome {
                start_at: Some(now),
                ..Outcome::new(State::Queued, "Its repeats have run out, so it goes afresh.").due(now)
            },
            (Ok(true), Some(reference)) => Outcome::new(State::Cancelled, format!("{name} stopped {reference}.")),
            (Ok(true), None) => Outcome::new(State::Cancelled, format!("The cancellation was handed over to {name}.")),
            (Ok(false), _) if !job.header.repetition().is_endless() => {
                Outcome::new(State::Finished, format!("{name} cannot cancel. Its last repeat still goes out."))
            }
            (Ok(false), _) => Outcome::faulty(
                State::Cancelling,
                format!("{name} gave no reference, so it cannot be cancelled from here. Telephone the station."),
            ),
            (Err(fault), _) => Outcome::faulty(State::Cancelling, format!("{} has not stopped it: {fault}", line.name))
                .due(job.retry_at(self.store.clock.now(), false)),
        }
    }

    /// Waits out a database outage, because a reference that is forgotten cannot be cancelled.
    async fn record(&mut self, job: &Job, outcome: &Outcome, stopping: &CancellationToken) -> Result<()> {
        let settled = loop {
            match queue::settle(&self.store, job, outcome).await {
                Err(fault) if fault.is_outage() && !stopping.is_cancelled() => {
                    tokio::time::sleep(Duration::from_millis(250)).await
                }
                settled => break settled?,
            }
        };
        if let (false, Some(reference), Some(sent_at), Some(line)) =
            (settled, &outcome.reference, outcome.sent_at, &mut self.line)
            && !queue::adopt_late(&self.store, job, reference, sent_at).await?
        {
            let answer = line.adapter.cancel(reference).await;
            let result =
                answer.map_or_else(|fault| format!("it could not be stopped: {fault}"), |()| "it was stopped".into());
            sqlx::query!(
                "insert into events (message_id, broadcast_id, at, kind, detail) values ($1, $2, $3, 'stray', $4)",
                job.message,
                job.id,
                self.store.clock.now(),
                format!("{} took a second copy as {reference}; {result}.", line.name)
            )
            .execute(&self.store.pool)
            .await?;
        }
        Ok(())
    }

    /// At most once a second while all is well, so that it costs nothing under load.
    async fn report(&mut self, line: &Line, fault: Option<&Fault>) {
        let fault = fault.filter(|fault| !matches!(fault, Fault::Refused(_)));
        let stale = self.reported.is_none_or(|(at, was_up)| !was_up || at.elapsed().as_secs() >= 1);
        if fault.is_some() || (stale && !line.adapter.exchange().is_empty()) {
            self.reported = Some((Instant::now(), fault.is_none()));
            gateways::note_health(&self.store, self.gateway, fault, &line.adapter.exchange()).await.ok();
        }
    }
}

/// Runs the work while renewing the lease, and drops it if the job is lost. The time is looked at before every step,
/// so that a node woken from a freeze says nothing more to the station until it knows that the job is still its own.
async fn while_held<T>(store: &Store, job: &Job, mut renewed_at: Instant, work: impl Future<Output = T>) -> Option<T> {
    let (mut work, mut check_at) = (pin!(work), renewed_at + LEASE / 4);
    loop {
        let step = std::future::poll_fn(|context| {
            if Instant::now() < check_at { work.as_mut().poll(context).map(Some) } else { Poll::Ready(None) }
        });
        if let Ok(Some(done)) = tokio::time::timeout_at(check_at, step).await {
            return Some(done);
        }
        let asked_at = Instant::now();
        match tokio::time::timeout(LEASE / 6, queue::renew(store, job)).await {
            Ok(Ok(true)) => renewed_at = asked_at,
            Ok(Ok(false)) => return None,
            _ if renewed_at.elapsed() > LEASE * 3 / 4 => return None,
            _ => {}
        }
        check_at = Instant::now() + LEASE / 4;
    }
}
