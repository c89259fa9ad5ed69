//! SafetyNET II and SafetyCast, speaking the common EGC API.

mod content;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use axum::Router;
use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, Method, StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};
use time::format_description::well_known::Rfc3339;
use time::{Duration, OffsetDateTime};

use crate::air::Air;
use crate::call::Call;
use crate::{Mishap, PASSWORD, Simulator, Station, Step, USERNAME, lock};
use content::Content;

/// Small, so that clients must page.
const LARGEST_PAGE: usize = 25;
const USUAL_PAGE: usize = 10;

type Outcome<T> = Result<T, Box<Response>>;

enum Stage {
    Created(Box<Content>),
    /// With the time of its last broadcast, if it has one.
    Sent(Option<OffsetDateTime>),
    /// Its end time had passed when it was sent.
    Expired,
    Cancelled,
}

struct Msi {
    stage: Stage,
    /// What the client gave, which it gets back.
    fields: Value,
}

struct Service {
    simulator: Simulator,
    station: &'static Station,
    /// By id. Locked before the air.
    msis: Mutex<BTreeMap<String, Msi>>,
    /// A restart forgets it, so that clients must get a new one.
    token: String,
}

pub(crate) fn router(simulator: Simulator, station: &'static Station) -> Router {
    // After a restart, only what the journal put back on the air is known in full.
    let now = simulator.now();
    let restored = |call: &Call| Msi {
        stage: Stage::Sent(call.rhythm.cycle.is_none().then_some(now)),
        fields: json!({"payload": call.text}),
    };
    let msis = simulator
        .air()
        .held_by(station.id)
        .map(|(_, call)| (call.alias.clone(), restored(call)))
        .collect();
    let service = Arc::new(Service {
        simulator,
        station,
        msis: Mutex::new(msis),
        token: unique(),
    });
    Router::new().fallback(
        async move |method: Method, uri: Uri, headers: HeaderMap, body: Bytes| {
            service
                .answer(method, uri, headers, body)
                .await
                .unwrap_or_else(|refusal| *refusal)
        },
    )
}

fn unique() -> String {
    format!(
        "{:x}",
        std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), OffsetDateTime::now_utc())
    )
}

fn reply(status: u16, body: Value) -> Response {
    (
        StatusCode::from_u16(status).unwrap_or_default(),
        axum::Json(body),
    )
        .into_response()
}

fn refusal(status: u16, words: &str) -> Box<Response> {
    reply(status, json!({"errorMessage": words})).into()
}

/// The API has no 404.
fn unknown_id() -> Box<Response> {
    refusal(400, "NO SUCH MESSAGE")
}

