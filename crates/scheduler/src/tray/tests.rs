use egc::Header;
use gateway::Network;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::life::{Life, Task, Terms};
use crate::queue::Row;

const LONG: std::time::Duration = std::time::Duration::from_secs(60);

/// A tray with a queue beside it, one sender, and a lane that takes its turns when it is told to.
struct Model {
    tray: Tray,
    queue: Vec<Job>,
    /// The statement under way.
    issuing: Option<Issuing>,
    issued: Vec<Uuid>,
    sent: Vec<Uuid>,
    began_at: Instant,
}

struct Issuing {
    job: Job,
    is_claimed: bool,
}

#[derive(Clone, Copy, Debug)]
enum Step {
    Issue { may_share_a_claim: bool },
    Commit,
    Turn { most: usize, is_quick: bool },
    LateTurn,
    Poll,
}

fn job(due_at: OffsetDateTime, may_share_a_claim: bool) -> Job {
    let header = Header::read("0:1:31:04:01:00", None).unwrap();
    let terms = Terms {
        priority: header.priority(),
        repetition: header.repetition(),
        network: Network::InmarsatC,
        keeps_slot: false,
        route: vec![Uuid::nil()],
        standby_group: None,
    };
    Job {
        row: Row {
            id: Uuid::new_v4(),
            version: 0,
            message_id: Uuid::nil(),
            provider_id: Uuid::nil(),
            submitted_as: None,
            life: Life::new(terms, due_at, None),
            header: header.to_string(),
        },
        claim: Uuid::nil(),
        claimed_at: Instant::now(),
        task: Task::Submit,
        was_due_at: due_at,
        may_share_a_claim,
        header,
        text: String::new(),
        detail: gateway::Detail::default(),
        is_reused: false,
        revision: 0,
    }
}

impl Model {
    fn new() -> Self {
        Self {
            tray: Tray::new(Clock::default()),
            queue: Vec::new(),
            issuing: None,
            issued: Vec::new(),
            sent: Vec::new(),
            began_at: Instant::now(),
        }
    }

    fn take(&mut self, step: Step) {
        let clock = &self.tray.clock;
        clock.advance_to(clock.offset() + Duration::SECOND);
        match step {
            Step::Issue { may_share_a_claim } => {
                self.commit();
                self.issuing = Some(Issuing {
                    job: job(self.tray.clock.now(), may_share_a_claim),
                    is_claimed: self.tray.room().take_place(may_share_a_claim),
                });
            }
            Step::Commit => self.commit(),
            Step::Turn { most, is_quick } => drop(self.turn(self.began_at, most, is_quick)),
            Step::LateTurn => drop(self.turn(Instant::now() + SPAN, 1, true)),
            Step::Poll => self.tray.ring(),
        }
    }

    fn commit(&mut self) {
        let Some(Issuing { job, is_claimed }) = self.issuing.take() else {
            return;
        };
        self.issued.push(job.row.id);
        let outcome = if is_claimed {
            self.tray.put(vec![job])
        } else {
            Err(vec![job])
        };
        if let Err(jobs) = outcome {
            self.queue.extend(jobs);
            self.tray.ring();
        }
    }

    /// False if the lane rests.
    fn turn(&mut self, now: Instant, most: usize, is_quick: bool) -> bool {
        let mut jobs = match self.tray.next_turn(now) {
            Turn::Claim { due_by } => self.claim(due_by, most),
            Turn::Begin(jobs) => jobs,
            Turn::HandBack(jobs) => {
                self.queue.extend(jobs);
                return true;
            }
            Turn::Rest => return false,
        };
        if jobs.is_empty() {
            return true;
        }
        if is_quick {
            self.tray.note_quick_round();
        } else {
            self.queue.extend(jobs.split_off(1));
            self.queue.extend(self.tray.close());
        }
        self.sent.extend(jobs.iter().map(|job| job.row.id));
        true
    }

    fn claim(&mut self, due_by: OffsetDateTime, most: usize) -> Vec<Job> {
        self.queue.sort_by_key(|job| job.was_due_at);
        let due = self.queue.partition_point(|job| job.was_due_at <= due_by);
        let jobs: Vec<_> = self.queue.drain(..due.min(most)).collect();
        self.tray.note_claim(&jobs, most);
        jobs
    }
}

