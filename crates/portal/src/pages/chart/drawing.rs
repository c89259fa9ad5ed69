//! The shapes that a page gives to its chart.

use chart::{Position, Shape, Zone};
use msi::Reading;
use serde::Serialize;
use serde_json::Value;

/// An area that an administrator has set.
pub struct Setting {
    pub id: String,
    /// One of those in `static/chart/marks.js`.
    pub layer: &'static str,
    pub name: String,
    pub detail: String,
    pub zone: Zone,
}

/// An addressed area, labelled shapes, and the extent that shows them.
#[derive(Default)]
pub struct Drawing {
    addressed: Option<Value>,
    /// The addressed area is a whole NAVAREA or the like, whose limits mean nothing on land.
    is_sea_area: bool,
    shapes: Vec<Drawn>,
    outline: Vec<Position>,
    fallback: Vec<Position>,
}

/// A shape as the chart's script reads it.
#[derive(Default, Serialize)]
struct Drawn {
    name: String,
    geometry: Value,
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    layer: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    kind: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    words: Option<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Sheet<'a> {
    addressed: Option<&'a Value>,
    is_sea_area: bool,
    shapes: &'a [Drawn],
    extent: Option<[f64; 4]>,
}

impl Drawing {
    /// A whole NAVAREA is shown only when there is nothing smaller to look at.
    pub fn address(&mut self, zone: &Zone, is_drawn: bool) {
        self.addressed = Some(zone.to_geojson());
        self.is_sea_area = !is_drawn;
        if is_drawn {
            self.outline.extend(zone.boundary());
        } else {
            self.fallback.extend(zone.boundary());
        }
    }

    pub fn text(&mut self, reading: &Reading, label: &str) {
        self.outline.extend(reading.outline());
        self.shapes.extend(reading.geometry().map(|geometry| Drawn {
            name: label.into(),
            geometry,
            ..Drawn::default()
        }));
    }

    /// Each shape by itself, with the words that the chart looks for in the page's text.
    fn stretches(&mut self, reading: &Reading) {
        self.outline.extend(reading.outline());
        self.shapes.extend(reading.shapes.iter().map(|shape| Drawn {
            geometry: shape.value.to_geojson(),
            words: Some(reading.excerpt(shape).into()),
            ..Drawn::default()
        }));
    }

    /// An area of the settings. Its row in the page has `data-mark` with the same `id`.
    pub fn setting(&mut self, setting: &Setting) {
        self.fallback.extend(setting.zone.boundary());
        self.shapes.push(Drawn {
            id: Some(setting.id.clone()),
            name: format!("{}: {}", setting.name, setting.detail),
            label: Some(setting.name.clone()),
            geometry: setting.zone.to_geojson(),
            layer: Some(setting.layer),
            ..Drawn::default()
        });
    }

    /// `colour` is one of the theme's.
    pub fn mark(&mut self, at: Position, label: &str, colour: &str) {
        self.fallback.push(at);
        self.shapes.push(Drawn {
            name: label.into(),
            geometry: Shape::Point(at).to_geojson(),
            kind: Some(colour.into()),
            ..Drawn::default()
        });
    }

    pub fn keep_in_view(&mut self, positions: Vec<Position>) {
        if !self.outline.is_empty() {
            self.outline.extend(positions);
        }
    }

    pub fn of(place: Option<&scheduler::Place>, reading: &Reading) -> Self {
        let mut drawing = Self::default();
        // What ships' receivers go by is C3, which is a little larger than what was drawn.
        if let Some(place) = place {
            let zone = match place.address.figure() {
                Some(figure) => figure.zone(),
                None => place.zone.clone(),
            };
            drawing.address(&zone, place.figure.is_some());
        }
        drawing.stretches(reading);
        drawing
    }

    pub fn json(&self) -> String {
        let extent = chart::extent(&self.outline).or_else(|| chart::extent(&self.fallback));
        let sheet = Sheet {
            addressed: self.addressed.as_ref(),
            is_sea_area: self.is_sea_area,
            shapes: &self.shapes,
            extent,
        };
        serde_json::to_string(&sheet).expect("it has no map, so no key can be refused")
    }
}
