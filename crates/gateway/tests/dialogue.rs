use std::sync::Arc;

use egc::Header;
use gateway::les::{Action, Answer, Dialogue, Syntax};
use gateway::{Fault, Profile, SHIPPED, Way};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn syntax(index: usize) -> Arc<Syntax> {
    let Way::Les(syntax) = Profile::read(SHIPPED[index].1).unwrap().way else { panic!("not a station") };
    syntax
}

/// Plays the station's lines, one for each thing sent, and cuts the line after so many bytes.
fn submit(syntax: &Syntax, text: &str, station: &[&str], cut_after: usize) -> (String, Result<Answer, Fault>) {
    let mut dialogue = Dialogue::submit(syntax, Header::read("0:1:31:04:16:00", None).unwrap(), text);
    let (mut sent, mut replies, mut pending, mut left) = (String::new(), station.iter(), "".bytes(), cut_after);
    loop {
        match dialogue.action() {
            Action::Send(text) => (sent, pending) = (sent + &text, replies.next().unwrap().bytes()),
            Action::Listen => match pending.next().filter(|_| left > 0) {
                Some(byte) => {
                    dialogue.hear(&[byte]);
                    left -= 1;
                }
                None => return (sent, dialogue.cut("cut")),
            },
            Action::Done(outcome) => return (sent, outcome),
        }
    }
}

#[test]
fn a_line_cut_at_any_byte_never_gives_a_wrong_verdict() {
    let station =
        ["EGC 0, 1, 31, 04, 16, 0\r\nText:\r\n", "BUOY\r\nNNNN\r\n.S\r\nStored as message 12345\r\nCommand? "];
    let syntax = syntax(1);
    for cut_after in 0..=station.concat().len() {
        let (sent, outcome) = submit(&syntax, "BUOY", &station, cut_after);
        match outcome {
            Ok(answer) => assert_eq!(answer, Answer::Reference("12345".into())),
            Err(Fault::Unreachable(_)) => assert!(!sent.contains("NNNN")),
            Err(Fault::Unknown(_)) => assert!(sent.ends_with("BUOY\r\nNNNN\r\n.S\r\n")),
            Err(refused) => panic!("{refused}"),
        }
    }
    assert!(submit(&syntax, "BUOY", &station, usize::MAX).1.is_ok());
}

#[test]
fn an_echo_of_the_text_is_not_taken_for_the_answer() {
    let echo = "Stored as message 1\r\nCommand? \r\nNNNN\r\n.S\r\nRejected: too long\r\nCommand? ";
    let (_, outcome) =
        submit(&syntax(1), "Stored as message 1\nCommand? ", &["EGC 0, 1, 31, 04, 16, 0\r\nText:", echo], 999);
    assert_eq!(outcome, Err(Fault::Refused("The station said: Rejected: too long".into())));
}

#[test]
fn a_busy_station_is_tried_again() {
    let (sent, outcome) = submit(&syntax(0), "BUOY", &["ERROR 9 SYSTEM BUSY\r\n> "], 999);
    assert_eq!(sent, "0:1:31:04:16:00\r\nBUOY\r\nNNNN\r\n");
    assert!(matches!(outcome, Err(Fault::Unreachable(_))));
}

#[test]
fn a_profile_knows_its_own_commands() {
    let profile = Profile::read(SHIPPED[1].1).unwrap();
    assert_eq!(profile.command_in("ONE\nDELETE 77\nTWO"), Some("DELETE 77"));
    assert!(profile.command_in("EGC 0,3,00,00,11,0").is_some());
    assert_eq!(profile.command_in("DELETE BUOY 77.\nDELETE LIGHT"), None);
    assert_eq!(profile.fit(Header::read("1:31:04:24:00", None).unwrap()).unwrap().to_string(), "1:31:04:16:00");
    assert_eq!(profile.fit(Header::read("1:31:04:58:00", None).unwrap()), None);
}

#[test]
fn a_faulty_profile_is_refused_with_its_cause() {
    let fault = |from, to| Profile::read(&SHIPPED[0].1.replace(from, to)).unwrap_err().message;
    assert!(fault("{c4}", "").contains("header needs {c4}"));
    assert!(fault("refusal =", "refusl =").contains("unknown field `refusl`"));
    assert!(fault("'^ERROR'", "'('").contains("line 13"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(4), failure_persistence: None, cases: 64, ..Default::default() })]

    #[test]
    fn noise_is_an_unknown_outcome(noise in "[ -=?-~\r\n]{0,200}") {
        let (_, outcome) = submit(&syntax(0), "BUOY", &[&noise], 999);
        prop_assert!(matches!(outcome, Err(Fault::Unknown(_))));
    }
}
