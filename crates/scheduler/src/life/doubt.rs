//! When a gateway's answer is lost.

use time::Duration;
use uuid::Uuid;

use super::{Change, Role, SECOND_LOOK, Task, pause};
use crate::State;

impl Change {
    pub(super) fn doubt(&mut self) {
        let life = &mut self.life;
        life.state = State::Unconfirmed;
        life.refusals = 0;
        life.sent_at = Some(self.now);
        life.ends_at = life
            .terms
            .repetition
            .length()
            .map(|length| self.now + length);
        life.due_at = Some(self.now);
    }

    pub(super) fn answer_lost(&mut self, why: &str) {
        self.doubt();
        // Distress does not wait for an enquiry.
        if self.life.terms.is_distress() && !self.life.terms.is_endless() && self.is_wanted() {
            self.go_again_in_doubt(why);
        } else {
            self.fault(why);
        }
    }

    pub(super) fn is_wanted(&self) -> bool {
        self.life.role == Role::Main && !self.life.is_cancelled_by(self.now)
    }

    /// A second copy of this is a nuisance at worst, or else is better than none.
    fn may_double(&self) -> bool {
        self.is_wanted() && (!self.life.terms.is_endless() || self.life.terms.is_distress())
    }

    fn go_again_in_doubt(&mut self, why: &str) {
        let stop_at = if self.life.terms.is_endless() {
            Some(self.now)
        } else {
            self.life.cancel_at
        };
        self.leave_behind(stop_at, self.now + Duration::SECOND);
        self.life.possible_duplicate = true;
        let is_first_doubt = self.life.attempts == 0;
        self.try_again(format!(
            "{why} It is sent again, and ships may print it twice."
        ));
        if is_first_doubt {
            self.life.due_at = Some(self.now);
        }
    }

    pub(super) fn not_held(&mut self, gateway: &str, may_have_gone: bool) {
        if self.life.role == Role::Surplus {
            return self.end(State::Finished);
        }
        // A reservation has been withdrawn by now, so only a submission without one can still
        // arrive.
        if self.life.terms.is_endless() && self.life.reference.is_none() {
            self.life.fault = None;
            self.leave_behind(
                self.life.cancel_at.filter(|at| *at > self.now),
                self.now + SECOND_LOOK,
            );
        }
        self.life.possible_duplicate |= may_have_gone;
        self.try_again(if may_have_gone {
            format!(
                "The portal asked again: {gateway} does not have it. It may have been broadcast, \
                 so ships may print it twice."
            )
        } else {
            format!("The portal asked again: {gateway} never accepted it.")
        });
    }

    /// Nobody can tell which copy is which, so all are stopped. After that, what is owed is not
    /// held, and goes again.
    pub(super) fn twins(&mut self, gateway: &str, references: &[String]) {
        let life = &self.life;
        if life.role == Role::Surplus && !life.terms.is_endless() && !life.is_cancelled_by(self.now)
        {
            self.life.due_at = Some(self.now + Duration::MINUTE);
            return;
        }
        for reference in references {
            self.add_stray(self.life.gateway, reference, self.now);
        }
        if self.life.role == Role::Surplus {
            return self.end(State::Finished);
        }
        self.life.possible_duplicate = true;
        self.ask_again(format!(
            "{gateway} has another broadcast with the same text, and cannot show which is which. \
             Both are sent again."
        ));
    }

    pub(super) fn cannot_be_asked(&mut self, claim: Uuid, gateway: &str) {
        if self.life.is_cancelled_by(self.now) {
            self.begin(claim, Task::Stop);
        } else if self.may_double() {
            self.go_again_in_doubt(&format!("{gateway}'s answer was lost."));
        } else {
            self.life.due_at = self.life.cancel_at;
            if self.life.role == Role::Main {
                self.fault(format!(
                    "{gateway}'s answer was lost, and it cannot be asked. Telephone the station \
                     for the reference: a second copy would repeat for ever."
                ));
            }
        }
    }

    pub(super) fn enquiry_failed(&mut self, gateway: &str, why: &str) {
        let life = &self.life;
        // With one gateway there is nothing to gain by not waiting for it, unless it is only its
        // list that fails.
        let is_worth_doubling = life.terms.is_distress()
            || life.terms.has_another_way()
            || (life.reference.is_none() && life.attempts >= 3);
        if self.may_double() && is_worth_doubling {
            self.go_again_in_doubt(&format!("{gateway}'s answer was lost."));
        } else {
            self.ask_again(format!(
                "{gateway}'s answer was lost, and it cannot be asked yet: {why}"
            ));
        }
    }

    /// At the same gateway, since no other can answer.
    pub(super) fn ask_again(&mut self, why: String) {
        self.fault(why);
        self.life.due_at = Some(self.now + pause(self.life.terms.priority, self.life.attempts - 1));
    }

    /// What the gateway says of a reference that may be wrong proves nothing of this broadcast.
    pub(super) fn doubt_hearsay(&mut self, why: String) {
        self.life.state = State::Unconfirmed;
        self.life.reference = None;
        self.life.hearsay = false;
        self.life.owed_since = Some(self.now).filter(|_| self.is_wanted());
        self.ask_again(why);
    }
}
