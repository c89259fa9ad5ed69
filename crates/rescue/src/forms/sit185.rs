//! Cospas-Sarsat's alert to a rescue centre. Its editions number their paragraphs differently, so
//! it is read by its labels.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;
use time::OffsetDateTime;

use super::{Possible, Report, beside, is_believable, usable_position};

// Found in the text as it came.
pattern!(
    BOUNDARY,
    r"(?i)(?<end>END\s+OF\s+MESSAGE)",
    r"|(?:1\.?\s+)?(?:DISTRESS|SHIP\s+SECURITY)(?:\s+TRACKING)?\s+COSPAS.{1,3}SARSAT"
);

pattern!(
    PARAGRAPH,
    r"(?i)^[>\s]*[0-9]{1,2}\.\s|COSPAS.{1,3}SARSAT|END\s+OF\s+MESSAGE"
);

// Found in its plain form.
pattern!(
    HEX_ID,
    r"HEX(?:ADECIMAL)? ?ID[ :-]*",
    r"([0-9A-F]{12} ?[0-9A-F]{11}|[0-9A-F]{5} ?[0-9A-F]{5} ?[0-9A-F]{5})(?: |$|[.,])"
);
pattern!(
    DETECTED,
    r"DETECTED AT[ :]*([0-9]{1,2} [A-Z]{3} [0-9]{2,4} [0-9:]{4,8})"
);
pattern!(
    COUNTRY,
    r"COUNTRY OF (?:BEACON )?REGISTRATION[ :-]*([0-9]{3})"
);
pattern!(
    CLASS,
    r"(?:USER CLASS|BEACON TYPE)(.*?)(?: [0-9]{1,2}\. | EMERGENCY CODE| HEX ID| POSITIONS|$)"
);
pattern!(
    MMSI,
    r"MMSI(?:[ :-]|LAST|TRAILING|SIX|ALL|[69] DIGITS?|DIGITS?|NO)*([0-9]{9}|[0-9]{6})(?:[^0-9]|$)"
);
pattern!(CALL_SIGN, r"CALL ?SIGN[ :-]*([A-Z0-9]{3,7})(?: |$)");
pattern!(
    AIRCRAFT,
    r"AIRCRAFT REGISTRATION[ :]*([A-Z0-9][A-Z0-9-]{2,7})(?: |$)"
);
pattern!(
    EMERGENCY,
    r"EMERGENCY CODE[ :-]*([A-Z/, -]*?)(?: [0-9]{1,2}[. ]| POSITIONS|$)"
);
pattern!(
    POSITION,
    r"(?<label>CONFIRMED|RESOLVED|MCC REFERENCE|DOPPLER [AB]|DOA(?:/ALTITUDE)?|ENCODED|GNSS)",
    r"(?: POSITION)?[ :-]*",
    r#"(?<lat>[0-9][0-9 .,°'"-]{0,14}[NS])[ ,/-]*(?<lon>[0-9][0-9 .,°'"-]{0,15}[EW])"#,
    r"(?: PROB(?:ABILITY)?[ :.]*(?<percent>[0-9]{1,3}))?"
);
pattern!(
    COARSE,
    r"UNCERTAINTY[ :]*PLUS.MINUS [0-9]+ (?:MINUTE|DEGREE)"
);

/// Where a position comes from, best first. A Doppler position is last because its mirror image,
/// often far away, may be the true one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Confirmed,
    Encoded,
    Doa,
    CoarselyEncoded,
    Doppler,
}

struct Candidate {
    source: Source,
    percent: Option<u8>,
    place: Possible,
}

pub fn read(text: &str, now: OffsetDateTime) -> Vec<Report> {
    let mut reports: Vec<Report> = Vec::new();
    // What stands between messages, such as a header, is kept with the next one.
    let mut between = String::new();
    for part in parts(text) {
        between.push_str(part);
        let plain = plain(part);
        if is_message(&plain) {
            let mut report = read_message(&plain, now);
            report.is_test &= !asks_for_help(part);
            report.whole = std::mem::take(&mut between).trim().into();
            reports.push(report);
        }
    }
    if let Some(last) = reports.last_mut() {
        last.whole.push_str(between.trim_end());
    }
    reports
}

pub fn lines_outside(text: &str) -> Vec<&str> {
    let mut outside = Vec::new();
    for part in parts(text) {
        let mut lines: Vec<_> = part.split(['\r', '\n']).collect();
        if is_message(&plain(part)) {
            lines.drain(paragraphs(&lines));
        }
        outside.extend(lines);
    }
    outside
}

