//! Cancelling, and comparing with the gateway.

use gateway::Fate;
use time::{Duration, OffsetDateTime};

use super::{Change, PROBATION, Unfit, earliest, require};
use crate::State;

/// Clocks differ, so a message that is gone this close to its end has simply ended.
const CLOSE_TO_END: Duration = Duration::minutes(2);

impl Change {
    pub(super) fn cancel(&mut self, at: Option<OffsetDateTime>) -> Result<(), Unfit> {
        require(!self.life.is_over() && !self.life.is_cancelled_by(self.now))?;
        self.life.cancel_at = at;
        if self.life.claim.is_none() {
            match self.life.state {
                State::Accepted => self.life.due_at = self.next_duty(),
                State::Unconfirmed | State::Cancelling => {
                    self.life.due_at = earliest([self.life.due_at, at]);
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn stopped(&mut self, gateway: &str) {
        let reference = self.life.reference.as_deref().unwrap_or("it");
        self.note("cancelled", format!("{gateway} stopped {reference}."));
        if self.is_wanted() {
            // Release 0.1.0 stored a renewal as a stop with no cancellation.
            self.life.start_at = self.now;
            self.life.owed_since = Some(self.now);
            self.queue(self.now);
        } else {
            self.end(State::Cancelled);
        }
    }

    pub(super) fn end(&mut self, state: State) {
        let life = &mut self.life;
        life.state = state;
        life.due_at = None;
        life.owed_since = None;
        life.fault = None;
        life.cancelled_at = Some(self.now).filter(|_| state == State::Cancelled);
    }

    pub(super) fn compared(
        &mut self,
        gateway: &str,
        reference: &str,
        fate: Fate,
    ) -> Result<(), Unfit> {
        let life = &self.life;
        let is_gone = fate != Fate::Live;
        let last_turn = life
            .renew_at
            .zip(life.terms.repetition.period())
            .map(|(at, period)| at - period);
        let has_run_its_course =
            earliest([life.ends_at, last_turn]).is_some_and(|end| end - CLOSE_TO_END <= self.now);
        match life.state {
            State::Cancelled if !is_gone => {
                self.note(
                    "cancelling",
                    format!("{gateway} still has {reference}, so it is cancelled again."),
                );
                self.stop_again();
            }
            State::Accepted if !is_gone => {
                require(
                    life.losses > 0 && life.sent_at.is_some_and(|at| at + PROBATION <= self.now),
                )?;
                self.life.losses = 0;
                self.life.fault = None;
            }
            State::Accepted if life.hearsay => {
                self.doubt_hearsay(format!(
                    "{gateway} does not have {reference}. The reference may be wrong."
                ));
            }
            State::Accepted if !self.is_wanted() => self.stopped(gateway),
            State::Accepted if fate == Fate::Cancelled => {
                self.life.owed_since = Some(self.now);
                self.life.possible_duplicate = true;
                self.life.state = State::Failed;
                self.life.due_at = None;
                self.fault(format!(
                    "Somebody cancelled {reference} at {gateway}. It is no longer on the air there."
                ));
            }
            State::Accepted if fate == Fate::Finished && !life.terms.is_endless() => {
                self.end(State::Finished);
            }
            State::Accepted if !has_run_its_course => {
                self.note(
                    "lost",
                    format!("{gateway} no longer has {reference}, so it is sent again."),
                );
                self.life.losses += 1;
                self.life.possible_duplicate = true;
                let due_at = self.next_slot_if_missed().unwrap_or(self.now);
                self.life.owed_since = Some(due_at.max(self.now));
                self.life.fault = Some(format!("{gateway} had lost it."));
                if self.life.losses > 1 {
                    self.pass_on(self.now);
                } else {
                    self.queue(self.now);
                }
            }
            _ => return Err(Unfit::MovedOn),
        }
        Ok(())
    }

    pub(super) fn stop_again(&mut self) {
        let life = &mut self.life;
        life.state = State::Cancelling;
        life.cancel_at = earliest([life.cancel_at, Some(self.now)]);
        life.cancelled_at = None;
        life.ends_at = None;
        life.due_at = Some(self.now);
        life.attempts = 0;
    }
}
