//! Headings, and where one warning of a bulletin ends and the next starts.

use msi::import::read_all;
use msi::{Reference, read_bulletin, read_bulletin_whole};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use time::macros::datetime;

/// Each warning as `reference: body`.
fn warnings(text: &str) -> Vec<String> {
    let contents = read_all(text.as_bytes()).unwrap();
    let show = |one: &msi::import::Incoming| format!("{}: {}", one.reference, one.text);
    contents.warnings.iter().map(show).collect()
}

/// Each piece as `place: text`.
fn left_out(text: &str) -> Vec<String> {
    let contents = read_all(text.as_bytes()).unwrap();
    let show = |piece: &msi::LeftOut| format!("{}: {}", piece.place, piece.text);
    contents.left_out.iter().map(show).collect()
}

#[test]
fn a_heading_is_read_in_any_form() {
    for heading in [
        "NAVAREA VIII-34/26",
        "NAVAREA VIII - 0034 /26",
        "navarea viii 034 of 2026:",
        "NAVAREA VIII WARNING 034 OF 26",
        "NAVAREA VIII\nNO.26-0034",
        "NAVAREA VIII\n\n034 OF 2026",
        "NAVAREA - 0034-2026 - 14/02/2026\nNAVAREA VIII",
        "NAVAREA VIII 0034\n140900 UTC FEB 26",
        "YEAR 2026\n\nNAVAREA VIII 0034.",
        "NAVAREA VIII 34/2026 (11, 26)\n\n140900Z FEB 26\nNAVAREA VIII 34/26.",
        "SECURITE\nFM JRCC NORTH 140900Z FEB 26\nNAVAREA VIII 034/26",
        "ZCZC QA34 NAVAREA VIII 34/26",
    ] {
        let text = format!("{heading}\nBUOY ADRIFT.");
        assert_eq!(
            warnings(&text),
            ["NAVAREA VIII 34/26: BUOY ADRIFT."],
            "{heading}"
        );
    }
}

#[test]
fn a_count_a_range_and_a_time_are_no_reference() {
    for typed in [
        "PART 1 OF 20",
        "2025-2026",
        "2026-03-26",
        "18-0900 UTC",
        "3/26/2026",
    ] {
        assert_eq!(Reference::read(typed), None, "{typed}");
    }
}

#[test]
fn text_on_the_line_of_a_heading_stays_in_the_body() {
    assert_eq!(
        warnings("COASTAL WARNING 7/26 Öland.\nWRECK.\n\nCOASTAL WARNING 8/26 (RIG LIST)\nNONE."),
        [
            "COASTAL WARNING 7/26: Öland.\nWRECK.",
            "COASTAL WARNING 8/26: (RIG LIST)\nNONE."
        ]
    );
}

#[test]
fn the_time_of_issue_is_read_above_beside_and_below_a_heading() {
    for heading in [
        "040000 UTC FEB 26\nNAVAREA X 7/26",
        "04OOOOZ/FEB26\nNAVAREA X 7/26",
        "FM JRCC NORTH 040000Z FEB 26\nNAVAREA X 7/26",
        "NAVAREA X 007 OF 2026 (04 FEB 26)",
        "NAVAREA X\nNO.26-0007 Date:2026/02/04 00 UTC",
        "NAVAREA X 7/26\n04 February 2026 00:00 UTC",
        "NAVAREA X 7/26\n040000 UTC OF FEB\nNAVAREA X 7/26",
    ] {
        let warning = &read_bulletin(&format!("{heading}\nWRECK."))[0];
        assert_eq!(
            warning.issued_at,
            Some(datetime!(2026-02-04 0:00 UTC)),
            "{heading}"
        );
        assert_eq!(warning.body, "WRECK.", "{heading}");
    }
}

#[test]
fn a_date_that_may_be_day_or_month_first_gives_no_time_of_issue() {
    let warnings = read_bulletin("NAVAREA VI 7/26 - 04/02/2026\nWRECK.");
    assert_eq!(warnings[0].issued_at, None);
}

#[test]
fn the_time_of_issue_gives_a_self_cancel_its_year() {
    let text =
        "NAVAREA XI\nNO.25-0600 Date:2025/12/30 03 UTC\nGUNNERY.\nCANCEL THIS MSG 050100Z JAN.";
    assert_eq!(
        read_bulletin(text)[0].cancel_at,
        Some(datetime!(2026-01-05 1:00 UTC))
    );
}

