//! A translation is compared with its English.

use egc::Problem;
use msi::{Reading, Translation};
use time::macros::datetime;

const ENGLISH: &str =
    "FIRING 200800 TO 221600 UTC APR 26 IN 43-10.00N 069-20.00W. CANCEL NAVAREA IV 7/26.";
const FRENCH: &str =
    "TIRS DU 200800 AU 221600 UTC AVR 26 À 43-10.00N 069-20.00W. ANNULER NAVAREA IV 7/26.";

fn check(language: &str, text: &str) -> Vec<Problem> {
    let now = datetime!(2026-03-10 3:00 UTC);
    Translation::new(language, text).check(&Reading::of(ENGLISH, Some(now)), now)
}

#[test]
fn a_true_translation_draws_nothing_in_any_script() {
    assert_eq!(check("fra", FRENCH), []);
    let russian = "СТРЕЛЬБЫ 200800 ДО 221600 АПР 26 В 43-10.00С 069-20.00З. ОТМ 7/26.";
    assert_eq!(check("rus", russian), []);
}

#[test]
fn a_difference_is_shown_with_both_values() {
    for (right, wrong) in [("43-10", "43-01"), ("200800", "200900"), ("7/26", "8/26")] {
        let problems = check("fra", &FRENCH.replace(right, wrong));
        assert_eq!(problems.len(), 1, "{problems:?}");
        let message = &problems[0].message;
        assert!(
            message.contains(right) && message.contains(wrong),
            "{message}"
        );
        assert!(problems[0].span.is_some());
    }
}

#[test]
fn another_month_is_a_difference() {
    assert_eq!(
        check("fra", &FRENCH.replace("AVR", "MAI"))[0].code,
        "translation-time"
    );
}

#[test]
fn what_cannot_be_published_is_refused() {
    for language in ["eng", "fr", "FRA"] {
        assert_eq!(check(language, FRENCH)[0].field, "translation_language");
    }
    assert_eq!(check("fra", " ")[0].code, "empty-translation");
    assert_eq!(check("fra", "A\u{1}")[0].code, "bad-character");
    assert_eq!(
        check("fra", &"é".repeat(64_001))[0].code,
        "translation-too-long"
    );
}
