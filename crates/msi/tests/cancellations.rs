//! What cancels, what does not, and what is asked about.

use msi::{Reading, Setting, check};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use time::OffsetDateTime;
use time::macros::datetime;

const NOW: OffsetDateTime = datetime!(2026-06-10 08:00 UTC);

fn read(text: &str) -> Reading {
    Reading::of(text, Some(NOW))
}

fn numbers(reading: &Reading) -> Vec<i32> {
    reading
        .cancels
        .iter()
        .map(|mark| mark.value.number)
        .collect()
}

fn codes(reading: &Reading) -> Vec<&str> {
    reading
        .problems
        .iter()
        .map(|problem| problem.code.as_str())
        .collect()
}

fn changes_nothing(reading: &Reading) -> bool {
    reading.cancels.is_empty() && !reading.cancels_itself && reading.cancel_at.is_none()
}

/// Each cancels 3, 4 and 5.
const SURE: &[&str] = &[
    "CANCEL NAVAREA IV 3/26, 4/26 AND 5/26",
    "CANCEL NAVAREA IV 3, 4 AND 5/26",
    "CANCEL NAVAREA IV 3/26 TO 5/26",
    "CANCEL NAVAREA IV 3 THRU 5/26",
    "CANCEL NAVAREA IV 3-5/26",
    "CANCEL NAVAREA IV 3/26 THROUGH NAVAREA IV 5/26 INCLUSIVE",
    "CANCEL NAVAREA IV 3/26, 4/26, 5/26(11), 9/26 REFERS",
    "CANCEL NAVAREA IV 3-5/26 AND THIS MSG, OPERATIONS CANCELED",
    "CANCEL NAVAREA IV 3-5/26, WRECK REMOVED",
    "CANCEL NAVAREA IV 3-5/26 (WRECK REMOVED)",
    "CANCEL NAVAREA IV 3-5/26, REPLACED BY 9/26",
    "CANCEL THE FOLLOWING NAVAREA IV WARNINGS: 3/26, 4/26, 5/26",
    "CANCEL NAVAREA IV 3/26 AND CANCEL HYDROLANT 4/26, 5/26",
    "CANCEL THE FOLLOWING WARNINGS: NAVAREA IV 3/26, 4/26, 5/26",
    "THE FOLLOWING WARNINGS ARE CANCELLED: NAVAREA IV 3/26 4/26 5/26",
    "NAVAREA IV 3/26, 4/26 AND 5/26 ARE HEREBY CANCELLED",
    "THIS MSG CANCELS NAVAREA IV 3-5/26",
    "ANNULER AVURNAV BREST 3/26, 4/26 ET 5/26",
    "CANCELAR NAVAREA III 3, 4 Y 5/26",
    "CANCELAR NAVAREA V 3/26 A 5/26",
];

/// `#` stands for a warning, or for the message itself.
const UNSURE: &[&str] = &[
    "DO NOT CANCEL #",
    "DO NOT UNDER ANY CIRCUMSTANCES CANCEL #",
    "NE PAS ANNULER #",
    "NO CANCELAR #",
    "PARA 2 OF # IS CANCELLED",
    "THE FIRING ANNOUNCED IN # IS CANCELLED",
    "CANCEL PARA 2 OF #",
    "CANCEL # PARA 2",
    "CANCEL #, PARA 2 ONLY",
    "CANCEL # (PARA 2)",
    "CANCEL # (IF SALVAGED)",
    "# WILL BE CANCELLED ON COMPLETION",
    "# IS NOT CANCELLED",
    "# IS CANCELLED FOR SMALL CRAFT",
    "CANCEL # WHEN THE WRECK IS REMOVED",
    "CANCEL #, IF THE LIGHT IS RESTORED",
    "CANCEL # ON COMPLETION",
    "WHEN THE LIGHT IS RESTORED CANCEL #",
    "ON COMPLETION OF SALVAGE, CANCEL #",
    "A FURTHER WARNING WILL CANCEL #",
    "THE OFFICE INTENDS TO CANCEL #",
    "CANCELLATION OF # FOLLOWS",
    "CANCEL ALL EXCEPT #",
    "CANCEL #?",
    "CANCLE #",
    "CNL #",
    "# IS NO LONGER IN FORCE",
    "# WITHDRAWN",
    "THE NEXT WARNING SUPERSEDES #",
];

