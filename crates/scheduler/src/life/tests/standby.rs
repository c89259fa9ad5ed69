//! Handing a broadcast to the other network.

use super::*;

fn reserve() -> Story {
    Story {
        life: Life::new(endless(), NOW, None),
        now: NOW,
        actions: vec![],
    }
}

#[test]
fn only_what_is_owed_and_unsent_is_handed_over() {
    let is_handed = |caller: Story| hand_over(&caller.life, [&reserve().life]);
    assert!(is_handed(issued(endless())));
    assert!(!is_handed(accepted(endless())));
    let mut copy = issued(endless());
    copy.life.role = Role::Surplus;
    assert!(!is_handed(copy));
}

#[test]
fn it_is_handed_over_only_if_all_the_others_can_carry_it() {
    let caller = issued(endless()).life;
    assert!(hand_over(&caller, [&accepted(endless()).life]));
    assert!(!hand_over(
        &caller,
        [&reserve().life, &failed(endless()).life]
    ));
    assert!(!hand_over(&caller, []));
}

#[test]
fn earlier_copies_do_not_count_among_the_others() {
    let caller = issued(endless()).life;
    let copy = surplus(endless()).life;
    assert!(hand_over(&caller, [&copy, &reserve().life]));
    assert!(!hand_over(&caller, [&copy]));
}

#[test]
fn a_standby_that_refused_is_tried_again_while_the_caller_is_only_down() {
    let refused = failed(endless()).then(Event::Relieved);
    assert!(hand_over(&issued(endless()).life, [&refused.life]));
}

#[test]
fn a_possible_duplicate_stays_one_on_the_standby() {
    for (caller_is_marked, standby_is_marked) in [(true, false), (false, true), (true, true)] {
        let mut caller = Box::new(issued(endless()).life);
        caller.possible_duplicate = caller_is_marked;
        let mut standby = reserve();
        standby.life.possible_duplicate = standby_is_marked;
        assert!(
            standby
                .then(Event::Called { caller })
                .life
                .possible_duplicate
        );
    }
}

#[test]
fn only_a_reserve_can_be_called() {
    let caller = Box::new(issued(endless()).life);
    assert!(accepted(endless()).refuses(&Event::Called { caller }));
}

#[test]
fn with_no_standby_none_is_called() {
    let story = issued(endless()).answered(Answer::NotTaken(words()));
    assert!(!story.actions.contains(&Action::CallStandby));
}
