//! Every order of events, up to a number of faults, against four promises and the alarm rule.
//!
//! `SEARCH_FAULTS` raises the bound. Each mistake that release 0.1.0 made is put back in turn, to
//! show that the search would find it.

mod world;

use std::collections::{HashSet, VecDeque};

use egc::{Priority, Repetition};
use time::OffsetDateTime;

use super::{Answer, Decision, Event, Life, Role, Step, Unfit, deadline, step};
use crate::State;
use world::{FarEnd, Move, START, Scenario, World};

/// A calm run that is longer than this never ends.
const LONGEST_CALM_RUN: usize = 300;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Broken {
    CancelledWhileHeld,
    SecondEndlessCopy,
    SubmittedAfterCancellation,
    NeverPutRight,
    NoAlarm,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mistake {
    /// Any answer to a cancellation, such as a proxy's 404, counts as its confirmation.
    UndefinedAnswerConfirms,
    /// A 503 counts as "not taken".
    LostAnswerMeansNotTaken,
    /// A receiver's number counts as the station's reference.
    HearsayIsTrusted,
    /// A broadcast that is being renewed does not hear of its cancellation.
    RenewalMissesCancellation,
    OneRefusalIsFinal,
    LossIsOnlyNoted,
    /// Only the failures that someone foresaw ring.
    QueuedNeverRings,
}

impl Mistake {
    fn step(self, life: &Life, mut event: Event, now: OffsetDateTime) -> Result<Step, Unfit> {
        match (self, &mut event) {
            (
                Self::UndefinedAnswerConfirms,
                Event::Answered {
                    answer: answer @ Answer::StopFailed(_),
                    ..
                },
            ) => {
                *answer = Answer::Stopped;
            }
            (
                Self::LostAnswerMeansNotTaken,
                Event::Answered {
                    answer: answer @ Answer::Lost(_),
                    ..
                },
            ) => {
                *answer = Answer::NotTaken(String::new());
            }
            (Self::RenewalMissesCancellation, Event::Cancel { .. })
                if life.role == Role::Main && life.start_at > START =>
            {
                return Err(Unfit::MovedOn);
            }
            _ => {}
        }
        let mut step = step(life, &event, now)?;
        match (self, event) {
            (Self::HearsayIsTrusted, Event::Decided(Decision::Adopt(_))) => {
                step.life.hearsay = false;
            }
            (
                Self::OneRefusalIsFinal,
                Event::Answered {
                    answer: Answer::Refused(_),
                    ..
                },
            )
            | (Self::LossIsOnlyNoted, Event::Compared { .. }) => {
                step.life.state = State::Failed;
                step.life.due_at = None;
            }
            (Self::QueuedNeverRings, _) if step.life.state == State::Queued => {
                step.life.overdue_at = None;
            }
            _ => {}
        }
        Ok(step)
    }
}

#[derive(Debug)]
struct Counterexample {
    broken: Broken,
    moves: Vec<Move>,
}

fn endless_copies(world: &World) -> usize {
    world
        .live_copies()
        .filter(|copy| copy.repetition.is_endless())
        .count()
}

/// What must hold at every moment.
fn broken_in(world: &World, scenario: &Scenario) -> Option<Broken> {
    let lives = || world.rows.iter().map(|row| &row.life);
    let is_held = |life: &Life| {
        world
            .live_copies()
            .any(|copy| life.reference.as_ref() == Some(&copy.reference))
    };
    let shows_cancelled = world.cancelled_at.is_some() && lives().all(Life::is_over);
    if (shows_cancelled && world.live_copies().next().is_some())
        || lives().any(|life| life.state == State::Cancelled && is_held(life))
    {
        return Some(Broken::CancelledWhileHeld);
    }
    // For distress, and on an operator's order, it goes again before the first copy is known to
    // have stopped.
    let may_overlap = world.was_rerouted || scenario.priority == Priority::Distress;
    if endless_copies(world) > 1 && !may_overlap {
        return Some(Broken::SecondEndlessCopy);
    }
    if world.was_submitted_after_cancellation {
        return Some(Broken::SubmittedAfterCancellation);
    }
    let differs_since = match world.cancelled_at {
        Some(at) => Some(at).filter(|_| endless_copies(world) > 0),
        None => {
            Some(START).filter(|_| world.copies.is_empty() && !lives().any(|life| life.hearsay))
        }
    };
    let rings_by = |at| lives().any(|life| life.overdue_at.is_some_and(|overdue| overdue <= at));
    let was_misled = scenario.far_end == FarEnd::MuteStation && world.cancelled_at.is_none();
    let is_silent =
        differs_since.is_some_and(|since| !rings_by(since + deadline(scenario.priority)));
    (is_silent && !was_misled).then_some(Broken::NoAlarm)
}

/// With no further fault, everything owed goes out, and everything cancelled stops.
fn comes_right(world: &World, scenario: &Scenario, proven: &mut HashSet<World>) -> bool {
    let mut world = world.clone();
    let mut path = Vec::new();
    while !proven.contains(&world) {
        let Some(next) = world.calm_moves(scenario).first().copied() else {
            if !is_right(&world, scenario) {
                return false;
            }
            break;
        };
        if path.len() > LONGEST_CALM_RUN {
            return false;
        }
        let after = world.after(scenario, next);
        path.push(std::mem::replace(&mut world, after));
    }
    proven.extend(path);
    true
}

fn is_right(world: &World, scenario: &Scenario) -> bool {
    if world.cancelled_at.is_some() {
        return world.live_copies().next().is_none()
            && world.rows.iter().all(|row| row.life.is_over());
    }
    // Somebody has said that a station which cannot be asked holds it, and nothing can show
    // otherwise.
    if world
        .rows
        .iter()
        .any(|row| row.life.hearsay && row.life.reference.as_deref() == Some("777"))
    {
        return true;
    }
    scenario.repetitions.iter().all(|repetition| {
        if repetition.is_endless() {
            endless_copies(world) == 1
        } else {
            world
                .copies
                .iter()
                .any(|copy| copy.repetition == *repetition)
        }
    })
}

/// Breadth first, so that a counterexample is a shortest one. Returns how many states there are.
fn search(scenario: &Scenario) -> Result<usize, Counterexample> {
    let first = World::new(scenario);
    let mut seen = HashSet::from([first.clone()]);
    let mut proven = HashSet::new();
    let mut waiting = VecDeque::from([(first, Vec::new())]);
    let mut never_put_right = None;
    while let Some((world, moves)) = waiting.pop_front() {
        if let Some(broken) = broken_in(&world, scenario) {
            return Err(Counterexample { broken, moves });
        }
        if never_put_right.is_none() && !comes_right(&world, scenario, &mut proven) {
            never_put_right = Some(Counterexample {
                broken: Broken::NeverPutRight,
                moves: moves.clone(),
            });
        }
        for next in world.moves(scenario) {
            let after = world.after(scenario, next);
            if seen.insert(after.clone()) {
                waiting.push_back((after, [moves.as_slice(), &[next]].concat()));
            }
        }
    }
    never_put_right.map_or(Ok(seen.len()), Err)
}

fn standing_warning(far_end: FarEnd) -> Scenario {
    Scenario {
        far_end,
        priority: Priority::Safety,
        repetitions: vec![Repetition::TWICE_DAILY],
        gateways: 2,
        has_standby: false,
        may_reroute: false,
        faults: std::env::var("SEARCH_FAULTS").map_or(2, |faults| faults.parse().unwrap()),
        only_loses_answers: false,
        mistake: None,
    }
}

fn holds(scenario: &Scenario) {
    match search(scenario) {
        Ok(states) => println!("{states} states with up to {} faults", scenario.faults),
        Err(found) => panic!("{:?} after {:?}", found.broken, found.moves),
    }
}

/// For the scenarios that have many more states.
fn one_fault_fewer(scenario: Scenario) -> Scenario {
    Scenario {
        faults: scenario.faults - 1,
        ..scenario
    }
}

fn with_mistake(far_end: FarEnd, mistake: Mistake) -> Broken {
    let scenario = Scenario {
        mistake: Some(mistake),
        faults: 2,
        ..standing_warning(far_end)
    };
    search(&scenario)
        .expect_err("the search must find it")
        .broken
}

#[test]
fn an_endless_warning_at_stations() {
    holds(&standing_warning(FarEnd::Station));
}

#[test]
fn an_endless_warning_at_operators_that_need_it_renewed() {
    holds(&standing_warning(FarEnd::Operator));
}

#[test]
fn an_endless_warning_at_stations_that_cannot_be_asked() {
    holds(&standing_warning(FarEnd::MuteStation));
}

#[test]
fn a_warning_that_ends_by_itself() {
    for far_end in [FarEnd::Station, FarEnd::Operator, FarEnd::MuteStation] {
        holds(&Scenario {
            repetitions: vec![Repetition::ECHOED],
            ..standing_warning(far_end)
        });
    }
}

#[test]
fn two_broadcasts_of_one_text_that_the_station_cannot_tell_apart() {
    let repetitions = vec![Repetition::ECHOED, Repetition::TWICE_DAILY];
    let twins = Scenario {
        repetitions,
        gateways: 1,
        ..standing_warning(FarEnd::Station)
    };
    holds(&one_fault_fewer(twins.clone()));
    holds(&Scenario {
        only_loses_answers: true,
        ..twins
    });
}

#[test]
fn distress() {
    for repetition in [Repetition::ECHOED, Repetition::TWICE_DAILY] {
        let station = standing_warning(FarEnd::Station);
        holds(&Scenario {
            priority: Priority::Distress,
            repetitions: vec![repetition],
            ..station
        });
    }
}

#[test]
fn a_warning_with_a_standby_network() {
    holds(&Scenario {
        has_standby: true,
        gateways: 1,
        ..standing_warning(FarEnd::Station)
    });
}

#[test]
fn a_warning_that_an_operator_sends_through_the_next_gateway() {
    for far_end in [FarEnd::Station, FarEnd::MuteStation] {
        holds(&one_fault_fewer(Scenario {
            may_reroute: true,
            ..standing_warning(far_end)
        }));
    }
}

#[test]
fn it_finds_an_undefined_answer_taken_for_a_cancellation() {
    assert_eq!(
        with_mistake(FarEnd::Operator, Mistake::UndefinedAnswerConfirms),
        Broken::CancelledWhileHeld
    );
}

#[test]
fn it_finds_a_lost_answer_taken_for_a_message_not_sent() {
    let broken = with_mistake(FarEnd::Operator, Mistake::LostAnswerMeansNotTaken);
    assert!(
        matches!(
            broken,
            Broken::SecondEndlessCopy | Broken::CancelledWhileHeld
        ),
        "{broken:?}"
    );
}

#[test]
fn it_finds_a_receivers_number_taken_for_the_reference() {
    assert_eq!(
        with_mistake(FarEnd::MuteStation, Mistake::HearsayIsTrusted),
        Broken::CancelledWhileHeld
    );
}

#[test]
fn it_finds_a_cancellation_missed_during_a_renewal() {
    assert_eq!(
        with_mistake(FarEnd::Operator, Mistake::RenewalMissesCancellation),
        Broken::SubmittedAfterCancellation
    );
}

#[test]
fn it_finds_one_refusal_taken_as_final() {
    assert_eq!(
        with_mistake(FarEnd::Station, Mistake::OneRefusalIsFinal),
        Broken::NeverPutRight
    );
}

#[test]
fn it_finds_a_lost_warning_that_is_not_sent_again() {
    assert_eq!(
        with_mistake(FarEnd::Station, Mistake::LossIsOnlyNoted),
        Broken::NeverPutRight
    );
}

#[test]
fn it_finds_a_warning_that_waits_with_no_alarm() {
    assert_eq!(
        with_mistake(FarEnd::Station, Mistake::QueuedNeverRings),
        Broken::NoAlarm
    );
}
