//! Turns a shape that was drawn on the chart into words for the text.

use axum::Json;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use chart::Position;
use desk::sketch::{Insertion, Sketch, Tool};
use serde::Deserialize;
use serde_json::json;
use store::{Error, Result};
use validator::Validate;

use crate::web::right::Send;
use crate::web::{User, ValidForm, field};

#[derive(Deserialize, Validate)]
pub struct ShapeForm {
    #[serde(deserialize_with = "field::parsed")]
    tool: Tool,
    /// Latitude and longitude in turn, in degrees.
    #[serde(deserialize_with = "field::several")]
    points: Vec<f64>,
    #[serde(deserialize_with = "field::parsed")]
    miles_per_pixel: f64,
    text: String,
    /// The selection, in characters.
    #[serde(deserialize_with = "field::parsed")]
    start: usize,
    #[serde(deserialize_with = "field::parsed")]
    end: usize,
}

impl ShapeForm {
    fn insertion(&self) -> Result<Insertion> {
        let (pairs, rest) = self.points.as_chunks::<2>();
        if !rest.is_empty() {
            let why = "Each position needs a latitude and a longitude.";
            return Err(Error::refuse("bad-shape", "points", why));
        }
        let drawn: Vec<_> = pairs
            .iter()
            .map(|[lat, lon]| Position::new(*lat, *lon))
            .collect();
        let sketch = Sketch::new(self.tool, &drawn, self.miles_per_pixel)?;
        sketch.write_into(&self.text, self.start..self.end)
    }
}

/// A refusal is JSON too, since the script shows it beside the chart.
pub async fn write(_: User<Send>, ValidForm(form): ValidForm<ShapeForm>) -> Response {
    match form.insertion() {
        Ok(insertion) => Json(insertion).into_response(),
        Err(refusal) => {
            let refusal = json!({"refusal": refusal.to_string()});
            (StatusCode::UNPROCESSABLE_ENTITY, Json(refusal)).into_response()
        }
    }
}
