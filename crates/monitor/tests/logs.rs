use egc::Priority;
use monitor::logs::{Logged, read};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use time::macros::datetime;

fn only(text: &str) -> Logged {
    let [one] = read(text.as_bytes(), None)
        .unwrap()
        .messages
        .try_into()
        .unwrap();
    one
}

const TABLE: &str = "\
    Message number\tLES\tService\tPriority\tReceived date and time\t\
    Size\tSequence number\tRouteing\n\
    1.egc\t0321\tDistress relay\tUrgency\t26-03-04 05:06\t80\t0077\tMem";

#[test]
fn a_log_table_gives_time_station_and_number() {
    let logged = only(TABLE);
    assert_eq!(logged.at, Some(datetime!(2026-03-04 5:06 UTC)));
    assert_eq!(logged.station.as_deref(), Some("321"));
    assert_eq!(logged.sequence.as_deref(), Some("77"));
}

#[test]
fn a_printed_table_reads_as_one_with_tabs() {
    assert_eq!(only(&TABLE.replace('\t', "   ")), only(TABLE));
}

#[test]
fn a_date_that_hides_its_year_is_refused() {
    let table = TABLE.replace("26-03-04", "04/03/26");
    let problems = read(table.as_bytes(), None).unwrap_err();
    assert!(problems[0].message.contains("date format"));
}

#[test]
fn a_printout_gives_time_area_and_text() {
    let logged = only(
        "LES 102 – MSG 16095 – NAV/METAREA Safety Call to Area: 4 – PosOK\n\
         STATION 04-MAR-2026 05:06:00\n\nWRECK.\nNNNN\n",
    );
    assert_eq!(logged.at, Some(datetime!(2026-03-04 5:06 UTC)));
    assert_eq!(logged.address.as_deref(), Some("04"));
    assert_eq!(logged.text.as_deref(), Some("WRECK."));
}

fn navtex_log() -> [Logged; 2] {
    let log = "2026-03-04 05:06\nZCZC FA01\nWR*CK.\nNN*N\nnoise\n\
               2026-03-04 05:08\nZC*C FA02\nBUOY.\nNNNN";
    let messages = read(log.as_bytes(), None).unwrap().messages;
    messages.try_into().unwrap()
}

#[test]
fn each_navtex_message_keeps_its_time() {
    assert_eq!(navtex_log().map(|one| one.at.unwrap().minute()), [6, 8]);
}

#[test]
fn noise_between_navtex_messages_is_left_out() {
    assert_eq!(
        navtex_log().map(|one| one.text.unwrap()),
        ["WR*CK.", "BUOY."]
    );
}

#[test]
fn only_a_loss_in_the_text_damages_a_navtex_message() {
    assert_eq!(navtex_log().map(|one| one.damaged), [true, false]);
}

const OPENING: &str = "LES 102 - MSG 77 - NAV/METAREA Safety Call to Area: 4 - PosOK";
const STAMP: &str = "SHORE CSAT 400000000 02-MAR-2026 08:00:00 045678";

#[test]
fn a_stamp_gives_the_reference_and_neither_the_time_nor_text() {
    let logged = only(&format!("2026-03-04 05:06\n{OPENING}\n{STAMP}\nWRECK.\n"));
    assert_eq!(logged.reference.as_deref(), Some("045678"));
    assert_eq!(logged.sequence.as_deref(), Some("77"));
    assert_eq!(logged.at, Some(datetime!(2026-03-04 5:06 UTC)));
    assert_eq!(logged.text.as_deref(), Some("WRECK."));
}

#[test]
fn a_stamp_is_read_in_a_saved_file() {
    let logged = only(&format!("{STAMP}\nWRECK.\n"));
    assert_eq!(logged.reference.as_deref(), Some("045678"));
    assert_eq!(logged.text.as_deref(), Some("WRECK."));
}

#[test]
fn a_message_without_a_stamp_keeps_the_form_that_its_fingerprint_is_taken_from() {
    let stored = serde_json::json!(only(&format!("{OPENING}\nWRECK.\n")));
    let mut fields: Vec<_> = stored.as_object().unwrap().keys().collect();
    fields.sort();
    assert_eq!(
        fields,
        [
            "address", "at", "damaged", "priority", "sequence", "service", "size", "station",
            "text"
        ]
    );
}

const RELAY: &str = "\
    \\s:rx*00\\$CSSM3,7,55,901,0,3,14,00,2026,03,04,05,06,3400,N,076,W,300\n\
    $CSSMB,002,001,0,7,MAYDAY^0D^0AA^2C\n\
    $CSSMB,002,002,0,7, B\n";

#[test]
fn sentences_are_put_together() {
    let logged = only(RELAY);
    assert_eq!(logged.priority, Some(Priority::Distress));
    assert_eq!(logged.address.as_deref(), Some("34N076W300"));
    assert_eq!(logged.text.as_deref(), Some("MAYDAY\nA, B"));
    assert!(!logged.damaged);
}

#[test]
fn a_missing_sentence_shows_as_damage() {
    assert!(only(&RELAY.replace(", B\n", ", B*00\n")).damaged);
}

#[test]
fn furunos_order_of_fields_reads_as_the_standard_one() {
    let standard = only(
        "$CRNRX,002,001,07,FA01,2,050600,04,03,2026,9,0,A,WRECK^0D^0A\n\
         $CRNRX,002,002,07,,,,,,,,,,HERE",
    );
    assert_eq!(
        only("$CRNRX,FA01,1,2,518,04,03,2026,050600,0.0,WRECK\n$CRNRX,FA01,2,2,,,,,,,HERE"),
        standard
    );
}

fn sentences_of(text: &str, width: usize) -> String {
    let mut escaped = String::new();
    for byte in text.bytes() {
        if byte.is_ascii_alphanumeric() {
            escaped.push(byte.into());
        } else {
            escaped += &format!("^{byte:02X}");
        }
    }
    let pieces = escaped.as_bytes().chunks(width);
    let total = pieces.len();
    let mut sentences = String::from("$CSSM1,A,7,55,901,0,1,31,00,2026,03,04,05,06,04\n");
    for (piece, place) in pieces.zip(1..) {
        let piece = str::from_utf8(piece).unwrap();
        sentences += &format!("$CSSMB,{total},{place},0,7,{piece}\n");
    }
    sentences
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn any_text_comes_through_sentences_cut_anywhere(
        text in "[A-M][ -~\n]{0,200}[A-M]",
        width in 1..60_usize,
    ) {
        prop_assert_eq!(only(&sentences_of(&text, width)).text, Some(text));
    }
}
