//! Logs as real receivers write them.

use egc::Priority;
use monitor::logs::{Log, Logged, read};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use time::macros::datetime;

const TABLE: &str = "\
    Disk Filename\tLES\tService\tPriority\tDate & Time\tSize\tRef.No.\tRouting\n\
    <b>1.egc</b>\t<b>901</b>\tMET Warning\tUrgent\t26-03-04 05:06\t80\t<b>77</b>\tMem\n";
const PACKET: &str = r#"{"message": "WRECK.\r\n", "message_sequence_number": 78,
    "priority": "Safety", "service_code_b": 49, "timestamp": 1772600760.0}"#;
const PRINTOUT: &str = "LES xxx – MSG 79 – MetWarn/Fore Safety Call to Area: xx – PosOK\n\
    xxx CSAT 400000000 xx-MAR-2026 09:55:41 204101\nCALM.\n";
const NAVTEX: &str = "ZCZC FA80\r\nBUOY.\r\nNNNN";
const SENTENCE: &str = "$CRNRX,001,001,07,FA81,2,050600,04,03,2026,9,0,A,WRECK\n";

fn log(text: &str) -> Log {
    read(text.as_bytes(), None).unwrap()
}

fn only(text: &str) -> Logged {
    let [one] = log(text).messages.try_into().unwrap();
    one
}

fn texts(text: &str) -> Vec<String> {
    let messages = log(text).messages.into_iter();
    messages.map(|one| one.text.unwrap()).collect()
}

#[test]
fn an_urgent_call_is_read_however_its_parts_are_set_apart() {
    for heading in [
        "LES xxx – MSG 12 – Distress Urgent Call to Area: 14N 66W 300 – PosOK",
        "- LES xxx - MSG 12 – **Distress Urgent** Call to Area: 14N 66W 300 – PosOK, where:",
        "LES 901\tMSG 12\tDistress Urgent Call to Area: 14 N 66 W 300\tPosOK",
    ] {
        let logged = only(&format!("{heading}\nYACHT."));
        assert_eq!(logged.priority, Some(Priority::Urgency), "{heading}");
        assert_eq!(logged.service.as_deref(), Some("14"), "{heading}");
        assert_eq!(logged.address.as_deref(), Some("14N066W300"), "{heading}");
    }
}

#[test]
fn the_shape_of_the_address_tells_a_warnings_code() {
    for (area, service, address) in [
        ("4", "31", "04"),
        ("35N 23E 300", "24", "35N023E300"),
        ("10S 50W 20 30", "04", "10S050W20030"),
        ("10 S 170 E 10 N 160 W", "04", "10S170E20030"),
    ] {
        let logged = only(&format!(
            "MSG 1 - Met/NavWarn Safety Call to Area: {area} - PosOK"
        ));
        assert_eq!(logged.service.as_deref(), Some(service));
        assert_eq!(logged.address.as_deref(), Some(address));
    }
}

#[test]
fn a_ref_no_column_gives_the_number() {
    assert_eq!(only(TABLE).sequence.as_deref(), Some("77"));
}

#[test]
fn a_bad_row_is_named_by_its_line_in_the_file() {
    let file = format!("{NAVTEX}\n{}", TABLE.replace("05:06", "soon"));
    let problems = read(file.as_bytes(), None).unwrap_err();
    assert!(problems[0].message.starts_with("Line 5"), "{problems:?}");
}

#[test]
fn a_decoders_packet_gives_time_codes_and_text() {
    let logged = only(PACKET);
    assert_eq!(logged.at, Some(datetime!(2026-03-04 5:06 UTC)));
    assert_eq!(logged.service.as_deref(), Some("31"));
    assert_eq!(logged.text.as_deref(), Some("WRECK."));
}

#[test]
fn packets_may_be_an_array_or_follow_each_other() {
    for file in [
        format!("[\n{PACKET},\n{PACKET}\n]"),
        format!("{PACKET}\n{PACKET}\n"),
        format!("{PACKET}{PACKET}"),
    ] {
        assert_eq!(texts(&file), ["WRECK.", "WRECK."]);
    }
}

#[test]
fn broken_json_is_counted_and_is_no_message() {
    let log = log(&PACKET[..PACKET.len() - 5]);
    assert_eq!((log.messages.len(), log.unreadable), (0, 1));
}

#[test]
fn damaged_marks_still_part_two_messages() {
    for between in [
        "\nNNN\nXZCZC FA02",
        "\nNNNNZCZC FA02",
        "\nNNNZCZC FA02#",
        "NNNN\nZC_C FA02",
        "\nNNMN\nZCZX FA02",
        "\nN*NN\nCZC FA02",
        "\nZCZC F*02",
        "\nNNNN",
    ] {
        let file = format!("ZCZC FA01\nWRECK.{between}\nBUOY.\nNNNN");
        assert_eq!(texts(&file), ["WRECK.", "BUOY."], "{between}");
    }
}

#[test]
fn words_like_the_marks_stay_text() {
    let text = "PORT OF SZCZECIN\nNNE\nWIND NNW 5";
    assert_eq!(texts(&format!("ZCZC JA01\n{text}\nNNNN")), [text]);
}

#[test]
fn saved_files_that_are_joined_part_at_their_stamps() {
    let saved = "SHORE CSAT 400000000 02-MAR-2026 08:00:00 045678\nWRECK.\n";
    assert_eq!(texts(&saved.repeat(2)), ["WRECK.", "WRECK."]);
}

#[test]
fn lines_of_no_message_are_reported() {
    let log = log(&format!(
        "Log of the roof\n{NAVTEX}\n{{\"pkt_name\":\"Other\"}}"
    ));
    assert_eq!(log.left_out, 2);
    assert!(log.first_left_out.contains(&"Log of the roof".into()));
}

const FORMS: [&str; 5] = [TABLE, PACKET, PRINTOUT, NAVTEX, SENTENCE];

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn joined_files_give_the_messages_of_each(
        files in prop::collection::vec(prop::sample::select(&FORMS[..]), 1..6),
    ) {
        let mut joined = log(&files.join("\n")).messages;
        let mut apart: Vec<_> = files.into_iter().map(only).collect();
        joined.sort_by_key(|one| one.sequence.clone());
        apart.sort_by_key(|one| one.sequence.clone());
        prop_assert_eq!(joined, apart);
    }

    #[test]
    fn no_damage_gives_a_text_that_cannot_be_stored(
        damage in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 0..20),
    ) {
        let mut file = FORMS.join("\n").into_bytes();
        for (place, byte) in damage {
            *place.get_mut(&mut file) = byte;
        }
        for logged in read(&file, None).unwrap_or_default().messages {
            prop_assert!(!logged.text.unwrap_or_default().contains('\0'));
        }
    }
}
