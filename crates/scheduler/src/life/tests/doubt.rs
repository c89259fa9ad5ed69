//! Lost answers, late answers and twins.

use super::*;

const ALONE: Twins = Twins {
    one_is_being_sent: false,
    one_is_being_stopped: false,
    one_in_doubt_has_another_header: false,
};

fn one_held(story: &Story, twins: Twins, shows_headers: bool) -> Answer {
    whose(&story.life, vec!["7".into()], twins, shows_headers)
}

fn late(claim: Uuid) -> Event {
    Event::LateReceipt {
        claim,
        gateway: SECOND,
        reference: "9".into(),
        sent_at: NOW,
    }
}

fn twins() -> Answer {
    Answer::Twins(vec!["7".into(), "8".into()])
}

#[test]
fn a_copy_that_nobody_answers_for_is_this_broadcasts() {
    let story = in_doubt(endless());
    assert_eq!(one_held(&story, ALONE, false), Answer::Found("7".into()));
    assert_eq!(whose(&story.life, vec![], ALONE, false), Answer::NotHeld);
}

#[test]
fn only_an_endless_broadcast_waits_for_its_earlier_copy_to_stop() {
    let stopping = Twins {
        one_is_being_stopped: true,
        ..ALONE
    };
    let waits = |story| one_held(&story, stopping, true) == Answer::TwinUnderWay;
    assert!(waits(in_doubt(endless())));
    assert!(!waits(in_doubt(echoed())));
    assert!(!waits(surplus(endless())));
}

#[test]
fn copies_with_two_headers_are_told_apart_only_where_headers_are_shown() {
    let story = in_doubt(endless());
    let other = Twins {
        one_in_doubt_has_another_header: true,
        ..ALONE
    };
    assert_eq!(one_held(&story, other, true), Answer::Found("7".into()));
    assert_eq!(
        one_held(&story, other, false),
        Answer::Twins(vec!["7".into()])
    );
}

#[test]
fn a_late_answer_settles_the_doubt_about_its_own_submission() {
    let story = in_doubt(endless()).then(late(CLAIM));
    assert_eq!(story.life.state, State::Accepted);
    assert_eq!(story.life.reference.as_deref(), Some("9"));
}

#[test]
fn a_late_answer_to_another_submission_is_a_copy_to_stop() {
    for story in [
        in_doubt(endless()).then(late(FIRST)),
        issued(endless()).claimed().then(late(CLAIM)),
    ] {
        let [stray] = story.added()[..] else {
            panic!("one earlier copy")
        };
        assert_eq!(stray.state, State::Cancelling);
        assert_eq!(stray.gateway, SECOND);
        assert!(story.life.possible_duplicate);
    }
}

#[test]
fn twins_are_all_stopped_and_what_is_owed_is_asked_after_again() {
    for terms in [endless(), echoed()] {
        let story = in_doubt(terms).answered(twins());
        assert_eq!(story.added().len(), 2);
        assert_eq!(story.life.state, State::Unconfirmed);
    }
}

#[test]
fn an_earlier_copy_that_ends_by_itself_leaves_its_twins_alone() {
    let story = surplus(echoed()).answered(twins());
    assert!(story.added().is_empty());
    assert_eq!(story.pause(), Duration::MINUTE);
}

#[test]
fn an_earlier_copy_that_must_stop_is_over_once_its_twins_are_being_stopped() {
    for story in [surplus(endless()), surplus(echoed()).cancelled()] {
        let story = story.answered(twins());
        assert_eq!(story.added().len(), 2);
        assert_eq!(story.life.state, State::Finished);
    }
}

#[test]
fn an_earlier_copy_that_is_not_held_is_over() {
    let story = surplus(endless()).answered(Answer::NotHeld);
    assert_eq!(story.life.state, State::Finished);
}

#[test]
fn an_earlier_copy_that_is_found_is_stopped_only_if_it_is_endless() {
    let stop_at = |terms| {
        surplus(terms)
            .answered(Answer::Found("7".into()))
            .life
            .cancel_at
    };
    assert_eq!(stop_at(endless()), Some(NOW));
    assert_eq!(stop_at(echoed()), None);
}

#[test]
fn what_was_reserved_or_ends_by_itself_needs_no_second_look() {
    let reserved = issued(endless())
        .answered(Answer::Reserved("7".into()))
        .answered(Answer::Lost(words()));
    for story in [reserved, in_doubt(echoed())] {
        assert!(story.answered(Answer::NotHeld).added().is_empty());
    }
}

