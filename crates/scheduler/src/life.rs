//! A broadcast's life: one pure function, from a state, an event and the time to a state and
//! actions.
//!
//! Nothing else decides what becomes of a broadcast. `queue` stores the result, and `lane` carries
//! out the tasks. `life/search.rs` explores every order of events up to a bound.

mod cancelling;
mod claims;
mod copies;
mod decisions;
mod doubt;
mod event;
mod navtex;
mod record;
#[cfg(test)]
mod search;
mod submitting;
#[cfg(test)]
mod tests;

use egc::Priority;
use time::{Duration, OffsetDateTime};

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
