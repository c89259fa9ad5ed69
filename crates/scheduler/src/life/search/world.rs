//! A small world round `step`: the broadcasts of one message, their lanes, and far ends that follow
//! their manuals.

use egc::{Priority, Repetition};
use gateway::{Fate, Network};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use super::Mistake;
use crate::State;
use crate::life::{self, Action, Answer, Decision, Event, Life, Role, Task, Terms, Twins};

pub const START: OffsetDateTime = OffsetDateTime::UNIX_EPOCH;
/// One renewal fits in.
const HORIZON: Duration = Duration::days(60);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FarEnd {
    /// It shows the texts that it holds, but not their headers.
    Station,
    /// It names a message before it sends it.
    Operator,
    /// It cannot be asked.
    MuteStation,
}

#[derive(Clone, Debug)]
pub struct Scenario {
    pub far_end: FarEnd,
    pub priority: Priority,
    /// One broadcast for each, all of the same text.
    pub repetitions: Vec<Repetition>,
    pub gateways: u128,
    pub has_standby: bool,
    /// An operator may send it through the next gateway at any moment.
    pub may_reroute: bool,
    pub faults: u8,
    pub only_loses_answers: bool,
    pub mistake: Option<Mistake>,
}

/// A submission, as the far end has it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Copy {
    gateway: Uuid,
    pub reference: String,
    pub repetition: Repetition,
    ends_at: Option<OffsetDateTime>,
    /// Why it is no longer live, if something has happened to it.
    gone: Option<Fate>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Talk {
    ToSay(Task),
    Heard(Answer),
    Listed(Vec<String>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Row {
    pub life: Life,
    talk: Option<Talk>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct LateAnswer {
    row: usize,
    claim: Uuid,
    gateway: Uuid,
    reference: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct World {
    pub now: OffsetDateTime,
    pub rows: Vec<Row>,
    pub copies: Vec<Copy>,
    pub cancelled_at: Option<OffsetDateTime>,
    pub was_rerouted: bool,
    pub was_submitted_after_cancellation: bool,
    late: Option<LateAnswer>,
    names_given: u8,
    faults_made: u8,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mishap {
    Down,
    Refusal,
    /// The far end never got the request, but we cannot know that.
    LostBefore,
    /// It did what was asked, and the answer was lost.
    LostAfter,
    /// It says that it has stopped it, and has not.
    Ignored,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Move {
    Claim(usize),
    ClaimWhileSuspended(usize),
    ClaimWhileSwitchedOff(usize),
    HandBack(usize),
    Speak(usize, Option<Mishap>),
    Settle(usize),
    LoseLease(usize),
    DeliverLateAnswer,
    Forget,
    Compare,
    Wait,
    Cancel,
    Reroute(usize),
    AdoptWrongNumber(usize),
    /// An operator sends what was held, or telephones a station that cannot be asked.
    Help(usize),
}

impl Copy {
    pub fn is_live(&self, now: OffsetDateTime) -> bool {
        self.fate(now) == Fate::Live
    }

    fn fate(&self, now: OffsetDateTime) -> Fate {
        let has_ended = self.ends_at.is_some_and(|end| end <= now);
        self.gone.unwrap_or(if has_ended {
            Fate::Finished
        } else {
            Fate::Live
        })
    }
}

impl Move {
    fn is_fault(self) -> bool {
        matches!(
            self,
            Self::ClaimWhileSuspended(_)
                | Self::ClaimWhileSwitchedOff(_)
                | Self::Speak(_, Some(_))
                | Self::HandBack(_)
                | Self::LoseLease(_)
                | Self::Forget
                | Self::AdoptWrongNumber(_)
        )
    }
}

impl World {
    pub fn new(scenario: &Scenario) -> Self {
        let mut world = Self {
            now: START,
            rows: Vec::new(),
            copies: Vec::new(),
            cancelled_at: None,
            was_rerouted: false,
            was_submitted_after_cancellation: false,
            late: None,
            names_given: 0,
            faults_made: 0,
        };
        for repetition in &scenario.repetitions {
            let terms = Terms {
                priority: scenario.priority,
                repetition: *repetition,
                network: if scenario.far_end == FarEnd::Operator {
                    Network::Iridium
                } else {
                    Network::InmarsatC
                },
                keeps_slot: false,
                route: (1..=scenario.gateways).map(Uuid::from_u128).collect(),
                standby_group: scenario.has_standby.then_some(0),
            };
            world.add(Life::new(terms.clone(), START, None));
            world.tell(
                scenario,
                world.rows.len() - 1,
                Event::Issued { owed_since: START },
            );
            if scenario.has_standby {
                let standby = Terms {
                    network: Network::SafetyNet2,
                    route: vec![Uuid::from_u128(9)],
                    ..terms
                };
                world.add(Life::new(standby, START, None));
            }
        }
        world
    }

    /// What the portal and the far ends do when nothing goes wrong, the most pressing first.
    pub fn calm_moves(&self, scenario: &Scenario) -> Vec<Move> {
        let mut moves = Vec::new();
        for (place, row) in self.rows.iter().enumerate() {
            match row.talk {
                Some(Talk::ToSay(_)) => moves.push(Move::Speak(place, None)),
                Some(_) => moves.push(Move::Settle(place)),
                None if row.life.due_at.is_some_and(|at| at <= self.now) => {
                    moves.push(Move::Claim(place));
                }
                None => {}
            }
        }
        let is_at_rest = moves.is_empty();
        moves.extend(self.late.as_ref().map(|_| Move::DeliverLateAnswer));
        if scenario.far_end != FarEnd::MuteStation && !self.differences().is_empty() {
            moves.push(Move::Compare);
        }
        let needs_help = |row: &Row| {
            let is_parked =
                row.life.state == State::Unconfirmed && row.life.due_at.is_none() && is_at_rest;
            row.life.state == State::Held || (is_parked && row.life.terms.is_endless())
        };
        moves.extend(self.rows.iter().position(needs_help).map(Move::Help));
        if is_at_rest && self.next_time().is_some() {
            moves.push(Move::Wait);
        }
        moves
    }

    pub fn moves(&self, scenario: &Scenario) -> Vec<Move> {
        let mut moves = self.calm_moves(scenario);
        for calm in moves.clone() {
            match calm {
                Move::Claim(place) if self.rows[place].life.state == State::Queued => {
                    moves.extend([
                        Move::ClaimWhileSuspended(place),
                        Move::ClaimWhileSwitchedOff(place),
                    ]);
                }
                Move::Speak(place, _) => {
                    let mishaps: &[Mishap] = match self.rows[place].talk {
                        Some(Talk::ToSay(Task::Submit)) => &[
                            Mishap::Down,
                            Mishap::Refusal,
                            Mishap::LostBefore,
                            Mishap::LostAfter,
                        ],
                        Some(Talk::ToSay(Task::Stop))
                            if scenario.far_end != FarEnd::MuteStation =>
                        {
                            &[Mishap::Down, Mishap::LostAfter, Mishap::Ignored]
                        }
                        Some(Talk::ToSay(Task::Stop)) => &[Mishap::Down, Mishap::LostAfter],
                        _ => &[Mishap::Down],
                    };
                    moves.extend(
                        mishaps
                            .iter()
                            .map(|mishap| Move::Speak(place, Some(*mishap))),
                    );
                    moves.push(Move::LoseLease(place));
                    let life = &self.rows[place].life;
                    let is_not_begun = life.state == State::Sending && life.reference.is_none();
                    if is_not_begun && !life.terms.is_endless() {
                        moves.push(Move::HandBack(place));
                    }
                }
                Move::Settle(place) => moves.push(Move::LoseLease(place)),
                Move::Help(place) if self.rows[place].life.state == State::Unconfirmed => {
                    moves.push(Move::AdoptWrongNumber(place));
                }
                _ => {}
            }
        }
        if scenario.far_end != FarEnd::MuteStation && self.live_copies().next().is_some() {
            moves.push(Move::Forget);
        }
        if self.cancelled_at.is_none() {
            moves.push(Move::Cancel);
            if scenario.may_reroute && !self.was_rerouted {
                moves.extend(
                    self.rows
                        .iter()
                        .position(|row| row.life.role == Role::Main)
                        .map(Move::Reroute),
                );
            }
        }
        let is_allowed = |fault: &Move| {
            let loses_an_answer = matches!(
                fault,
                Move::Speak(_, Some(Mishap::LostBefore | Mishap::LostAfter))
            );
            self.faults_made < scenario.faults && (loses_an_answer || !scenario.only_loses_answers)
        };
        moves.retain(|next| !next.is_fault() || is_allowed(next));
        moves
    }

    pub fn after(&self, scenario: &Scenario, next: Move) -> Self {
        let mut world = self.clone();
        world.faults_made += u8::from(next.is_fault());
        world.make(scenario, next);
        world
    }

    pub fn live_copies(&self) -> impl Iterator<Item = &Copy> {
        self.copies.iter().filter(|copy| copy.is_live(self.now))
    }

    fn make(&mut self, scenario: &Scenario, next: Move) {
        // Every submission leaves a copy or uses up a fault, so no two have one claim.
        let submissions = self.copies.len() as u64 + u64::from(self.faults_made);
        let claimed = |place: usize, provider_is_active, gateway_is_enabled| Event::Claimed {
            claim: Uuid::from_u64_pair(place as u64, submissions),
            provider_is_active,
            gateway_is_enabled,
        };
        match next {
            Move::Claim(place) => self.tell(scenario, place, claimed(place, true, true)),
            Move::ClaimWhileSuspended(place) => {
                self.tell(scenario, place, claimed(place, false, true));
            }
            Move::ClaimWhileSwitchedOff(place) => {
                self.tell(scenario, place, claimed(place, true, false));
            }
            Move::HandBack(place) => {
                let claim = self.rows[place].life.claim.unwrap();
                let due_at = self.now;
                self.tell(scenario, place, Event::HandedBack { claim, due_at });
            }
            Move::Speak(place, mishap) => {
                self.rows[place].talk = Some(self.speak(scenario, place, mishap));
            }
            Move::Settle(place) => self.settle(scenario, place),
            Move::LoseLease(place) => self.tell(scenario, place, Event::LeaseLost),
            Move::DeliverLateAnswer => self.deliver_late_answer(scenario),
            Move::Forget => {
                let now = self.now;
                self.copies
                    .iter_mut()
                    .filter(|copy| copy.is_live(now))
                    .for_each(|copy| copy.gone = Some(Fate::Lost));
            }
            Move::Compare => {
                for (place, event) in self.differences() {
                    self.tell(scenario, place, event);
                }
            }
            Move::Wait => {
                self.now = self.next_time().unwrap_or(self.now);
                self.tell_all(scenario, &Event::Tick);
            }
            Move::Cancel => {
                self.cancelled_at = Some(self.now);
                self.tell_all(scenario, &Event::Cancel { at: Some(self.now) });
            }
            Move::Reroute(place) => {
                self.was_rerouted = true;
                self.tell(scenario, place, Event::Decided(Decision::Reroute));
            }
            Move::AdoptWrongNumber(place) => {
                self.tell(
                    scenario,
                    place,
                    Event::Decided(Decision::Adopt("777".into())),
                );
            }
            Move::Help(place) => self.help(scenario, place),
        }
    }

    fn help(&mut self, scenario: &Scenario, place: usize) {
        let life = &self.rows[place].life;
        let is_its_own = |copy: &&Copy| {
            copy.gateway == life.gateway
                && copy.repetition == life.terms.repetition
                && !self.is_known(&copy.reference)
        };
        let decision = match self.live_copies().find(is_its_own) {
            Some(copy) if life.state == State::Unconfirmed => {
                Decision::Adopt(copy.reference.clone())
            }
            _ if life.role == Role::Main && self.cancelled_at.is_none() => Decision::SendAgain,
            _ => Decision::GiveUp,
        };
        self.tell(scenario, place, Event::Decided(decision));
    }

    fn next_time(&self) -> Option<OffsetDateTime> {
        let live = self.rows.iter().filter(|row| !row.life.is_over());
        let times = live
            .flat_map(|row| [row.life.due_at, row.life.ends_at])
            .flatten();
        times
            .filter(|at| *at > self.now && *at < START + HORIZON)
            .min()
    }

    /// What a comparison would report, and `step` would act on.
    fn differences(&self) -> Vec<(usize, Event)> {
        let difference = |(place, row): (usize, &Row)| {
            let reference = row.life.reference.clone()?;
            let fate = self
                .copy(&reference)
                .map_or(Fate::Lost, |copy| copy.fate(self.now));
            let event = Event::Compared {
                gateway: String::new(),
                reference,
                fate,
            };
            life::step(&row.life, &event, self.now)
                .is_ok()
                .then_some((place, event))
        };
        self.rows
            .iter()
            .enumerate()
            .filter_map(difference)
            .collect()
    }

    fn copy(&self, reference: &str) -> Option<&Copy> {
        self.copies.iter().find(|copy| copy.reference == reference)
    }

    fn is_known(&self, reference: &str) -> bool {
        self.rows
            .iter()
            .any(|row| row.life.reference.as_deref() == Some(reference))
    }

    fn speak(&mut self, scenario: &Scenario, place: usize, mishap: Option<Mishap>) -> Talk {
        let life = self.rows[place].life.clone();
        match self.rows[place].talk {
            Some(Talk::ToSay(Task::Submit)) => Talk::Heard(self.submit(scenario, &life, mishap)),
            Some(Talk::ToSay(Task::Stop)) => Talk::Heard(self.stop(&life, mishap)),
            _ if scenario.far_end == FarEnd::MuteStation => Talk::Heard(Answer::CannotBeAsked),
            _ if mishap.is_some() => Talk::Heard(Answer::EnquiryFailed(String::new())),
            _ if scenario.far_end == FarEnd::Operator => {
                let copy = life
                    .reference
                    .as_deref()
                    .and_then(|reservation| self.copy(reservation));
                let taken = copy.filter(|copy| copy.gone.is_none());
                Talk::Heard(taken.map_or(Answer::NeverTaken, |copy| {
                    Answer::Found(copy.reference.clone())
                }))
            }
            _ => {
                let held = self
                    .live_copies()
                    .filter(|copy| copy.gateway == life.gateway);
                Talk::Listed(held.map(|copy| copy.reference.clone()).collect())
            }
        }
    }

    fn submit(&mut self, scenario: &Scenario, life: &Life, mishap: Option<Mishap>) -> Answer {
        let is_unnamed = scenario.far_end == FarEnd::Operator && life.reference.is_none();
        match mishap {
            Some(Mishap::Down) => return Answer::NotTaken(String::new()),
            Some(Mishap::Refusal) => return Answer::Refused(String::new()),
            Some(_) if is_unnamed => return Answer::NotTaken(String::new()),
            Some(Mishap::LostBefore) => return Answer::Lost(String::new()),
            None if is_unnamed => return Answer::Reserved(self.new_name()),
            _ => {}
        }
        let reference = life.reference.clone().unwrap_or_else(|| self.new_name());
        let length = life.terms.repetition.length().or(life.terms.renewal());
        self.copies.push(Copy {
            gateway: life.gateway,
            reference: reference.clone(),
            repetition: life.terms.repetition,
            ends_at: length.map(|length| self.now + length),
            gone: None,
        });
        if mishap.is_some() {
            Answer::Lost(String::new())
        } else {
            Answer::Taken(Some(reference))
        }
    }

    fn new_name(&mut self) -> String {
        self.names_given += 1;
        self.names_given.to_string()
    }

    fn stop(&mut self, life: &Life, mishap: Option<Mishap>) -> Answer {
        let Some(reference) = &life.reference else {
            return Answer::CannotBeStopped;
        };
        if matches!(mishap, Some(Mishap::Down | Mishap::Ignored)) {
            return Answer::StopFailed(String::new());
        }
        match self
            .copies
            .iter_mut()
            .find(|copy| copy.reference == *reference)
        {
            Some(copy) => copy.gone = copy.gone.or(Some(Fate::Cancelled)),
            None if life.hearsay => return Answer::StopRefused(String::new()),
            None => {}
        }
        if mishap.is_some() {
            Answer::StopFailed(String::new())
        } else {
            Answer::Stopped
        }
    }

    fn settle(&mut self, scenario: &Scenario, place: usize) {
        let answer = match self.rows[place].talk.take() {
            Some(Talk::Heard(answer)) => answer,
            Some(Talk::Listed(mut references)) => {
                references.retain(|reference| !self.is_known(reference));
                life::whose(
                    &self.rows[place].life,
                    references,
                    self.twins_of(place),
                    false,
                )
            }
            _ => return,
        };
        if matches!(answer, Answer::Reserved(_)) {
            self.rows[place].talk = Some(Talk::ToSay(Task::Submit));
        }
        let claim = self.rows[place].life.claim.unwrap_or_default();
        self.tell(
            scenario,
            place,
            Event::Answered {
                claim,
                gateway: String::new(),
                answer,
            },
        );
    }

    fn twins_of(&self, place: usize) -> Twins {
        let own = &self.rows[place].life;
        let any = |is_so: &dyn Fn(&Life) -> bool| {
            let mut rows = self.rows.iter().enumerate();
            rows.any(|(other, row)| {
                other != place && row.life.gateway == own.gateway && is_so(&row.life)
            })
        };
        Twins {
            one_is_being_sent: any(&|twin| twin.state == State::Sending),
            one_is_being_stopped: any(&|twin| {
                twin.state == State::Cancelling && twin.role == Role::Surplus
            }),
            one_in_doubt_has_another_header: any(&|twin| {
                twin.state == State::Unconfirmed && twin.terms.repetition != own.terms.repetition
            }),
        }
    }

    fn deliver_late_answer(&mut self, scenario: &Scenario) {
        let Some(late) = self
            .late
            .take()
            .filter(|late| !self.is_known(&late.reference))
        else {
            return;
        };
        let is_heir = |row: &Row| {
            row.life.state == State::Unconfirmed && row.life.submission == Some(late.claim)
        };
        let heir = self.rows.iter().rposition(is_heir).unwrap_or(late.row);
        let event = Event::LateReceipt {
            claim: late.claim,
            gateway: late.gateway,
            reference: late.reference,
            sent_at: self.now,
        };
        self.tell(scenario, heir, event);
    }

    fn tell_all(&mut self, scenario: &Scenario, event: &Event) {
        for place in 0..self.rows.len() {
            self.tell(scenario, place, event.clone());
        }
    }

    fn tell(&mut self, scenario: &Scenario, place: usize, event: Event) {
        let before = self.rows[place].life.clone();
        let step = match scenario.mistake {
            Some(mistake) => mistake.step(&before, event, self.now),
            None => life::step(&before, &event, self.now),
        };
        let Ok(step) = step else { return };
        self.rows[place].life = without_words(step.life);
        if self.rows[place].life.claim.is_none()
            && let Some(Talk::Heard(Answer::Taken(Some(reference)))) = self.rows[place].talk.take()
        {
            self.late = Some(LateAnswer {
                row: place,
                claim: before.claim.unwrap_or_default(),
                gateway: before.gateway,
                reference,
            });
        }
        for action in step.actions {
            match action {
                Action::Do(task) => {
                    self.was_submitted_after_cancellation |=
                        task == Task::Submit && self.cancelled_at.is_some();
                    self.rows[place].talk = Some(Talk::ToSay(task));
                }
                Action::Add(life) => self.add(*life),
                Action::CallStandby => self.call_standby(scenario, place),
                Action::Note { .. } => {}
            }
        }
    }

    fn call_standby(&mut self, scenario: &Scenario, place: usize) {
        let caller = self.rows[place].life.clone();
        let stands_by =
            |other: &usize| self.rows[*other].life.terms.network != caller.terms.network;
        let others: Vec<usize> = (0..self.rows.len()).filter(stands_by).collect();
        if life::hand_over(&caller, others.iter().map(|other| &self.rows[*other].life)) {
            for other in others {
                self.tell(
                    scenario,
                    other,
                    Event::Called {
                        caller: Box::new(caller.clone()),
                    },
                );
            }
            self.tell(scenario, place, Event::Relieved);
        }
    }

    fn add(&mut self, life: Life) {
        self.rows.push(Row {
            life: without_words(life),
            talk: None,
        });
    }
}

/// Worlds that differ only in the words of a fault are one.
fn without_words(mut life: Life) -> Life {
    life.fault = life.fault.map(|_| String::new());
    life
}
