//! A radius or a position is read whole or asked about, as typed and as ships get it.

use chart::{Figure, Shape};
use egc::Converted;
use msi::Reading;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

fn radius(reading: &Reading) -> Option<f64> {
    reading.shapes.iter().find_map(|shape| match shape.value {
        Shape::Figure(Figure::Circle { radius_nm, .. }) => Some(radius_nm),
        _ => None,
    })
}

fn circles(distance: &str) -> [String; 3] {
    [
        format!("WITHIN {distance} OF 30-00N 060-00W."),
        format!("KEEP OUT OF {distance} RADIUS OF 30-00N 060-00W."),
        format!("CENTRED ON 30-00N 060-00W, RADIUS {distance}."),
    ]
}

fn codes(reading: &Reading) -> Vec<String> {
    let problems = reading.problems.iter();
    problems.map(|problem| problem.code.clone()).collect()
}

#[test]
fn a_radius_is_read_whole() {
    for (distance, metres) in [
        ("1/2 MILE", 926.0),
        ("½ MILE", 926.0),
        (".5 MILES", 926.0),
        ("HALF A MILE", 926.0),
        ("A QUARTER OF A MILE", 463.0),
        ("THREE QUARTERS OF A MILE", 1389.0),
        ("1 1/2 MILES", 2778.0),
        ("1-1/2 MILES", 2778.0),
        ("1½ MILES", 2778.0),
        ("1,5 NM", 2778.0),
        ("ONE AND A HALF MILES", 2778.0),
        ("ONE MILE AND A HALF", 2778.0),
        ("1 MILE 5 CABLES", 2778.0),
        ("1 500 METRES", 1500.0),
        ("1,500 METRES", 1500.0),
        ("ONE THOUSAND FIVE HUNDRED METRES", 1500.0),
        ("TWO HUNDRED AND FIFTY METRES", 250.0),
    ] {
        for text in circles(distance) {
            let miles = radius(&Reading::of(&text, None)).expect(&text);
            assert!((miles * 1852.0 - metres).abs() < 0.01, "{text}: {miles}");
        }
    }
}

#[test]
fn an_unclear_radius_draws_no_circle_and_is_asked_about() {
    for distance in [
        "1.500 METRES",
        "1,500 NM",
        "2-3 MILES",
        "2 TO 3 MILES",
        "5/10 MILES",
        "1.2.5 MILES",
        "ONE POINT FIVE MILES",
    ] {
        for text in circles(distance) {
            let reading = Reading::of(&text, None);
            assert_eq!(radius(&reading), None, "{text}");
            assert_eq!(codes(&reading), ["unreadable-radius"], "{text}");
        }
    }
}

#[test]
fn a_corner_with_no_hemispheres_is_asked_about() {
    for corner in ["30-00 061-00", "30-00 61-00", "30 00 061 00", "3000 06100"] {
        let text =
            format!("AREA BOUNDED BY 30-00N 060-00W, 31-00N 060-00W, 31-00N 061-00W, {corner}.");
        let reading = Reading::of(&text, None);
        assert_eq!(codes(&reading), ["unreadable-position"], "{corner}");
    }
}

#[test]
fn a_position_in_an_unsure_form_is_asked_about() {
    for typed in [
        "27 DEG. 15N 044 DEG. 30W",
        "27, 15N 044, 30W",
        "LAT 27.25, LON -44.5",
        "LONG: -44.5 LAT: 27.25",
        "27.25, -44.5",
        "N27 W044",
        "N 27 W 44",
        "27°15' 044°30'",
        "27-15' 044-30'",
        "27°15 44°30",
    ] {
        let reading = Reading::of(&format!("BUOY IN {typed}."), None);
        assert_eq!(codes(&reading), ["unreadable-position"], "{typed}");
    }
}

#[test]
fn dates_times_and_names_are_not_asked_about() {
    for text in [
        "FIRING IN 30-00N 060-00W 10-12, 14-16 JAN.",
        "FIRING AT 08-00 16-00 UTC.",
        "BUOYS N12, E14 UNLIT.",
        "ICE WITHIN 2-3 MILES OF THE COAST.",
    ] {
        assert!(Reading::of(text, None).problems.is_empty(), "{text}");
    }
}

/// Degrees, minutes, seconds and hemisphere.
const SPELLINGS: &[&str] = &[
    "d°m'h",
    "d°mh",
    "d°m′ h",
    "dºm’s”h",
    "d° m' h",
    "d °m'h",
    "d°m.s'h",
    "d°m·sh",
    "d.s°h",
    "d.s° h",
    "d°h",
    "hd°m'",
    "h d°m.s",
    "hd°",
    "d–mh",
    "d°m'",
    "d°m",
    "d°m's\"",
    "d.s°",
];
const LEADS: &[&str] = &[
    "BUOY IN ",
    "Bouée n° 3: ",
    "within ½ mile of ",
    "WITHIN 1¾ NM OF ",
    "WRECK\u{a0}",
];

fn spell(spelling: &str, degrees: &str, minutes: u8, hemisphere: &str) -> String {
    spelling
        .replace('d', degrees)
        .replace('m', &format!("{minutes:02}"))
        .replace('s', "25")
        .replace('h', hemisphere)
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        cases: 2000,
        ..Default::default()
    })]

    #[test]
    fn a_text_reads_the_same_in_ia5(
        lead in select(LEADS),
        spelling in select(SPELLINGS),
        separator in select(&[" ", ", ", " – ", "\n"][..]),
        lat in 0..95_u8,
        lon in 0..185_u8,
        width in 2..=3_usize,
        minutes in 0..65_u8,
    ) {
        let lat = spell(spelling, &format!("{lat:02}"), minutes, "N");
        let lon = spell(spelling, &format!("{lon:0width$}"), minutes, "W");
        let typed = format!("{lead}{lat}{separator}{lon}.");
        let before = Reading::of(&typed, None);
        let after = Reading::of(&Converted::from_typed(&typed).text, None);
        prop_assert_eq!(before.geometry(), after.geometry(), "{}", typed);
        prop_assert_eq!(codes(&before), codes(&after), "{}", typed);
    }
}