fn step() -> impl Strategy<Value = Step> {
    let turn = (1..5_usize, prop::bool::weighted(0.9));
    prop_oneof![
        4 => prop::bool::weighted(0.8).prop_map(|may_share_a_claim| Step::Issue { may_share_a_claim }),
        2 => Just(Step::Commit),
        10 => turn.prop_map(|(most, is_quick)| Step::Turn { most, is_quick }),
        1 => Just(Step::LateTurn),
        1 => Just(Step::Poll),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn all_that_is_issued_is_sent_once_and_in_order(steps in prop::collection::vec(step(), 0..60)) {
        let mut model = Model::new();
        for step in steps {
            model.take(step);
        }
        model.commit();
        while model.turn(model.began_at, 2, true) {}
        prop_assert_eq!(model.sent, model.issued);
    }
}

fn resting(is_quick: bool) -> Tray {
    let tray = Tray::new(Clock::default());
    if is_quick {
        tray.note_quick_round();
    }
    assert!(matches!(tray.next_turn(Instant::now()), Turn::Rest));
    tray
}

fn places_taken(tray: &Tray, sharing: impl IntoIterator<Item = bool>) -> Vec<bool> {
    let mut room = tray.room();
    let places = sharing.into_iter().map(|shares| room.take_place(shares));
    places.collect()
}

#[test]
fn a_lane_at_a_slow_gateway_takes_one_job_while_it_rests() {
    assert_eq!(places_taken(&resting(false), [true, true]), [true, false]);
}

#[test]
fn a_lane_at_a_quick_gateway_takes_one_round() {
    let taken = places_taken(&resting(true), [true; 2 * MOST_JOBS]);
    assert_eq!(taken.iter().filter(|fits| **fits).count(), MOST_JOBS);
}

#[test]
fn what_may_not_share_a_claim_is_taken_alone() {
    assert_eq!(places_taken(&resting(true), [false, true]), [true, false]);
}

#[test]
fn nothing_overtakes_a_job_that_found_no_place() {
    let taken = places_taken(&resting(true), [true, false, true]);
    assert_eq!(taken, [true, false, false]);
}

#[test]
fn what_may_not_share_a_claim_is_refused_once_the_lane_has_other_work() {
    let tray = resting(true);
    tray.ring();
    assert!(tray.put(vec![job(tray.clock.now(), false)]).is_err());
}

#[test]
fn no_job_joins_one_that_may_not_share_a_claim() {
    let tray = resting(true);
    assert!(tray.put(vec![job(tray.clock.now(), false)]).is_ok());
    assert!(tray.put(vec![job(tray.clock.now(), true)]).is_err());
}

#[tokio::test]
async fn a_round_takes_jobs_that_come_while_it_waits() {
    let tray = resting(true);
    let put = async { tray.put(vec![job(tray.clock.now(), true)]).is_ok() };
    let (jobs, was_put) = tokio::join!(tray.more_jobs(Instant::now() + LONG), put);
    assert!(was_put);
    assert_eq!(jobs.len(), 1);
}

#[tokio::test]
async fn a_round_takes_no_job_ahead_of_work_in_the_queue() {
    let tray = resting(true);
    tray.ring();
    assert!(tray.put(vec![job(tray.clock.now(), true)]).is_ok());
    assert!(tray.more_jobs(Instant::now() + LONG).await.is_empty());
}

#[test]
fn a_closed_tray_refuses_a_job() {
    let tray = resting(true);
    tray.close();
    assert!(tray.put(vec![job(tray.clock.now(), true)]).is_err());
}

#[test]
fn a_job_that_has_waited_too_long_is_handed_back() {
    let tray = resting(true);
    assert!(tray.put(vec![job(tray.clock.now(), true)]).is_ok());
    let turn = tray.next_turn(Instant::now() + SPAN);
    assert!(matches!(turn, Turn::HandBack(jobs) if jobs.len() == 1));
}
