mod support;

use chart::Position;
use msi::{Reading, Setting, check, read_position};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use support::advice;

#[test]
fn every_spelling_is_the_same_position() {
    for text in [
        "32-18.5S 165-02.5E",
        "32 18 30S 165 02 30E",
        "32°18,5'S 165°02,5'E",
        "321830S1650230E",
        "3218.5S/16502.5E",
        "32-18-30.0 S, 165-02-30.0 E",
        "32-\n18.5s\n   165-02.5e",
        "S32 18.5 E165 02.5",
        "32°18′30″S 165°02′30″E",
        "LAT 32 DEG 18.5 MIN SOUTH LONG 165 DEG 02.5 MIN EAST",
        "32°18',5S - 165°02',5E",
    ] {
        let reading = Reading::of(&format!("BUOY NO. 3 {text}."), None);
        assert_eq!(
            reading
                .positions
                .iter()
                .map(|at| at.value.to_string())
                .collect::<Vec<_>>(),
            ["32-18.50S 165-02.50E"],
            "{text}"
        );
        assert_eq!(reading.problems, [], "{text}");
    }
}

#[test]
fn a_number_before_a_position_is_no_part_of_it() {
    assert_eq!(
        Reading::of("LOW 3 39.5N 71W", None).positions[0].value,
        Position::new(39.5, -71.0)
    );
}

#[test]
fn a_typed_position_may_have_decimal_commas() {
    assert_eq!(read_position("39,4; -59,2"), Ok(Position::new(39.4, -59.2)));
}

#[test]
fn what_looks_like_a_position_is_never_passed_over() {
    for text in [
        "32-78.5S 165-02.5E",
        "32-18.5S 165-02.5",
        "32-18.5 165-02.5E",
        "32-1O.5S 165-02.5E",
        "32-18.5S 165-O2.5E",
        "165-02.5E 32-18.5S",
        "92-18.5S 165-02.5E",
        "32-18.5S 65-02.5S",
        "5419N10327",
    ] {
        assert!(
            advice(&format!("WRECK IN {text}."), &Setting::default())
                .contains(&"unreadable-position".into()),
            "{text}"
        );
    }
}

#[test]
fn other_numbers_are_not_taken_for_positions() {
    assert!(
        advice(
            "FL(2) 10S 12M. SEAS 10-15 FT NORTH OF 40-30N. TEL 55-21 2104.",
            &Setting::default()
        )
        .is_empty()
    );
}

#[test]
fn a_wrong_hemisphere_draws_an_offer() {
    let problems = check(
        &Reading::of(
            "AREA BOUND BY 30-10N 040-10W, 30-20N 040-10W, 30-20S 040-20W, 30-10N 040-20W.",
            None,
        ),
        &Setting::default(),
    );
    assert_eq!(
        problems[0].fix.as_ref().unwrap().value,
        "30-20.00N 040-20.00W"
    );
}

#[test]
fn a_boundary_that_crosses_itself_draws_advice() {
    assert_eq!(
        advice(
            "AREA BOUND BY 30N 40W, 31N 41W, 31N 40W, 30N 41W.",
            &Setting::default()
        ),
        ["boundary-crosses"]
    );
}

#[test]
fn a_position_inland_draws_advice() {
    assert_eq!(
        advice("WRECK IN 43-10N 069-20E.", &Setting::default()),
        ["inland"]
    );
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn a_printed_position_is_read_back_where_it_stands(
        lat in -90.0..=90.0,
        lon in -180.0..=180.0,
        before in "[A-Zé°]{0,9} ",
    ) {
        let at = Position::new(lat, lon);
        let reading = Reading::of(&format!("{before}{at}."), None);
        prop_assert!(reading.positions[0].value.miles_to(at) < 0.01);
        prop_assert_eq!(reading.positions[0].span.start, before.chars().count());
    }

}

#[test]
fn advice_names_the_fault_and_offers_no_other_position() {
    for (text, fault) in [
        ("12-78.5N 045-02.5W", "minutes must be below 60"),
        ("12-18.5N 045-02.5", "the longitude has no E or W"),
        ("12-18.5N 045-02.5 WEST STAR", "the longitude has no E or W"),
        ("12-18.5 045-02.5W", "the latitude has no N or S"),
        ("12-18.5N 045.02.5W", "the longitude has a wrong"),
        ("12-18.5N 045-02-5W", "only one half of it has seconds"),
        ("12.18.5N 045.02.5W", "not separated by a hyphen"),
        ("12.3083, -45.0417", "no N or S, and no E or W"),
    ] {
        let problems = Reading::of(&format!("RIG IN {text}."), None).problems;
        assert_eq!(problems.len(), 1, "{text}: {problems:?}");
        let message = &problems[0].message;
        assert!(message.contains(fault), "{message}");
        assert!(message.contains("DD-MM.mm"), "{message}");
    }
}

#[test]
fn of_two_positions_neither_is_moved_to_the_other_s_ocean() {
    let reading = Reading::of("BUOYS IN 30-10N 020-10W, 30-12S 020-10W.", None);
    let problems = check(&reading, &Setting::default());
    assert_eq!(problems[0].code, "stray-position");
    assert!(problems[0].fix.is_none());
}

#[test]
fn what_is_said_to_be_inland_draws_no_advice() {
    for text in [
        "OUTLOOK 35.5N 88.0W...INLAND",
        "REKA OB. BUOY 61-00N 069-00E.",
    ] {
        assert!(advice(text, &Setting::default()).is_empty(), "{text}");
    }
}

#[test]
fn a_distant_iceberg_is_no_stray() {
    let list = "IN 50-10S 030-10W, 50-40S 031-20W, 51-20S 030-30W, 57-00S 012-00W.";
    let setting = Setting::default();
    assert!(advice(&format!("ICEBERGS {list}"), &setting).is_empty());
    assert_eq!(
        advice(&format!("BUOYS {list}"), &setting),
        ["stray-position"]
    );
}

#[test]
fn the_last_problem_counts_those_not_shown() {
    let problems = Reading::of(&"WRECK 10-70N 040-10W. ".repeat(40), None).problems;
    assert_eq!(problems.len(), 30);
    assert!(problems[29].message.contains("11 more"));
}
