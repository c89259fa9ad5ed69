use chart::{Figure, Position};
use egc::{Address, Header, Kind, Repetition, check_header, check_message};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use time::Duration;
use time::macros::datetime;

fn faults(header: &str, kind: Option<Kind>) -> Vec<String> {
    check_header(header, kind)
        .problems
        .iter()
        .map(|p| format!("{} {} {}", p.severity, p.field, p.code))
        .collect()
}

fn minutes(code: &str) -> Vec<i64> {
    let first = datetime!(2026-01-01 0:00 UTC);
    Repetition::from_code(code)
        .unwrap()
        .times(first)
        .take(4)
        .map(|at| (at - first).whole_minutes())
        .collect()
}

fn circle(lat: f64, lon: f64, radius_nm: f64) -> Result<String, String> {
    Address::covering(Figure::Circle {
        lat,
        lon,
        radius_nm,
    })
    .map(|a| a.to_string())
    .map_err(|p| p.message)
}

fn rectangle(south: f64, west: f64, height: f64, width: f64) -> Result<String, String> {
    Address::covering(Figure::Rectangle {
        south,
        west,
        height,
        width,
    })
    .map(|a| a.to_string())
    .map_err(|p| p.message)
}

#[test]
fn every_spelling_is_the_same_header() {
    for typed in [
        "1:1:31:01:11:00",
        "EGC 1, 1, 31, 01, 11, 00",
        "code: 1 1 31 01 11 0",
        "CCODE/1:1:31:01:11:00/AOE/X/CCODE",
    ] {
        assert_eq!(
            Header::read(typed, None).unwrap().to_string(),
            "1:1:31:01:11:00",
            "{typed}"
        );
    }
}

#[test]
fn a_header_is_spelt_as_a_station_wants() {
    let header = Header::read("2:1:24:26s054w070:01:00", None).unwrap();
    assert_eq!(
        header.spell("EGC {c0}, {c1}, {c2}, {c3}, {c4}, 0"),
        "EGC 2, 1, 24, 26S054W070, 01, 0"
    );
}

#[test]
fn the_table_refuses_what_the_imo_found_on_the_air() {
    assert_eq!(
        faults("2:14:56N034W200:11:00", None),
        ["error C1 priority-not-allowed"]
    );
    assert_eq!(
        faults("2:24:56N034W200:11:00", Some(Kind::SarCoordination)),
        ["error C2 service-not-allowed"]
    );
    assert_eq!(
        faults("1:13:10BE:11:00", Some(Kind::NavigationalWarning)),
        ["error C3 subject-not-allowed"]
    );
    assert_eq!(
        faults("9:3:00:00:01:00", None),
        [
            "error C0 region-not-allowed",
            "error C4 repetition-not-allowed"
        ]
    );
    assert_eq!(
        faults("1:04:67N120W24085:11:00", None),
        ["error C3 bad-extent"]
    );
    assert_eq!(
        faults("1:31::11:00", None),
        ["error header unreadable-header"]
    );
}

#[test]
fn the_unusual_draws_advice() {
    assert_eq!(
        faults("3:14:56N034W100:11:00", None),
        ["advice C3 small-radius"]
    );
    assert_eq!(
        faults("1:31:04:18:00", Some(Kind::NavigationalWarning)),
        ["advice C4 unusual-repetition"]
    );
    assert!(faults("1:31:04:24:00", Some(Kind::NavigationalWarning)).is_empty());
    assert!(faults("1:31:04:14:00", Some(Kind::NavigationalWarning)).is_empty());
}

#[test]
fn an_error_gives_the_fix_and_the_section() {
    let checked = check_header("2:31:04:01:00", Some(Kind::MetForecast));
    assert_eq!(
        checked.problems[0].message,
        "Urgency priority is not allowed for a meteorological forecast. Use safety (C1 1). \
         (SafetyNET manual, annex 2, part B, 3.1)"
    );
}

#[test]
fn there_are_fifty_repetition_codes() {
    assert_eq!(Repetition::all().count(), 50);
}

#[test]
fn repetition_codes_yield_their_times() {
    assert_eq!(minutes("01"), [0]);
    assert_eq!(minutes("11"), [0, 6]);
    assert_eq!(minutes("71"), [0, 1440, 2880]);
    assert_eq!(minutes("35"), [0, 6, 1080, 1086]);
    assert_eq!(minutes("58"), [0, 7200, 14400, 21600]);
}

#[test]
fn codes_with_the_same_times_are_equals() {
    assert_eq!(
        Repetition::DAILY
            .equals()
            .map(|code| code.to_string())
            .collect::<Vec<_>>(),
        ["18", "26", "44"]
    );
}

#[test]
fn an_interval_finds_its_code() {
    assert_eq!(
        Repetition::every(Duration::hours(12)),
        Some(Repetition::TWICE_DAILY)
    );
}

