//! Single steps. `search.rs` tries their combinations.

mod decisions;
mod doubt;
mod sharing;
mod standby;
mod timing;

use egc::Repetition;
use gateway::{Fate, Network};
use uuid::Uuid;

use super::*;

const NOW: OffsetDateTime = time::macros::datetime!(2026-03-10 3:00 UTC);
const CLAIM: Uuid = Uuid::max();
const FIRST: Uuid = Uuid::from_u128(1);
const SECOND: Uuid = Uuid::from_u128(2);

/// A broadcast, with the time and all that it has asked for.
#[derive(Clone)]
struct Story {
    life: Life,
    now: OffsetDateTime,
    actions: Vec<Action>,
}

fn endless() -> Terms {
    Terms {
        priority: Priority::Safety,
        repetition: Repetition::TWICE_DAILY,
        network: Network::InmarsatC,
        keeps_slot: false,
        route: vec![FIRST],
        standby_group: None,
    }
}

fn echoed() -> Terms {
    Terms {
        repetition: Repetition::ECHOED,
        ..endless()
    }
}

fn distress(terms: Terms) -> Terms {
    Terms {
        priority: Priority::Distress,
        ..terms
    }
}

fn two_gateways(terms: Terms) -> Terms {
    Terms {
        route: vec![FIRST, SECOND],
        ..terms
    }
}

fn words() -> String {
    "its words".into()
}

fn issued(terms: Terms) -> Story {
    let story = Story {
        life: Life::new(terms, NOW, None),
        now: NOW,
        actions: vec![],
    };
    story.then(Event::Issued { owed_since: NOW })
}

fn accepted(terms: Terms) -> Story {
    issued(terms).answered(Answer::Taken(Some("7".into())))
}

fn in_doubt(terms: Terms) -> Story {
    issued(terms).claimed().then(Event::LeaseLost)
}

fn failed(terms: Terms) -> Story {
    issued(terms).answered_often(4, &Answer::Refused(words()))
}

fn held() -> Story {
    issued(endless()).then(Event::Claimed {
        claim: CLAIM,
        provider_is_active: false,
        gateway_is_enabled: true,
    })
}

/// An earlier copy whose answer was lost.
fn surplus(terms: Terms) -> Story {
    let mut story = in_doubt(terms);
    story.life.role = Role::Surplus;
    story.life.owed_since = None;
    story.actions.clear();
    story
}

fn on_navtex() -> Story {
    issued(Terms {
        network: Network::Navtex,
        ..endless()
    })
}

impl Story {
    fn then(mut self, event: Event) -> Self {
        let step = step(&self.life, &event, self.now).unwrap();
        self.life = step.life;
        self.actions.extend(step.actions);
        self
    }

    fn after(mut self, wait: Duration) -> Self {
        self.now += wait;
        self
    }

    /// As soon as it is due.
    fn claimed(mut self) -> Self {
        self.now = self.now.max(self.life.due_at.unwrap());
        self.then(Event::Claimed {
            claim: CLAIM,
            provider_is_active: true,
            gateway_is_enabled: true,
        })
    }

    fn answered(self, answer: Answer) -> Self {
        let claimed = if self.life.claim.is_some() {
            self
        } else {
            self.claimed()
        };
        claimed.then(Event::Answered {
            claim: CLAIM,
            gateway: "Alpha".into(),
            answer,
        })
    }

    fn answered_often(self, times: usize, answer: &Answer) -> Self {
        (0..times).fold(self, |story, _| story.answered(answer.clone()))
    }

    fn compared(self, fate: Fate) -> Self {
        self.then(Event::Compared {
            gateway: "Alpha".into(),
            reference: "7".into(),
            fate,
        })
    }

    fn cancelled(self) -> Self {
        let at = Some(self.now);
        self.then(Event::Cancel { at })
    }

    fn decided(self, decision: Decision) -> Self {
        self.then(Event::Decided(decision))
    }

    fn refuses(&self, event: &Event) -> bool {
        step(&self.life, event, self.now).is_err()
    }

    fn added(&self) -> Vec<&Life> {
        let added = self.actions.iter().filter_map(|action| match action {
            Action::Add(life) => Some(&**life),
            _ => None,
        });
        added.collect()
    }

    fn notes(&self) -> Vec<&str> {
        let notes = self.actions.iter().filter_map(|action| match action {
            Action::Note { kind, .. } => Some(*kind),
            _ => None,
        });
        notes.collect()
    }

    fn rings_now(&self) -> bool {
        self.life.overdue_at.is_some_and(|at| at <= self.now)
    }

