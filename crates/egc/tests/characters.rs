//! What each typed character becomes, and where a refused one is said to be.

use std::ops::Range;

use egc::{Converted, Text};

fn printed(typed: &str) -> String {
    Text::new(typed).unwrap().to_string()
}

fn conversions(typed: &str) -> Vec<String> {
    let conversions = Converted::from_typed(typed).conversions;
    conversions
        .iter()
        .map(|one| format!("{} is '{}' x{}", one.from, one.to, one.count))
        .collect()
}

fn refused_span(typed: &str) -> Range<usize> {
    let span = Text::new(typed).unwrap_err()[0].span.unwrap();
    span.start..span.end
}

#[test]
fn a_line_ends_in_two_bytes_on_the_air() {
    let size = Text::new("ONE\nTWO\nSIX").unwrap().size();
    assert_eq!(size, "ONE\r\nTWO\r\nSIX".len());
}

#[test]
fn every_kind_of_line_end_is_one_line_end() {
    for end in ["\n", "\r\n", "\r", "\u{b}", "\u{2028}", "\u{2029}"] {
        assert_eq!(printed(&format!("ONE{end}TWO")), "ONE\nTWO", "{end:?}");
    }
}

#[test]
fn a_tab_becomes_a_space() {
    assert_eq!(printed("ONE\tTWO"), "ONE TWO");
}

#[test]
fn signs_keep_their_meaning() {
    assert_eq!(
        printed("2×3 ±4 ≤5 ≥6 7·5 3⁄8 €9 £1"),
        "2X3 +/-4 <=5 >=6 7.5 3/8 EUR9 GBP1"
    );
}

#[test]
fn letters_without_an_accent_to_drop_are_spelt_in_plain_letters() {
    assert_eq!(printed("œ ð đ þ ł ħ ŋ ẞ"), "OE D D TH L H NG SS");
}

#[test]
fn a_power_does_not_join_its_number() {
    assert_eq!(printed("10² M"), "10^2 M");
}

#[test]
fn a_power_joins_its_unit() {
    assert_eq!(printed("10 km²"), "10 KM2");
}

#[test]
fn a_degree_sign_after_a_space_is_degrees() {
    assert_eq!(printed("4 °C"), "4 DEG C");
}

#[test]
fn no_space_comes_between_degrees_and_a_full_stop() {
    assert_eq!(printed("COURSE 270°."), "COURSE 270 DEG.");
}

#[test]
fn plain_characters_are_not_listed_as_converted() {
    assert!(conversions("Light unlit, 3 NM.").is_empty());
}

#[test]
fn each_converted_character_is_listed_once_with_its_count() {
    assert_eq!(conversions("é è é é"), ["é is 'E' x3", "è is 'E' x1"]);
}

#[test]
fn a_character_converted_in_two_ways_is_listed_twice() {
    assert_eq!(conversions("N° 3 IN 32°18"), ["° is 'O' x1", "° is '-' x1"]);
}

#[test]
fn a_converted_control_character_is_listed_by_its_common_name() {
    let name = |typed| Converted::from_typed(typed).conversions.remove(0).name;
    assert_eq!(name("A\tB"), "TAB");
    assert_eq!(name("A\u{b}B"), "MANUAL LINE BREAK");
}

#[test]
fn a_refused_character_without_a_unicode_name_is_still_named() {
    for (typed, name) in [
        ("A\u{c}", "PAGE BREAK (U+000C)"),
        ("A\u{1b}", "ESCAPE (U+001B)"),
        ("A\u{4}", "CONTROL CHARACTER (U+0004)"),
        ("A\u{e000}", "UNNAMED CHARACTER (U+E000)"),
    ] {
        let problem = Text::new(typed).unwrap_err().remove(0);
        assert!(problem.message.contains(name), "{problem}");
    }
}

#[test]
fn a_character_is_refused_once_however_often_it_is_typed() {
    assert_eq!(Text::new("ЖЖЖ").unwrap_err().len(), 1);
}

#[test]
fn a_text_in_another_script_draws_ten_refusals_at_most() {
    assert_eq!(Text::new("АБВГДЕЖЗИКЛМН").unwrap_err().len(), 10);
}

#[test]
fn nnnn_is_marked_where_it_stands_in_its_line() {
    assert_eq!(refused_span("ONE\nTWO\nA NNNN B"), 10..14);
}

#[test]
fn a_station_command_is_marked_as_a_whole_line() {
    assert_eq!(refused_span("ONE\nTWO\nCANCEL 12\nSIX"), 8..17);
}

#[test]
fn a_mark_counts_the_typed_characters_and_not_the_converted_ones() {
    assert_eq!(refused_span("Ærø… NNNN"), 5..9);
}

#[test]
fn a_modem_escape_inside_a_line_is_refused() {
    assert_eq!(Text::new("ONE +++ TWO").unwrap_err()[0].code, "terminator");
}
