use egc::{Converted, Text};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn refusal(typed: &str) -> String {
    Text::new(typed).unwrap_err().remove(0).code
}

#[test]
fn what_word_makes_is_converted_and_listed() {
    let converted = Converted::from_typed(
        "\n“São Tomé”\u{a0}– buoy nº 3 in 32°18,65’S, 1½ NM, 270°T, Ærø straße…  \r\n",
    );
    assert_eq!(
        converted.text,
        "\"SAO TOME\" - BUOY NO 3 IN 32-18,65'S, 1 1/2 NM, 270 DEG T, AERO STRASSE..."
    );
    assert!(converted.problems.is_empty());
    assert!(
        converted
            .conversions
            .iter()
            .any(|c| c.name == "NO-BREAK SPACE" && c.to == " " && c.count == 1)
    );
}

#[test]
fn what_cannot_be_converted_is_refused_by_name_and_place() {
    let problem = Text::new("ONE\nTWO Ж").unwrap_err().remove(0);
    assert!(
        problem
            .message
            .starts_with("Line 2 contains CYRILLIC CAPITAL LETTER ZHE (U+0416)"),
        "{problem}"
    );
    assert_eq!(
        problem.span.map(|span| (span.start, span.end)),
        Some((8, 9))
    );
    assert_eq!(refusal("DEPTH ≠ CHART"), "not-ia5");
}

#[test]
fn no_text_acts_as_a_command() {
    assert_eq!(refusal("ONE\nnnnn\nTWO"), "end-of-message");
    assert_eq!(refusal("ONE NÑ\u{200b}NＮ TWO"), "end-of-message");
    assert_eq!(refusal("ONE\n  cancel\u{a0}1234"), "station-command");
    assert_eq!(
        refusal("CANCEL 1234 AT 211430UTC FEB 90"),
        "station-command"
    );
    assert_eq!(refusal("ONE\n/end\nTWO"), "terminator");
    assert_eq!(refusal("ONE\u{4}"), "control-character");
}

#[test]
fn a_time_or_a_list_of_warnings_after_cancel_is_no_station_command() {
    for line in [
        "CANCEL 181500 UTC JUN",
        "CANCEL 2, 4 AND 6/26.",
        "CANCEL 34 OF 2026",
        "CANCEL 2,\n4/26.",
    ] {
        assert!(Text::new(line).is_ok(), "{line}");
    }
}

#[test]
fn an_empty_text_is_refused() {
    assert_eq!(refusal(" \n\u{feff}"), "text-empty");
}

#[test]
fn a_text_over_the_limit_is_refused() {
    assert_eq!(refusal(&"A".repeat(Text::LIMIT + 1)), "text-too-long");
}

#[test]
fn cancelling_a_warning_is_no_station_command() {
    assert!(
        Text::new("CANCEL NAVAREA IV 414/23.\nCANCEL 415/23.\nCANCEL THIS MSG 251516Z APR 23.")
            .is_ok()
    );
}

#[test]
fn a_forecast_is_not_refused_for_its_dots() {
    assert!(Text::new(".LOW 41N55W.\n.Synopsis.\n.S OF 40N.\n.s\n.\n...GALE WARNING...").is_ok());
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn whatever_passes_is_plain_and_stays_so(typed in "([a-zN \n\r.°½é’]|[\u{0}-\u{2100}]){0,12}") {
        let converted = Converted::from_typed(&typed);
        let is_plain = |b: u8| b == b'\n' || (b' '..=b'~').contains(&b) && !b.is_ascii_lowercase();
        prop_assert!(converted.text.bytes().all(is_plain));
        if let Some(text) = converted.to_text() {
            prop_assert!(!text.as_str().contains("NNNN"));
            prop_assert_eq!(Text::new(text.as_str()).unwrap(), text);
        }
    }
}
