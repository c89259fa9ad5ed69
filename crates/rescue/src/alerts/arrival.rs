//! From what was posted to the alerts that it holds.

use std::collections::HashSet;

use serde_json::{Value, json};
use store::digest;
use time::OffsetDateTime;

use crate::forms::{self, Report};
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
        let reports = forms::read(text, now);
        let rest = lines_outside(text, &reports);
        let of_report = |report| Self::of_report(report, name, now);
        let mut arrivals: Vec<_> = reports.iter().map(of_report).collect();
        if arrivals.is_empty() {
            return vec![Self::unread(text, name, now)];
        }
        if rest.is_empty() {
            return arrivals;
        }
        // What stands round an alert stays with it. Beside a test, it may be the real alert.
        match arrivals.iter_mut().find(|arrival| !arrival.is_harmless) {
            Some(real) => {
                real.body = format!("{}\n\n{rest}", real.body);
                real.key = key_of(name, &real.body, now);
            }
            None => arrivals.push(Self::unread(&rest, name, now)),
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
}