#[test]
fn a_list_may_stand_in_items() {
    let text = "1. CANCEL THE FOLLOWING:\nA. NAVAREA IV 3/26.\nB. HYDROLANT 4/26.\n2. KEEP CLEAR.";
    let names: Vec<_> = read(text)
        .cancels
        .iter()
        .map(|mark| mark.value.to_string())
        .collect();
    assert_eq!(names, ["NAVAREA IV 3/26", "HYDROLANT 4/26"]);
}

#[test]
fn a_list_that_is_not_sure_cancels_nothing() {
    for text in [
        "CANCEL NAVAREA IV 9/26 TO 3/26.",
        "CANCEL NAVAREA IV 3/25 TO 9/26.",
        "CANCEL NAVAREA IV 3/26 OR 4/26.",
        "CANCEL NAVAREA IV 3/26, 4.",
        "CANCEL NAVAREA IV 3/26, KEEP 4/26.",
        "CANCEL WARNING NO. 386",
        "CANCEL NAVAREA IV 3-9/26. EXCEPT 4/26.",
        "CANCEL THE FOLLOWING:\nA. NAVAREA IV 3/26.\nB. PARA 2 OF NAVAREA IV 4/26.",
        "ON COMPLETION:\nA. CANCEL NAVAREA IV 3/26.",
    ] {
        let reading = read(text);
        assert!(changes_nothing(&reading), "{text}");
        assert_eq!(codes(&reading), ["unsure-cancellation"], "{text}");
    }
}

#[test]
fn a_heading_is_not_cancelled_with_the_warning_below_it() {
    assert_eq!(
        numbers(&read("NAVAREA IV 9/26\nNAVAREA IV 3/26 IS CANCELLED.")),
        [3]
    );
}

#[test]
fn words_about_something_else_get_no_advice() {
    for text in [
        "NAVAREA IV 9/26\nEXERCISE CANCELLED",
        "NAVAREA IV 9/26\nBUOY WITHDRAWN",
        "THIS WARNING IS IN FORCE UNTIL CANCELLED.",
        "RED CAN BUOY ADRIFT OFF CANCUN, 3/26 REFERS.",
    ] {
        let reading = read(text);
        assert!(
            changes_nothing(&reading) && reading.problems.is_empty(),
            "{text}"
        );
    }
}

#[test]
fn the_mark_runs_from_the_verb_to_the_last_reference() {
    assert_eq!(
        read("2. CANCEL NAVAREA IV 3/26 AND THIS MSG.").cancels[0].span,
        3..25
    );
}

#[test]
fn advice_marks_the_sentence() {
    let reading = read("WRECK. DO NOT CANCEL 3/26. KEEP CLEAR.");
    let span = reading.problems[0]
        .span
        .as_ref()
        .map(|span| span.start..span.end);
    assert_eq!(span, Some(7..25));
}

#[test]
fn a_warning_may_be_cancelled_at_a_later_time() {
    let reading = read("CANCEL NAVAREA IV 1/26 AT 251200 UTC JUN 26.");
    assert_eq!(numbers(&reading), [1]);
    assert_eq!(reading.cancels_later[0].at, datetime!(2026-06-25 12:00 UTC));
    assert_eq!(reading.cancel_at, None);
}

#[test]
fn a_guessed_time_in_the_past_cancels_no_other_warning() {
    let reading = read("CANCEL NAVAREA IV 1/26 AT 251200 UTC JAN.");
    assert!(changes_nothing(&reading));
    assert_eq!(codes(&reading), ["unreadable-time"]);
}

#[test]
fn two_hundred_warnings_may_be_cancelled() {
    assert_eq!(read("CANCEL NAVAREA IV 1/26 TO 200/26.").cancels.len(), 200);
}

