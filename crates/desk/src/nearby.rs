//! The warnings in force near a message that is being written.

use std::fmt;
use std::str::FromStr;

use accounts::{Actor, Right};
use chart::{Figure, Position, wrap_longitude};
use egc::Kind;
use msi::{Reading, Reference};
use serde_json::Value;
use store::{Result, Store, read};
use uuid::Uuid;

/// How far from the message's positions a warning still counts as near, in nautical miles.
pub const REACH_NM: f64 = 50.0;
/// Only so many of the nearest are looked at.
const MOST: i64 = 50;

/// The smallest box round a message's positions. It is written `south,west,north,east`, and east
/// may be over 180.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vicinity {
    south: f64,
    west: f64,
    north: f64,
    east: f64,
}

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Nearby {
    /// The nearest first.
    pub warnings: Vec<Neighbour>,
    /// There may be more, further away.
    pub is_cut: bool,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Neighbour {
    pub id: Uuid,
    /// Set for another provider's warning, which can be read only on its public page.
    pub publisher: Option<Uuid>,
    pub title: String,
    pub opening: String,
    /// As GeoJSON.
    pub geometry: Value,
    miles: f64,
}

impl Vicinity {
    pub fn round(outline: &[Position]) -> Option<Self> {
        let [south, west, north, east] = chart::extent(outline)?;
        Some(Self {
            south,
            west,
            north,
            east,
        })
    }

    fn middle(self) -> Position {
        let lon = wrap_longitude(f64::midpoint(self.west, self.east));
        Position::new(f64::midpoint(self.south, self.north), lon)
    }

    fn widened(self) -> Self {
        let margin = REACH_NM / 60.0;
        let latitude = self.south.abs().max(self.north.abs()).min(89.5);
        let sideways = margin / latitude.to_radians().cos();
        Self {
            south: (self.south - margin).max(-90.0),
            west: self.west - sideways,
            north: (self.north + margin).min(90.0),
            east: self.east + sideways,
        }
    }

    /// Whether a shape lies in it. The box round a long track can overlap it when the track does
    /// not.
    fn meets(self, shape: &chart::Shape) -> bool {
        let figure = Figure::Rectangle {
            south: self.south,
            west: wrap_longitude(self.west),
            height: self.north - self.south,
            width: (self.east - self.west).min(360.0),
        };
        shape.outline().iter().any(|at| figure.contains(*at)) || shape.crosses(&figure)
    }

    /// As Postgres writes a box.
    fn to_box(self) -> String {
        format!(
            "({},{}),({},{})",
            self.west, self.south, self.east, self.north
        )
    }
}

impl fmt::Display for Vicinity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{:.2},{:.2},{:.2},{:.2}",
            self.south, self.west, self.north, self.east
        )
    }
}

impl FromStr for Vicinity {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const FORM: &str = "Give south, west, north and east in degrees, such as 43,-70,44,-69.";
        let sides: Result<Vec<f64>, _> = text.split(',').map(|side| side.trim().parse()).collect();
        let Ok(&[south, west, north, east]) = sides.as_deref() else {
            return Err(FORM);
        };
        let is_on_earth = (-90.0..=north).contains(&south)
            && north <= 90.0
            && (-180.0..=180.0).contains(&west)
            && (west..=west + 360.0).contains(&east);
        let vicinity = Self {
            south,
            west,
            north,
            east,
        };
        is_on_earth.then_some(vicinity).ok_or(FORM)
    }
}

/// The provider's own warnings, and those that other providers publish.
pub async fn find(store: &Store, actor: &Actor, vicinity: Vicinity) -> Result<Nearby> {
    let provider = actor.provider_for(Right::Read)?.id;
    let publishers = crate::public::publishers(store).await?;
    let mut providers: Vec<_> = publishers.iter().map(|other| other.id).collect();
    providers.push(provider);
    let reach = vicinity.widened();
    let middle = vicinity.middle();
    let rows = sqlx::query_file!(
        "src/nearby.sql",
        provider,
        &providers,
        store.clock.now(),
        reach.to_box(),
        MOST
    )
    .fetch_all(&store.pool)
    .await?;
    let mut nearby = Nearby {
        is_cut: rows.len() as i64 == MOST,
        ..Nearby::default()
    };
    for row in rows {
        let reading = Reading::of(&row.text, None);
        if !reading.shapes.iter().any(|mark| reach.meets(&mark.value)) {
            continue;
        }
        let reference = || Some(Reference::new(row.series.as_ref()?, row.number?, row.year?));
        let title = match reference() {
            Some(reference) => reference.to_string(),
            None => read::<Kind>(&row.kind)?.label().into(),
        };
        let distances = reading.outline().into_iter().map(|at| at.miles_to(middle));
        nearby.warnings.push(Neighbour {
            id: row.id,
            publisher: Some(row.provider_id).filter(|owner| *owner != provider),
            opening: opening(row.text.strip_prefix(&title).unwrap_or(&row.text)),
            title,
            geometry: reading.geometry().unwrap_or_default(),
            miles: distances.fold(f64::INFINITY, f64::min),
        });
    }
    nearby
        .warnings
        .sort_by(|one, other| one.miles.total_cmp(&other.miles));
    Ok(nearby)
}

fn opening(text: &str) -> String {
    const WORDS: usize = 12;
    let words: Vec<_> = text.split_whitespace().take(WORDS + 1).collect();
    if words.len() > WORDS {
        format!("{} …", words[..WORDS].join(" "))
    } else {
        words.join(" ")
    }
}

#[cfg(test)]
mod tests {
    use chart::Shape;

    use super::*;

    fn reach_of(lat: f64, lon: f64) -> Vicinity {
        Vicinity::round(&[Position::new(lat, lon)])
            .unwrap()
            .widened()
    }

    #[test]
    fn it_reaches_across_the_180th_meridian() {
        let beyond = Shape::Point(Position::new(10.0, -179.8));
        assert!(reach_of(10.0, 179.8).meets(&beyond));
    }

    #[test]
    fn a_long_track_is_near_only_where_it_passes() {
        let track = Shape::Line(vec![Position::new(30.0, -60.0), Position::new(40.0, -50.0)]);
        assert!(reach_of(35.0, -55.0).meets(&track));
        assert!(!reach_of(39.0, -59.0).meets(&track));
    }

    #[test]
    fn a_box_that_is_not_on_earth_is_refused() {
        for text in ["", "1,2,3", "NaN,0,1,1", "5,0,4,1", "0,0,91,1", "0,0,1,inf"] {
            assert!(text.parse::<Vicinity>().is_err(), "{text}");
        }
    }
}
