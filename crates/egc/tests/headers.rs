//! The allocation table's errors and advice, and what a checked header gives.

use egc::{Address, Header, Kind, Priority, Region, Regions, Repetition, Shape, check_header};

const NONE: [&str; 0] = [];

fn header(typed: &str) -> Header {
    Header::read(typed, None).unwrap()
}

/// The advice on a header that must be allowed.
fn advice(typed: &str, kind: Kind) -> Vec<String> {
    let advice = Header::read(typed, Some(kind)).unwrap().advice();
    advice.into_iter().map(|problem| problem.code).collect()
}

#[test]
fn a_general_call_to_one_region_is_allowed_with_advice() {
    assert_eq!(
        advice("2:3:00:00:11:00", Kind::GeneralCall),
        ["general-call"]
    );
}

#[test]
fn a_distress_relay_draws_advice_only_under_200_miles() {
    let kind = Kind::DistressRelay;
    assert_eq!(advice("3:14:56N034W199:11:00", kind), ["small-radius"]);
    assert_eq!(advice("3:14:56N034W200:11:00", kind), NONE);
}

#[test]
fn an_attack_warning_to_a_circle_or_a_rectangle_draws_advice() {
    for typed in ["2:24:04N006E200:16:00", "2:04:00N000E06009:16:00"] {
        assert_eq!(
            advice(typed, Kind::PiracyAttack),
            ["unusual-service"],
            "{typed}"
        );
    }
}

#[test]
fn a_coastal_attack_warning_is_advised_to_use_subject_l() {
    let kind = Kind::PiracyAttack;
    assert_eq!(advice("2:13:10BA:16:00", kind), ["unusual-subject"]);
    assert_eq!(advice("2:13:10BL:16:00", kind), NONE);
}

#[test]
fn urgency_draws_advice_on_a_navigational_warning_and_not_on_a_met_warning() {
    let typed = "2:31:04:11:00";
    assert_eq!(advice(typed, Kind::NavigationalWarning), ["urgent-warning"]);
    assert_eq!(advice(typed, Kind::MetWarning), NONE);
}

#[test]
fn twice_a_day_with_an_echo_is_unusual_for_a_navigational_warning() {
    assert_eq!(
        advice("1:31:04:17:00", Kind::NavigationalWarning),
        ["unusual-repetition"]
    );
}

#[test]
fn only_ia5_is_a_presentation() {
    let problems = Header::read("1:31:04:11:07", None).unwrap_err();
    assert_eq!(problems[0].code, "unknown-presentation");
}

#[test]
fn the_kind_and_the_shape_decide_the_service() {
    let code = |kind: Kind, shape| kind.service(shape).unwrap().name();
    assert_eq!(code(Kind::DistressRelay, Shape::Circle), "14");
    assert_eq!(code(Kind::MetWarning, Shape::Circle), "24");
    assert_eq!(code(Kind::SarCoordination, Shape::Circle), "44");
    assert_eq!(code(Kind::SarCoordination, Shape::Rectangle), "34");
}

#[test]
fn a_wrong_shape_is_told_the_shapes_that_are_allowed() {
    let area = Address::from_code(Shape::Area, "04").unwrap();
    let refused = Header::new(
        Kind::SarCoordination,
        Priority::Urgency,
        area,
        Repetition::ECHOED,
    );
    let message = &refused.unwrap_err()[0].message;
    assert!(
        message.contains("a circle (C2 44) or a rectangle (C2 34)"),
        "{message}"
    );
}

#[test]
fn a_kind_reads_well_inside_a_sentence() {
    assert_eq!(Kind::DistressRelay.noun(), "a distress relay");
    assert_eq!(Kind::SarCoordination.noun(), "SAR coordination traffic");
    assert_eq!(Kind::UrgencySafety.noun(), "urgency and safety traffic");
}

#[test]
fn a_header_gives_its_ocean_region() {
    assert_eq!(
        header("3:1:31:08:11:00").regions(),
        Some(Regions::One(Region::Indian))
    );
}

#[test]
fn a_header_sent_over_a_region_takes_its_c0() {
    let pacific = header("1:31:12:11:00").over(Region::Pacific);
    assert_eq!(pacific.to_string(), "2:1:31:12:11:00");
}

#[test]
fn a_warning_sent_everywhere_takes_c0_9() {
    assert_eq!(
        header("1:31:04:11:00").everywhere(),
        header("9:1:31:04:11:00")
    );
}

#[test]
fn a_general_call_sent_everywhere_keeps_its_one_region() {
    let call = header("2:3:00:00:11:00");
    assert_eq!(call.everywhere(), call);
}

#[test]
fn a_station_without_the_code_is_given_an_equal_one() {
    let offered = header("1:31:04:16:00").with_offered(|code| code != Repetition::TWICE_DAILY);
    assert_eq!(offered.unwrap().to_string(), "1:31:04:24:00");
}

#[test]
fn a_station_without_an_equal_code_is_given_no_header() {
    let offered = header("1:31:04:16:00").with_offered(|code| code == Repetition::DAILY);
    assert_eq!(offered, None);
}

#[test]
fn a_good_header_is_ok() {
    assert!(check_header("1:31:04:11:00", None).ok);
}

#[test]
fn a_verdict_holds_the_header_that_was_read() {
    let parsed = check_header("EGC 1, 31, 04, 11, 0", None).parsed;
    assert_eq!(parsed.unwrap().to_string(), "1:31:04:11:00");
}

#[test]
fn a_verdict_explains_every_code_in_order() {
    let explained = check_header("2:3:14:56N034W200:11:00", None).codes;
    let codes: Vec<_> = explained
        .iter()
        .map(|code| format!("{} {}", code.field, code.value))
        .collect();
    assert_eq!(
        codes,
        ["C0 2", "C1 3", "C2 14", "C3 56N034W200", "C4 11", "C5 00"]
    );
}

#[test]
fn a_verdict_lists_the_kinds_that_allow_the_header() {
    assert_eq!(
        check_header("2:13:10BA:11:00", None).kinds,
        [Kind::NavigationalWarning, Kind::PiracyAttack]
    );
}

#[test]
fn a_verdict_for_one_kind_lists_no_other() {
    let checked = check_header("2:13:10BA:11:00", Some(Kind::PiracyAttack));
    assert_eq!(checked.kinds, [Kind::PiracyAttack]);
}