    fn pause(&self) -> Duration {
        self.life.due_at.unwrap() - self.now
    }
}

#[test]
fn the_deadline_to_send_follows_the_priority() {
    for (priority, minutes) in [
        (Priority::Distress, 1),
        (Priority::Urgency, 5),
        (Priority::Safety, 15),
    ] {
        let story = issued(Terms {
            priority,
            ..echoed()
        });
        assert_eq!(
            story.life.overdue_at,
            Some(NOW + Duration::minutes(minutes))
        );
    }
}

#[test]
fn failed_attempts_do_not_move_the_deadline() {
    let story = issued(endless()).answered_often(12, &Answer::NotTaken(words()));
    assert_eq!(story.life.overdue_at, Some(NOW + Duration::minutes(15)));
}

#[test]
fn an_accepted_broadcast_owes_nothing() {
    assert_eq!(accepted(endless()).life.overdue_at, None);
}

#[test]
fn a_timed_cancellation_has_its_deadline_even_if_no_lane_works() {
    let story = accepted(endless()).then(Event::Cancel {
        at: Some(NOW + Duration::HOUR),
    });
    assert_eq!(story.life.overdue_at, Some(NOW + Duration::minutes(75)));
}

#[test]
fn a_cancellation_at_or_after_its_own_end_is_no_work() {
    let story = accepted(echoed()).then(Event::Cancel {
        at: Some(NOW + Duration::minutes(6)),
    });
    assert_eq!(story.life.due_at.or(story.life.overdue_at), None);
}

#[test]
fn a_cancellation_can_be_taken_back_until_its_time() {
    let story = accepted(endless()).then(Event::Cancel {
        at: Some(NOW + Duration::HOUR),
    });
    assert_eq!(
        story.clone().then(Event::Cancel { at: None }).life.due_at,
        None
    );
    assert!(
        story
            .after(Duration::HOUR)
            .refuses(&Event::Cancel { at: None })
    );
}

#[test]
fn it_cannot_be_claimed_before_it_is_due() {
    let claim = Event::Claimed {
        claim: CLAIM,
        provider_is_active: true,
        gateway_is_enabled: true,
    };
    assert!(
        issued(endless())
            .answered(Answer::NotTaken(words()))
            .refuses(&claim)
    );
}

#[test]
fn every_gateway_is_tried_before_the_first_pause() {
    let pauses: Vec<_> = (1..=6)
        .map(|tries| {
            issued(two_gateways(endless())).answered_often(tries, &Answer::NotTaken(words()))
        })
        .map(|story| story.pause().whole_seconds())
        .collect();
    assert_eq!(pauses, [0, 1, 0, 2, 0, 4]);
}

#[test]
fn the_longest_pause_follows_the_priority() {
    for (priority, seconds) in [
        (Priority::Distress, 5),
        (Priority::Urgency, 60),
        (Priority::Safety, 300),
    ] {
        let story = issued(Terms {
            priority,
            ..echoed()
        })
        .answered_often(40, &Answer::NotTaken(words()));
        assert_eq!(story.pause().whole_seconds(), seconds);
    }
}

#[test]
fn the_pauses_between_attempts_to_stop_it_double() {
    let story = accepted(endless())
        .cancelled()
        .answered_often(3, &Answer::StopFailed(words()));
    assert_eq!(story.pause(), Duration::seconds(4));
}

#[test]
fn a_refusal_is_final_once_every_gateway_has_made_it_four_times() {
    let story = issued(two_gateways(endless())).answered_often(7, &Answer::Refused(words()));
    assert_eq!(story.life.state, State::Queued);
    let story = story.answered(Answer::Refused(words()));
    assert_eq!(story.life.state, State::Failed);
    assert!(story.rings_now());
}

#[test]
fn distress_keeps_trying_however_often_it_is_refused() {
    let story = issued(Terms {
        priority: Priority::Distress,
        ..echoed()
    })
    .answered_often(50, &Answer::Refused(words()));
    assert_eq!(story.life.state, State::Queued);
}

#[test]
fn the_timeline_is_spared_a_fault_that_repeats() {
    assert_eq!(
        issued(endless())
            .answered_often(5, &Answer::NotTaken(words()))
            .notes(),
        ["retrying"]
    );
}

#[test]
fn the_timeline_takes_ten_different_faults_at_most() {
    let story = (0..30).fold(issued(endless()), |story, n| {
        story.answered(Answer::NotTaken(n.to_string()))
    });
    assert_eq!(story.notes().len(), 10);
}

