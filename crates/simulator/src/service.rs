//! SafetyNET II and SafetyCast, speaking the common EGC API.

mod content;
mod messages;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use axum::Router;
use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, Method, StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use serde_json::{Value, json};
use time::format_description::well_known::Rfc3339;
use time::{Duration, OffsetDateTime};

use crate::{Mishap, PASSWORD, Simulator, Station, Step, USERNAME};
use messages::Msi;

type Outcome<T> = Result<T, Box<Response>>;

struct Service {
    simulator: Simulator,
    station: &'static Station,
    /// By id. Locked before the air.
    msis: Mutex<BTreeMap<String, Msi>>,
    /// A restart forgets it, so that clients must get a new one.
    token: String,
}

pub(crate) fn router(simulator: Simulator, station: &'static Station) -> Router {
    let msis = messages::on_the_air(&simulator, station);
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
}
