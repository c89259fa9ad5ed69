//! Files as met offices and stations' users write them.

use egc::{Checked, check_message};

fn codes(checked: &Checked) -> Vec<&str> {
    let problems = checked.problems.iter();
    problems.map(|problem| problem.code.as_str()).collect()
}

fn text(file: &str) -> String {
    check_message(file, None).text.unwrap()
}

#[test]
fn the_title_above_the_header_is_kept_and_the_wmo_heading_is_not() {
    let file = "042\nFZNT01 KXXX 050350\nHSFAT1\n\nSEA FORECAST\n0430 UTC\n\n\
                CCODE/1:31:04:01:00/AOW/NWS/CCODE\nWEST 4.\nNNNN";
    assert_eq!(text(file), "SEA FORECAST\n0430 UTC\nWEST 4.");
}

#[test]
fn a_title_needs_no_wmo_heading() {
    assert_eq!(
        text("SECURITE\nPASSAGE FORECAST\n1:31:04:01:00\nWEST 4.\nNNNN"),
        "SECURITE\nPASSAGE FORECAST\nWEST 4."
    );
}

#[test]
fn a_login_above_the_header_is_not_sent_and_that_is_said() {
    for login in ["USERID ada\nPASSWORD gull", "ada\n4711"] {
        let checked = check_message(&format!("{login}\n1:31:04:01:00\nWEST 4.\nNNNN"), None);
        assert_eq!(codes(&checked), ["above-header"]);
        assert_eq!(checked.text.unwrap(), "WEST 4.");
    }
}

#[test]
fn a_file_without_a_header_says_so_and_still_gives_its_text() {
    let checked = check_message("FZNT01 KXXX 050350\nGALE\nWEST 8.\nNNNN", None);
    assert_eq!(codes(&checked), ["no-header"]);
    assert_eq!(checked.text.unwrap(), "GALE\nWEST 8.");
}

#[test]
fn a_header_with_a_code_missing_is_no_line_of_the_text() {
    for header in ["1:31:04:11", "EGC 1 31 04 11", "1,31,04,11"] {
        let checked = check_message(&format!("{header}\nWEST 4.\nNNNN"), None);
        assert_eq!(codes(&checked), ["unreadable-header"], "{header}");
    }
}

#[test]
fn cancel_lines_after_nnnn_are_for_the_station() {
    let file = "1:31:04:11:00\nGALE.\nNNNN\ncancel 12\nCANCEL 13 AT 211430UTC FEB 26\n.S";
    let checked = check_message(file, None);
    assert_eq!(
        checked.instructions,
        ["CANCEL 12", "CANCEL 13 AT 211430UTC FEB 26"]
    );
    assert_eq!(checked.text.unwrap(), "GALE.");
}