#[test]
fn what_waits_behind_a_dead_gateway_tries_the_next_at_once_and_then_waits() {
    let down = Event::GatewayDown {
        why: words(),
        until: NOW + Duration::MINUTE,
    };
    let story = issued(two_gateways(endless())).then(down.clone());
    assert_eq!(story.life.gateway, SECOND);
    assert_eq!(story.pause(), Duration::ZERO);
    assert_eq!(story.then(down).pause(), Duration::MINUTE);
}

#[test]
fn a_broadcast_that_missed_its_published_time_waits_for_the_next_and_stays_overdue() {
    let story = issued(Terms {
        keeps_slot: true,
        ..endless()
    })
    .after(Duration::HOUR)
    .claimed();
    assert_eq!(story.life.due_at, Some(NOW + Duration::hours(12)));
    assert!(story.rings_now());
}

#[test]
fn a_broadcast_that_is_ten_minutes_late_for_its_published_time_still_goes() {
    let story = issued(Terms {
        keeps_slot: true,
        ..endless()
    })
    .after(SLOT_GRACE)
    .claimed();
    assert_eq!(story.life.state, State::Sending);
}

#[test]
fn the_remedy_for_a_missed_published_time_goes_once_now_and_keeps_the_schedule() {
    let missed = issued(two_gateways(Terms {
        keeps_slot: true,
        ..endless()
    }))
    .after(Duration::HOUR);
    let story = missed.decided(Decision::Reroute);
    let [once] = story.added()[..] else {
        panic!("one more broadcast")
    };
    assert_eq!(once.terms.repetition, Repetition::ONCE);
    assert_eq!(once.gateway, SECOND);
    assert_eq!(story.life.due_at, Some(NOW + Duration::hours(12)));
    assert!(!story.rings_now());
}

#[test]
fn an_endless_warning_that_nobody_can_ask_after_rings_at_once() {
    let story = issued(endless()).answered(Answer::Lost(words()));
    assert!(!story.rings_now());
    assert!(story.answered(Answer::CannotBeAsked).rings_now());
}

#[test]
fn distress_whose_answer_is_lost_goes_again_without_an_enquiry() {
    let story = issued(Terms {
        priority: Priority::Distress,
        ..echoed()
    })
    .answered(Answer::Lost(words()));
    assert_eq!(story.life.state, State::Queued);
    assert_eq!(story.pause(), Duration::ZERO);
    assert!(story.life.possible_duplicate);
}

#[test]
fn a_copy_that_may_have_run_its_course_is_marked_when_it_goes_again() {
    let in_doubt = issued(echoed()).answered(Answer::Lost(words()));
    assert!(
        in_doubt
            .clone()
            .answered(Answer::NotHeld)
            .life
            .possible_duplicate
    );
    assert!(
        !in_doubt
            .answered(Answer::NeverTaken)
            .life
            .possible_duplicate
    );
}

#[test]
fn an_endless_warning_that_was_not_held_is_looked_for_once_more() {
    let story = issued(endless())
        .answered(Answer::Lost(words()))
        .answered(Answer::NotHeld);
    let [second_look] = story.added()[..] else {
        panic!("one earlier copy")
    };
    assert_eq!(second_look.role, Role::Surplus);
    assert_eq!(second_look.due_at, Some(NOW + SECOND_LOOK));
}

#[test]
fn an_endless_copy_that_turns_up_late_is_stopped() {
    let resent = issued(endless())
        .answered(Answer::Lost(words()))
        .answered(Answer::NotHeld);
    let second_look = Story {
        life: resent.added()[0].clone(),
        now: NOW,
        actions: vec![],
    };
    assert_eq!(
        second_look
            .answered(Answer::Found("7".into()))
            .claimed()
            .life
            .state,
        State::Cancelling
    );
}

#[test]
fn a_warning_that_ends_by_itself_does_not_wait_for_a_list_that_keeps_failing() {
    let in_doubt = issued(echoed()).answered(Answer::Lost(words()));
    let story = in_doubt.answered_often(2, &Answer::EnquiryFailed(words()));
    assert_eq!(story.life.state, State::Unconfirmed);
    assert_eq!(
        story.answered(Answer::EnquiryFailed(words())).life.state,
        State::Queued
    );
}

#[test]
fn a_warning_that_ends_by_itself_takes_another_gateway_when_its_own_cannot_be_asked() {
    let story = issued(two_gateways(echoed()))
        .answered(Answer::Lost(words()))
        .answered(Answer::EnquiryFailed(words()));
    assert_eq!(story.life.gateway, SECOND);
}

