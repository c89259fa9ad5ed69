use std::sync::Arc;

use egc::Header;
use gateway::les::{Action, Answer, Dialogue, Syntax};
use gateway::{Credentials, Fault, Profile, SHIPPED, Way};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const TT6000: usize = 6;
const PASSING: [&str; 6] = [
    "Failed: Message is being processed. Try again later.",
    "Failed: Traffic limit exceeded, Try again later",
    "Failed: Messagestore full",
    "Memory shortage",
    "Failed: Sequencenumber table is full",
    "Too many commands during this session. Reconnect and try again...",
];
const FINAL: [&str; 9] = [
    "Failed: Illegal address.",
    "Illegal egc parameters",
    "Sorry, you have no access to this service.",
    "Failed: User is barred",
    "Failed: Service is barred",
    "The service is disabled",
    "Unknown command.",
    "Usage: egc <ocean> <priority> <service>",
    "Command failed",
];

fn syntax(index: usize) -> Arc<Syntax> {
    let Way::Les(syntax) = Profile::read(SHIPPED[index].1).unwrap().way else {
        panic!("not a station")
    };
    syntax
}

fn submit(
    syntax: &Syntax,
    text: &str,
    station: &[&str],
    cut_after: usize,
) -> (String, Result<Answer, Fault>) {
    play(
        Dialogue::submit(syntax, Header::read("0:1:31:04:16:00", None).unwrap(), text),
        station,
        cut_after,
    )
}

/// Plays the station's lines, one for each thing sent, and cuts the line after so many bytes.
fn play(
    mut dialogue: Dialogue,
    station: &[&str],
    cut_after: usize,
) -> (String, Result<Answer, Fault>) {
    let mut sent = String::new();
    let mut replies = station.iter();
    let mut pending = "".bytes();
    let mut left = cut_after;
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
    let station = [
        "EGC 0, 1, 31, 04, 16, 0\r\nText:\r\n",
        "BUOY\r\nNNNN\r\n.S\r\nStored as message 12345\r\nCommand? ",
    ];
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
    let (_, outcome) = submit(
        &syntax(1),
        "Stored as message 1\nCommand? ",
        &["EGC 0, 1, 31, 04, 16, 0\r\nText:", echo],
        999,
    );
    assert_eq!(
        outcome,
        Err(Fault::Refused(
            "The station said: Rejected: too long".into()
        ))
    );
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
}

#[test]
fn a_header_is_fitted_to_the_codes_that_a_profile_offers() {
    let profile = Profile::read(SHIPPED[1].1).unwrap();
    assert_eq!(
        profile
            .fit(Header::read("1:31:04:24:00", None).unwrap())
            .unwrap()
            .to_string(),
        "1:31:04:16:00"
    );
    assert_eq!(
        profile.fit(Header::read("1:31:04:58:00", None).unwrap()),
        None
    );
}

#[test]
fn a_faulty_profile_is_refused_with_its_cause() {
    let fault = |from, to| {
        Profile::read(&SHIPPED[0].1.replace(from, to))
            .unwrap_err()
            .message
    };
    assert!(fault("{c4}", "").contains("header needs {c4}"));
    assert!(fault("refusal =", "refusl =").contains("unknown field `refusl`"));
    assert!(fault("'^ERROR'", "'('").contains("line 13"));
}

#[test]
fn a_tt6000_cut_at_any_byte_never_gives_a_wrong_verdict() {
    let text = "> \nFailed: Memory shortage\n.S\nReference number 1\n> ";
    let wire = "> \r\nFailed: Memory shortage\r\n .S\r\nReference number 1\r\n> \r\nNNNN\r\n.S\r\n";
    let header = "EGC 0,1,31,04,16,0\r\n";
    let receipt = "\r\n52 characters.\r\n Storing message...\r\n\r\n\
        Submitted 99-01-31 12:15. Reference number 045678.\r\n\r\n> ";
    let thrane = [format!("{header}Text: "), format!("\r\n{wire}{receipt}")];
    let xantic = ["\r\nText:".into(), format!(" \r\n{receipt}")];
    let syntax = syntax(TT6000);
    for station in [thrane, xantic] {
        let station = [station[0].as_str(), station[1].as_str()];
        for cut_after in 0..=station.concat().len() {
            let (sent, outcome) = submit(&syntax, text, &station, cut_after);
            match outcome {
                Ok(answer) => assert_eq!(answer, Answer::Reference("045678".into())),
                Err(Fault::Unreachable(_)) => assert_eq!(sent, header),
                Err(Fault::Unknown(_)) => assert_eq!(sent, format!("{header}{wire}")),
                Err(refused) => panic!("{refused}"),
            }
        }
        assert!(submit(&syntax, text, &station, usize::MAX).1.is_ok());
    }
}

