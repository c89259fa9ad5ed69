//! SafetyNET II and SafetyCast, speaking the common EGC API.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use axum::Router;
use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, Method, StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};
use time::format_description::well_known::Rfc3339;
use time::{Duration, OffsetDateTime};

use crate::call::{Call, Reach, Rhythm};
use crate::{Mishap, PASSWORD, Simulator, Station, Step, USERNAME, lock};

/// Small, so that clients must page.
const PAGE: usize = 25;

struct Service {
    simulator: Simulator,
    station: &'static Station,
    /// Created and not yet sent; `None` once voided.
    reserved: Mutex<BTreeMap<String, Option<Call>>>,
    /// A restart forgets it, so that clients must get a new one.
    token: String,
}

pub(crate) fn router(simulator: Simulator, station: &'static Station) -> Router {
    let service = Arc::new(Service { simulator, station, reserved: Mutex::default(), token: unique() });
    Router::new().fallback(async move |method: Method, uri: Uri, headers: HeaderMap, body: Bytes| {
        service.answer(method, uri, headers, body).await.unwrap_or_else(|refusal| *refusal)
    })
}

fn unique() -> String {
    format!("{:x}", std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), OffsetDateTime::now_utc()))
}

fn reply(status: u16, body: Value) -> Response {
    (StatusCode::from_u16(status).unwrap_or_default(), axum::Json(body)).into_response()
}

fn refusal(status: u16, words: &str) -> Box<Response> {
    reply(status, json!({"errorMessage": words})).into()
}

impl Service {
    async fn suffer(&self, step: Step) -> Result<(), Box<Response>> {
        Err(match self.simulator.strike(self.station, step) {
            None => return Ok(()),
            Some(Mishap::Throttle) => (StatusCode::TOO_MANY_REQUESTS, [("retry-after", "1")]).into_response().into(),
            Some(Mishap::Refuse) if !matches!(step, Step::Answer | Step::CancelAnswer) => {
                refusal(if step == Step::Connect { 503 } else { 400 }, "REFUSED FOR THE EXERCISE")
            }
            Some(Mishap::Babble) => (StatusCode::BAD_GATEWAY, "<html>RYRYRY</html>").into_response().into(),
            Some(mishap) => {
                tokio::time::sleep(std::time::Duration::from_secs(if mishap == Mishap::Stall { 60 } else { 0 })).await;
                // A body that fails takes the connection down with it.
                Body::from_stream(futures_util::stream::iter([Err::<Bytes, _>(std::io::Error::other("dropped"))]))
                    .into_response()
                    .into()
            }
        })
    }

    async fn answer(
        &self,
        method: Method,
        uri: Uri,
        headers: HeaderMap,
        body: Bytes,
    ) -> Result<Response, Box<Response>> {
        self.suffer(Step::Connect).await?;
        let (body, id): (Value, _) =
            (serde_json::from_slice(&body).unwrap_or_default(), uri.path().strip_prefix("/msi/"));
        if uri.path() == "/authenticate" {
            self.suffer(Step::Login).await?;
            let expiry = (OffsetDateTime::now_utc() + Duration::HOUR).format(&Rfc3339).ok();
            let known = body["username"] == USERNAME && body["password"] == PASSWORD;
            return known
                .then(|| reply(200, json!({"token": self.token, "expiryTime": expiry})))
                .ok_or_else(|| refusal(401, "LOGIN INCORRECT"));
        } else if headers.get("authorization").is_none_or(|given| *given != format!("Bearer {}", self.token)) {
            return Err(refusal(401, "NO SUCH TOKEN"));
        }
        match (method.as_str(), id) {
            ("POST", None) => {
                self.suffer(Step::Header).await?;
                let call = self.read(&body).ok_or_else(|| refusal(400, "THE MESSAGE CANNOT BE READ"))?;
                let id = call.alias.clone();
                lock(&self.reserved).insert(id.clone(), Some(call));
                Ok(reply(200, json!(id)))
            }
            ("GET", None) => self.suffer(Step::List).await.map(|()| self.list(uri.query().unwrap_or_default())),
            (_, Some(id)) if self.status(id).is_none() => Err(refusal(404, "NO SUCH MESSAGE")),
            ("GET", Some(id)) => {
                self.suffer(Step::List).await.map(|()| reply(200, json!({"id": id, "status": self.status(id)})))
            }
            ("PUT", Some(id)) => {
                self.suffer(Step::Text).await?;
                let call = lock(&self.reserved).get_mut(id).and_then(Option::take);
                call.map(|call| self.simulator.air().accept(self.simulator.now(), call));
                self.suffer(Step::Answer).await.map(|()| reply(200, Value::Null))
            }
            ("DELETE", Some(id)) => {
                self.suffer(Step::Cancel).await?;
                lock(&self.reserved).insert(id.into(), None);
                let sequence = self.simulator.air().aliases.get(id).copied();
                sequence.map(|sequence| self.simulator.air().cancel(self.simulator.now(), self.station.id, sequence));
                self.suffer(Step::CancelAnswer).await.map(|()| StatusCode::NO_CONTENT.into_response())
            }
            _ => Err(refusal(400, "NO SUCH CALL")),
        }
    }

