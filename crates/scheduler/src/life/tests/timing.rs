//! What a lane is given to do, and when.

use super::*;

fn on_iridium() -> Story {
    accepted(Terms {
        network: Network::Iridium,
        ..endless()
    })
}

#[test]
fn a_suspended_providers_broadcast_is_held_and_rings() {
    assert_eq!(held().life.state, State::Held);
    assert!(held().rings_now());
}

#[test]
fn a_gateway_that_is_switched_off_is_passed_over() {
    let story = issued(two_gateways(endless())).then(Event::Claimed {
        claim: CLAIM,
        provider_is_active: true,
        gateway_is_enabled: false,
    });
    assert_eq!(story.life.state, State::Queued);
    assert_eq!(story.life.gateway, SECOND);
}

#[test]
fn a_renewal_goes_again_and_has_the_old_copy_stopped() {
    let story = on_iridium().claimed();
    assert_eq!(story.life.state, State::Queued);
    assert_eq!(story.added()[0].cancel_at, Some(story.now));
}

#[test]
fn a_claim_before_the_renewal_only_sets_its_time() {
    let mut story = on_iridium();
    story.life.due_at = Some(NOW);
    let story = story.claimed();
    assert_eq!(story.life.state, State::Accepted);
    assert_eq!(story.life.due_at, story.life.renew_at);
}

#[test]
fn an_unsent_broadcast_is_withdrawn_at_its_cancellation() {
    assert_eq!(issued(endless()).cancelled().life.state, State::Cancelled);
}

#[test]
fn a_broadcast_that_a_lane_is_sending_is_not_withdrawn_under_it() {
    let mut story = accepted(echoed()).after(Duration::HOUR);
    story.life.claim = Some(CLAIM);
    assert_eq!(story.then(Event::Tick).life.state, State::Accepted);
}

#[test]
fn a_navtex_message_on_hand_is_dropped_only_at_its_cancellation() {
    let aired = on_navtex().then(Event::Navtex(Airing::Aired {
        at: NOW,
        next_by: Some(NOW + Duration::HOUR),
        ends_at: None,
    }));
    assert_eq!(aired.life.state, State::Accepted);
    assert_eq!(aired.cancelled().life.state, State::Cancelled);
}

#[test]
fn only_the_first_airing_on_navtex_is_noted() {
    let aired = Event::Navtex(Airing::Aired {
        at: NOW,
        next_by: Some(NOW + Duration::HOUR),
        ends_at: None,
    });
    let story = on_navtex()
        .then(aired.clone())
        .then(aired.clone())
        .then(aired);
    assert_eq!(story.notes(), ["accepted"]);
    assert_eq!(story.life.airings, 3);
}

#[test]
fn only_a_forecast_that_has_gone_out_is_superseded() {
    assert!(on_navtex().refuses(&Event::Navtex(Airing::Superseded)));
}

#[test]
fn a_cancellation_brings_the_next_enquiry_forward() {
    let waiting = in_doubt(endless()).answered(Answer::CannotBeAsked);
    assert_eq!(waiting.cancelled().life.due_at, Some(NOW));
}

#[test]
fn a_cancellation_before_its_own_end_is_work_with_a_deadline() {
    let at = NOW + Duration::MINUTE;
    let story = accepted(echoed()).then(Event::Cancel { at: Some(at) });
    assert_eq!(story.life.due_at, Some(at));
    assert_eq!(story.life.overdue_at, Some(at + Duration::minutes(15)));
}

#[test]
fn a_cancellation_after_its_own_end_has_no_deadline() {
    let at = Some(NOW + Duration::HOUR);
    let story = accepted(echoed()).then(Event::Cancel { at });
    assert_eq!(story.life.due_at.or(story.life.overdue_at), None);
}

#[test]
fn a_remedy_before_the_published_time_sends_nothing_early() {
    let mut story = issued(Terms {
        keeps_slot: true,
        ..endless()
    });
    story.now -= Duration::HOUR;
    let story = story.decided(Decision::SendAgain);
    assert!(story.added().is_empty());
    assert_eq!(story.life.due_at, Some(NOW));
}

#[test]
fn a_remedy_at_the_published_time_needs_no_extra_broadcast() {
    let story = issued(Terms {
        keeps_slot: true,
        ..endless()
    });
    assert!(story.decided(Decision::SendAgain).added().is_empty());
}

#[test]
fn a_later_published_time_that_has_only_just_passed_is_still_taken() {
    let story = issued(Terms {
        keeps_slot: true,
        ..endless()
    });
    let story = story
        .after(Duration::hours(12) + Duration::MINUTE)
        .claimed();
    assert_eq!(story.life.due_at, Some(NOW + Duration::hours(12)));
}
