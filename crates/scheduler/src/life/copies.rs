//! Earlier copies, which a gateway may still hold.

use time::OffsetDateTime;
use uuid::Uuid;

use super::{Action, Change, Life, Role, earliest};
use crate::State;

impl Change {
    /// The copy that the gateway has, or may have, becomes a broadcast of its own, so that this one
    /// can go again.
    pub(super) fn leave_behind(
        &mut self,
        cancel_at: Option<OffsetDateTime>,
        due_at: OffsetDateTime,
    ) {
        let mut copy = self.life.clone();
        copy.due_at = Some(due_at);
        copy.cancel_at = cancel_at;
        self.add_surplus(copy);
    }

    /// Its header is not known for sure, so it is taken to repeat until it is stopped.
    pub(super) fn add_stray(&mut self, gateway: Uuid, reference: &str, sent_at: OffsetDateTime) {
        self.note(
            "stray",
            format!("The gateway has another copy as {reference}, which will be stopped."),
        );
        let cancel_at = earliest([self.life.cancel_at, Some(self.now)]);
        let mut copy = Life::new(self.life.terms.clone(), self.life.start_at, cancel_at);
        copy.state = State::Cancelling;
        copy.gateway = gateway;
        copy.reference = Some(reference.into());
        copy.sent_at = Some(sent_at);
        copy.due_at = Some(self.now);
        self.add_surplus(copy);
    }

    fn add_surplus(&mut self, mut copy: Life) {
        copy.role = Role::Surplus;
        copy.claim = None;
        copy.attempts = 0;
        copy.losses = 0;
        copy.fault = None;
        copy.renew_at = None;
        copy.owed_since = None;
        if !copy.has_ended_by(self.now) {
            self.add(copy);
        }
    }

    pub(super) fn add(&mut self, life: Life) {
        let mut added = Change {
            life,
            actions: Vec::new(),
            now: self.now,
        };
        added.life.overdue_at = added.overdue_at();
        self.actions.push(Action::Add(Box::new(added.life)));
    }
}
