//! Queueing a broadcast, trying it along its route, and its acceptance.

use time::OffsetDateTime;

use super::{Action, Change, Life, MOST_LOSSES, Role, earliest, is_refused_for_good, pause};
use crate::State;

impl Change {
    pub(super) fn queue(&mut self, due_at: OffsetDateTime) {
        let life = &mut self.life;
        life.state = State::Queued;
        life.due_at = Some(due_at).filter(|_| !life.terms.is_navtex());
        life.reference = None;
        life.hearsay = false;
        life.submission = None;
        life.sent_at = None;
        life.ends_at = None;
        life.renew_at = None;
    }

    /// To the next gateway. After the last one, the standby network is tried too.
    pub(super) fn pass_on(&mut self, due_at: OffsetDateTime) {
        if self.life.is_last_of_route() && self.life.terms.standby_group.is_some() {
            self.actions.push(Action::CallStandby);
        }
        self.life.gateway = self.life.next_gateway();
        self.queue(due_at);
    }

    /// Each gateway of the route is tried at once, and only a whole round is followed by a pause.
    fn after_tries(&self, tries: i32) -> OffsetDateTime {
        let round_length = self.life.terms.route.len() as i32;
        if tries % round_length == 0 {
            self.now + pause(self.life.terms.priority, tries / round_length - 1)
        } else {
            self.now
        }
    }

    pub(super) fn try_again(&mut self, why: impl Into<String>) {
        self.life.refusals = 0;
        self.life.state = State::Queued;
        self.fault(why);
        self.pass_on(self.after_tries(self.life.attempts));
    }

    pub(super) fn refused(&mut self, why: String) {
        self.life.refusals += 1;
        self.pass_on(self.after_tries(self.life.refusals));
        if is_refused_for_good(&self.life) {
            self.life.state = State::Failed;
            self.life.due_at = None;
            self.life.fault = None;
            self.life.attempts = 0;
        }
        self.fault(why);
    }

    pub(super) fn accept(&mut self, sent_at: OffsetDateTime) {
        let life = &mut self.life;
        life.state = State::Accepted;
        life.submission = None;
        life.sent_at = Some(sent_at);
        life.ends_at = life
            .terms
            .repetition
            .length()
            .map(|length| sent_at + length);
        life.renew_at = life.terms.renewal().map(|renewal| sent_at + renewal);
        life.owed_since = None;
        life.attempts = 0;
        life.refusals = 0;
        life.fault = (life.losses >= MOST_LOSSES).then(|| {
            format!(
                "It was lost {} times in a row after it was accepted.",
                life.losses
            )
        });
        // An earlier copy that ends by itself does no harm, and may be the one that ships hear
        // first.
        if life.role == Role::Surplus && life.terms.is_endless() {
            life.cancel_at = earliest([life.cancel_at, Some(self.now)]);
        }
        self.life.due_at = self.next_duty();
    }

    /// Of one that the gateway holds.
    pub(super) fn next_duty(&self) -> Option<OffsetDateTime> {
        let life = &self.life;
        let to_stop = life
            .cancel_at
            .filter(|at| life.ends_at.is_none_or(|end| *at < end));
        earliest([to_stop, life.renew_at])
    }

    pub(super) fn called(&mut self, caller: &Life) {
        self.note(
            "standby",
            format!("It takes over from {}.", caller.terms.network.label()),
        );
        self.life.role = Role::Main;
        self.life.cancel_at = caller.cancel_at;
        self.life.start_at = caller.start_at;
        self.life.owed_since = caller.owed_since;
        self.life.possible_duplicate |= caller.possible_duplicate;
        self.life.gateway = self.life.terms.route[0];
        // Two networks that are both down must not pass it back and forth without a pause.
        let has_failed_too = self.life.attempts > 0;
        let after_pause = caller.due_at.unwrap_or(self.now);
        self.queue(if has_failed_too {
            after_pause
        } else {
            self.now.max(caller.start_at)
        });
    }
}
