use chart::{Position, Shape};
use egc::{Kind, Priority};
use msi::{Reading, Setting, check, read_bulletin, read_position};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use time::macros::datetime;

fn shapes(text: &str) -> String {
    let name = |shape: &Shape| match shape {
        Shape::Point(_) => "point".into(),
        Shape::Line(positions) => format!("line{}", positions.len()),
        Shape::Polygon(corners) => format!("area{}", corners.len()),
        Shape::Figure(chart::Figure::Circle { radius_nm, .. }) => format!("circle{radius_nm}"),
        _ => "box".into(),
    };
    Reading::of(text, None)
        .shapes
        .iter()
        .map(|shape| name(&shape.value))
        .collect::<Vec<_>>()
        .join(" ")
}

fn advice(text: &str, setting: &Setting) -> Vec<String> {
    check(&Reading::of(text, None), setting)
        .into_iter()
        .map(|problem| problem.code)
        .collect()
}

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
fn the_words_before_positions_make_the_shape() {
    let [a, b, c] = ["10N 40W", "11N 40W", "11N 41W"];
    assert_eq!(
        shapes(&format!(
            "1. IN AREAS BOUND BY:\n A. {a}, {b}, {c}.\n B. {a}, {b}, {c}.\n2. BUOY IN {a}."
        )),
        "area3 area3 point"
    );
    assert_eq!(
        shapes(&format!(
            "AREA BOUNDED BY LINES JOINING (A) {a} (B) {b} (C) {c}"
        )),
        "area3"
    );
    assert_eq!(
        shapes(&format!(
            "WITHIN 2 MILES OF TRACKLINE JOINING {a}, {b}. TUG IN {c}."
        )),
        "line2 point"
    );
    assert_eq!(
        shapes(&format!("WITHIN TWENTY-FIVE MILES OF: A. {a}. B. {b}.")),
        "circle25 circle25"
    );
    assert_eq!(
        shapes(&format!(
            "CENTRED ON {a} WITH A RADIUS OF 926 METRES. MOVED FROM {b} TO {c}."
        )),
        "circle0.5 point point"
    );
    assert_eq!(
        shapes("BETWEEN 30-00N AND 35-00N AND 175-00E AND 170-00W."),
        "box"
    );
}

#[test]
fn a_line_across_the_180th_meridian_is_cut_there() {
    let geometry = Reading::of("TRACKLINE JOINING 10N 179E, 12N 179W.", None)
        .geometry()
        .unwrap();
    assert_eq!(
        geometry["geometries"][0]["coordinates"].to_string(),
        "[[[179.0,10.0],[180.0,11.0]],[[-180.0,11.0],[-179.0,12.0]]]"
    );
}

#[test]
fn a_bulletin_is_split_and_its_cancellations_are_read() {
    let text = "IN FORCE\n\n010000Z MAR 26\nNAVAREA II 7/26.\n1. CANCEL\nNAVAREA II 3/26, 4 AND \
         5/26.\n2. CANCEL THIS MSG 021200Z MAR.\n\n/\nNAVAREA II 008/2026\nCANCEL 6/26 AND THIS \
         MSG.";
    let warnings = read_bulletin(text);
    let cancels = |at: usize| {
        warnings[at]
            .cancels
            .iter()
            .map(ToString::to_string)
            .collect::<Vec<_>>()
            .join(", ")
    };
    assert_eq!(
        warnings
            .iter()
            .map(|one| one.reference.as_ref().unwrap().number)
            .collect::<Vec<_>>(),
        [7, 8]
    );
    assert_eq!(
        (cancels(0), cancels(1)),
        (
            "NAVAREA II 3/26, NAVAREA II 4/26, NAVAREA II 5/26".into(),
            "NAVAREA II 6/26".into()
        )
    );
    assert_eq!(warnings[0].cancel_at, Some(datetime!(2026-03-02 12:00 UTC)));
    assert!(Reading::of(&warnings[1].body, None).cancels_itself);
    assert!(!Reading::of("CANCEL THIS MSG ON COMPLETION.", None).cancels_itself);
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

#[test]
fn an_impossible_time_draws_advice() {
    assert_eq!(
        advice("CANCEL THIS MSG 310100Z APR 26.", &Setting::default()),
        ["impossible-time"]
    );
}

#[test]
fn wording_is_checked_against_kind_and_priority() {
    for (kind, priority, text, expected) in [
        (
            Kind::MetWarning,
            Priority::Safety,
            "WINDS 50 TO 70 KT",
            &["force-12"][..],
        ),
        (
            Kind::MetWarning,
            Priority::Safety,
            "WINDS 50 KT GUSTS 70 KT. NO HURRICANE FORCE WINDS",
            &[],
        ),
        (
            Kind::MetWarning,
            Priority::Urgency,
            "GALE FORCE 8",
            &["not-force-12"],
        ),
        (
            Kind::NavigationalWarning,
            Priority::Safety,
            "MAN OVERBOARD",
            &["sar-wording"],
        ),
        (
            Kind::DistressRelay,
            Priority::Distress,
            "MAYDAY RELAY",
            &["no-position"],
        ),
    ] {
        let setting = Setting::default().with_traffic(kind, priority);
        assert_eq!(advice(text, &setting), expected, "{text}");
    }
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

    #[test]
    fn every_mark_lies_inside_the_text(
        text in "([0-9]{1,6}|[NSEWZ°é]|[-., \n/']|CANCEL |BOUND BY |JAN ){0,60}"
    ) {
        for warning in read_bulletin(&text) {
            for span in warning.problems.iter().filter_map(|problem| problem.span) {
                prop_assert!(span.end <= warning.text.chars().count());
            }
        }
    }
}

#[test]
fn a_message_may_name_itself_before_what_else_it_cancels() {
    let reading = Reading::of("CANCEL THIS MSG AND NAVAREA IV 1/26.", None);
    assert!(reading.cancels_itself);
    assert_eq!(reading.cancels[0].value.to_string(), "NAVAREA IV 1/26");
}