#[test]
fn a_time_that_signs_a_warning_is_not_given_to_the_next() {
    let text = "NAVAREA V-2/26\nWRECK\n\n020900Z/FEB 26\nNAVAREA V-1/26\nSHOAL\n\n010900Z/FEB 26";
    let times: Vec<_> = read_bulletin(text)
        .iter()
        .map(|one| one.issued_at)
        .collect();
    assert_eq!(
        times,
        [
            Some(datetime!(2026-02-02 9:00 UTC)),
            Some(datetime!(2026-02-01 9:00 UTC))
        ]
    );
    assert_eq!(
        warnings(text),
        ["NAVAREA V 2/26: WRECK", "NAVAREA V 1/26: SHOAL"]
    );
}

#[test]
fn a_time_that_ends_a_sentence_stays_in_it() {
    let text = "NAVAREA V 1/26\nCANCEL THIS MSG\n010900Z FEB 26\n\nNAVAREA V 2/26\nSHOAL";
    assert_eq!(
        warnings(text)[0],
        "NAVAREA V 1/26: CANCEL THIS MSG\n010900Z FEB 26"
    );
}

#[test]
fn a_reference_inside_a_text_starts_no_warning() {
    for body in [
        "1. CANCEL\nNAVAREA IV 3/26.\nKEEP CLEAR.",
        "1. CANCEL\n\nNAVAREA IV 3/26\n\nKEEP CLEAR.",
        "CANCEL\nNAVAREA IV\n3/26\nKEEP CLEAR.",
        "WRECK.\n\nSEE NAVAREA IV 3/26\nKEEP CLEAR.",
        "WRECK.\n\nREPLACES NAVAREA IV 3/26\nKEEP CLEAR.",
        "WRECK.\n\nNAVAREA IV 3/26 REFERS.\nKEEP CLEAR.",
        "WRECK.\n\nNAVAREA IV 3/26 IS CANCELLED.",
        "CANCEL THE FOLLOWING:\n\nNAVAREA IV 3/26\nNAVAREA IV 4/26\n\n2. KEEP CLEAR.",
        "WARNINGS IN FORCE:\nNAVAREA IV 3/26\nNAVAREA IV 4/26\nALL ARE ON THE WEBSITE.",
        "WARNINGS IN FORCE:\n\nNAVAREA IV 3/26 WRECK.\n\nNAVAREA IV 4/26 SHOAL.",
        "WARNINGS IN FORCE:\n\nNAVAREA IV 3/26\n\nNAVAREA IV 4/26\n\n2. KEEP CLEAR.",
    ] {
        let text = format!("NAVAREA IV 9/26\n{body}");
        assert_eq!(warnings(&text), [format!("NAVAREA IV 9/26: {body}")]);
    }
}

#[test]
fn warnings_with_nothing_between_them_are_apart() {
    for between in ["\n", ""] {
        assert_eq!(
            warnings(&format!(
                "NAVAREA IV 8/26\nLIGHT UNLIT{between}NAVAREA IV 9/26\nWRECK"
            )),
            ["NAVAREA IV 8/26: LIGHT UNLIT", "NAVAREA IV 9/26: WRECK"]
        );
    }
}

#[test]
fn a_text_that_is_cut_short_does_not_take_in_the_next_warning() {
    assert_eq!(
        warnings("NAVAREA IV 8/26\n2. CANCEL NAVAREA IV\n\nNAVAREA IV 9/26\n1. WRECK"),
        [
            "NAVAREA IV 8/26: 2. CANCEL NAVAREA IV",
            "NAVAREA IV 9/26: 1. WRECK"
        ]
    );
}

#[test]
fn titles_footers_and_unnumbered_texts_are_listed() {
    let text = "HYDROGRAPHIC OFFICE\n\nNAVAREA IV 8/26\nLIGHT\nPage 1 of 2\nUNLIT.\n-----\n\
                WRECK IN 10-00N 040-00W.\n-----\nNAVAREA IV 9/26\nSHOAL.\nNNNN\nSENT BY OFFICER";
    assert_eq!(
        warnings(text),
        ["NAVAREA IV 8/26: LIGHT\nUNLIT.", "NAVAREA IV 9/26: SHOAL."]
    );
    assert_eq!(
        left_out(text),
        [
            "Line 1: HYDROGRAPHIC OFFICE",
            "Line 5: Page 1 of 2",
            "Line 8: WRECK IN 10-00N 040-00W.",
            "Line 13: SENT BY OFFICER"
        ]
    );
}

