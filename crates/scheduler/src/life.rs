//! A broadcast's life: one pure function, from a state, an event and the time to a state and
//! actions.
//!
//! Nothing else decides what becomes of a broadcast. `queue` stores the result, and `lane` carries
//! out the tasks. `life/search.rs` explores every order of events up to a bound.

mod event;
mod record;
#[cfg(test)]
mod search;
#[cfg(test)]
mod tests;

use egc::{Priority, Repetition};
use gateway::Fate;
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use crate::State;
pub(crate) use event::{Action, Airing, Answer, Decision, Event, Task, Twins, Unfit};
pub(crate) use record::{Life, Role, Terms};

/// Later than this, a broadcast for a published time waits for the next one.
const SLOT_GRACE: Duration = Duration::minutes(10);
/// Each gateway of the route may refuse this often before the refusal is final.
const MOST_REFUSALS: i32 = 4;
/// A gateway that loses a message this often in a row is not to be trusted with it.
const MOST_LOSSES: i32 = 3;
/// Held for this long, a message no longer counts as lost in a row.
const PROBATION: Duration = Duration::minutes(4);
/// A slow station may store a text after it has said that it does not hold it.
const SECOND_LOOK: Duration = Duration::minutes(5);
/// A lane whose claim is taken away may go on speaking until it next renews its lease.
const LANE_NOTICES: Duration = Duration::seconds(15);
/// Clocks differ, so a message that is gone this close to its end has simply ended.
const CLOSE_TO_END: Duration = Duration::minutes(2);
/// After this many attempts, the timeline is spared further faults.
const MOST_NOTED: i32 = 10;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Step {
    pub life: Life,
    pub actions: Vec<Action>,
}

pub(crate) fn step(life: &Life, event: &Event, now: OffsetDateTime) -> Result<Step, Unfit> {
    let mut change = Change {
        life: life.clone(),
        actions: Vec::new(),
        now,
    };
    change.apply(event)?;
    change.let_time_pass();
    change.life.overdue_at = change.overdue_at();
    Ok(Step {
        life: change.life,
        actions: change.actions,
    })
}

/// Whether the other network of a standby group takes this broadcast over. If so, this one gets
/// `Relieved`, and the others get `Called`.
pub(crate) fn hand_over<'a>(caller: &Life, others: impl IntoIterator<Item = &'a Life>) -> bool {
    let can_take_over = |other: &Life| match other.role {
        Role::Reserve => !(caller.state == State::Failed && is_refused_for_good(other)),
        Role::Main => !matches!(other.state, State::Failed | State::Held | State::Cancelled),
        Role::Surplus => false,
    };
    let mut others = others
        .into_iter()
        .filter(|other| other.role != Role::Surplus)
        .peekable();
    caller.role == Role::Main
        && matches!(caller.state, State::Queued | State::Failed)
        && others.peek().is_some()
        && others.all(can_take_over)
}

/// Whose are the references that a gateway holds for this broadcast's text, and that no broadcast
/// answers for?
pub(crate) fn whose(
    life: &Life,
    mut unclaimed: Vec<String>,
    twins: Twins,
    shows_headers: bool,
) -> Answer {
    if twins.one_is_being_stopped && life.terms.is_endless() && life.role == Role::Main {
        Answer::TwinUnderWay
    } else if unclaimed.is_empty() {
        Answer::NotHeld
    } else if twins.one_is_being_sent {
        Answer::TwinUnderWay
    } else if twins.one_in_doubt_has_another_header && !shows_headers {
        Answer::Twins(unclaimed)
    } else {
        Answer::Found(unclaimed.swap_remove(0))
    }
}

/// How long something may stay unsent, unstopped or unconfirmed.
fn deadline(priority: Priority) -> Duration {
    match priority {
        Priority::Distress => Duration::minutes(1),
        Priority::Urgency => Duration::minutes(5),
        Priority::Safety => Duration::minutes(15),
    }
}

/// Doubles from a second, and stays well inside the deadline.
fn pause(priority: Priority, round: i32) -> Duration {
    let longest = match priority {
        Priority::Distress => 5,
        Priority::Urgency => 60,
        Priority::Safety => 300,
    };
    Duration::seconds((1 << round.clamp(0, 9)).min(longest))
}

