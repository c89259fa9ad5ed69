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

#[test]
fn a_log_table_reads_with_tabs_or_as_printed() {
    let table = "Message number\tLES\tService\tPriority\tReceived date and time\tSize\tSequence number\tRouteing\n1.egc\t0321\tDistress relay\tUrgency\t26-03-04 05:06\t80\t0077\tMem";
    let logged = only(table);
    assert_eq!(
        (
            logged.at,
            logged.station.as_deref(),
            logged.sequence.as_deref()
        ),
        (
            Some(datetime!(2026-03-04 5:06 UTC)),
            Some("321"),
            Some("77")
        )
    );
    assert_eq!(only(&table.replace('\t', "   ")), logged);
    assert!(
        read(table.replace("26-03-04", "04/03/26").as_bytes(), None).unwrap_err()[0]
            .message
            .contains("order of dates")
    );
}

#[test]
fn printouts_and_navtex_logs_keep_their_times() {
    let printed = only(
        "LES 102 – MSG 16095 – NAV/METAREA Safety Call to Area: 4 – PosOK\nSTATION 04-MAR-2026 05:06:00\n\nWRECK.\nNNNN\n",
    );
    assert_eq!(
        (
            printed.at,
            printed.address.as_deref(),
            printed.text.as_deref()
        ),
        (
            Some(datetime!(2026-03-04 5:06 UTC)),
            Some("04"),
            Some("WRECK.")
        )
    );
    let log = read(b"2026-03-04 05:06\nZCZC FA01\nWR*CK.\nNN*N\nnoise\n2026-03-04 05:08\nZC*C FA02\nBUOY.\nNNNN", None)
        .unwrap()
        .messages;
    assert_eq!(
        log.iter()
            .map(|one| (
                one.at.unwrap().minute(),
                one.damaged,
                one.text.as_deref().unwrap()
            ))
            .collect::<Vec<_>>(),
        [(6, true, "WR*CK."), (8, false, "BUOY.")]
    );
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

#[test]
fn sentences_are_put_together_and_a_missing_one_shows() {
    let relay = "\\s:rx*00\\$CSSM3,7,55,901,0,3,14,00,2026,03,04,05,06,3400,N,076,W,300\n$CSSMB,002,001,0,7,MAYDAY^0D^0AA^2C\n$CSSMB,002,002,0,7, B\n";
    let logged = only(relay);
    assert_eq!(
        (
            logged.priority,
            logged.address.as_deref(),
            logged.text.as_deref(),
            logged.damaged
        ),
        (
            Some(Priority::Distress),
            Some("34N076W300"),
            Some("MAYDAY\nA, B"),
            false
        )
    );
    assert!(only(&relay.replace(", B\n", ", B*00\n")).damaged);
    let standard = only(
        "$CRNRX,002,001,07,FA01,2,050600,04,03,2026,9,0,A,WRECK^0D^0A\n$CRNRX,002,002,07,,,,,,,,,,HERE",
    );
    assert_eq!(
        only("$CRNRX,FA01,1,2,518,04,03,2026,050600,0.0,WRECK\n$CRNRX,FA01,2,2,,,,,,,HERE"),
        standard
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_text_comes_through_sentences_cut_anywhere(text in "[A-M][ -~\n]{0,200}[A-M]", width in 1..60_usize) {
        let escaped: String = text.chars().map(|c| if c.is_ascii_alphanumeric() { c.into() } else { format!("^{:02X}", c as u8) }).collect();
        let pieces: Vec<_> = escaped.as_bytes().chunks(width).map(|piece| str::from_utf8(piece).unwrap()).collect();
        let body: String = pieces.iter().zip(1..).map(|(piece, n)| format!("$CSSMB,{},{n},0,7,{piece}\n", pieces.len())).collect();
        prop_assert_eq!(only(&format!("$CSSM1,A,7,55,901,0,1,31,00,2026,03,04,05,06,04\n{body}")).text, Some(text));
    }
}
