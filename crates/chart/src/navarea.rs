use std::fmt;
use std::sync::{Arc, LazyLock};

use geo::{Coord, LineString, MultiPolygon, Polygon};
use serde::{Deserialize, Serialize};

use crate::{Position, Zone};

const ROMAN: [&str; 21] = [
    "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII", "XIII", "XIV", "XV",
    "XVI", "XVII", "XVIII", "XIX", "XX", "XXI",
];

/// One of the 21 NAVAREAs, which are also the METAREAs. It prints in Roman numerals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "i64", into = "u8")]
pub struct Navarea(u8);

impl Navarea {
    pub fn new(number: impl Into<i64>) -> Option<Self> {
        u8::try_from(number.into())
            .ok()
            .filter(|number| (1..=21).contains(number))
            .map(Self)
    }

    /// Reads `4`, `04` or `IV`.
    pub fn read(text: &str) -> Option<Self> {
        let text = text.trim();
        match text.parse::<u8>() {
            Ok(number) => Self::new(number),
            Err(_) => Self::all().find(|area| area.to_string().eq_ignore_ascii_case(text)),
        }
    }

    pub fn all() -> impl Iterator<Item = Self> {
        (1..=21).map(Self)
    }

    pub fn number(self) -> u8 {
        self.0
    }
}

impl fmt::Display for Navarea {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(ROMAN[usize::from(self.0) - 1])
    }
}

impl TryFrom<i64> for Navarea {
    type Error = String;

    fn try_from(number: i64) -> Result<Self, String> {
        Self::new(number).ok_or_else(|| format!("there is no area {number}; the areas are 1 to 21"))
    }
}

impl From<Navarea> for u8 {
    fn from(area: Navarea) -> Self {
        area.0
    }
}

/// The limits of all 21 areas.
#[derive(Clone, Debug)]
pub struct Limits(Arc<Vec<Zone>>);

static BUILT_IN: LazyLock<Limits> = LazyLock::new(|| {
    let mut zones = vec![Zone(MultiPolygon(vec![])); ROMAN.len()];
    for line in include_str!("../data/navareas.txt")
        .lines()
        .filter(|line| !line.starts_with('#'))
    {
        let mut words = line
            .split([' ', ','])
            .map(|word| word.parse::<f64>().expect("the table holds numbers"));
        let number = words.next().expect("a line starts with its area") as usize;
        let ring = std::iter::from_fn(|| {
            Some(Coord {
                y: words.next()?,
                x: words.next()?,
            })
        })
        .collect();
        zones[number - 1]
            .0
            .0
            .push(Polygon::new(LineString(ring), vec![]));
    }
    Limits(Arc::new(zones))
});

impl Limits {
    pub fn built_in() -> &'static Self {
        &BUILT_IN
    }

    /// The built-in limits, with each area that a feature names replaced by that feature's
    /// polygons.
    pub fn amended(geojson: &serde_json::Value) -> Result<Self, String> {
        let mut replaced = std::collections::BTreeMap::<Navarea, Zone>::new();
        for (feature, index) in crate::features(geojson).iter().zip(1..) {
            let named = |value: &serde_json::Value| {
                let name = value
                    .as_str()
                    .map_or_else(|| value.to_string(), str::to_uppercase);
                Navarea::read(
                    name.trim_start_matches("NAVAREA")
                        .trim_start_matches("METAREA"),
                )
            };
            let keys = ["navarea", "area", "name", "number", "id"];
            let properties = || feature["properties"].as_object().into_iter().flatten();
            let area = keys.iter().find_map(|key| {
                properties()
                    .filter(|(name, _)| name.eq_ignore_ascii_case(key))
                    .find_map(|(_, value)| named(value))
            });
            let area = area.ok_or_else(|| {
                format!(
                    "Feature {index} names no area. Give it a property such as \"area\": \"IV\"."
                )
            })?;
            let zone =
                Zone::from_geojson(feature).map_err(|why| format!("Feature {index}: {why}"))?;
            replaced
                .entry(area)
                .or_insert_with(|| Zone(MultiPolygon(vec![])))
                .0
                .0
                .extend(zone.0);
        }
        if replaced.is_empty() {
            return Err("The file has no features. It must be a GeoJSON FeatureCollection.".into());
        }
        Ok(Self(Arc::new(
            Navarea::all()
                .map(|area| {
                    replaced
                        .remove(&area)
                        .unwrap_or_else(|| BUILT_IN.of(area).clone())
                })
                .collect(),
        )))
    }

    pub fn of(&self, area: Navarea) -> &Zone {
        &self.0[usize::from(area.0) - 1]
    }

    pub fn area_at(&self, position: Position) -> Option<Navarea> {
        Navarea::all().find(|area| self.of(*area).contains(position))
    }
}