#[test]
fn a_cancellation_that_only_a_mail_server_took_stays_cancelling() {
    let story = issued(endless())
        .answered(Answer::Taken(None))
        .cancelled()
        .answered(Answer::StopHandedOver);
    assert_eq!(story.life.state, State::Cancelling);
    assert_eq!(story.life.overdue_at, Some(NOW + Duration::minutes(15)));
}

#[test]
fn what_cannot_be_stopped_is_finished_only_when_its_repeats_end() {
    let story = issued(echoed())
        .answered(Answer::Taken(None))
        .cancelled()
        .answered(Answer::CannotBeStopped);
    assert_eq!(story.life.state, State::Cancelling);
    assert_eq!(
        story
            .after(Duration::minutes(6))
            .then(Event::Tick)
            .life
            .state,
        State::Finished
    );
}

#[test]
fn a_renewal_has_its_deadline() {
    let story = accepted(Terms {
        network: Network::Iridium,
        ..endless()
    });
    assert_eq!(
        story.life.overdue_at,
        Some(NOW + Duration::days(50) + Duration::minutes(15))
    );
}

#[test]
fn the_end_of_iridiums_repeats_just_before_the_renewal_is_no_loss() {
    let story = accepted(Terms {
        network: Network::Iridium,
        ..endless()
    })
    .after(Duration::hours(99 * 12));
    assert!(story.refuses(&Event::Compared {
        gateway: words(),
        reference: "7".into(),
        fate: Fate::Finished
    }));
}

#[test]
fn an_endless_warning_that_the_gateway_has_finished_early_goes_again() {
    let story = accepted(Terms {
        network: Network::Iridium,
        ..endless()
    })
    .after(Duration::DAY);
    assert_eq!(story.compared(Fate::Finished).life.state, State::Queued);
}

#[test]
fn a_warning_that_is_gone_close_to_its_end_is_no_loss() {
    let lost = Event::Compared {
        gateway: words(),
        reference: "7".into(),
        fate: Fate::Lost,
    };
    assert!(
        !accepted(echoed())
            .after(Duration::minutes(3))
            .refuses(&lost)
    );
    assert!(
        accepted(echoed())
            .after(Duration::minutes(5))
            .refuses(&lost)
    );
}

#[test]
fn a_warning_that_ends_by_itself_is_finished_when_the_gateway_says_so() {
    assert_eq!(
        accepted(echoed()).compared(Fate::Finished).life.state,
        State::Finished
    );
}

#[test]
fn what_somebody_cancelled_at_the_gateway_rings_and_is_not_sent_again() {
    let story = accepted(endless()).compared(Fate::Cancelled);
    assert_eq!(story.life.due_at, None);
    assert!(story.rings_now());
}

#[test]
fn what_the_gateway_still_holds_after_its_cancellation_is_cancelled_again() {
    let story = accepted(endless())
        .cancelled()
        .answered(Answer::Stopped)
        .compared(Fate::Live);
    assert_eq!(story.life.state, State::Cancelling);
}

#[test]
fn a_reference_on_hearsay_that_the_gateway_lacks_is_asked_after_again() {
    let adopted = issued(endless())
        .answered(Answer::Lost(words()))
        .decided(Decision::Adopt("7".into()));
    assert_eq!(adopted.compared(Fate::Lost).life.state, State::Unconfirmed);
}

#[test]
fn another_number_under_which_it_is_still_heard_is_hearsay() {
    let stopped = accepted(endless()).cancelled().answered(Answer::Stopped);
    assert!(
        stopped
            .clone()
            .decided(Decision::CancelAgain(Some("8".into())))
            .life
            .hearsay
    );
    assert!(
        !stopped
            .decided(Decision::CancelAgain(Some("7".into())))
            .life
            .hearsay
    );
}

#[test]
fn a_second_loss_in_a_row_takes_the_next_gateway() {
    let once = accepted(two_gateways(endless())).compared(Fate::Lost);
    assert_eq!(once.life.gateway, FIRST);
    assert_eq!(
        once.answered(Answer::Taken(Some("7".into())))
            .compared(Fate::Lost)
            .life
            .gateway,
        SECOND
    );
}

#[test]
fn a_third_loss_in_a_row_rings_until_the_gateway_keeps_it() {
    let lose = |story: Story| {
        story
            .compared(Fate::Lost)
            .answered(Answer::Taken(Some("7".into())))
    };
    let twice = lose(lose(accepted(endless())));
    assert!(!twice.rings_now());
    let thrice = lose(twice);
    assert!(thrice.rings_now());
    assert!(!thrice.after(PROBATION).compared(Fate::Live).rings_now());
}

