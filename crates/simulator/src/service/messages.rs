//! The messages that a service holds, from their creation to their end.

use std::collections::BTreeMap;

use axum::response::Response;
use serde_json::{Value, json};
use time::format_description::well_known::Rfc3339;
use time::{Duration, OffsetDateTime};

use super::content::Content;
use super::{Outcome, Service, refusal, reply, unique};
use crate::air::Air;
use crate::call::Call;
use crate::{Simulator, Station, lock};

/// Small, so that clients must page.
const LARGEST_PAGE: usize = 25;
const USUAL_PAGE: usize = 10;

enum Stage {
    Created(Box<Content>),
    /// With the time of its last broadcast, if it has one.
    Sent(Option<OffsetDateTime>),
    /// Its end time had passed when it was sent.
    Expired,
    Cancelled,
}

pub(super) struct Msi {
    stage: Stage,
    /// What the client gave, which it gets back.
    fields: Value,
}

/// After a restart, only what the journal put back on the air is known in full.
pub(super) fn on_the_air(simulator: &Simulator, station: &Station) -> BTreeMap<String, Msi> {
    let now = simulator.now();
    let restored = |call: &Call| Msi {
        stage: Stage::Sent(call.rhythm.cycle.is_none().then_some(now)),
        fields: json!({"payload": call.text}),
    };
    simulator
        .air()
        .held_by(station.id)
        .map(|(_, call)| (call.alias.clone(), restored(call)))
        .collect()
}

impl Service {
    pub(super) fn create(&self, mut fields: Value) -> Outcome<Response> {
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
    pub(super) fn send(&self, id: &str) -> Outcome<()> {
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

    pub(super) fn cancel(&self, id: &str) -> Outcome<()> {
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

    pub(super) fn show(&self, id: &str) -> Outcome<Response> {
        let msis = lock(&self.msis);
        let status = self
            .status(id, msis.get(id), &self.simulator.air())
            .ok_or_else(unknown_id)?;
        Ok(reply(200, describe(id, status, msis.get(id))))
    }

    pub(super) fn list(&self, query: &str) -> Response {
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

/// The API has no 404.
fn unknown_id() -> Box<Response> {
    refusal(400, "NO SUCH MESSAGE")
}

fn describe(id: &str, status: &str, msi: Option<&Msi>) -> Value {
    let mut fields = msi.map_or_else(|| json!({}), |msi| msi.fields.clone());
    fields["id"] = json!(id);
    fields["status"] = json!(status);
    fields
}