/// Where a message lacks its title or its ending, it is taken to be its numbered paragraphs.
fn paragraphs(lines: &[&str]) -> Range<usize> {
    let is_paragraph = |line: &&str| PARAGRAPH.is_match(line);
    let first = lines.iter().position(is_paragraph).unwrap_or(0);
    let last = lines.iter().rposition(is_paragraph);
    first..last.map_or(lines.len(), |last| last + 1)
}

fn asks_for_help(message: &str) -> bool {
    let lines: Vec<_> = message.split(['\r', '\n']).collect();
    beside::asks_for_help(&lines[paragraphs(&lines)].join(" "))
}

/// Cut before each title and after each ending, because either may be missing.
fn parts(text: &str) -> Vec<&str> {
    let mut parts = Vec::new();
    let mut from = 0;
    for found in BOUNDARY.captures_iter(text) {
        let title = found.get_match();
        let cut = found.name("end").map_or(title.start(), |end| end.end());
        parts.push(&text[from..cut]);
        from = cut;
    }
    parts.push(&text[from..]);
    parts
}

/// In capitals on one line, with one kind of dash.
fn plain(text: &str) -> String {
    let is_dash = |c| ('\u{2010}'..='\u{2015}').contains(&c) || c == '\u{2212}';
    let text = text.to_uppercase().replace(is_dash, "-");
    // A forwarded mail has `>` before each line.
    let words: Vec<_> = text
        .split(|c: char| c.is_whitespace() || c == '>')
        .filter(|word| !word.is_empty())
        .collect();
    words.join(" ")
}

/// One mark alone may be a person's own words about a beacon.
fn is_message(plain: &str) -> bool {
    let marks = ["COSPAS", "MSG NO", "DETECTED AT", "HEX ID", "USER CLASS"];
    let found = marks.iter().filter(|mark| plain.contains(**mark)).count();
    found >= 3 || (found == 2 && POSITION.is_match(plain))
}

/// What follows a label, unless that says that there is nothing.
fn value<'a>(pattern: &Regex, plain: &'a str) -> Option<&'a str> {
    let found = pattern.captures(plain)?.get(1)?.as_str().trim();
    (!["", "NIL", "NONE", "UNKNOWN", "N/A"].contains(&found)).then_some(found)
}

fn read_message(plain: &str, now: OffsetDateTime) -> Report {
    let class = value(&CLASS, plain).unwrap_or_default();
    let has_word = |word: &str| class.split(|c: char| !c.is_alphabetic()).any(|w| w == word);
    let is_reliable = !plain.contains("IS NOT RELIABLE");
    let is_covert = plain.contains("SHIP SECURITY");
    let kind = ["EPIRB", "PLB", "ELT"]
        .into_iter()
        .find(|kind| has_word(kind));
    let mut report = Report {
        form: "SIT 185",
        beacon: value(&HEX_ID, plain).map(|id| id.replace(' ', "")),
        nature: Some(nature(plain, kind, is_covert)),
        is_test: is_reliable && kind.is_none() && !is_covert && has_word("TEST"),
        is_covert,
        ..Report::default()
    };
    if is_reliable {
        report.mmsi = mmsi(plain, class);
        report.call_sign = value(&CALL_SIGN, class).map(String::from);
        report.name = value(&AIRCRAFT, class).map(|mark| format!("AIRCRAFT {mark}"));
    }
    locate(plain, &mut report);
    report.position_at = value(&DETECTED, plain)
        .and_then(|at| sheet::read_time(at, None).ok())
        .filter(|at| report.position.is_some() && is_believable(*at, now));
    let cautions = [
        (!is_reliable, "The beacon's own data is not reliable."),
        (has_word("TEST"), "The beacon is coded for tests."),
        (
            plain.contains("POSITION CONFLICT"),
            "This position does not agree with an earlier one.",
        ),
        (
            plain.contains("- SUSPECT"),
            "Cospas-Sarsat marks the position as suspect.",
        ),
        (
            plain.contains("CANCELLATION"),
            "The beacon's user cancels the alert. Confirm this before you close the incident.",
        ),
    ];
    for (applies, caution) in cautions {
        if applies {
            report.remarks.push(caution.into());
        }
    }
    report
}

fn nature(plain: &str, kind: Option<&str>, is_covert: bool) -> String {
    let alert = match kind {
        _ if is_covert => "SHIP SECURITY ALERT",
        Some("EPIRB") => "406 MHZ EPIRB ACTIVATED",
        Some("PLB") => "406 MHZ PERSONAL LOCATOR BEACON (PLB) ACTIVATED",
        Some("ELT") => "406 MHZ AIRCRAFT BEACON (ELT) ACTIVATED",
        _ => "406 MHZ DISTRESS BEACON ACTIVATED",
    };
    match value(&EMERGENCY, plain).filter(|code| code.len() <= 100) {
        Some(code) => format!("{code}. {alert}"),
        None => alert.into(),
    }
}