#[test]
fn more_is_an_error_that_no_advice_crowds_out() {
    let flaws = "991200 UTC JUN 26. ".repeat(40);
    let reading = read(&format!("{flaws}CANCEL NAVAREA IV 1/26 TO 99999/26."));
    let problems = check(&reading, &Setting::default());
    assert!(reading.cancels.is_empty());
    assert!(
        problems
            .iter()
            .any(|found| found.is_error() && found.code == "too-many-cancellations")
    );
}

#[test]
fn a_message_ends_itself_in_many_wordings() {
    for text in [
        "CANCEL THIS MSG 251200Z JUN.",
        "KEEP CLEAR\nCANCEL 251200 UTC JUN",
        "CAN THIS MSG 251200 UTC JUN",
        "CANCEL THIS WARNINGS 251200 UTC JUN/26.=\nNNNN",
        "CANCEL THIS MSG 251200 UTC JUN\n26.",
        "CANCEL THIS MSG 251200 UTC JUN\n12. KEEP CLEAR.",
        "CANCEL THIS WARNING 25 JUNE 2026 1200 UTC(.)",
        "CANCEL THIS MSG AT 12:00 UTC ON 25 JUN 26.",
        "CANCEL THIS MSG 2026-06-25 12:00 UTC.",
        "THIS MSG WILL BE CANCELLED AT 25 1200 UTC JUN 26.",
        "ANNULER CE MSG LE 25 JUIN 2026 A 12H00 UTC.",
        "CANCELAR ESTE AVISO EL 251200 UTC JUNIO 26.",
        "CANCELAR ESTE AVISO EM 251200 UTC JUNHO 26.",
    ] {
        let reading = read(text);
        assert!(reading.problems.is_empty(), "{text}");
        let end = reading.cancel_at.map(|mark| mark.value);
        assert_eq!(end, Some(datetime!(2026-06-25 12:00 UTC)), "{text}");
    }
}

#[test]
fn a_date_alone_is_its_first_minute() {
    let end = read("CANCEL THIS MSG 15 JUL 26.")
        .cancel_at
        .map(|mark| mark.value);
    assert_eq!(end, Some(datetime!(2026-07-15 00:01 UTC)));
}

#[test]
fn a_month_that_is_left_out_is_asked_for() {
    assert_eq!(codes(&read("CANCEL THIS MSG 121200Z.")), ["assumed-month"]);
}

#[test]
fn a_time_that_is_not_sure_gets_one_piece_of_advice() {
    for time in [
        "251200 LT JUN 26",
        "251200 JUN 26 LOCAL TIME",
        "251200 JUN 26. ALL TIMES LOCAL",
        "251200 UTC+2 JUN 26",
        "251200 UTC JUI 26",
        "05/07/26",
        "311200 UTC JUN 26",
        "31 JUN 26",
    ] {
        let reading = read(&format!("CANCEL THIS MSG {time}."));
        assert!(changes_nothing(&reading), "{time}");
        assert!(
            matches!(codes(&reading)[..], ["unreadable-time" | "impossible-time"]),
            "{time}"
        );
    }
}

fn read_in_december(text: &str) -> Reading {
    Reading::of(text, Some(datetime!(2026-12-24 10:00 UTC)))
}

/// `#` stands for a warning, and then for the message itself.
fn assert_only_asked_about(wordings: &[&str]) {
    for wording in wordings {
        for name in ["NAVAREA IV 1/26", "THIS MSG"] {
            let text = wording.replace('#', name);
            let reading = read_in_december(&text);
            assert!(changes_nothing(&reading), "{text}");
            assert_eq!(codes(&reading), ["unsure-cancellation"], "{text}");
        }
    }
}

