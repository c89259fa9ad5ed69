//! Reads zones from GeoJSON.

use geo::{Coord, LineString, MultiPolygon, Polygon};
use serde_json::Value;

use crate::zone::unwrapped;
use crate::{Position, Zone};

const MOST_CORNERS: usize = 100_000;

/// The features of a collection, or else the value itself.
pub fn features(geojson: &Value) -> &[Value] {
    geojson["features"]
        .as_array()
        .map_or(std::slice::from_ref(geojson), Vec::as_slice)
}

impl Zone {
    /// Every polygon in a geometry, a feature or a collection of them.
    pub fn from_geojson(geojson: &Value) -> Result<Self, String> {
        let mut parts = Vec::new();
        gather(geojson, &mut parts)?;
        match parts
            .iter()
            .map(|part| part.exterior().0.len())
            .sum::<usize>()
        {
            0 => Err(
                "there is no polygon in it. Draw the area as a Polygon or a MultiPolygon.".into(),
            ),
            corners if corners > MOST_CORNERS => Err(format!(
                "it has more than {MOST_CORNERS} corners. Simplify it."
            )),
            _ => Ok(Self(MultiPolygon(parts))),
        }
    }
}

fn gather(value: &Value, parts: &mut Vec<Polygon>) -> Result<(), String> {
    let items = |key: &str| value[key].as_array().into_iter().flatten();
    match value["type"].as_str().unwrap_or_default() {
        "FeatureCollection" => items("features").try_for_each(|feature| gather(feature, parts)),
        "GeometryCollection" => {
            items("geometries").try_for_each(|geometry| gather(geometry, parts))
        }
        "Feature" => gather(&value["geometry"], parts),
        "Polygon" => polygon(&value["coordinates"], parts),
        "MultiPolygon" => items("coordinates").try_for_each(|rings| polygon(rings, parts)),
        _ => Ok(()),
    }
}

fn polygon(rings: &Value, parts: &mut Vec<Polygon>) -> Result<(), String> {
    let mut rings = rings
        .as_array()
        .into_iter()
        .flatten()
        .map(ring)
        .collect::<Result<Vec<_>, _>>()?
        .into_iter();
    parts.extend(
        rings
            .next()
            .into_iter()
            .flat_map(|exterior| Zone::cut(Polygon::new(exterior, rings.by_ref().collect())).0),
    );
    Ok(())
}

fn ring(corners: &Value) -> Result<LineString, String> {
    let corner = |pair: &Value| {
        let corner = pair[1]
            .as_f64()
            .zip(pair[0].as_f64())
            .filter(|(lat, lon)| lat.abs() <= 90.0 && lon.abs() <= 540.0);
        corner.map(|(lat, lon)| Position::new(lat, lon)).ok_or(
            "a corner is not a longitude and a latitude in degrees, in that order. Export \
                 it as WGS 84.",
        )
    };
    let corners = corners
        .as_array()
        .into_iter()
        .flatten()
        .map(corner)
        .collect::<Result<Vec<_>, _>>()?;
    if corners.len() < 3 {
        return Err("a polygon has fewer than three corners.".into());
    }
    // A file that is already cut at the 180th meridian is taken as drawn; otherwise each edge goes
    // the short way.
    let is_cut = corners.iter().any(|corner| corner.lon.abs() == 180.0);
    Ok(LineString(if is_cut {
        corners
            .iter()
            .map(|at| Coord {
                x: at.lon,
                y: at.lat,
            })
            .collect()
    } else {
        unwrapped(&corners)
    }))
}