/// A beacon holds the last six digits. The first three are the code of its country.
fn mmsi(plain: &str, class: &str) -> Option<String> {
    let digits = value(&MMSI, class).filter(|digits| !digits.trim_matches('0').is_empty())?;
    if digits.len() == 9 {
        return Some(digits.into());
    }
    Some(format!("{}{digits}", value(&COUNTRY, plain)?))
}

fn locate(plain: &str, report: &mut Report) {
    let mut candidates = candidates(plain, &mut report.remarks);
    candidates.sort_by_key(|one| (one.source, std::cmp::Reverse(one.percent)));
    let Some(best) = candidates.first() else {
        return;
    };
    report.position = Some(best.place.position);
    report.is_confirmed = best.source == Source::Confirmed;
    if report.is_confirmed {
        return;
    }
    report.is_approximate = best.source != Source::Encoded || candidates.len() > 1;
    if candidates.len() > 1 {
        report.possible = candidates.into_iter().map(|one| one.place).collect();
    }
}

fn candidates(plain: &str, remarks: &mut Vec<String>) -> Vec<Candidate> {
    let encoded = if COARSE.is_match(plain) {
        Source::CoarselyEncoded
    } else {
        Source::Encoded
    };
    let mut candidates = Vec::new();
    for found in POSITION.captures_iter(plain) {
        let (source, name) = match &found["label"] {
            "DOPPLER A" => (Source::Doppler, "Doppler A"),
            "DOPPLER B" => (Source::Doppler, "Doppler B"),
            "ENCODED" | "GNSS" => (encoded, "Encoded"),
            "DOA" | "DOA/ALTITUDE" => (Source::Doa, "DOA"),
            _ => (Source::Confirmed, "Confirmed"),
        };
        let typed = format!("{} {}", &found["lat"], &found["lon"]);
        let position = msi::read_position(&typed)
            .ok()
            .and_then(|at| usable_position(at.lat, at.lon));
        let Some(position) = position else {
            remarks.push(format!("The {name} position cannot be used: {typed}."));
            continue;
        };
        let percent = found
            .name("percent")
            .and_then(|percent| percent.as_str().parse().ok());
        let label = percent.map_or(name.into(), |percent| format!("{name} ({percent}%)"));
        candidates.push(Candidate {
            source,
            percent,
            place: Possible { label, position },
        });
    }
    candidates
}

#[cfg(test)]
mod tests {
    use chart::Position;
    use proptest::prelude::*;
    use time::macros::datetime;

    use super::*;
    use crate::forms::examples::*;

    const CLASS_LINE: &str = "STANDARD LOCATION \u{2013} EPIRB MMSI LAST 6 DIGITS 000001";

    fn changed(from: &str, to: &str) -> Report {
        assert!(SIT_185.contains(from));
        read(&SIT_185.replace(from, to), NOW).remove(0)
    }

    fn labels(report: &Report) -> Vec<&str> {
        report.possible.iter().map(|place| &*place.label).collect()
    }

    #[test]
    fn an_alert_says_who_what_and_when() {
        let report = read(SIT_185, NOW).remove(0);
        assert_eq!(report.beacon.as_deref(), Some("ABCDEF012345678"));
        assert_eq!(report.mmsi.as_deref(), Some("999000001"));
        assert_eq!(report.nature.as_deref(), Some("406 MHZ EPIRB ACTIVATED"));
        assert_eq!(report.position_at, Some(datetime!(2026-03-10 11:30 UTC)));
        assert_eq!(report.whole, SIT_185);
    }

    #[test]
    fn both_doppler_positions_are_possible_and_the_likelier_leads() {
        let report = read(SIT_185, NOW).remove(0);
        assert_eq!(labels(&report), ["Doppler B (79%)", "Doppler A (21%)"]);
        assert_eq!(report.position, Some(Position::new(-10.25, 20.75)));
        assert!(report.is_approximate && !report.is_confirmed);
    }

    #[test]
    fn a_confirmed_position_ends_the_doubt() {
        for label in ["CONFIRMED", "RESOLVED", "MCC REFERENCE"] {
            let report = changed("CONFIRMED - NIL", &format!("{label} - 40 30N 050 30W"));
            assert_eq!(report.position, Some(Position::new(40.5, -50.5)));
            assert!(report.is_confirmed && report.possible.is_empty());
        }
    }

