//! A lane claims a broadcast, and answers for it.

use time::OffsetDateTime;
use uuid::Uuid;

use super::{Action, Answer, Change, SLOT_GRACE, Task};
use crate::State;

impl Change {
    pub(super) fn claimed(
        &mut self,
        claim: Uuid,
        provider_is_active: bool,
        gateway_is_enabled: bool,
    ) {
        self.let_time_pass();
        let is_cancelled = self.life.is_cancelled_by(self.now);
        match self.life.state {
            State::Queued if !provider_is_active => {
                self.life.state = State::Held;
                self.life.due_at = None;
                self.fault("Not sent: the provider is suspended or revoked.");
            }
            State::Queued if !gateway_is_enabled => self.try_again("The gateway is switched off."),
            State::Queued => {
                if let Some(next) = self.next_slot_if_missed() {
                    return self.wait_for_slot(next);
                }
                self.life.state = State::Sending;
                self.life.submission = Some(claim);
                self.begin(claim, Task::Submit);
            }
            State::Accepted if is_cancelled => {
                self.life.state = State::Cancelling;
                self.begin(claim, Task::Stop);
            }
            State::Accepted if self.life.renew_at.is_some_and(|at| at <= self.now) => self.renew(),
            State::Accepted => self.life.due_at = self.next_duty(),
            State::Unconfirmed => self.begin(claim, Task::Enquire),
            State::Cancelling => self.begin(claim, Task::Stop),
            State::Sending | State::Failed | State::Held | State::Finished | State::Cancelled => {
                self.life.due_at = None;
            }
        }
    }

    pub(super) fn begin(&mut self, claim: Uuid, task: Task) {
        self.life.claim = Some(claim);
        self.life.due_at = None;
        self.actions.push(Action::Do(task));
    }

    fn wait_for_slot(&mut self, next: OffsetDateTime) {
        let when = sheet::show_time(next);
        let detail =
            format!("Its scheduled time has passed. It will be sent at the next one, {when} UTC.");
        self.note("queued", detail);
        self.life.start_at = next;
        self.life.due_at = Some(next);
    }

    pub(super) fn next_slot_if_missed(&self) -> Option<OffsetDateTime> {
        let life = &self.life;
        let is_missed = life.terms.keeps_slot && self.now - life.start_at > SLOT_GRACE;
        let mut times = life
            .terms
            .repetition
            .times_from(life.start_at, self.now - SLOT_GRACE);
        times.next().filter(|_| is_missed)
    }

    /// The old copy has used up its repeats. It is stopped all the same, and the new one does not
    /// wait for that.
    fn renew(&mut self) {
        self.note(
            "queued",
            "All its repeats have been sent, so it is submitted again.",
        );
        self.leave_behind(Some(self.now), self.now);
        self.life.start_at = self.life.renew_at.unwrap_or(self.now);
        self.life.owed_since = self.life.renew_at;
        self.queue(self.now);
    }

    pub(super) fn answered(&mut self, claim: Uuid, gateway: &str, answer: &Answer) {
        self.life.claim = None;
        match answer {
            Answer::Reserved(reference) => {
                self.life.claim = Some(claim);
                self.life.reference = Some(reference.clone());
            }
            Answer::Taken(reference) => {
                let detail = match reference {
                    Some(reference) => format!("{gateway} accepted it as {reference}."),
                    None => format!("Handed over to {gateway}."),
                };
                self.note("accepted", detail);
                self.life.reference.clone_from(reference);
                self.accept(self.now);
            }
            Answer::NotTaken(why) => self.try_again(format!("{gateway}: {why}")),
            Answer::Refused(words) => self.refused(format!("{gateway} refused it: {words}")),
            Answer::Lost(why) => self.answer_lost(&format!("{gateway}: {why}")),

            Answer::Found(reference) => {
                self.note(
                    "accepted",
                    format!("The portal asked again: {gateway} has it as {reference}."),
                );
                self.life.reference = Some(reference.clone());
                self.accept(self.life.sent_at.unwrap_or(self.now));
            }
            Answer::Twins(references) => self.twins(gateway, references),
            Answer::TwinUnderWay => self.ask_again(format!("{gateway} is busy with another copy.")),
            Answer::NeverTaken => self.not_held(gateway, false),
            Answer::NotHeld => self.not_held(gateway, true),
            Answer::CannotBeAsked => self.cannot_be_asked(claim, gateway),
            Answer::EnquiryFailed(why) => self.enquiry_failed(gateway, why),

            Answer::Stopped => self.stopped(gateway),
            Answer::StopHandedOver => self.fault(format!(
                "The cancellation was handed over to {gateway}, which does not answer. \
                 Ask the station whether it has stopped."
            )),
            Answer::CannotBeStopped => self.fault(format!(
                "{gateway} gave no reference, so it cannot be cancelled from here. \
                 Telephone the station."
            )),
            Answer::StopRefused(words) if self.life.hearsay => {
                self.doubt_hearsay(format!(
                    "{gateway} has not stopped it. The reference may be wrong: \
                     {words}"
                ));
            }
            Answer::StopRefused(why) | Answer::StopFailed(why) => {
                self.ask_again(format!("{gateway} has not stopped it: {why}"));
            }
        }
    }

    pub(super) fn interrupt(&mut self) {
        self.life.claim = None;
        self.life.due_at = Some(self.now);
        if self.life.state == State::Sending {
            self.doubt();
        }
    }

    /// It settles only the doubt about that very submission. A later one may have left a copy of
    /// its own.
    pub(super) fn late_receipt(
        &mut self,
        claim: Uuid,
        gateway: Uuid,
        reference: &str,
        sent_at: OffsetDateTime,
    ) {
        if self.life.state == State::Unconfirmed && self.life.submission == Some(claim) {
            self.note(
                "accepted",
                format!("The answer came late: it was accepted as {reference}."),
            );
            self.life.claim = None;
            self.life.reference = Some(reference.into());
            self.accept(sent_at);
        } else {
            self.life.possible_duplicate = true;
            self.add_stray(gateway, reference, sent_at);
        }
    }
}
