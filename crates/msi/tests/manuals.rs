//! The advice that the manuals call for.

use chart::Figure;
use egc::{Kind, Priority};
use msi::{PIRACY_MARGIN, Reading, Setting, check};
use time::OffsetDateTime;
use time::macros::datetime;

const NOW: OffsetDateTime = datetime!(2026-03-10 3:00 UTC);

fn setting(kind: Kind) -> Setting<'static> {
    Setting::default()
        .with_traffic(kind, Priority::Safety)
        .with_time(NOW)
}

fn warning() -> Setting<'static> {
    setting(Kind::NavigationalWarning)
}

fn codes(text: &str, setting: Setting) -> Vec<String> {
    let problems = check(&Reading::of(text, Some(NOW)), &setting);
    problems.into_iter().map(|problem| problem.code).collect()
}

#[track_caller]
fn assert_advises(code: &str, setting: Setting, on: &[&str], not_on: &[&str]) {
    for text in on {
        assert_eq!(codes(text, setting), [code], "{text}");
    }
    for text in not_on {
        assert_eq!(codes(text, setting), [""; 0], "{text}");
    }
}

fn rectangle(south: f64, west: f64, side: f64) -> Option<Figure> {
    Some(Figure::Rectangle {
        south,
        west,
        height: side,
        width: side,
    })
}

#[test]
fn another_language_is_told_from_foreign_names() {
    assert_advises(
        "not-english",
        warning(),
        &[
            "FARO DE PUNTA ALTA APAGADO HASTA NUEVO AVISO.",
            "BOUEE A LA DERIVE DANS LE CHENAL.",
            "LEUCHTTONNE IST VERTRIEBEN UND WIRD GESUCHT.",
        ],
        &[
            "RIO DE LA PLATA. BAHIA DE LOS LOBOS. FARO DEL ESTE LIGHT UNLIT.",
            "BUOY ADRIFT.",
            "FARO APAGADO HASTA NUEVO AVISO. LIGHT UNLIT UNTIL FURTHER NOTICE.",
        ],
    );
}

#[test]
fn a_firing_needs_five_days_notice() {
    assert_advises(
        "short-notice",
        warning(),
        &[
            "MISSILE FIRING 100500 UTC TO 100800 UTC MAR 26.",
            "GUNNERY 120500 TO 120800 UTC MAR.",
            "HAZARDOUS OPERATIONS 0800Z TO 1600Z DAILY 12 THRU 20 MAR.",
            "ROCKET LAUNCHING ON 10 MARCH.",
        ],
        &[
            "MISSILE FIRING 160500 UTC TO 160800 UTC MAR 26.",
            "100300 UTC MAR 26\nGUNNERY 20 THRU 22 MAR.",
            "GUNNERY 120500 TO 120800 UTC APR.",
            "GUNNERY CONTINUES.\nCANCEL THIS MSG 120900 UTC MAR 26.",
            "SURVEY 100500 UTC TO 100800 UTC MAR 26.",
        ],
    );
}

#[test]
fn a_search_for_people_is_no_warning() {
    assert_advises(
        "sar-wording",
        warning(),
        &[
            "SAR SITREP NO 2.",
            "YACHT WITH TWO PERSONS ON BOARD LEFT PORT ON MONDAY. KEEP A SHARP LOOK OUT.",
            "TRAWLER OVERDUE. REPORT SIGHTINGS TO MRCC.",
        ],
        &[
            "BUOY MISSING. KEEP A SHARP LOOKOUT AND REPORT TO MRCC.",
            "YACHT ADRIFT WITH NO PERSONS ON BOARD. REPORT TO MRCC.",
        ],
    );
}

#[test]
fn a_hurricane_warning_that_is_over_needs_no_urgency() {
    assert_advises(
        "force-12",
        setting(Kind::MetWarning),
        &[
            "HURRICANE WARNING FOR THE COAST. GALE WARNING CANCELLED.",
            "HURRICANE WARNING IN FORCE UNTIL CANCELLED.",
            "WINDS 70KT NEAR THE CENTRE.",
        ],
        &[
            "THE HURRICANE WARNING FOR THE NORTH COAST HAS BEEN DISCONTINUED.",
            "THE GOVERNMENT HAS DISCONTINUED THE HURRICANE WARNING.",
            "HURRICANE FORCE WIND WARNING IS NO LONGER IN EFFECT.",
            "WINDS 50 KT WITH GUSTS TO 70 KT.",
        ],
    );
}

#[test]
fn a_coastal_warning_is_not_for_half_an_ocean() {
    let light = "LIGHT UNLIT IN 43-10.00N 069-20.00W.";
    assert_advises(
        "address-too-wide",
        warning().with_figure(rectangle(20.0, -80.0, 40.0)),
        &[light, "COASTAL WARNING. LIGHT UNLIT."],
        &["CONTAINER ADRIFT IN 30-10.00N 050-20.00W."],
    );
    let fitted = warning().with_figure(rectangle(41.0, -72.0, 5.0));
    assert_eq!(codes(light, fitted), [""; 0]);
}

#[test]
fn a_navigational_warning_needs_a_number() {
    assert_advises(
        "no-series",
        warning().with_series(""),
        &["BUOY ADRIFT."],
        &[
            "NAVAREA IV 3/26\nBUOY ADRIFT.",
            "NO NAVAREA IV WARNINGS TO BROADCAST.\nCANCEL THIS MSG.",
        ],
    );
}

#[test]
fn a_piracy_report_has_700_miles_round_its_region() {
    let text = "PIRATES SEEN IN 04-00N 005-00E AND 02-00N 003-00E.";
    let at_eight = setting(Kind::PiracySitrep).with_time(datetime!(2026-03-10 8:00 UTC));
    let outline = Reading::of(text, None).outline();
    let round = |miles| at_eight.with_figure(Figure::rectangle_round(&outline, miles));
    assert_eq!(codes(text, round(100.0)), ["piracy-margin"]);
    assert_eq!(codes(text, round(PIRACY_MARGIN)), [""; 0]);
}

#[test]
fn a_piracy_report_is_proposed_for_0800_local_time() {
    let off_somalia = setting(Kind::PiracySitrep).with_figure(rectangle(-10.0, 30.0, 30.0));
    let advice = check(&Reading::of("PIRACY REPORT.", None), &off_somalia);
    assert_eq!(advice[0].fix.as_ref().unwrap().value, "2026-03-10 05:00");
}

#[test]
fn the_start_of_a_firing_is_read_in_any_form() {
    assert_advises(
        "short-notice",
        warning(),
        &["FIRING 2026-03-11 1200 UTC.", "FIRING 13/03/2026 1200 UTC."],
        &["FIRING 130700Z TO 130900Z AND 131200Z TO 131400Z APR."],
    );
}