#[test]
fn without_another_gateway_it_cannot_be_rerouted() {
    let story = accepted(endless());
    assert_eq!(
        step(&story.life, &Event::Decided(Decision::Reroute), NOW),
        Err(Unfit::NoOtherGateway)
    );
}

#[test]
fn rerouting_has_the_old_copy_stopped() {
    let story = accepted(two_gateways(endless())).decided(Decision::Reroute);
    let [old] = story.added()[..] else {
        panic!("one earlier copy")
    };
    assert_eq!(old.gateway, FIRST);
    assert_eq!(old.cancel_at, Some(NOW));
    assert_eq!(story.life.gateway, SECOND);
}

#[test]
fn a_cancelled_broadcast_cannot_be_sent_again() {
    assert!(
        accepted(endless())
            .cancelled()
            .refuses(&Event::Decided(Decision::SendAgain))
    );
}

#[test]
fn an_accepted_broadcast_cannot_be_given_up() {
    assert!(accepted(endless()).refuses(&Event::Decided(Decision::GiveUp)));
}

#[test]
fn the_standby_is_called_only_after_the_last_gateway() {
    let story = issued(two_gateways(Terms {
        standby_group: Some(0),
        ..endless()
    }))
    .answered(Answer::NotTaken(words()));
    assert!(!story.actions.contains(&Action::CallStandby));
    assert!(
        story
            .answered(Answer::NotTaken(words()))
            .actions
            .contains(&Action::CallStandby)
    );
}

#[test]
fn a_standby_that_has_refused_for_good_takes_no_final_refusal_over() {
    let refused = issued(endless()).answered_often(4, &Answer::Refused(words()));
    assert!(hand_over(&refused.life, [&Life::new(endless(), NOW, None)]));
    assert!(!hand_over(
        &refused.life,
        [&refused.clone().then(Event::Relieved).life]
    ));
}

#[test]
fn a_standby_that_has_failed_too_waits_for_the_pause() {
    let failed = issued(endless()).answered(Answer::NotTaken(words()));
    let called = Event::Called {
        caller: Box::new(failed.life.clone()),
    };
    let fresh = Story {
        life: Life::new(endless(), NOW, None),
        now: NOW,
        actions: vec![],
    };
    assert_eq!(fresh.then(called.clone()).pause(), Duration::ZERO);
    assert_eq!(
        failed.then(Event::Relieved).then(called).pause(),
        Duration::SECOND
    );
}

#[test]
fn a_dialogue_under_way_in_a_backup_is_unconfirmed_and_waits_for_its_release() {
    let story = issued(endless()).claimed().then(Event::Restored);
    assert_eq!(story.life.state, State::Unconfirmed);
    assert_eq!(story.life.due_at, None);
    assert_eq!(
        story
            .then(Event::Released { due_at: Some(NOW) })
            .life
            .due_at,
        Some(NOW)
    );
}

#[test]
fn navtex_owes_its_next_airing() {
    let aired = Airing::Aired {
        at: NOW,
        next_by: Some(NOW + Duration::HOUR),
        ends_at: None,
    };
    assert_eq!(
        on_navtex().then(Event::Navtex(aired)).life.overdue_at,
        Some(NOW + Duration::minutes(75))
    );
}

#[test]
fn navtex_is_finished_after_its_last_airing() {
    let aired = Airing::Aired {
        at: NOW,
        next_by: None,
        ends_at: None,
    };
    assert_eq!(
        on_navtex().then(Event::Navtex(aired)).life.state,
        State::Finished
    );
}

#[test]
fn an_airing_that_overtakes_a_cancellation_does_not_undo_it() {
    let aired = Airing::Aired {
        at: NOW,
        next_by: Some(NOW + Duration::HOUR),
        ends_at: None,
    };
    assert_eq!(
        on_navtex()
            .cancelled()
            .then(Event::Navtex(aired))
            .life
            .state,
        State::Cancelled
    );
}

#[test]
fn one_that_goes_round_its_route_is_rerouted_past_the_first_gateway_at_any_moment() {
    let waiting = issued(two_gateways(endless())).answered(Answer::NotTaken(words()));
    assert_eq!(
        waiting.clone().decided(Decision::Reroute).life.gateway,
        SECOND
    );
    assert_eq!(
        waiting.claimed().decided(Decision::Reroute).life.gateway,
        SECOND
    );
}
