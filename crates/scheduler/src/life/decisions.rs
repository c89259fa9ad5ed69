//! People's decisions.

use egc::Repetition;

use super::{Change, Decision, LANE_NOTICES, Life, Role, Unfit, require};
use crate::State;

impl Change {
    pub(super) fn decided(&mut self, decision: &Decision) -> Result<(), Unfit> {
        let state = self.life.state;
        let is_unclaimed = self.life.claim.is_none();
        match decision {
            Decision::SendAgain => {
                // Where nobody can be asked, the operator has telephoned, and the station does not
                // have it.
                let is_settled = state == State::Unconfirmed
                    && is_unclaimed
                    && self.life.due_at == self.life.cancel_at;
                self.start_over(!is_settled)?;
                self.life.gateway = self.life.terms.route[0];
                self.queue(self.now.max(self.life.start_at));
            }
            Decision::Reroute if !self.life.terms.has_another_way() => {
                return Err(Unfit::NoOtherGateway);
            }
            Decision::Reroute => {
                // One that goes round its route is counted against the first gateway.
                if matches!(state, State::Queued | State::Failed) && self.life.reference.is_none() {
                    self.life.gateway = self.life.terms.route[0];
                }
                let is_on_its_round = state == State::Sending && self.life.attempts > 0;
                self.start_over(true)?;
                if is_on_its_round {
                    self.life.gateway = self.life.terms.route[0];
                }
                self.pass_on(self.now.max(self.life.start_at));
            }
            Decision::Adopt(reference) => {
                require(state == State::Unconfirmed && is_unclaimed)?;
                self.life.hearsay = self.life.reference.as_ref() != Some(reference);
                self.life.reference = Some(reference.clone());
                self.accept(self.life.sent_at.unwrap_or(self.life.start_at));
            }
            Decision::Confirm => {
                require(state == State::Unconfirmed && is_unclaimed)?;
                self.accept(self.life.sent_at.unwrap_or(self.life.start_at));
            }
            Decision::GiveUp => {
                let is_in_trouble = matches!(
                    state,
                    State::Failed | State::Held | State::Unconfirmed | State::Cancelling
                );
                require(
                    is_in_trouble && is_unclaimed
                        || state == State::Queued && self.life.fault.is_some(),
                )?;
                self.end(State::Cancelled);
            }
            Decision::CancelAgain(reference) => {
                require(state == State::Cancelled)?;
                if reference.is_some() && *reference != self.life.reference {
                    self.life.reference.clone_from(reference);
                    self.life.hearsay = true;
                }
                self.stop_again();
            }
        }
        Ok(())
    }

    /// Takes it from wherever it is, even from a lane, so that it can be queued.
    fn start_over(&mut self, may_be_held: bool) -> Result<(), Unfit> {
        let state = self.life.state;
        require(self.is_wanted() && !matches!(state, State::Cancelling | State::Cancelled))?;
        let look_at = if self.life.claim.is_some() {
            self.now + LANE_NOTICES
        } else {
            self.now
        };
        if self.life.claim.is_some() {
            self.interrupt();
        }
        let is_at_gateway =
            !self.life.is_unsent() && !self.life.is_over() && !self.life.terms.is_navtex();
        if is_at_gateway && may_be_held {
            self.leave_behind(Some(self.now), look_at);
        }
        self.life.possible_duplicate |= !self.life.is_unsent();
        self.life.attempts = 0;
        self.life.refusals = 0;
        self.life.losses = 0;
        self.life.airings = 0;
        self.life.fault = None;
        let owed_since = self.life.owed_since.unwrap_or(self.now);
        let next_slot = self.next_slot_if_missed().unwrap_or(self.life.start_at);
        if self.life.terms.keeps_slot && next_slot > self.now {
            if owed_since <= self.now {
                self.catch_up();
            }
            self.life.start_at = next_slot;
            self.life.owed_since = Some(next_slot);
        } else {
            self.life.owed_since = Some(owed_since);
        }
        Ok(())
    }

    /// Ships have missed a scheduled broadcast, so it goes once now, and the repeats keep to the
    /// published times.
    fn catch_up(&mut self) {
        let mut terms = self.life.terms.clone();
        terms.repetition = Repetition::ONCE;
        terms.keeps_slot = false;
        terms.standby_group = None;
        let mut once = Life::new(terms, self.now, self.life.cancel_at);
        once.role = Role::Main;
        once.state = State::Queued;
        once.gateway = self.life.next_gateway();
        once.possible_duplicate = true;
        once.due_at = Some(self.now);
        once.owed_since = Some(self.now);
        self.add(once);
    }
}
