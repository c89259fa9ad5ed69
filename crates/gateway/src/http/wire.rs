//! The JSON of the common EGC API, 1.0-alpha. An operator's own format would replace this file
//! alone.

use chart::Figure;
use egc::{Address, Traffic};
use serde_json::{Value, json};
use time::format_description::well_known::Rfc3339;

use crate::terms::Terms;
use crate::{Network, Programme, Submission};

pub(super) fn content(submission: &Submission, terms: &Terms) -> Value {
    let header = submission.header;
    let detail = &submission.detail;
    let programme = Programme::of(header.repetition(), terms.network);
    let traffic = header.kind().allocation().traffic;
    let (kind, area_key, area_tag) = match traffic {
        Traffic::Rescue => ("SARBroadcast", "geometry", "sarBroadcastAreaType"),
        Traffic::Meteorological => ("MetBroadcast", "area", "metBroadcastAreaType"),
        Traffic::Navigational => ("NavBroadcast", "area", "navBroadcastAreaType"),
        Traffic::Piracy => ("PiracyBroadcast", "area", "navBroadcastAreaType"),
    };
    // The specification names its discriminator in both ways.
    let mut broadcast = json!({
        "msiType": kind,
        "broadcastType": kind,
        "priority": header.priority().name().to_uppercase(),
    });
    if matches!(traffic, Traffic::Navigational | Traffic::Piracy) {
        broadcast["isPiracyWarning"] = json!(traffic == Traffic::Piracy);
    }
    if let Some((name, mut area)) = area(header.address(), detail.figure, traffic) {
        area[area_tag] = json!(name);
        broadcast[area_key] = area;
    }
    let mut content = json!({"broadcast": broadcast, "payload": submission.text});
    if let Some(interval) = programme.interval {
        // Without this flag the API repeats once, whatever the end time. With it, the end time sets
        // the count.
        let more_than_once = programme.repeats != Some(1);
        content["repetition"] =
            json!({"repeatTillCancelled": more_than_once, "intervalHours": interval.whole_hours()});
    }
    if let Some(expiry) = programme.expiry() {
        content["endTime"] = json!(
            (submission.at + expiry)
                .truncate_to_second()
                .format(&Rfc3339)
                .ok()
        );
    }
    if terms.has_extensions {
        content["echoes"] = json!(u8::from(programme.echo));
        if terms.network == Network::SafetyNet2 {
            content["eightBit"] = json!(detail.eight_bit);
            if let Some((kind, name)) = &detail.named {
                content["namedArea"] = json!({"type": kind, "name": name});
            }
        }
    }
    content
}

fn area(
    address: Address,
    figure: Option<Figure>,
    traffic: Traffic,
) -> Option<(&'static str, Value)> {
    Some(match (figure.or(address.figure()), address) {
        (
            Some(Figure::Circle {
                lat,
                lon,
                radius_nm,
            }),
            _,
        ) => (
            "Geometry",
            json!({"geometryType": "Circle", "lat": lat, "lon": lon, "radiusNm": radius_nm}),
        ),
        (
            Some(Figure::Rectangle {
                south,
                west,
                height,
                width,
            }),
            _,
        ) => (
            "Geometry",
            json!({
                "geometryType": "Rectangle",
                "minLat": south,
                "leftLon": west,
                "heightDegrees": height,
                "widthDegrees": width,
            }),
        ),
        (_, Address::Area(area)) if traffic == Traffic::Meteorological => {
            ("MetArea", json!({"metAreaCode": area.number()}))
        }
        (_, Address::Area(area)) => ("NavArea", json!({"navAreaCode": area.number()})),
        (_, Address::Coastal(coastal)) => {
            let subject = match coastal.subject() {
                'A' => "NAVIGATIONAL_WARNINGS",
                'B' => "METEOROLOGICAL_WARNINGS",
                'E' => "METEOROLOGICAL_FORECASTS",
                _ => "OTHER_NAVIGATIONAL_WARNINGS",
            };
            (
                "CoastalWarningArea",
                json!({
                    "navAreaCode": coastal.navarea().number(),
                    "coastalWarningAreaCode": coastal.area(),
                    "subjectIndicator": subject,
                }),
            )
        }
        _ => return None,
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    /// Reserved, and not sent.
    Created,
    /// SCHEDULED or ACTIVE.
    Live,
    Finished,
    Cancelled,
}

/// None for a word that the API does not define.
pub(super) fn status(msi: &Value) -> Option<Status> {
    match msi["status"].as_str()? {
        "CREATED" => Some(Status::Created),
        "SCHEDULED" | "ACTIVE" => Some(Status::Live),
        "FINISHED" => Some(Status::Finished),
        "CANCELLED" => Some(Status::Cancelled),
        _ => None,
    }
}

/// An id or a token, which an operator may write as a number.
pub(super) fn text(value: &Value) -> Option<String> {
    let text = value
        .as_str()
        .map(Into::into)
        .or_else(|| value.as_u64().map(|number| number.to_string()));
    text.filter(|text: &String| {
        (1..=4096).contains(&text.len()) && !text.contains(char::is_control)
    })
}