impl Service {
    async fn suffer(&self, step: Step) -> Outcome<()> {
        Err(match self.simulator.strike(self.station, step) {
            // Only a cancellation can be ignored.
            None | Some(Mishap::Ignore) => return Ok(()),
            Some(Mishap::Forget) => {
                self.simulator.wipe(self.station.name);
                return Ok(());
            }
            Some(Mishap::Throttle) => (StatusCode::TOO_MANY_REQUESTS, [("retry-after", "1")])
                .into_response()
                .into(),
            Some(Mishap::Refuse) => {
                let is_unavailable =
                    matches!(step, Step::Connect | Step::Answer | Step::CancelAnswer);
                refusal(
                    if is_unavailable { 503 } else { 400 },
                    "REFUSED FOR THE EXERCISE",
                )
            }
            Some(Mishap::Babble) => (StatusCode::BAD_GATEWAY, "<html>RYRYRY</html>")
                .into_response()
                .into(),
            Some(mishap) => {
                tokio::time::sleep(std::time::Duration::from_secs(if mishap == Mishap::Stall {
                    60
                } else {
                    0
                }))
                .await;
                // A body that fails takes the connection down with it.
                Body::from_stream(futures_util::stream::iter([Err::<Bytes, _>(
                    std::io::Error::other("dropped"),
                )]))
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
    ) -> Outcome<Response> {
        self.suffer(Step::Connect).await?;
        let body: Value = serde_json::from_slice(&body).unwrap_or_default();
        if uri.path() == "/authenticate" {
            self.suffer(Step::Login).await?;
            return self.authenticate(&body);
        } else if headers
            .get("authorization")
            .is_none_or(|given| *given != format!("Bearer {}", self.token))
        {
            return Err(refusal(401, "NO SUCH TOKEN"));
        }
        match (method.as_str(), uri.path().strip_prefix("/msi/")) {
            ("POST", None) if uri.path() == "/msi" => {
                self.suffer(Step::Header).await?;
                self.create(body)
            }
            ("GET", None) if uri.path() == "/msi" => {
                self.suffer(Step::List).await?;
                Ok(self.list(uri.query().unwrap_or_default()))
            }
            ("GET", Some(id)) => {
                self.suffer(Step::List).await?;
                self.show(id)
            }
            ("PUT", Some(id)) => {
                self.suffer(Step::Text).await?;
                self.send(id)?;
                self.suffer(Step::Answer).await?;
                Ok(StatusCode::OK.into_response())
            }
            ("DELETE", Some(id)) => {
                let is_ignored = self
                    .simulator
                    .fault(self.station.name)
                    .is_some_and(|fault| {
                        fault.mishap == Mishap::Ignore
                            && matches!(fault.step, Step::Cancel | Step::CancelAnswer)
                    });
                self.suffer(Step::Cancel).await?;
                if !is_ignored {
                    self.cancel(id)?;
                }
                self.suffer(Step::CancelAnswer).await?;
                Ok(StatusCode::NO_CONTENT.into_response())
            }
            _ => Err(refusal(400, "NO SUCH CALL")),
        }
    }

    fn authenticate(&self, login: &Value) -> Outcome<Response> {
        if login["username"] != USERNAME || login["password"] != PASSWORD {
            return Err(refusal(401, "LOGIN INCORRECT"));
        }
        let expiry = (OffsetDateTime::now_utc() + Duration::HOUR)
            .format(&Rfc3339)
            .ok();
        Ok(reply(
            200,
            json!({"token": self.token, "expiryTime": expiry}),
        ))
    }

    fn create(&self, mut fields: Value) -> Outcome<Response> {
        let id = unique();
        let content = Content::read(&fields, self.station, &id).map_err(|why| refusal(400, why))?;
        fields["createdTime"] = json!(self.simulator.now().format(&Rfc3339).ok());
        lock(&self.msis).insert(
            id.clone(),
            Msi {
                stage: Stage::Created(Box::new(content)),
                fields,
            },
        );
        Ok(reply(200, json!(id)))
    }

    /// For an id that is already sent or cancelled, nothing happens.
    fn send(&self, id: &str) -> Outcome<()> {
        let mut msis = lock(&self.msis);
        self.status(id, msis.get(id), &self.simulator.air())
            .ok_or_else(unknown_id)?;
        let Some(msi) = msis.get_mut(id) else {
            return Ok(());
        };
        let Stage::Created(content) = &msi.stage else {
            return Ok(());
        };
        let now = self.simulator.now();
        let Some(call) = content.sent_at(now) else {
            msi.stage = Stage::Expired;
            return Ok(());
        };
        let call = self.simulator.spoil(self.station, call);
        let last = call
            .rhythm
            .minutes
            .last()
            .filter(|_| call.rhythm.cycle.is_none());
        msi.stage = Stage::Sent(last.map(|minutes| now + Duration::minutes(*minutes)));
        self.simulator.air().accept(now, call);
        Ok(())
    }

    fn cancel(&self, id: &str) -> Outcome<()> {
        let mut msis = lock(&self.msis);
        let mut air = self.simulator.air();
        if self.status(id, msis.get(id), &air).ok_or_else(unknown_id)? == "FINISHED" {
            return Ok(());
        }
        if let Some(sequence) = air.aliases.get(id).copied() {
            air.cancel(self.simulator.now(), self.station.id, sequence);
        }
        if let Some(msi) = msis.get_mut(id) {
            msi.stage = Stage::Cancelled;
        }
        Ok(())
    }

    /// None for an id that was never given, or is forgotten.
    fn status(&self, id: &str, msi: Option<&Msi>, air: &Air) -> Option<&'static str> {
        let sequence = air.aliases.get(id);
        match msi.map(|msi| &msi.stage) {
            Some(Stage::Created(_)) => Some("CREATED"),
            Some(Stage::Cancelled) => Some("CANCELLED"),
            Some(Stage::Expired) => Some("FINISHED"),
            Some(Stage::Sent(_)) if sequence.is_some_and(|sequence| air.holds(*sequence)) => {
                Some("ACTIVE")
            }
            // One that left the air before its time, uncancelled, was wiped.
            Some(Stage::Sent(last)) => last
                .filter(|last| *last <= self.simulator.now())
                .map(|_| "FINISHED"),
            // It was over before a restart.
            None => sequence.map(|_| "FINISHED"),
        }
    }

    fn show(&self, id: &str) -> Outcome<Response> {
        let msis = lock(&self.msis);
        let status = self
            .status(id, msis.get(id), &self.simulator.air())
            .ok_or_else(unknown_id)?;
        Ok(reply(200, describe(id, status, msis.get(id))))
    }

    fn list(&self, query: &str) -> Response {
        let parameters: Vec<_> = query
            .split('&')
            .filter_map(|pair| pair.split_once('='))
            .collect();
        let given = |name: &'static str| {
            parameters
                .iter()
                .filter(move |pair| pair.0 == name)
                .map(|pair| pair.1)
        };
        let wanted: Vec<&str> = given("status").collect();
        let after = given("continuationToken").next().unwrap_or_default();
        let limit = given("limit")
            .find_map(|limit| limit.parse().ok())
            .unwrap_or(USUAL_PAGE);

        let msis = lock(&self.msis);
        let air = self.simulator.air();
        let mut rest = msis
            .iter()
            .filter(|(id, _)| id.as_str() > after)
            .filter_map(|(id, msi)| {
                let status = self.status(id, Some(msi), &air)?;
                (wanted.is_empty() || wanted.contains(&status))
                    .then(|| describe(id, status, Some(msi)))
            });
        let page: Vec<Value> = rest.by_ref().take(limit.clamp(1, LARGEST_PAGE)).collect();
        let mut answer = json!({"msis": page});
        if let (Some(last), Some(_)) = (page.last(), rest.next()) {
            answer["continuationToken"] = last["id"].clone();
        }
        reply(200, answer)
    }
}

fn describe(id: &str, status: &str, msi: Option<&Msi>) -> Value {
    let mut fields = msi.map_or_else(|| json!({}), |msi| msi.fields.clone());
    fields["id"] = json!(id);
    fields["status"] = json!(status);
    fields
}
