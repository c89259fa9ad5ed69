//! Which lines of a file are the heading, the header, the text and the station's own.

use egc::{check_message, is_wmo_heading};

const HEADING: &str = "FZNT01 KXXX 050350";
const MESSAGE: &str = "1:31:04:01:00\nWEST 4.\nNNNN";

fn codes(file: &str) -> Vec<String> {
    let problems = check_message(file, None).problems;
    problems.into_iter().map(|problem| problem.code).collect()
}

fn text(file: &str) -> String {
    check_message(file, None).text.unwrap()
}

#[test]
fn a_wmo_heading_has_six_characters_a_centre_and_six_digits() {
    assert!(is_wmo_heading(HEADING));
    for line in [
        "GALE WARNING 050350",
        "FZNT01 KXXX 0503",
        "FZNT01 KXXX MONDAY",
    ] {
        assert!(!is_wmo_heading(line), "{line}");
    }
}

#[test]
fn the_product_name_under_a_wmo_heading_is_not_sent() {
    for name in ["HSFEPI", "TWOAT1"] {
        assert_eq!(text(&format!("{HEADING}\n{name}\n{MESSAGE}")), "WEST 4.");
    }
}

#[test]
fn a_short_title_under_a_wmo_heading_is_sent() {
    assert_eq!(
        text(&format!("{HEADING}\nSTORM\n{MESSAGE}")),
        "STORM\nWEST 4."
    );
}

#[test]
fn two_digits_in_front_are_a_wrong_c0_where_there_is_no_heading() {
    assert_eq!(codes(&format!("40:{MESSAGE}")), ["unknown-region"]);
}

#[test]
fn c0_is_kept_under_a_heading() {
    let checked = check_message(&format!("{HEADING}\n2:{MESSAGE}"), None);
    assert_eq!(checked.header.unwrap(), "2:1:31:04:01:00");
}

#[test]
fn an_end_code_of_eight_characters_may_follow_nnnn() {
    assert_eq!(text(&format!("{MESSAGE}\n.ENDTEXT")), "WEST 4.");
}

#[test]
fn a_time_is_no_garbled_header() {
    for time in ["051200 UTC", "12:00 UTC"] {
        assert_eq!(
            codes(&format!("GALE\n{time}\nNNNN")),
            ["no-header"],
            "{time}"
        );
    }
}

#[test]
fn a_long_list_of_warnings_is_no_garbled_header() {
    let file = "IN FORCE\n9, 11, 12, 13, 14, 15, 16, 17, 18, 19/26\nNNNN";
    assert_eq!(codes(file), ["no-header"]);
}

#[test]
fn a_mail_header_is_not_sent() {
    assert_eq!(
        text(&format!("To: station@example.org\n{MESSAGE}")),
        "WEST 4."
    );
}

#[test]
fn a_title_that_begins_with_from_is_no_mail_header() {
    assert_eq!(
        text(&format!("FROM THE MET OFFICE\n{MESSAGE}")),
        "FROM THE MET OFFICE\nWEST 4."
    );
}

#[test]
fn one_line_of_words_is_a_text_without_a_header() {
    assert_eq!(codes("GALE WARNING FOR ALL AREAS"), ["no-header"]);
}

#[test]
fn one_line_of_numbers_is_checked_as_a_header() {
    assert_eq!(codes("1:31"), ["unreadable-header"]);
}
