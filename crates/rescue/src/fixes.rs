//! Where ships are, and which can be at a scene soonest.

mod archive;
mod feed;

use std::collections::BTreeMap;

use accounts::{Actor, Right, audit};
use chart::{NM_PER_DEGREE, Position};
use serde::{Deserialize, Serialize};
use store::{Error, Result, Store};
use time::{Duration, OffsetDateTime};

use crate::vessels;
pub use feed::{Intake, check_ais, take_ais};

/// A ship that is stopped or slow can get under way, and a speed above the other is taken for a
/// fault.
const SLOWEST_KNOTS: f64 = 8.0;
const FASTEST_KNOTS: f64 = 40.0;
const FURTHEST_NM: f64 = 1000.0;
const OLDEST: Duration = Duration::days(7);
const LISTED: usize = 20;

#[derive(Clone, Copy, Debug, Serialize, Deserialize, utoipa::ToSchema)]
#[schema(as = ShipPosition)]
#[serde(deny_unknown_fields)]
pub struct Fix {
    pub lat: f64,
    pub lon: f64,
    pub knots: Option<f32>,
    pub course: Option<f32>,
    /// Now, if left out.
    #[serde(default, with = "time::serde::rfc3339::option")]
    pub at: Option<OffsetDateTime>,
}

#[derive(Debug, Serialize, utoipa::ToSchema)]
#[schema(as = NearbyVessel)]
#[non_exhaustive]
pub struct Nearby {
    pub ship: String,
    pub name: Option<String>,
    pub call_sign: Option<String>,
    pub position: Position,
    pub miles: f64,
    /// True, from the scene to the ship.
    pub bearing: f64,
    pub knots: Option<f32>,
    pub minutes_to_scene: i64,
    pub fix_age_minutes: i64,
}

impl Fix {
    fn is_possible(&self) -> bool {
        self.lat.abs() <= 90.0 && self.lon.abs() <= 180.0
    }
}

/// A fix never replaces a newer one.
async fn write(store: &Store, fixes: &BTreeMap<String, Fix>, source: &str) -> Result<()> {
    sqlx::query_file!(
        "src/fixes/write.sql",
        serde_json::json!(fixes),
        store.clock.now(),
        source
    )
    .execute(&store.pool)
    .await?;
    Ok(())
}

/// A ship's own report.
#[tracing::instrument(skip_all)]
pub async fn report(store: &Store, actor: &Actor, ship: &str, fix: Fix) -> Result<()> {
    actor.need(Right::Network)?;
    if !fix.is_possible()
        || fix
            .at
            .is_some_and(|at| at.year() < 2000 || at.offset().whole_hours().abs() > 14)
    {
        return Err(Error::refuse(
            "bad-value",
            "lat",
            "A latitude is from -90 to 90, a longitude from -180 to 180, and the time must be a \
             valid time.",
        ));
    }
    let ship = vessels::identify(store, ship).await?;
    write(store, &BTreeMap::from([(ship.key, fix)]), "ship").await
}

pub(crate) struct Latest {
    pub position: Position,
    pub at: OffsetDateTime,
}

pub(crate) async fn latest(store: &Store, ship: &str) -> Result<Option<Latest>> {
    let found = sqlx::query!(
        r#"select place[1] as "lat!", place[0] as "lon!", at
           from fixes
           where ship = $1"#,
        ship
    );
    let found = found.fetch_optional(&store.pool).await?;
    Ok(found.map(|fix| Latest {
        position: Position::new(fix.lat, fix.lon),
        at: fix.at,
    }))
}

/// Boxes that between them hold a circle: two across the 180th meridian, and all the way round near
/// a pole.
fn boxes(centre: Position, miles: f64) -> Vec<String> {
    let arc = miles / NM_PER_DEGREE;
    let spread = if centre.lat.abs() + arc >= 90.0 {
        360.0
    } else {
        (arc.to_radians().sin() / centre.lat.to_radians().cos())
            .asin()
            .to_degrees()
    };
    let turns = [-360.0, 0.0, 360.0].into_iter().filter(|turn| {
        (centre.lon + turn).abs() - spread <= 180.0 && (spread < 360.0 || *turn == 0.0)
    });
    turns
        .map(|turn| {
            format!(
                "({},{}),({},{})",
                centre.lon + turn - spread,
                centre.lat - arc,
                centre.lon + turn + spread,
                centre.lat + arc
            )
        })
        .collect()
}

/// The twenty that can be there soonest, within 1,000 NM. The search widens until no ship beyond it
/// could beat them.
#[tracing::instrument(skip_all)]
pub async fn nearby(store: &Store, actor: &Actor, scene: Position) -> Result<Vec<Nearby>> {
    actor.need(Right::RescueRead)?;
    let now = store.clock.now();
    let mut miles = 20.0;
    let mut connection = store.pool.acquire().await?;
    audit::record(
        &mut connection,
        actor,
        "vessel.nearby",
        &scene.to_string(),
        "",
    )
    .await?;
    loop {
        let rows = sqlx::query_file!(
            "src/fixes/nearby.sql",
            &boxes(scene, miles),
            scene.lat,
            scene.lon,
            miles,
            now - OLDEST,
            SLOWEST_KNOTS,
            FASTEST_KNOTS,
            NM_PER_DEGREE,
            LISTED as i64
        )
        .fetch_all(&mut *connection)
        .await?;
        let needed = rows
            .get(LISTED - 1)
            .map_or(miles * 3.0, |last| last.hours * FASTEST_KNOTS);
        if needed > miles && miles < FURTHEST_NM {
            miles = (needed * 1.001).min(miles * 3.0).min(FURTHEST_NM);
            continue;
        }
        return Ok(rows
            .into_iter()
            .map(|row| {
                let position = Position::new(row.lat, row.lon);
                Nearby {
                    ship: row.ship,
                    name: row.name,
                    call_sign: row.call_sign,
                    position,
                    miles: row.miles,
                    bearing: scene.bearing_to(position),
                    knots: row.knots,
                    minutes_to_scene: (row.hours * 60.0).ceil() as i64,
                    fix_age_minutes: (now - row.at).whole_minutes(),
                }
            })
            .collect());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_circle_in_mid_ocean_takes_one_box() {
        assert_eq!(boxes(Position::new(40.0, -30.0), 100.0).len(), 1);
    }

    #[test]
    fn a_circle_across_the_180th_meridian_takes_two_boxes() {
        assert_eq!(boxes(Position::new(40.0, 179.9), 100.0).len(), 2);
    }
}
