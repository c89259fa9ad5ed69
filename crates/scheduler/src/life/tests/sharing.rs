//! Several broadcasts under one claim.

use super::*;

const HANDED_BACK: Event = Event::HandedBack {
    claim: CLAIM,
    due_at: NOW,
};

#[test]
fn what_is_handed_back_is_as_it_was_before_the_claim() {
    let before = issued(echoed());
    let after = before.clone().claimed().after(Duration::SECOND);
    assert_eq!(after.then(HANDED_BACK).life, before.life);
}

#[test]
fn what_was_cancelled_while_it_waited_is_never_sent() {
    let story = issued(echoed()).claimed().cancelled().then(HANDED_BACK);
    assert_eq!(story.life.state, State::Cancelled);
}

#[test]
fn a_lane_that_has_lost_its_claim_cannot_hand_back() {
    assert!(in_doubt(echoed()).refuses(&HANDED_BACK));
}

#[test]
fn an_enquiry_cannot_be_handed_back_as_unsent() {
    assert!(in_doubt(echoed()).claimed().refuses(&HANDED_BACK));
}

#[test]
fn only_unsent_safety_traffic_that_ends_by_itself_shares_a_claim() {
    assert!(issued(echoed()).life.may_share_a_claim());
    for alone in [
        issued(endless()),
        issued(distress(echoed())),
        in_doubt(echoed()),
        accepted(echoed()),
    ] {
        assert!(!alone.life.may_share_a_claim(), "{:?}", alone.life);
    }
}
