//! Splitting a line into codes, and telling a header from other lines.

use egc::Spelt;

fn refusal(typed: &str) -> String {
    Spelt::read(typed).unwrap_err().message
}

#[test]
fn a_header_may_have_200_characters_and_no_more() {
    let padded = |length: usize| format!("1{:>1$}", "31 04 11 00", length - 1);
    assert!(Spelt::read(&padded(200)).is_ok());
    assert!(refusal(&padded(201)).contains("over 200 characters"));
}

#[test]
fn a_byte_order_mark_and_spaces_before_a_header_are_ignored() {
    let spelt = Spelt::read("\u{feff}  EGC 1, 31, 04, 11, 00").unwrap();
    assert_eq!(spelt.to_string(), "1:31:04:11:00");
}

#[test]
fn a_ccode_line_gives_its_ocean_regions() {
    let spelt = Spelt::read("CCODE/1:31:04:01:00/AOW+POR/NWS/CCODE").unwrap();
    assert_eq!(spelt.regions, ["AOW", "POR"]);
}

#[test]
fn the_closing_ccode_is_no_ocean_region() {
    let spelt = Spelt::read("CCODE/1:31:04:01:00/CCODE").unwrap();
    assert!(spelt.regions.is_empty());
}

#[test]
fn a_gap_among_six_codes_is_not_read_as_five_codes() {
    assert!(refusal("1::31:04:11:00").starts_with("A code is missing"));
}

#[test]
fn a_header_with_too_few_codes_is_told_their_number() {
    assert!(refusal("").starts_with("The header has 0 codes."));
    assert!(refusal("1").starts_with("The header has 1 code."));
    assert!(refusal("1:31:04:11").starts_with("The header has 4 codes."));
}

#[test]
fn wrong_codes_still_resemble_a_header() {
    assert!(Spelt::resembles("7 99 ANYWHERE 00 00"));
}

#[test]
fn words_and_lists_of_numbers_resemble_no_header() {
    for line in ["4 OR 5 AT 12", "1 310 311 312 313", "10 11 12 13 14"] {
        assert!(!Spelt::resembles(line), "{line}");
    }
}
