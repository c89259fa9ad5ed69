//! Shapes as lists of positions, cut at the 180th meridian, for GML and CAP.

use chart::Position;
use serde_json::Value;

/// A tenth of a metre.
const STEPS_TO_A_DEGREE: f64 = 1e6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Form {
    Point,
    Curve,
    Surface,
}

#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub form: Form,
    /// Of a surface, the outer ring.
    pub points: Vec<Position>,
}

/// Each single piece of a GeoJSON geometry.
pub(super) fn pieces(geometry: &Value) -> Vec<Piece> {
    let name = geometry["type"].as_str().unwrap_or_default();
    let coordinates = &geometry["coordinates"];
    match name.strip_prefix("Multi") {
        Some(single) => list(coordinates)
            .iter()
            .filter_map(|one| piece(single, one))
            .collect(),
        None => piece(name, coordinates).into_iter().collect(),
    }
}

fn piece(name: &str, coordinates: &Value) -> Option<Piece> {
    let (form, points) = match name {
        "Point" => (Form::Point, std::slice::from_ref(coordinates)),
        "LineString" => (Form::Curve, list(coordinates)),
        "Polygon" => (Form::Surface, list(&coordinates[0])),
        _ => return None,
    };
    let position = |at: &Value| {
        Some(Position::new(
            round(at[1].as_f64()?),
            round(at[0].as_f64()?),
        ))
    };
    let points: Vec<_> = points.iter().filter_map(position).collect();
    let least = match form {
        Form::Point => 1,
        Form::Curve => 2,
        Form::Surface => 4,
    };
    (points.len() >= least).then_some(Piece { form, points })
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub(super) fn round(degrees: f64) -> f64 {
    // Adding zero turns -0 into 0.
    (degrees * STEPS_TO_A_DEGREE).round() / STEPS_TO_A_DEGREE + 0.0
}

impl Piece {
    /// Latitude first.
    pub fn spelt(&self, between: &str) -> String {
        let pair = |at: &Position| format!("{}{between}{}", at.lat, at.lon);
        self.points.iter().map(pair).collect::<Vec<_>>().join(" ")
    }

    /// S-100 has a surface on the right of its outer ring, and GeoJSON on the left.
    pub fn clockwise(mut self) -> Self {
        let sides = self.points.windows(2);
        let turn: f64 = sides
            .map(|side| (side[1].lon - side[0].lon) * (side[1].lat + side[0].lat))
            .sum();
        if self.form == Form::Surface && turn < 0.0 {
            self.points.reverse();
        }
        self
    }
}