fn is_refused_for_good(life: &Life) -> bool {
    !life.terms.is_distress() && life.refusals >= MOST_REFUSALS * life.terms.route.len() as i32
}

fn earliest(times: impl IntoIterator<Item = Option<OffsetDateTime>>) -> Option<OffsetDateTime> {
    times.into_iter().flatten().min()
}

fn require(holds: bool) -> Result<(), Unfit> {
    if holds { Ok(()) } else { Err(Unfit::MovedOn) }
}

/// One step, while it is worked out.
struct Change {
    life: Life,
    actions: Vec<Action>,
    now: OffsetDateTime,
}

impl Change {
    fn apply(&mut self, event: &Event) -> Result<(), Unfit> {
        match event {
            Event::Issued { owed_since } => {
                self.life.role = Role::Main;
                self.life.owed_since = Some(*owed_since);
                self.queue(self.life.start_at);
            }
            Event::Tick => {}
            Event::Claimed {
                claim,
                provider_is_active,
                gateway_is_enabled,
            } => {
                require(
                    self.life.claim.is_none() && self.life.due_at.is_some_and(|at| at <= self.now),
                )?;
                self.claimed(*claim, *provider_is_active, *gateway_is_enabled);
            }
            Event::Answered {
                claim,
                gateway,
                answer,
            } => {
                require(self.life.claim == Some(*claim))?;
                self.answered(*claim, gateway, answer);
            }
            Event::HandedBack { claim, due_at } => {
                require(self.life.claim == Some(*claim) && self.life.state == State::Sending)?;
                self.life.claim = None;
                self.queue(*due_at);
            }
            Event::LeaseLost => {
                require(self.life.claim.is_some())?;
                self.interrupt();
                self.note(
                    "interrupted",
                    "The node that was connected to the gateway stopped.",
                );
            }
            Event::LateReceipt {
                claim,
                gateway,
                reference,
                sent_at,
            } => {
                self.late_receipt(*claim, *gateway, reference, *sent_at);
            }
            Event::GatewayDown { why, until } => {
                require(self.life.state == State::Queued)?;
                let has_untried_gateway =
                    self.life.attempts + 1 < self.life.terms.route.len() as i32;
                self.life.fault = Some(why.clone());
                self.life.attempts += 1;
                self.pass_on(if has_untried_gateway {
                    self.now
                } else {
                    *until
                });
            }
            Event::Compared {
                gateway,
                reference,
                fate,
            } => {
                require(
                    self.life.claim.is_none() && self.life.reference.as_ref() == Some(reference),
                )?;
                self.compared(gateway, reference, *fate)?;
            }
            Event::Cancel { at } => self.cancel(*at)?,
            Event::Decided(decision) => self.decided(decision)?,
            Event::Called { caller } => {
                require(self.life.role == Role::Reserve)?;
                self.called(caller);
            }
            Event::Relieved => {
                self.note("standby", "The standby network sends it instead.");
                self.end(State::Finished);
                self.life.role = Role::Reserve;
            }
            Event::Restored => {
                if self.life.claim.is_some() {
                    self.interrupt();
                }
                self.life.due_at = None;
            }
            Event::Released { due_at } => {
                require(self.life.claim.is_none() && !self.life.is_over())?;
                require(!matches!(self.life.state, State::Failed | State::Held))?;
                self.life.due_at = earliest([self.life.due_at, *due_at]);
            }
            Event::Navtex(airing) => self.navtex(airing)?,
        }
        Ok(())
    }

    /// What needs no gateway. It follows every event, so that none can bring a cancelled broadcast
    /// back.
    fn let_time_pass(&mut self) {
        let life = &self.life;
        if life.claim.is_some() || life.is_over() {
            return;
        }
        let is_cancelled = life.is_cancelled_by(self.now);
        let is_still_owed =
            life.state == State::Unconfirmed && life.role == Role::Main && !is_cancelled;
        if is_cancelled && life.is_unsent() {
            self.note("cancelled", "Withdrawn before it was sent.");
            self.end(State::Cancelled);
        } else if life.has_ended_by(self.now) && !life.is_unsent() && !is_still_owed {
            self.end(State::Finished);
        } else if is_cancelled && life.terms.is_navtex() {
            self.note("cancelled", "It is removed from the next slots.");
            self.end(State::Cancelled);
        }
    }