#[test]
fn a_lead_in_governs_all_its_items() {
    assert_only_asked_about(&[
        "ON COMPLETION OF SALVAGE:\nA. RESUME NORMAL ROUTE.\nB. CANCEL #.",
        "ON COMPLETION OF SALVAGE\nA. RESUME NORMAL ROUTE.\nB. CANCEL #.",
        "ON COMPLETION: A. RESUME NORMAL ROUTE. B. CANCEL #.",
        "1. IF THE LIGHT IS RESTORED:\n(1) RESUME ROUTE.\n(2) # IS CANCELLED.",
        "WHEN THE TOW ENDS:\n- RESUME ROUTE\n- CANCEL #",
        "WHEN THE TOW ENDS:\nRESUME ROUTE.\nCANCEL #.",
        "AT 291200 UTC DEC 26:\nA. RESUME ROUTE.\nB. CANCEL #.",
        "DISREGARD THE FOLLOWING:\n1. CANCEL #.",
        "DISREGARD THE FOLLOWING.\n1. CANCEL # 291200 UTC DEC 26.",
        "THE FOLLOWING DOES NOT APPLY:\n1. KEEP CLEAR.\n2. CANCEL #.",
        "THE LAST BROADCAST SAID:\n1. WRECK REMOVED.\n2. CANCEL #.",
    ]);
}

#[test]
fn a_quoted_order_is_not_obeyed() {
    assert_only_asked_about(&[
        "QUOTE\n1. WRECK REMOVED.\n2. CANCEL #.\nUNQUOTE",
        "THE OWNER WROTE \"WRECK REMOVED. CANCEL #. THANK YOU\".",
    ]);
}

#[test]
fn a_fragment_after_an_order_qualifies_it() {
    assert_only_asked_about(&[
        "CANCEL #. EFFECTIVE 291200 UTC DEC 26.",
        "CANCEL #.\nWITH EFFECT FROM 29 DEC.",
        "1. CANCEL #.\n2. EFFECTIVE 291200 UTC DEC 26.",
        "CANCEL #. AT 1800 UTC.",
        "CANCEL #. WHEN THE WRECK IS REMOVED.",
        "CANCEL #. SUBJECT TO SURVEY.",
        "CANCEL #. NOT YET.",
        "CANCEL #. PARA 2 ONLY.",
        "CANCEL #. PARA. 2.",
        "CANCEL #. FOR SMALL CRAFT ONLY.",
        "CANCEL #.A.",
        "CANCEL #. (B)",
    ]);
}

#[test]
fn a_fragment_before_an_order_qualifies_it() {
    assert_only_asked_about(&[
        "PARA. 2. # IS CANCELLED.",
        "PARA 2. # IS CANCELLED.",
        "WRECK. ITEM B. # IS CANCELLED.",
        "PARA. 2. A. # IS CANCELLED.",
        "ON COMPLETION OF SALVAGE. CANCEL #.",
        "EFFECTIVE 291200 UTC DEC 26. CANCEL #.",
        "DO NOT. CANCEL #.",
    ]);
}

#[test]
fn an_hour_that_is_cut_off_from_its_date_is_asked_about() {
    assert_only_asked_about(&[
        "CANCEL # 29 DEC 26. 1800 UTC.",
        "CANCEL # 29 DEC 26.\nAT 18:00.",
        "CANCEL # 29 DEC 26. 1800Z\nNNNN",
        "CANCEL # 29 DEC 26. AT NOON.",
        "CANCEL # 291800 UTC. JAN 27.",
    ]);
}

#[test]
fn neighbours_that_stand_alone_do_not_stop_an_order() {
    for wording in [
        "1. ON COMPLETION:\nA. RESUME ROUTE.\n2. CANCEL #.",
        "1. IF SIGHTED REPORT TO:\nMRCC NORTH.\n2. CANCEL #.",
        "MARINERS ARE TO:\nA. KEEP CLEAR.\n2. CANCEL #.",
        "QUOTE\nKEEP CLEAR.\nUNQUOTE.\nCANCEL #.",
        "IF SIGHTED REPORT TO MRCC. CANCEL #.",
        "241000 UTC DEC 26. CANCEL #.",
        "CANCEL #. IF SIGHTED REPORT TO MRCC.",
        "CANCEL #. EFFECTIVE IMMEDIATELY.",
        "6. CANCEL #\n7. UNTIL FURTHER NOTICE",
        "CANCEL #. SEE NAVAREA IV 9/26.",
        "CANCEL #. A NEW BUOY IS LAID.",
    ] {
        let reading = read_in_december(&wording.replace('#', "NAVAREA IV 1/26"));
        assert_eq!(numbers(&reading), [1], "{wording}");
        assert!(reading.problems.is_empty(), "{wording}");
    }
}