    #[test]
    fn an_encoded_position_leads_unless_it_is_coarse() {
        let both = "DOA - 41 00.0 N 050 00.0 W ENCODED - 42 00.00 N - 050 00.00 W";
        assert_eq!(
            labels(&changed("ENCODED - NIL", both))[..2],
            ["Encoded", "DOA"]
        );
        let coarse = format!("{both} UNCERTAINTY PLUS-MINUS 30 MINUTES");
        assert_eq!(
            labels(&changed("ENCODED - NIL", &coarse))[..2],
            ["DOA", "Encoded"]
        );
    }

    #[test]
    fn an_impossible_position_is_remarked_on() {
        let report = changed("CONFIRMED - NIL", "CONFIRMED - 95 00.0 N 050 00.0 W");
        assert!(!report.is_confirmed);
        assert!(report.remarks[0].contains("95 00.0 N"));
    }

    #[test]
    fn a_time_in_the_future_is_not_believed() {
        assert_eq!(changed("10 MAR 26", "10 MAR 27").position_at, None);
    }

    #[test]
    fn a_call_sign_or_an_aircraft_is_read_from_the_user_class() {
        let ship = changed(CLASS_LINE, "MARITIME USER - EPIRB\nRADIO CALLSIGN EX1A");
        assert_eq!(ship.call_sign.as_deref(), Some("EX1A"));
        let aircraft = changed(CLASS_LINE, "ELT USER\nAIRCRAFT REGISTRATION EX-AMP");
        assert_eq!(aircraft.name.as_deref(), Some("AIRCRAFT EX-AMP"));
    }

    #[test]
    fn unreliable_data_names_no_ship() {
        assert_eq!(changed("REMARKS NIL", "DATA IS NOT RELIABLE").mmsi, None);
    }

    #[test]
    fn only_the_user_class_makes_a_test() {
        assert!(changed(CLASS_LINE, "STANDARD LOCATION - TEST").is_test);
        assert!(!changed("REMARKS NIL", "REMARKS MADE BY TEST LTD").is_test);
    }

    #[test]
    fn an_emergency_code_leads_the_nature() {
        let nature = changed("CODE NIL", "CODE FIRE/EXPLOSION").nature.unwrap();
        assert_eq!(nature, "FIRE/EXPLOSION. 406 MHZ EPIRB ACTIVATED");
    }

    #[test]
    fn a_ship_security_alert_is_covert() {
        assert!(changed("1. DISTRESS", "1. SHIP SECURITY").is_covert);
    }

    #[test]
    fn the_six_paragraph_layout_is_read_with_its_longer_id() {
        let text = "1. DISTRESS COSPAS-SARSAT INITIAL LOCATED ALERT\n2. MSG NO 00008\n\
            3. BEACON MESSAGE INFORMATION\nBEACON TYPE SGB - EPIRB\nMMSI ALL 9 DIGITS 999000002\n\
            HEX ID ABCDEF012345 6789ABCDEF0\n4. ALERT POSITION INFORMATION\n\
            DETECTED AT 10 MAR 26 113005 UTC BY MEOSAR\nGNSS - 40 30.00 N 050 15.00 W";
        let report = read(text, NOW).remove(0);
        assert_eq!(report.beacon.as_deref(), Some("ABCDEF0123456789ABCDEF0"));
        assert_eq!(report.mmsi.as_deref(), Some("999000002"));
        assert_eq!(report.position, Some(Position::new(40.5, -50.25)));
    }

    #[test]
    fn two_alerts_stay_two_even_without_their_endings() {
        let two = format!("{SIT_185}\n{}", SIT_185.replace("ABCDEF", "FEDCBA"));
        for text in [two.clone(), two.replace("END OF MESSAGE", "")] {
            let ids: Vec<_> = read(&text, NOW)
                .into_iter()
                .flat_map(|one| one.beacon)
                .collect();
            assert_eq!(ids, ["ABCDEF012345678", "FEDCBA012345678"]);
        }
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn layout_and_case_change_nothing(
            space in "[ \t\u{a0}]{1,3}",
            line_end in "\r\n|\n\n|\n> |\r| ",
            is_lower in any::<bool>(),
        ) {
            let text = SIT_185.replace(' ', &space).replace('\n', &line_end);
            let text = if is_lower { text.to_lowercase() } else { text };
            let expected = Report { whole: text.clone(), ..read(SIT_185, NOW).remove(0) };
            prop_assert_eq!(read(&text, NOW), [expected]);
        }
    }
}
