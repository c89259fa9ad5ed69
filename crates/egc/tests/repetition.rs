//! C4, against annex 2, part E.

use egc::Repetition;
use time::Duration;

fn repetition(code: &str) -> Repetition {
    Repetition::from_code(code).unwrap()
}

fn equals(code: &str) -> Vec<String> {
    repetition(code)
        .equals()
        .map(|equal| equal.to_string())
        .collect()
}

#[test]
fn the_codes_are_those_of_the_manual() {
    let codes: Vec<_> = Repetition::all().map(|code| code.to_string()).collect();
    assert_eq!(
        codes.join(" "),
        "01 11 61 62 63 64 66 67 70 71 \
         12 13 14 15 16 17 18 19 \
         22 23 24 25 26 27 28 29 \
         32 33 34 35 36 37 38 39 \
         42 43 44 45 46 47 48 49 \
         52 53 54 55 56 57 58 59"
    );
}

#[test]
fn a_code_is_exactly_two_digits() {
    for code in ["1", "+1", "011"] {
        assert!(Repetition::from_code(code).is_err(), "{code}");
    }
}

#[test]
fn a_code_that_ends_by_itself_lasts_until_its_last_broadcast() {
    assert_eq!(repetition("01").length(), Some(Duration::ZERO));
    assert_eq!(repetition("11").length(), Some(Duration::minutes(6)));
    assert_eq!(repetition("71").length(), Some(Duration::hours(48)));
}

#[test]
fn an_endless_code_has_no_length() {
    assert_eq!(repetition("16").length(), None);
}

#[test]
fn a_code_that_ends_by_itself_equals_no_other() {
    assert_eq!(equals("61"), ["61"]);
}

#[test]
fn a_code_with_an_echo_equals_only_codes_with_an_echo() {
    assert_eq!(equals("25"), ["25", "17"]);
}

#[test]
fn a_code_is_described_by_its_times() {
    for (code, words) in [
        ("01", "Once"),
        ("11", "Once, and again after 6 minutes"),
        ("61", "Once, and again after 1 hour"),
        ("64", "Once, and again after 4 hours"),
        ("70", "Three times, 12 hours apart"),
        ("12", "Every hour until cancelled"),
        ("16", "Twice a day until cancelled"),
        ("18", "Once a day until cancelled"),
        (
            "35",
            "Every 18 hours, with a 6-minute echo, until cancelled",
        ),
    ] {
        assert_eq!(repetition(code).describe(), words);
    }
}