#[test]
fn a_warning_that_is_added_after_the_full_stop_is_asked_about() {
    for added in [
        "ALSO 49/26.",
        "AND 49/26.",
        "49/26.",
        "SAME FOR 49/26",
        "HYDROLANT 49/26 TOO.",
        "ALSO 49.",
        "\n2. LIKEWISE NAVAREA IV 49/26.",
        "AND THIS MSG.",
    ] {
        let reading = read_in_december(&format!("CANCEL NAVAREA IV 48/26. {added}"));
        assert_eq!(numbers(&reading), [48], "{added}");
        assert_eq!(codes(&reading), ["unsure-cancellation"], "{added}");
    }
}

#[test]
fn a_time_long_past_cancels_no_other_warning() {
    for time in ["291200 UTC DEC 25", "291200 UTC NOV 26", "2 JAN 26"] {
        let reading = read_in_december(&format!("CANCEL NAVAREA IV 1/26 AT {time}."));
        assert!(changes_nothing(&reading), "{time}");
        assert_eq!(codes(&reading), ["unsure-cancellation"], "{time}");
    }
}

#[test]
fn a_time_just_past_still_cancels() {
    let reading = read_in_december("CANCEL NAVAREA IV 1/26 AT 231200 UTC DEC 26.");
    assert_eq!(numbers(&reading), [1]);
}

#[test]
fn a_bulletin_with_no_time_of_issue_may_cancel_early_in_its_year() {
    let text = "NAVAREA IV 9/26\nCANCEL NAVAREA IV 1/26 AT 051200 UTC JAN 26.";
    assert_eq!(msi::read_bulletin(text)[0].cancels_later.len(), 1);
}

/// The sentence among others, with its lines wrapped anywhere.
fn in_a_warning(sentence: impl Strategy<Value = String>) -> impl Strategy<Value = String> {
    let before = select(
        &[
            "",
            "WRECK. ",
            "LIGHT UNLIT\n",
            "BUOY ADRIFT(.) ",
            "1. FIRING\n2. ",
        ][..],
    );
    let after = select(&["", ".", ". KEEP CLEAR.", "\n3. KEEP CLEAR", ".=\nNNNN"][..]);
    let wraps = prop::collection::vec(prop::bool::weighted(0.2), 16);
    (before, sentence, after, wraps).prop_map(|(before, sentence, after, wraps)| {
        let mut wraps = wraps.into_iter();
        let wrap = |c| {
            if c == ' ' && wraps.next() == Some(true) {
                '\n'
            } else {
                c
            }
        };
        let wrapped: String = sentence.chars().map(wrap).collect();
        format!("{before}{wrapped}{after}")
    })
}

fn unsure() -> impl Strategy<Value = String> {
    let names = select(
        &[
            "NAVAREA IV 3/26",
            "3/26",
            "COASTAL WARNING 3/26",
            "THIS MSG",
        ][..],
    );
    (select(UNSURE), names).prop_map(|(wording, name)| wording.replace('#', name))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(13),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_sure_sentence_cancels_exactly_its_numbers(
        text in in_a_warning(select(SURE).prop_map(String::from))
    ) {
        let reading = read(&text);
        prop_assert_eq!(numbers(&reading), [3, 4, 5]);
        prop_assert!(reading.problems.is_empty());
    }

    #[test]
    fn any_other_sentence_changes_nothing_and_is_asked_about(text in in_a_warning(unsure())) {
        let reading = read(&text);
        prop_assert!(changes_nothing(&reading));
        prop_assert_eq!(codes(&reading), ["unsure-cancellation"]);
    }

    #[test]
    fn cancel_before_a_number_is_never_passed_over(
        before in "((NOT|TO|IF|WRECK|THIS|MSG|2\\.|4/26|é|,)[ \n]){0,5}",
        after in "([ \n](AND|TO|THIS|MSG|REFERS|5|6/26|251200Z|JUN|\\.|,|-|\\()){0,6}",
    ) {
        let reading = read(&format!("{before}CANCEL NAVAREA IV 3/26{after}"));
        prop_assert!(numbers(&reading).contains(&3) || !reading.problems.is_empty());
    }
}