#[test]
fn a_tt6000s_complaints_are_sorted_before_and_after_the_text() {
    let syntax = syntax(TT6000);
    for complaint in PASSING.into_iter().chain(FINAL) {
        let answer = format!("\r\n{complaint}\r\n\r\n> ");
        let words = format!("The station said: {complaint}");
        let fault = if PASSING.contains(&complaint) {
            Fault::Unreachable(words)
        } else {
            Fault::Refused(words)
        };
        let (sent, outcome) = submit(&syntax, "BUOY", &[&answer], 999);
        assert_eq!(outcome, Err(fault.clone()));
        assert!(!sent.contains("BUOY"));
        assert_eq!(
            submit(&syntax, "BUOY", &["Text:", &answer], 999).1,
            Err(fault)
        );
    }
}

#[test]
fn an_answer_that_no_manual_defines_is_unknown_once_the_text_has_gone() {
    let syntax = syntax(TT6000);
    for answer in [
        "Failed: Disk error\r\n> ",
        "\r\nNo activity timeout.\r\nLogging off.\r\n",
        "\r\n> ",
    ] {
        assert!(matches!(
            submit(&syntax, "BUOY", &[answer], 999).1,
            Err(Fault::Unreachable(_))
        ));
        assert!(matches!(
            submit(&syntax, "BUOY", &["Text:", answer], 999).1,
            Err(Fault::Unknown(_))
        ));
    }
}

#[test]
fn a_deletion_is_confirmed_only_by_the_words_for_off_the_air() {
    let syntax = syntax(TT6000);
    for (words, is_off_the_air) in [
        ("Message is now deleted!", true),
        ("Failed: Message has been deleted.", true),
        ("Failed: Message has been delivered.", true),
        ("Message has been aborted", true),
        ("Failed: Message cannot be deleted", false),
        ("Failed: Message has been rerouted.", false),
        ("Unknown command.", false),
        (PASSING[0], false),
    ] {
        for echo in ["", "DELETE 004718\r\n"] {
            let answer = format!("{echo}\r\n{words}\r\n> ");
            for cut_after in 0..=answer.len() {
                let (sent, outcome) =
                    play(Dialogue::cancel(&syntax, "4718"), &[&answer], cut_after);
                let is_whole = answer[..cut_after].contains(&format!("{words}\r"));
                assert_eq!(sent, "DELETE 004718\r\n");
                assert_eq!(outcome.is_ok(), is_off_the_air && is_whole, "{words}");
            }
        }
    }
}

#[test]
fn a_welcome_may_hold_a_prompt_or_a_complaint() {
    let syntax = syntax(TT6000);
    let mut dialogue = Dialogue::login(
        &syntax,
        &Credentials {
            username: "office".into(),
            password: "key".into(),
        },
    );
    let welcome =
        "> NEWS\r\nLogin incorrect? Call us.\r\nService is barred on Sunday.\r\n".repeat(40);
    for byte in format!("{welcome}Please enter username:").bytes() {
        assert_eq!(dialogue.action(), Action::Listen);
        dialogue.hear(&[byte]);
    }
    let station = [
        "\r\nPlease enter password: ",
        "\r\nIllegal use is logged.\r\n> ",
    ];
    assert_eq!(
        play(dialogue, &station, 999),
        ("office\r\nkey\r\n".into(), Ok(Answer::Ready))
    );
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        cases: 64,
        ..Default::default()
    })]

    #[test]
    fn noise_is_an_unknown_outcome(noise in "[ -=?-~\r\n]{0,200}") {
        let (_, outcome) = submit(&syntax(0), "BUOY", &[&noise], 999);
        prop_assert!(matches!(outcome, Err(Fault::Unknown(_))));
    }
}