    /// The one alarm rule: the deadline of whatever it owes, whatever stands in the way.
    fn overdue_at(&self) -> Option<OffsetDateTime> {
        let life = &self.life;
        if life.is_over() {
            return None;
        }
        let to_stop = life
            .cancel_at
            .filter(|at| life.ends_at.is_none_or(|end| *at < end));
        let to_renew = life.renew_at.filter(|_| life.state == State::Accepted);
        let by_rule = earliest([life.owed_since, to_stop, to_renew])
            .map(|since| since + deadline(life.terms.priority));
        let waits_for_a_person = match life.state {
            State::Failed | State::Held => true,
            State::Unconfirmed => {
                life.terms.is_endless()
                    && life.claim.is_none()
                    && life.due_at.is_none_or(|at| Some(at) == life.cancel_at)
            }
            _ => life.losses >= MOST_LOSSES,
        };
        if waits_for_a_person && life.fault.is_some() {
            earliest([by_rule, life.overdue_at, Some(self.now)])
        } else {
            by_rule
        }
    }
}

/// A lane's work.
impl Change {
    fn claimed(&mut self, claim: Uuid, provider_is_active: bool, gateway_is_enabled: bool) {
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

    fn begin(&mut self, claim: Uuid, task: Task) {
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

    fn next_slot_if_missed(&self) -> Option<OffsetDateTime> {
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

    fn answered(&mut self, claim: Uuid, gateway: &str, answer: &Answer) {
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

    fn interrupt(&mut self) {
        self.life.claim = None;
        self.life.due_at = Some(self.now);
        if self.life.state == State::Sending {
            self.doubt();
        }
    }

    /// It settles only the doubt about that very submission. A later one may have left a copy of
    /// its own.
    fn late_receipt(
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

/// Submitting.
impl Change {
    fn queue(&mut self, due_at: OffsetDateTime) {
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
    fn pass_on(&mut self, due_at: OffsetDateTime) {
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

    fn try_again(&mut self, why: impl Into<String>) {
        self.life.refusals = 0;
        self.life.state = State::Queued;
        self.fault(why);
        self.pass_on(self.after_tries(self.life.attempts));
    }

    fn refused(&mut self, why: String) {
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

    fn accept(&mut self, sent_at: OffsetDateTime) {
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
    fn next_duty(&self) -> Option<OffsetDateTime> {
        let life = &self.life;
        let to_stop = life
            .cancel_at
            .filter(|at| life.ends_at.is_none_or(|end| *at < end));
        earliest([to_stop, life.renew_at])
    }

    fn called(&mut self, caller: &Life) {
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

/// When an answer is lost.
impl Change {
    fn doubt(&mut self) {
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

    fn answer_lost(&mut self, why: &str) {
        self.doubt();
        // Distress does not wait for an enquiry.
        if self.life.terms.is_distress() && !self.life.terms.is_endless() && self.is_wanted() {
            self.go_again_in_doubt(why);
        } else {
            self.fault(why);
        }
    }

    fn is_wanted(&self) -> bool {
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

    fn not_held(&mut self, gateway: &str, may_have_gone: bool) {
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
    fn twins(&mut self, gateway: &str, references: &[String]) {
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

    fn cannot_be_asked(&mut self, claim: Uuid, gateway: &str) {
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

    fn enquiry_failed(&mut self, gateway: &str, why: &str) {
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
    fn ask_again(&mut self, why: String) {
        self.fault(why);
        self.life.due_at = Some(self.now + pause(self.life.terms.priority, self.life.attempts - 1));
    }

    /// What the gateway says of a reference that may be wrong proves nothing of this broadcast.
    fn doubt_hearsay(&mut self, why: String) {
        self.life.state = State::Unconfirmed;
        self.life.reference = None;
        self.life.hearsay = false;
        self.life.owed_since = Some(self.now).filter(|_| self.is_wanted());
        self.ask_again(why);
    }
}

/// Earlier copies.
impl Change {
    /// The copy that the gateway has, or may have, becomes a broadcast of its own, so that this one
    /// can go again.
    fn leave_behind(&mut self, cancel_at: Option<OffsetDateTime>, due_at: OffsetDateTime) {
        let mut copy = self.life.clone();
        copy.due_at = Some(due_at);
        copy.cancel_at = cancel_at;
        self.add_surplus(copy);
    }

    /// Its header is not known for sure, so it is taken to repeat until it is stopped.
    fn add_stray(&mut self, gateway: Uuid, reference: &str, sent_at: OffsetDateTime) {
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

    fn add(&mut self, life: Life) {
        let mut added = Change {
            life,
            actions: Vec::new(),
            now: self.now,
        };
        added.life.overdue_at = added.overdue_at();
        self.actions.push(Action::Add(Box::new(added.life)));
    }
}

/// Cancelling, and comparing with the gateway.
impl Change {
    fn cancel(&mut self, at: Option<OffsetDateTime>) -> Result<(), Unfit> {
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

    fn stopped(&mut self, gateway: &str) {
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

    fn end(&mut self, state: State) {
        let life = &mut self.life;
        life.state = state;
        life.due_at = None;
        life.owed_since = None;
        life.fault = None;
        life.cancelled_at = Some(self.now).filter(|_| state == State::Cancelled);
    }

    fn compared(&mut self, gateway: &str, reference: &str, fate: Fate) -> Result<(), Unfit> {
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

    fn stop_again(&mut self) {
        let life = &mut self.life;
        life.state = State::Cancelling;
        life.cancel_at = earliest([life.cancel_at, Some(self.now)]);
        life.cancelled_at = None;
        life.ends_at = None;
        life.due_at = Some(self.now);
        life.attempts = 0;
    }
}

/// People's decisions.
impl Change {
    fn decided(&mut self, decision: &Decision) -> Result<(), Unfit> {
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

/// NAVTEX, and the timeline.
impl Change {
    fn navtex(&mut self, airing: &Airing) -> Result<(), Unfit> {
        let is_on_hand = matches!(self.life.state, State::Queued | State::Accepted);
        match airing {
            Airing::Numbered(identity) => self.life.reference.clone_from(identity),
            Airing::Missed(why) => {
                require(is_on_hand)?;
                self.life.fault = Some(why.clone());
            }
            Airing::Aired {
                at,
                next_by,
                ends_at,
            } => {
                if self.life.airings == 0 {
                    let identity = self.life.reference.as_deref().unwrap_or_default();
                    self.note(
                        "accepted",
                        format!("Given to the transmitter as {identity}."),
                    );
                }
                let life = &mut self.life;
                life.airings += 1;
                life.aired_at = Some(*at);
                life.sent_at = life.sent_at.or(Some(*at));
                life.ends_at = *ends_at;
                life.fault = None;
                if is_on_hand && next_by.is_some() {
                    life.state = State::Accepted;
                    life.owed_since = *next_by;
                    self.life.due_at = self.next_duty();
                } else if is_on_hand {
                    self.end(State::Finished);
                }
            }
            Airing::Superseded => {
                require(self.life.state == State::Accepted)?;
                self.end(State::Finished);
            }
        }
        Ok(())
    }

    /// A failed attempt. The timeline gets it unless it only repeats the last.
    fn fault(&mut self, why: impl Into<String>) {
        let why = why.into();
        if self.life.fault.as_ref() != Some(&why) && self.life.attempts < MOST_NOTED {
            let kind = if self.life.state == State::Queued {
                "retrying"
            } else {
                self.life.state.name()
            };
            self.note(kind, why.clone());
        }
        self.life.fault = Some(why);
        self.life.attempts += 1;
    }

    fn note(&mut self, kind: &'static str, detail: impl Into<String>) {
        let detail = detail.into();
        let detail = if self.life.role == Role::Surplus {
            format!("An earlier copy: {detail}")
        } else {
            detail
        };
        self.actions.push(Action::Note { kind, detail });
    }
}