    fn status(&self, id: &str) -> Option<&'static str> {
        let air = self.simulator.air();
        match air.aliases.get(id) {
            Some(sequence) => Some(if air.holds(*sequence) { "ACTIVE" } else { "FINISHED" }),
            None => lock(&self.reserved).get(id).map(|call| if call.is_some() { "CREATED" } else { "CANCELLED" }),
        }
    }

    fn list(&self, query: &str) -> Response {
        let skip = query.split('&').find_map(|pair| pair.strip_prefix("continuationToken=")?.parse().ok()).unwrap_or(0);
        let msis: Vec<_> = self
            .simulator
            .air()
            .held_by(self.station.id)
            .skip(skip)
            .take(PAGE)
            .map(|(_, call)| json!({"id": call.alias, "status": "ACTIVE"}))
            .collect();
        let next = (msis.len() == PAGE).then(|| (skip + PAGE).to_string());
        reply(200, json!({"msis": msis, "continuationToken": next}))
    }

    fn read(&self, content: &Value) -> Option<Call> {
        let broadcast = &content["broadcast"];
        let area = broadcast.get("area").unwrap_or(&broadcast["geometry"]);
        let number = |key: &str| area[key].as_f64();
        let reach = match (area["geometryType"].as_str(), number("navAreaCode").or(number("metAreaCode"))) {
            (Some("Circle"), _) => {
                Reach::Circle { lat: number("lat")?, lon: number("lon")?, miles: number("radiusNm")? }
            }
            (Some(_), _) => Reach::Rectangle {
                south: number("minLat")?,
                west: number("leftLon")?,
                north: number("minLat")? + number("heightDegrees")?,
                east: number("leftLon")? + number("widthDegrees")?,
            },
            (_, Some(code)) => area["coastalWarningAreaCode"]
                .as_str()
                .and_then(|letter| letter.chars().next())
                .map_or(Reach::Area(code as u8), |letter| Reach::Coastal { area: code as u8, letter }),
            _ => Reach::Everyone,
        };
        let priority =
            ["SAFETY", "URGENCY", "DISTRESS"].iter().position(|name| broadcast["priority"] == *name)? as u8 + 1;
        let cycle = if content["echoes"] == 1 { vec![0, 6] } else { vec![0] };
        let left = content["endTime"]
            .as_str()
            .and_then(|end| OffsetDateTime::parse(end, &Rfc3339).ok())
            .map(|end| (end - self.simulator.now()).whole_minutes());
        let rhythm = match (
            content["repetition"]["intervalHours"].as_i64().filter(|hours| *hours > 0).map(|hours| hours * 60),
            left,
        ) {
            (Some(every), Some(left)) => Rhythm {
                minutes: (0..=(left / every).clamp(0, 99))
                    .flat_map(|n| cycle.iter().map(move |minute| n * every + minute))
                    .collect(),
                cycle: None,
            },
            (every, _) => Rhythm { minutes: cycle, cycle: every },
        };
        let service = broadcast["broadcastType"].as_str()?;
        let named = content["namedArea"]["name"].as_str().map(|name| format!(" {name}")).unwrap_or_default();
        Some(Call {
            station: self.station.id.into(),
            network: self.station.name.into(),
            regions: vec![],
            header: format!("{service} {reach:?}{named}"),
            priority,
            service: service.into(),
            reach,
            rhythm,
            text: content["payload"].as_str()?.into(),
            alias: unique(),
            frame: None,
            silent: false,
        })
    }
}
