//! Warnings in the formats that other systems read: text, GeoJSON, Atom, CAP 1.2 and IHO S-124.

mod s124;

use askama::Template;
use chart::Shape;
use egc::{Kind, Priority, Traffic};
use serde_json::{Value, json};
use time::OffsetDateTime;

use crate::{Reading, Reference, time_group};

/// A message as it is published.
#[derive(Clone, Debug)]
pub struct Notice {
    pub id: String,
    /// Of its own page. Its CAP or S-124 document lies under it.
    pub url: String,
    pub issuer: String,
    pub kind: Kind,
    pub priority: Priority,
    pub reference: Option<Reference>,
    pub text: String,
    pub issued_at: OffsetDateTime,
    pub ends_at: Option<OffsetDateTime>,
    pub area: String,
    /// The addressed area, as a GeoJSON geometry.
    pub addressed: Value,
    pub exercise: bool,
}

#[derive(Template)]
#[template(path = "atom.xml")]
struct Atom<'a> {
    issuer: &'a str,
    url: &'a str,
    updated: OffsetDateTime,
    notices: &'a [Notice],
}

#[derive(Template)]
#[template(path = "cap.xml")]
struct Cap<'a> {
    notice: &'a Notice,
    polygons: Vec<String>,
}

/// To the second, with no zone.
fn stamp(at: &OffsetDateTime) -> String {
    format!(
        "{}T{:02}:{:02}:{:02}",
        at.date(),
        at.hour(),
        at.minute(),
        at.second()
    )
}

/// Each single part of a geometry, with the latitude and longitude of its points or its outer ring.
fn figures(geometry: &Value) -> Vec<(String, Vec<[f64; 2]>)> {
    let kind = geometry["type"].as_str().unwrap_or_default();
    let coordinates = &geometry["coordinates"];
    if let Some(single) = kind.strip_prefix("Multi") {
        return coordinates
            .as_array()
            .into_iter()
            .flatten()
            .flat_map(|part| figures(&json!({"type": single, "coordinates": part})))
            .collect();
    }
    let points = if kind == "Point" {
        &json!([coordinates])
    } else if kind == "Polygon" {
        &coordinates[0]
    } else {
        coordinates
    };
    vec![(
        kind.into(),
        points
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(|at| Some([at[1].as_f64()?, at[0].as_f64()?]))
            .collect(),
    )]
}

fn spelt(points: &[[f64; 2]], between: &str) -> String {
    points
        .iter()
        .map(|[lat, lon]| format!("{lat}{between}{lon}"))
        .collect::<Vec<_>>()
        .join(" ")
}

impl Notice {
    pub fn title(&self) -> String {
        self.reference.as_ref().map_or_else(
            || format!("{}, {}", self.kind.label(), self.area),
            Reference::to_string,
        )
    }

    fn shapes(&self) -> Vec<Shape> {
        Reading::of(&self.text, None)
            .shapes
            .into_iter()
            .map(|shape| shape.value)
            .collect()
    }

    /// The file name and media type of its CAP or S-124 document, if it has one.
    pub fn document_name(&self) -> Option<(&'static str, &'static str)> {
        match self.kind.allocation().traffic {
            Traffic::Meteorological if self.kind == Kind::MetWarning => {
                Some(("cap.xml", "application/cap+xml"))
            }
            Traffic::Navigational | Traffic::Piracy if self.reference.is_some() => {
                Some(("s124.gml", "application/gml+xml"))
            }
            _ => None,
        }
    }

    pub fn document(&self) -> Option<String> {
        self.document_name()?;
        if self.kind == Kind::MetWarning {
            self.cap()
        } else {
            s124::dataset(self)
        }
    }

    /// The areas that the text marks out, or else the addressed one.
    fn cap(&self) -> Option<String> {
        let drawn: Vec<_> = self
            .shapes()
            .iter()
            .flat_map(|shape| figures(&shape.to_geojson()))
            .filter(|(kind, _)| kind == "Polygon")
            .collect();
        let rings = if drawn.is_empty() {
            figures(&self.addressed)
        } else {
            drawn
        };
        Cap {
            notice: self,
            polygons: rings
                .iter()
                .filter(|(_, ring)| ring.len() > 3)
                .map(|(_, ring)| spelt(ring, ","))
                .collect(),
        }
        .render()
        .ok()
    }
}

/// A bulletin that `read_bulletin` reads back.
pub fn text(issuer: &str, notices: &[Notice]) -> String {
    let each = notices.iter().map(|notice| {
        format!(
            "\n{}\n{}\nNNNN\n",
            time_group(notice.issued_at),
            notice.text
        )
    });
    format!(
        "{}: {} IN FORCE\n{}",
        issuer.to_uppercase(),
        notices.len(),
        each.collect::<String>()
    )
}

pub fn geojson(notices: &[Notice]) -> Value {
    let feature = |notice: &Notice| {
        let properties = json!({
            "title": notice.title(),
            "reference": notice.reference,
            "kind": notice.kind,
            "priority": notice.priority,
            "area": notice.area,
            "text": notice.text,
            "issued_at": format!("{}Z", stamp(&notice.issued_at)),
            "cancel_at": notice.ends_at.map(|at| format!("{}Z", stamp(&at))),
            "url": notice.url,
        });
        json!({
            "type": "Feature",
            "id": notice.id,
            "properties": properties,
            "geometry": Reading::of(&notice.text, None).geometry(),
        })
    };
    let features: Vec<_> = notices.iter().map(feature).collect();
    json!({"type": "FeatureCollection", "features": features})
}

pub fn atom(issuer: &str, url: &str, notices: &[Notice]) -> String {
    let updated = notices
        .iter()
        .map(|notice| notice.issued_at)
        .max()
        .unwrap_or(OffsetDateTime::UNIX_EPOCH);
    Atom {
        issuer,
        url,
        updated,
        notices,
    }
    .render()
    .unwrap_or_default()
}
