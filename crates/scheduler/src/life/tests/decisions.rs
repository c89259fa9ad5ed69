//! What people decide, and what a comparison with the gateway finds.

use super::*;

fn comparison(reference: &str, fate: Fate) -> Event {
    Event::Compared {
        gateway: words(),
        reference: reference.into(),
        fate,
    }
}

#[test]
fn only_a_broadcast_in_doubt_that_no_lane_holds_can_be_settled() {
    for decision in [Decision::Confirm, Decision::Adopt("7".into())] {
        let event = Event::Decided(decision);
        assert!(!in_doubt(endless()).refuses(&event));
        assert!(in_doubt(endless()).claimed().refuses(&event));
        assert!(issued(endless()).refuses(&event));
    }
}

#[test]
fn a_queued_broadcast_can_be_given_up_only_after_a_fault() {
    let give_up = Event::Decided(Decision::GiveUp);
    assert!(issued(endless()).refuses(&give_up));
    assert!(
        !issued(endless())
            .answered(Answer::NotTaken(words()))
            .refuses(&give_up)
    );
}

#[test]
fn a_broadcast_in_trouble_can_be_given_up_unless_a_lane_holds_it() {
    let give_up = Event::Decided(Decision::GiveUp);
    assert!(!failed(endless()).refuses(&give_up));
    let lost = issued(endless()).answered(Answer::Lost(words()));
    assert!(lost.claimed().refuses(&give_up));
}

#[test]
fn sending_again_leaves_no_copy_once_the_operator_has_asked_the_station() {
    let telephoned = in_doubt(endless()).answered(Answer::CannotBeAsked);
    assert!(telephoned.decided(Decision::SendAgain).added().is_empty());
}

#[test]
fn sending_again_stops_the_copy_that_the_gateway_may_hold() {
    for story in [
        accepted(endless()),
        in_doubt(endless()),
        in_doubt(endless()).claimed(),
    ] {
        let story = story.decided(Decision::SendAgain);
        assert_eq!(story.added().len(), 1);
        assert!(story.life.possible_duplicate);
    }
}

#[test]
fn what_was_never_taken_goes_again_with_no_copy_and_no_mark() {
    let story = failed(endless()).decided(Decision::SendAgain);
    assert!(story.added().is_empty());
    assert!(!story.life.possible_duplicate);
}

#[test]
fn a_possible_duplicate_stays_one_when_it_is_sent_again() {
    let twice = accepted(endless())
        .decided(Decision::SendAgain)
        .answered(Answer::Taken(None))
        .decided(Decision::SendAgain);
    assert!(twice.life.possible_duplicate);
}

#[test]
fn a_copy_that_a_lane_is_still_sending_is_looked_for_after_it_has_noticed() {
    let story = issued(endless()).claimed().decided(Decision::SendAgain);
    assert_eq!(story.added()[0].due_at, Some(NOW + LANE_NOTICES));
}

#[test]
fn what_was_accepted_at_the_second_gateway_is_rerouted_to_the_first() {
    let second = issued(two_gateways(endless())).answered(Answer::NotTaken(words()));
    let taken = second.answered(Answer::Taken(None));
    assert_eq!(taken.decided(Decision::Reroute).life.gateway, FIRST);
    let mut sending = issued(two_gateways(endless())).claimed();
    sending.life.gateway = SECOND;
    assert_eq!(sending.decided(Decision::Reroute).life.gateway, FIRST);
}

#[test]
fn cancelling_again_under_no_other_number_keeps_the_reference() {
    let stopped = accepted(endless()).cancelled().answered(Answer::Stopped);
    let story = stopped.decided(Decision::CancelAgain(None));
    assert_eq!(story.life.reference.as_deref(), Some("7"));
}

#[test]
fn a_comparison_counts_only_for_the_same_reference_and_between_dialogues() {
    assert!(accepted(endless()).refuses(&comparison("8", Fate::Lost)));
    let mut claimed = accepted(endless());
    claimed.life.claim = Some(CLAIM);
    assert!(claimed.refuses(&comparison("7", Fate::Lost)));
}

#[test]
fn a_comparison_that_finds_all_as_it_should_be_changes_nothing() {
    let stopped = accepted(endless()).cancelled().answered(Answer::Stopped);
    assert!(stopped.refuses(&comparison("7", Fate::Cancelled)));
    let kept = accepted(endless()).after(Duration::HOUR);
    assert!(kept.refuses(&comparison("7", Fate::Live)));
}

#[test]
fn a_loss_is_forgiven_only_after_the_probation() {
    let again = accepted(endless())
        .compared(Fate::Lost)
        .answered(Answer::Taken(Some("7".into())));
    assert!(again.refuses(&comparison("7", Fate::Live)));
}

#[test]
fn a_cancelled_broadcast_that_the_gateway_has_lost_is_not_sent_again() {
    let story = accepted(endless()).cancelled().compared(Fate::Lost);
    assert!(!story.life.possible_duplicate);
    assert_eq!(story.life.state, State::Cancelled);
    assert_eq!(story.life.cancelled_at, Some(NOW));
}

#[test]
fn a_release_from_a_backup_leaves_alone_what_is_over_or_waits_for_a_person() {
    let release = Event::Released { due_at: Some(NOW) };
    let over = issued(endless()).cancelled();
    for story in [over, held(), failed(endless()), issued(endless()).claimed()] {
        assert!(story.refuses(&release));
    }
}
