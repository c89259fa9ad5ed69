//! Orders for the API, and reading what it answers.

use time::OffsetDateTime;
use time::format_description::well_known::Rfc3339;

use super::{Value, json};

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

pub fn moment(value: &Value) -> OffsetDateTime {
    OffsetDateTime::parse(text(value), &Rfc3339).unwrap()
}

pub fn iso(at: OffsetDateTime) -> String {
    at.format(&Rfc3339).unwrap()
}

/// One field of each item.
pub fn each<'a>(items: &'a Value, field: &str) -> Vec<&'a str> {
    items
        .as_array()
        .into_iter()
        .flatten()
        .map(|item| text(&item[field]))
        .collect()
}

pub fn with(mut order: Value, changes: Value) -> Value {
    order
        .as_object_mut()
        .unwrap()
        .extend(changes.as_object().unwrap().clone());
    order
}

pub fn warning(text: &str) -> Value {
    json!({
        "kind": "navigational-warning",
        "area": {"type": "navarea", "number": 4},
        "series": "NAVAREA IV",
        "text": text,
        "networks": ["inmarsat-c"],
    })
}

pub fn relay() -> Value {
    json!({
        "kind": "distress-relay",
        "area": {"type": "circle", "lat": 39, "lon": -59, "radius_nm": 200},
        "text": "MAYDAY RELAY. YACHT SINKING IN 39-00N 059-00W.",
        "networks": ["inmarsat-c"],
    })
}

pub fn forecast(text: &str) -> Value {
    json!({"kind": "met-forecast", "area": {"type": "metarea", "number": 4}, "text": text})
}

pub fn met_warning(text: &str) -> Value {
    with(forecast(text), json!({"kind": "met-warning"}))
}

pub fn message_page(message: &Value) -> String {
    format!("/messages/{}", text(&message["id"]))
}

/// The first line, which is a numbered message's reference.
pub fn title(message: &Value) -> &str {
    text(&message["text"]).lines().next().unwrap()
}
