//! From what was posted to the alerts that it holds.

use std::collections::HashSet;

use serde_json::{Value, json};
use store::digest;
use time::OffsetDateTime;
use uuid::Uuid;

use crate::forms::{self, Report, beside};
use crate::{Casualty, Phase};

/// A longer JSON list rings as one alert that could not be read.
const LONGEST_LIST: usize = 100;

/// One alert, before it has an incident.
#[derive(Clone, Debug)]
pub(super) struct Arrival {
    /// The same for a repeat, and for nothing else.
    pub key: String,
    pub body: String,
    pub form: &'static str,
    pub reported: Casualty,
    pub remarks: Vec<String>,
    pub phase: Phase,
    /// A test or a routine call.
    pub is_harmless: bool,
    /// An officer entered it, and is shown its incident at once.
    pub is_attended: bool,
    /// The open incident of the DSC call that this only adds an expansion to.
    pub expands: Option<Uuid>,
}

/// With no name of its own, the same body is the same alert only within the minute: a ship may well
/// send it again.
fn key_of(name: Option<&str>, body: &str, now: OffsetDateTime) -> String {
    let name = name.map_or_else(|| now.truncate_to_minute().to_string(), Into::into);
    let digest = digest(json!([name, body]).to_string());
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}

impl Arrival {
    fn new(key: String, body: &str, reported: Casualty) -> Self {
        Self {
            key,
            body: body.replace('\0', " "),
            form: "",
            reported,
            remarks: vec![],
            phase: Phase::Distress,
            is_harmless: false,
            is_attended: false,
            expands: None,
        }
    }

    /// At least one. Tests come last.
    pub fn all_in(text: &str, name: Option<&str>, now: OffsetDateTime) -> Vec<Self> {
        let text = text.replace('\0', " ");
        let is_list = |items: &[Value]| {
            (1..=LONGEST_LIST).contains(&items.len()) && items.iter().all(Value::is_object)
        };
        let mut arrivals = match serde_json::from_str(&text) {
            Ok(alert @ Value::Object(_)) => vec![Self::of_json(&alert, &text, name, now)],
            Ok(Value::Array(items)) if is_list(&items) => items
                .iter()
                .map(|alert| Self::of_json(alert, &alert.to_string(), name, now))
                .collect(),
            Ok(Value::String(inner)) => Self::in_text(&inner.replace('\0', " "), name, now),
            _ => Self::in_text(&text, name, now),
        };
        arrivals.sort_by_key(|arrival| arrival.is_harmless);
        arrivals
    }

    pub fn of_call(alert: &Value, name: &str, now: OffsetDateTime) -> Self {
        let body = alert.to_string();
        let key = key_of(Some(name), &body, now);
        Self {
            is_attended: true,
            ..Self::new(key, &body, Casualty::read(alert, now))
        }
    }

    pub fn of_message(
        body: &str,
        reported: Casualty,
        name: Option<&str>,
        now: OffsetDateTime,
    ) -> Self {
        Self::new(key_of(name, body, now), body, reported)
    }

    pub fn of_report(report: &Report, name: Option<&str>, now: OffsetDateTime) -> Self {
        let key = key_of(name, &report.whole, now);
        Self {
            form: report.form,
            remarks: report.remarks.clone(),
            is_harmless: report.is_test,
            ..Self::new(key, &report.whole, Casualty::of_report(report, now))
        }
    }

    fn of_json(alert: &Value, body: &str, name: Option<&str>, now: OffsetDateTime) -> Self {
        let has_id = !alert["id"].is_null() && alert["id"] != "";
        // An id is part of the body, and needs no other name.
        let name = if has_id { Some("") } else { name };
        let key = key_of(name, &alert.to_string(), now);
        Self::new(key, body, Casualty::read(alert, now))
    }

    fn in_text(text: &str, name: Option<&str>, now: OffsetDateTime) -> Vec<Self> {
        let beside::Lifted { objects, rest } = beside::lift_json(text);
        let reports = forms::read(&rest, now);
        let of_report = |report| Self::of_report(report, name, now);
        let mut arrivals: Vec<_> = reports.iter().map(of_report).collect();
        for object in &objects {
            arrivals.push(Self::of_json(&object.alert, object.whole, name, now));
        }
        if arrivals.is_empty() {
            return vec![Self::unread(text, name, now)];
        }
        // What stands round an alert stays with it.
        let round = lines_outside(&rest, &reports);
        let real = arrivals.iter_mut().find(|arrival| !arrival.is_harmless);
        let has_real = real.is_some();
        if let Some(real) = real.filter(|_| !round.is_empty()) {
            real.body = format!("{}\n\n{round}", real.body);
            real.key = key_of(name, &real.body, now);
        }
        let stray = stray_lines(&rest, &reports, has_real);
        let has_test = reports.iter().any(|report| report.is_test);
        if !stray.is_empty() && (has_test || beside::is_call(&stray)) {
            arrivals.push(Self::unread(&stray, name, now));
        }
        arrivals
    }

