use serde::{Deserialize, Serialize};
use time::OffsetDateTime;
use utoipa::ToSchema;

use super::ok;
use crate::pages::training::exercise;
use crate::prelude::*;

#[derive(Deserialize, ToSchema)]
struct Advance {
    advance_seconds: f64,
}

#[derive(Serialize, ToSchema)]
struct ExerciseTime {
    #[serde(with = "time::serde::rfc3339")]
    now: OffsetDateTime,
}

#[derive(Serialize, Deserialize, ToSchema)]
struct AirPage {
    /// Each has `at`, `network`, `region`, `sequence`, `header` and `text`.
    items: Vec<serde_json::Value>,
    next: Option<String>,
}

#[derive(Serialize, Deserialize, ToSchema)]
struct StationFault {
    /// `{"mishap", "step", "times"?}`, or null to clear it.
    #[schema(value_type = Option<Object>)]
    fault: Option<simulator::Fault>,
}

pub fn routes(routes: &mut Routes) {
    routes
        .get("/api/v1/training/air", Right::Enter, air)
        .about("All that the simulated stations have transmitted, the oldest first")
        .gives::<AirPage>(200)
        .parameter::<i64>("query", "limit", "1 to 1000; 100 if left out")
        .parameter::<String>("query", "after", "The `next` of the page before");
    routes
        .post("/api/v1/training/clock", Right::Enter, advance)
        .about("Move the exercise clock, and wait for all that falls due")
        .takes::<Advance>()
        .gives::<ExerciseTime>(200);
    routes
        .post("/api/v1/training/stations/{name}", Right::Enter, set_fault)
        .about("Make a simulated station misbehave")
        .takes::<StationFault>()
        .gives::<StationFault>(200);
}

async fn air(visit: Visit) -> Reply {
    let page = exercise(&visit)?.simulator.air_page(
        visit.whole::<u32>("after")?.unwrap_or(0) as usize,
        visit.whole::<i64>("limit")?.unwrap_or(100).clamp(1, 1000) as usize,
    );
    ok(serde_json::from_value::<AirPage>(page).map_err(Error::internal)?)
}

async fn advance(visit: Visit) -> Reply {
    let now = exercise(&visit)?
        .advance(time::Duration::saturating_seconds_f64(
            visit.json::<Advance>()?.advance_seconds,
        ))
        .await?;
    visit.store.signal(store::Signal::Watch(Uuid::nil()));
    ok(ExerciseTime { now })
}

async fn set_fault(visit: Visit) -> Reply {
    let wanted: StationFault = visit.json()?;
    exercise(&visit)?
        .simulator
        .set_fault(visit.param("name"), wanted.fault)
        .then_some(())
        .ok_or(Error::NotFound("station"))?;
    ok(wanted)
}
