//! S-124 datasets and CAP alerts.

use chart::Zone;
use egc::{Kind, Priority};
use msi::exchange::s124::{self, Particulars};
use msi::exchange::{Notice, cap};
use msi::{Reference, Translation};
use time::macros::datetime;

fn notice(kind: Kind, body: &str) -> Notice {
    Notice {
        id: "1".into(),
        url: "https://example.org/1".into(),
        issuer: "Office".into(),
        kind,
        priority: Priority::Safety,
        reference: Some(Reference::new("NAVAREA IV", 7, 2026)),
        text: format!("NAVAREA IV 7/26\n{body}"),
        issued_at: datetime!(2026-03-10 3:00 UTC),
        ends_at: None,
        area: "NAVAREA IV".into(),
        addressed: Zone::rectangle(7.0, -98.0, 60.0, 63.0).to_geojson(),
        exercise: false,
    }
}

fn warning(body: &str) -> Notice {
    notice(Kind::NavigationalWarning, body)
}

fn dataset(body: &str) -> String {
    warning(body).document().unwrap()
}

fn alert(body: &str) -> String {
    notice(Kind::MetWarning, body).document().unwrap()
}

#[track_caller]
fn assert_holds(document: &str, words: &str) {
    assert!(document.contains(words), "no {words} in {document}");
}

#[test]
fn the_general_area_is_the_first_place_named() {
    assert_holds(
        &dataset("GULF OF MAINE.\nWRECK IN 43-10N 069-20W."),
        "<generalArea><locationName><language>eng</language><text>GULF OF MAINE<",
    );
}

#[test]
fn the_envelope_runs_east_across_the_180th_meridian() {
    let dataset = dataset("AREA BOUND BY 54-00N 179-00E, 55-00N 179-00E, 55-00N 179-00W.");
    assert_holds(&dataset, "lowerCorner>54 179<");
    assert_holds(&dataset, "upperCorner>55 -179<");
}

#[test]
fn daily_hours_are_a_range_for_each_day() {
    let dataset = dataset("GUNNERY 0800Z TO 1600Z DAILY 20 THRU 22 MAR IN 43-10N 069-20W.");
    assert_eq!(dataset.matches("<fixedDateRange>").count(), 3);
}

#[test]
fn daily_hours_for_a_year_still_fit_a_dataset() {
    let dataset = dataset("GUNNERY 0800Z TO 1600Z DAILY 20 MAR THRU 30 DEC IN 43-10N 069-20W.");
    assert_eq!(dataset.matches("<fixedDateRange>").count(), 1);
}

#[test]
fn each_area_with_its_own_period_is_a_part() {
    let dataset = dataset(
        "GUNNERY:\nA. 200800Z TO 201600Z MAR WITHIN 5 MILES OF 43-10N 069-20W.\n\
         B. 220800Z TO 221600Z MAR WITHIN 5 MILES OF 41-10N 068-20W.",
    );
    let parts: Vec<_> = dataset.split("<NavwarnPart ").skip(2).collect();
    assert_eq!(parts.len(), 2);
    for (part, day) in parts.iter().zip(["2026-03-20", "2026-03-22"]) {
        assert_holds(part, day);
        assert_eq!(part.matches("<geometry>").count(), 1);
    }
}

#[test]
fn a_corrected_period_stays_with_its_area() {
    let firing = warning(
        "GUNNERY:\nA. 200800Z TO 201600Z MAR WITHIN 5 MILES OF 43-10N 069-20W.\n\
         B. 220800Z TO 221600Z MAR WITHIN 5 MILES OF 41-10N 068-20W.",
    );
    let mut particulars = Particulars::read_from(&firing);
    particulars.elements.periods[0].end += time::Duration::HOUR;
    let dataset = s124::dataset(&firing, &particulars).unwrap().content;
    let parts = dataset.split("<NavwarnPart ").skip(2);
    let corrected: Vec<_> = parts.map(|part| part.contains("17:00:00Z")).collect();
    assert_eq!(corrected, [true, false]);
}

#[test]
fn the_end_of_a_gale_is_not_severe_unless_another_follows() {
    assert_holds(&alert("GALE WARNING CANCELLED."), "<severity>Minor<");
    for more in ["STORM WARNING.", "SOUTHWEST 10 EXPECTED."] {
        assert_holds(
            &alert(&format!("GALE WARNING CANCELLED. {more}")),
            "<severity>Severe<",
        );
    }
}

#[test]
fn a_bulletin_refers_to_what_it_lists() {
    let dataset = dataset("NAVAREA IV WARNINGS IN FORCE:\n2026 SERIES: 3, 5.");
    assert_holds(&dataset, "NAVAREA In-Force Bulletin");
    assert_holds(&dataset, "<warningNumber>5<");
    assert_holds(&dataset, "<noMessageOnHand>false<");
}

#[test]
fn no_warnings_has_no_message_on_hand_and_a_number_that_is_not_0() {
    let empty = Notice {
        reference: None,
        text: "NO NAVAREA IV WARNINGS.".into(),
        ..warning("")
    };
    let mut particulars = Particulars::read_from(&warning(""));
    particulars.empty_series = Some("NAVAREA IV".into());
    let dataset = s124::dataset(&empty, &particulars).unwrap().content;
    assert_holds(&dataset, "NAVAREA No Warning");
    assert_holds(&dataset, "<warningNumber>690300<");
    assert_holds(&dataset, "<noMessageOnHand>true<");
}

#[test]
fn a_translation_stays_text() {
    let wreck = warning("WRECK.");
    let mut particulars = Particulars::read_from(&wreck);
    particulars.translation = Some(Translation::new("fra", "Épave <A> & B"));
    let dataset = s124::dataset(&wreck, &particulars).unwrap().content;
    assert_holds(
        &dataset,
        "<language>fra</language><text>Épave &#60;A&#62; &#38; B<",
    );
}

#[test]
fn a_storms_centre_is_a_circle_as_wide_as_its_winds() {
    let alert = alert("STORM WARNING. LOW 41N 060W. WINDS WITHIN 500 NM OF THE CENTRE.");
    assert_holds(&alert, "<circle>41,-60 926</circle>");
    assert!(!alert.contains("<polygon>"));
}

#[test]
fn a_hazard_with_no_position_adds_the_addressed_area() {
    let alert = alert("STORM WARNING. LOW 41N 060W.\nGALE WARNING. GULF OF MEXICO.");
    assert_holds(&alert, "<polygon>");
}

#[test]
fn no_warnings_is_not_severe() {
    for text in ["NO WARNINGS.", "GALE WARNINGS: NIL.", "WARNINGS NONE."] {
        assert_holds(&alert(text), "<severity>Minor<");
    }
    assert_holds(&alert("NO STORM WARNINGS. GALE 8."), "<severity>Severe<");
}

#[test]
fn a_cancel_names_the_alert_by_its_sender_identifier_and_time() {
    let gale = notice(Kind::MetWarning, "GALE.");
    assert_holds(
        &cap::cancel(&gale, datetime!(2026-03-10 9:00 UTC)),
        "<references>Office,urn:uuid:1,2026-03-10T03:00:00-00:00</references>",
    );
}