#[test]
fn the_second_look_keeps_only_a_cancellation_that_is_still_to_come() {
    let kept = |at| {
        let story = in_doubt(endless()).then(Event::Cancel { at: Some(at) });
        story.answered(Answer::NotHeld).added()[0].cancel_at
    };
    assert_eq!(kept(NOW + Duration::HOUR), Some(NOW + Duration::HOUR));
    assert_eq!(kept(NOW), None);
}

#[test]
fn the_mark_of_a_possible_duplicate_is_never_taken_back() {
    let mut story = in_doubt(echoed());
    story.life.possible_duplicate = true;
    assert!(story.answered(Answer::NotHeld).life.possible_duplicate);
}

#[test]
fn a_cancelled_broadcast_that_cannot_be_asked_after_is_stopped_all_the_same() {
    let story = in_doubt(endless())
        .cancelled()
        .answered(Answer::CannotBeAsked);
    assert_eq!(story.actions.last(), Some(&Action::Do(Task::Stop)));
}

#[test]
fn where_nobody_can_be_asked_only_what_may_be_doubled_goes_again() {
    let goes_again =
        |story: Story| story.answered(Answer::CannotBeAsked).life.state == State::Queued;
    assert!(goes_again(in_doubt(echoed())));
    assert!(goes_again(in_doubt(distress(endless()))));
    assert!(!goes_again(in_doubt(endless())));
    assert!(!goes_again(surplus(echoed())));
}

#[test]
fn endless_distress_that_goes_again_has_its_first_copy_stopped() {
    let story = in_doubt(distress(endless())).answered(Answer::CannotBeAsked);
    assert_eq!(story.added()[0].cancel_at, Some(NOW));
    assert_eq!(story.added()[0].due_at, Some(NOW + Duration::SECOND));
}

#[test]
fn endless_or_cancelled_distress_waits_for_the_enquiry() {
    let endless = issued(distress(endless())).claimed();
    let cancelled = issued(distress(echoed())).claimed().cancelled();
    for story in [endless, cancelled] {
        assert_eq!(
            story.answered(Answer::Lost(words())).life.state,
            State::Unconfirmed
        );
    }
}

#[test]
fn distress_does_not_wait_for_a_list_that_fails() {
    let story = in_doubt(distress(echoed())).answered(Answer::EnquiryFailed(words()));
    assert_eq!(story.life.state, State::Queued);
}

#[test]
fn an_endless_warning_waits_for_its_gateway_even_with_another_at_hand() {
    let story =
        in_doubt(two_gateways(endless())).answered_often(9, &Answer::EnquiryFailed(words()));
    assert_eq!(story.life.state, State::Unconfirmed);
}

#[test]
fn a_refusal_to_stop_puts_only_a_reference_on_hearsay_in_doubt() {
    let refused = |story: Story| {
        story
            .cancelled()
            .answered(Answer::StopRefused(words()))
            .life
    };
    let adopted = in_doubt(endless()).decided(Decision::Adopt("7".into()));
    assert_eq!(refused(adopted).reference, None);
    assert_eq!(refused(accepted(endless())).reference.as_deref(), Some("7"));
}

#[test]
fn a_broadcast_in_doubt_is_still_owed_after_its_repeats_would_have_ended() {
    let later = |story: Story| story.after(Duration::HOUR).then(Event::Tick).life.state;
    assert_eq!(later(in_doubt(echoed())), State::Unconfirmed);
    assert_eq!(later(in_doubt(echoed()).cancelled()), State::Finished);
    assert_eq!(later(surplus(echoed())), State::Finished);
    assert_eq!(
        in_doubt(echoed()).life.ends_at,
        Some(NOW + Duration::minutes(6))
    );
}

#[test]
fn a_doubt_rings_early_only_once_no_lane_can_settle_it() {
    let lost = issued(endless()).answered(Answer::Lost(words()));
    assert!(!lost.claimed().rings_now());
    let timed = in_doubt(endless()).then(Event::Cancel {
        at: Some(NOW + Duration::HOUR),
    });
    assert!(timed.answered(Answer::CannotBeAsked).rings_now());
}

#[test]
fn the_timeline_says_which_notes_are_about_an_earlier_copy() {
    let is_marked = |story: Story| {
        let story = story.answered(Answer::Found("7".into()));
        matches!(story.actions.last(), Some(Action::Note { detail, .. }) if detail.starts_with("An earlier"))
    };
    assert!(is_marked(surplus(endless())));
    assert!(!is_marked(in_doubt(endless())));
}