#[test]
fn a_circle_grows_to_whole_degrees() {
    assert_eq!(circle(39.4, -59.2, 200.0).unwrap(), "39N059W226");
    assert_eq!(circle(-26.0, -54.0, 70.0).unwrap(), "26S054W070");
    assert_eq!(circle(-0.2, 179.9, 10.0).unwrap(), "00N180E024");
}

#[test]
fn a_circle_that_grows_too_large_is_refused() {
    assert!(
        circle(10.5, 10.5, 990.0)
            .unwrap_err()
            .contains("Give 956 NM or less")
    );
}

#[test]
fn a_rectangle_grows_to_whole_degrees() {
    assert_eq!(rectangle(0.1, -0.5, 2.9, 1.0).unwrap(), "00N001W03002");
    assert_eq!(rectangle(66.5, 179.5, 23.5, 360.0).unwrap(), "66N179E24360");
}

#[test]
fn a_rectangle_past_the_pole_is_refused() {
    assert!(
        rectangle(80.0, 0.0, 10.1, 5.0)
            .unwrap_err()
            .contains("North Pole")
    );
}

#[test]
fn an_empty_rectangle_is_refused() {
    assert!(
        rectangle(10.5, 0.0, 0.0, 5.0)
            .unwrap_err()
            .contains("reaches no ship")
    );
}

#[test]
fn a_figure_needs_finite_numbers() {
    assert!(
        circle(f64::NAN, 0.0, 1.0).is_err() && rectangle(0.0, 0.0, f64::INFINITY, 1.0).is_err()
    );
}

#[test]
fn a_whole_message_is_checked_from_header_to_nnnn() {
    let checked = check_message(
        "WWHK80 VHHH 230000\r\n40:1:31:11:01:00\r\nGale.\r\nNNNN\r\n.S\r\n",
        None,
    );
    assert_eq!(
        (checked.ok, checked.header.unwrap(), checked.text.unwrap()),
        (true, "1:31:11:01:00".into(), "GALE.".into())
    );
}

#[test]
fn text_after_nnnn_is_refused() {
    assert!(!check_message("1:31:04:11:00\nONE\nNNNN\nTHE SECOND HALF", None).ok);
}

#[test]
fn a_message_without_text_is_refused() {
    assert!(!check_message("1:31:04:11:00\nNNNN", None).ok);
    assert!(!check_message("", None).ok);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn a_circle_is_covered_and_no_smaller_address_would_do(
        lat in -90.0..=90.0, lon in -180.0..=180.0, radius_nm in 0.1..950.0,
    ) {
        let address = Address::covering(Figure::Circle { lat, lon, radius_nm }).unwrap();
        let centre = Position::new(lat, lon);
        let figure = address.figure().unwrap();
        for step in 0..72 {
            let edge = centre.travel(f64::from(step) * 5.0, radius_nm - 0.001);
            prop_assert!(figure.contains(edge));
        }
        let Figure::Circle { radius_nm: grown, .. } = figure else { unreachable!() };
        for (north, east) in (-1..=1).flat_map(|north| (-2..=2).map(move |east| (north, east))) {
            let other_lat = lat.round() + f64::from(north);
            let other = Position::new(other_lat, lon.round() + f64::from(east));
            prop_assert!(
                other.lat.abs() > 90.0 || centre.miles_to(other) + radius_nm > grown - 1.0
            );
        }
    }

    #[test]
    fn a_rectangle_is_covered_and_reads_back(
        south in -90.0..0.0,
        west in -180.0..=180.0,
        height in 0.01..89.0,
        width in 0.01..=360.0,
        share in 0.0..=1.0,
    ) {
        let address = Address::covering(Figure::Rectangle { south, west, height, width }).unwrap();
        let inside = Position::new(south + height * share, west + width * share);
        prop_assert!(address.figure().unwrap().contains(inside));
        prop_assert_eq!(
            Address::from_code(address.shape(), &address.to_string()).unwrap(),
            address,
        );
    }

    #[test]
    fn later_times_are_the_tail_of_all_times(index in 0..50_usize, skip in 0..200_000_i64) {
        let code = Repetition::all().nth(index).unwrap();
        let first = datetime!(2026-01-01 0:00 UTC);
        let from = first + Duration::minutes(skip);
        let expected: Vec<_> = code.times(first).filter(|at| *at >= from).take(3).collect();
        prop_assert_eq!(code.times_from(first, from).take(3).collect::<Vec<_>>(), expected);
    }

    #[test]
    fn any_line_gets_a_verdict(line in "[0-9NSEWé:, ]{0,30}") {
        let checked = check_header(&line, None);
        prop_assert_eq!(checked.ok, !egc::has_error(&checked.problems));
    }
}