#[test]
fn the_next_section_of_a_bulletin_is_not_part_of_its_last_warning() {
    let text = "A. IN FORCE\n\nNAVAREA IV 8/26\nWRECK.\n\nNAVAREA IV 9/26\nSHOAL.\nB. ENDED\n7/26.";
    assert_eq!(
        left_out(text),
        ["Line 1: A. IN FORCE", "Lines 8 to 9: B. ENDED\n7/26."]
    );
}

#[test]
fn a_number_with_no_year_is_listed_and_not_merged() {
    let text = "NAVAREA XV 8/26\nWRECK.\n\nNAVAREA XV 0009\nSHOAL.";
    assert_eq!(warnings(text), ["NAVAREA XV 8/26: WRECK."]);
    assert_eq!(left_out(text), ["Lines 4 to 5: NAVAREA XV 0009\nSHOAL."]);
}

fn any_line() -> impl Strategy<Value = String> {
    prop_oneof![
        "(NAVAREA IV |NAVAREA V-|NO\\.|LOCAL |)[1-9](/26| OF 2026)(\\.| ÖLAND|)",
        "(|||-----|NNNN|ZCZC QA12)",
        "(SECURITE|FM JRCC|010900Z FEB 26|NAVAREA XI|YEAR 2025|1 / 3|NAVAREA XV 0012)",
        "(1\\. |2\\. |A\\. |B\\. |)(WRECK|CANCEL|IN FORCE:|SEE|CANCEL 3/26|10-00N 040-00W)",
    ]
}

/// A warning as one of several offices would frame it.
fn framed(style: usize, number: usize, body: &str) -> String {
    match style {
        0 => format!("ZCZC QA12\n010900Z FEB 26\nNAVAREA IV {number}/26\n{body}\nNNNN"),
        1 => format!("SECURITE\nFM JRCC 010900Z FEB 26\nNAVAREA IV {number:03}/26\n{body}"),
        2 => format!("NAVAREA IV\nNO.26-{number:04} Date:2026/02/01 09 UTC\n\n{body}"),
        3 => format!("NAVAREA IV-{number}/26\n-----\n{body}"),
        _ => format!("NAVAREA IV {number:03} OF 2026: (01 FEB 26)\n{body}\n-----"),
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn every_line_is_in_one_warning_or_left_out(lines in prop::collection::vec(any_line(), 0..30)) {
        let text = lines.join("\n");
        let bulletin = read_bulletin_whole(&text);
        let is_filled = |line: &&str| !["", "-----", "NNNN", "ZCZC QA12"].contains(line);
        let kept = bulletin.warnings.iter().map(|warning| &warning.text);
        let listed = bulletin.left_out.iter().map(|piece| &piece.text);
        let mut found: Vec<&str> =
            kept.chain(listed).flat_map(|text| text.lines()).filter(is_filled).collect();
        let mut given: Vec<&str> = text.lines().filter(is_filled).collect();
        found.sort_unstable();
        given.sort_unstable();
        prop_assert_eq!(found, given);
    }

    #[test]
    fn warnings_in_mixed_styles_keep_their_own_bodies(
        drafts in prop::collection::vec(
            (0..5_usize, "1\\. (WRECK|SHOAL)\\.?(\n2\\. CANCEL[ \n]NAVAREA IV 99/25\\.?)?"),
            1..8,
        ),
    ) {
        let mut texts = Vec::new();
        let mut expected = Vec::new();
        for ((style, body), number) in drafts.iter().zip(1..) {
            texts.push(framed(*style, number, body));
            expected.push(format!("NAVAREA IV {number}/26: {body}"));
        }
        prop_assert_eq!(warnings(&texts.join("\n\n")), expected);
    }

    #[test]
    fn no_text_makes_an_import_panic(
        text in "(NAVAREA|ZCZC|NNNN| IV|[0-9]{1,6}|/26| UTC|[-(). \n<>{,:]|é|\u{a0}|日){0,40}",
    ) {
        if let Err(problems) = read_all(text.as_bytes()) {
            prop_assert!(!problems.is_empty());
        }
    }
}
