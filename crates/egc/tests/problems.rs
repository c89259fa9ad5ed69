//! What a problem tells a person or a program.

use egc::{Header, Kind, Problem, has_error, or_list};

#[test]
fn a_wrong_priority_offers_the_right_one() {
    let mut problems =
        Header::read("2:14:56N034W200:11:00", Some(Kind::DistressRelay)).unwrap_err();
    assert_eq!(problems.remove(0).fix.unwrap().value, "distress");
}

#[test]
fn a_problem_moves_to_the_field_of_another_form() {
    let problem = Problem::error("bad-radius", "C3", "Too wide.");
    assert_eq!(
        problem.in_field("radius"),
        Problem::error("bad-radius", "radius", "Too wide.")
    );
}

#[test]
fn advice_is_no_error() {
    assert!(!has_error(&[Problem::advice(
        "small-radius",
        "C3",
        "Widen it."
    )]));
}

#[test]
fn a_problem_prints_as_its_message() {
    assert_eq!(
        Problem::error("bad-radius", "C3", "Too wide.").to_string(),
        "Too wide."
    );
}

#[test]
fn a_list_of_choices_has_or_before_the_last() {
    assert_eq!(or_list(["A"]), "A");
    assert_eq!(or_list(["A", "B", "L"]), "A, B or L");
}