    fn unread(text: &str, name: Option<&str>, now: OffsetDateTime) -> Self {
        let is_routine = forms::is_routine(text);
        let heading = if is_routine {
            "ROUTINE CALL"
        } else {
            "UNREADABLE ALERT"
        };
        let reported = Casualty::read(&json!({"nature": format!("{heading}: {text}")}), now);
        Self {
            is_harmless: is_routine,
            ..Self::new(key_of(name, text, now), text, reported)
        }
    }
}

/// What may be an alert of its own. Beside tests alone, so may a sentence that is no part of them.
fn stray_lines(text: &str, reports: &[Report], has_real: bool) -> String {
    let of_sentences = reports.iter().filter(|report| report.form != "SIT 185");
    let read: HashSet<&str> = of_sentences
        .flat_map(|report| report.whole.lines().map(str::trim))
        .collect();
    let mut lines = beside::lines(text);
    lines.retain(|line| !(beside::is_sentence(line) && (has_real || read.contains(line))));
    lines.join("\n")
}

fn lines_outside(text: &str, reports: &[Report]) -> String {
    let lines = |text| str::split(text, ['\r', '\n']).map(str::trim);
    let read: HashSet<&str> = reports
        .iter()
        .flat_map(|report| lines(report.whole.as_str()))
        .collect();
    let rest: Vec<_> = lines(text)
        .filter(|line| line.contains(char::is_alphanumeric) && !read.contains(line))
        .collect();
    rest.join("\n")
}

#[cfg(test)]
mod tests {
    use time::Duration;

    use super::*;
    use crate::forms::examples::*;

    fn key(body: &str, name: Option<&str>, minutes: i64) -> String {
        let now = OffsetDateTime::UNIX_EPOCH + Duration::minutes(minutes);
        Arrival::all_in(body, name, now).remove(0).key
    }

    #[test]
    fn the_same_id_and_body_are_a_repeat_however_spaced() {
        let first = key(r#"{"id": 1, "name": "ADA"}"#, None, 0);
        assert_eq!(first, key(r#"{"id":1,"name":"ADA"}"#, Some("other"), 9));
    }

    #[test]
    fn the_same_id_or_key_with_another_body_is_no_repeat() {
        let ada = key(r#"{"id": 1, "name": "ADA"}"#, Some("a"), 0);
        assert_ne!(ada, key(r#"{"id": 1, "name": "BEA"}"#, Some("a"), 0));
        assert_ne!(key("FIRE", Some("a"), 0), key("SINKING", Some("a"), 0));
    }

    #[test]
    fn each_alert_of_a_list_stands_alone() {
        let list = r#"[{"name": "ADA"}, {"name": "BEA"}]"#;
        let arrivals = Arrival::all_in(list, None, OffsetDateTime::UNIX_EPOCH);
        let titles: Vec<_> = arrivals.iter().map(|one| one.reported.title()).collect();
        assert_eq!(titles, ["ADA", "BEA"]);
    }

    const OTHER_SHIP: &str = r#"{"mmsi":"235100999","name":"BEA","position":{"lat":20,"lon":-60}}"#;
    const MAYDAY: &str = "MAYDAY YACHT BEA SINKING 41-30N 069-12W";

    fn test_beacon() -> String {
        SIT_185.replace("EPIRB MMSI LAST 6 DIGITS 000001", "TEST")
    }

    fn ringing(text: &str) -> Vec<String> {
        let arrivals = Arrival::all_in(text, None, NOW).into_iter();
        let real = arrivals.filter(|arrival| !arrival.is_harmless);
        real.map(|arrival| arrival.reported.summary()).collect()
    }

    #[test]
    fn whatever_stands_beside_a_test_rings() {
        let unended = test_beacon().replace("END OF MESSAGE", "");
        for other in [
            OTHER_SHIP,
            MAYDAY,
            "BEA has lost her mast",
            "Subject: BEA sinking",
        ] {
            for test in [&test_beacon(), &unended] {
                for text in [format!("{test}\n{other}"), format!("{other}\n{test}")] {
                    let rung = ringing(&text).concat().replace("BEACON", "");
                    assert!(rung.contains("BEA"), "{text}");
                }
            }
        }
    }

    #[test]
    fn an_envelope_is_no_alert() {
        let head =
            "From: mcc@example.org\nSubject: Distress alert\n\n/00102 00000/9990/26 069 1131";
        let wrapped = |alert: &str| format!("{head}\n/185/9990\n{alert}\n/LASSIT\n/ENDMSG\nNNNN");
        assert_eq!(ringing(&wrapped(&test_beacon())).len(), 0);
        assert_eq!(ringing(&wrapped(SIT_185)).len(), 1);
    }

    #[test]
    fn another_ships_alert_beside_any_form_is_a_second_alert() {
        let json = r#"{"name":"ADA"}"#;
        for first in [
            SIT_185,
            &sentence(DISTRESS_CALL),
            &located(970_990_001, 14),
            json,
        ] {
            for other in [OTHER_SHIP, MAYDAY] {
                for text in [format!("{first}\n{other}"), format!("{other}\r\n{first}")] {
                    assert_eq!(ringing(&text).len(), 2, "{text}");
                }
            }
        }
    }
}
