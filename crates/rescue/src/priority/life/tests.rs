use super::*;

const FIRST: Uuid = Uuid::from_u128(1);
const SECOND: Uuid = Uuid::from_u128(2);

fn setting() -> Setting {
    Setting {
        route: vec![FIRST, SECOND],
        is_distress: true,
        age: Duration::ZERO,
        is_received: false,
    }
}

fn queued() -> Life {
    Life {
        stage: Stage::Queued,
        gateway: FIRST,
        reference: None,
        words: String::new(),
        rounds: 0,
        refusals: 0,
        losses: 0,
        looks: 0,
        silences: 0,
        due_in: Some(Duration::ZERO),
    }
}

/// A lane takes the message up before each of these.
fn after(events: impl IntoIterator<Item = Event>) -> Life {
    events.into_iter().fold(queued(), |life, event| {
        life.after(Event::Claimed, &setting())
            .after(event, &setting())
    })
}

fn down() -> Event {
    Event::NotTaken("down".into())
}

fn lost() -> Event {
    Event::AnswerLost("dropped".into())
}

fn silence() -> Event {
    Event::NoAnswer("down".into())
}

#[test]
fn the_next_station_is_tried_at_once() {
    let life = after([down()]);
    assert_eq!(life.gateway, SECOND);
    assert_eq!(life.due_in, Some(Duration::ZERO));
}

#[test]
fn distress_waits_five_seconds_at_most_between_rounds() {
    let life = after(vec![down(); 200]);
    assert_eq!(life.gateway, FIRST);
    assert_eq!(life.due_in, Some(Duration::from_secs(5)));
}

#[test]
fn it_fails_only_when_every_station_has_refused() {
    let refusal = || Event::Refused("no access".into());
    assert_eq!(after([refusal(), down(), refusal()]).stage, Stage::Queued);
    assert_eq!(after([refusal(), refusal()]).stage, Stage::Failed);
}

#[test]
fn what_a_dead_node_was_sending_is_asked_after() {
    let sending = queued().after(Event::Claimed, &setting());
    assert_eq!(
        sending.after(Event::Claimed, &setting()).stage,
        Stage::Asking
    );
}

#[test]
fn a_lost_answer_is_sent_again_only_after_two_lists_lack_it() {
    assert_eq!(
        after([lost(), silence(), Event::NotListed]).stage,
        Stage::Asking
    );
    assert_eq!(
        after([lost(), Event::NotListed, Event::NotListed]).stage,
        Stage::Queued
    );
}

#[test]
fn the_third_lost_answer_is_the_last() {
    let round = [lost(), Event::NotListed, Event::NotListed];
    assert_eq!(
        after(round.into_iter().cycle().take(9)).stage,
        Stage::Failed
    );
}

#[test]
fn a_station_that_cannot_be_asked_leaves_it_unconfirmed_and_is_asked_again() {
    let life = after([lost(), silence(), silence(), silence()]);
    assert_eq!(life.stage, Stage::Unconfirmed);
    assert!(life.due_in.is_some());
}

#[test]
fn one_that_vanishes_from_the_list_is_neither_delivered_nor_sent_again() {
    let life = after([Event::Taken("1".into()), Event::NotListed, Event::NotListed]);
    assert_eq!(life.stage, Stage::Unconfirmed);
    assert_eq!(life.due_in, None);
}

#[test]
fn one_that_a_network_has_delivered_is_not_sent() {
    let mut setting = setting();
    setting.is_received = true;
    assert_eq!(
        queued().after(Event::Claimed, &setting).stage,
        Stage::Collected
    );
}

#[test]
fn an_old_one_is_not_sent() {
    let mut setting = setting();
    setting.age = LONGEST_TRYING * 2;
    assert_eq!(
        queued().after(Event::Claimed, &setting).stage,
        Stage::Failed
    );
}
