//! What a network passes between ships and rescue centres.

use std::time::Duration;

use rescue::alerts::{self, Receipt};
use rescue::chat::{self, Chat};
use rescue::fixes::{self, Fix, Intake, Nearby};
use rescue::priority::{self, PriorityMessage, ShipMessage};
use serde::{Deserialize, Serialize};
use store::Signal;
use utoipa::ToSchema;

use super::{created, ok};
use crate::prelude::*;

const LONGEST_WAIT: Duration = Duration::from_secs(25);

/// Every field is optional, and nothing in it is ever refused.
#[derive(ToSchema)]
#[allow(dead_code, reason = "it only describes a body that is read leniently")]
struct Alert {
    /// The network's own name for it. The same one counts once.
    id: Option<String>,
    mmsi: Option<String>,
    mobile: Option<String>,
    name: Option<String>,
    call_sign: Option<String>,
    imo: Option<String>,
    lat: Option<f64>,
    lon: Option<f64>,
    position_at: Option<String>,
    nature: Option<String>,
    persons: Option<u32>,
}

#[derive(Serialize, ToSchema)]
struct Inbox {
    /// Give it as `since` to wait for the next change.
    version: String,
    /// Both ways, the newest first.
    messages: Vec<PriorityMessage>,
    chats: Vec<Chat>,
}

#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Saying {
    text: String,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Delivery {
    /// False when the terminal has it, and true once it has been read.
    #[serde(default)]
    read: bool,
}

#[derive(Serialize, ToSchema)]
struct NearbyVessels {
    items: Vec<Nearby>,
}

pub fn routes(routes: &mut Routes) {
    const ONCE: &str = "The same key counts once";
    routes
        .post("/api/v1/alerts", Right::Network, alert)
        .about("Pass on a ship's distress alert")
        .takes_leniently::<Alert>("An alert that cannot be read still rings")
        .gives::<Receipt>(201)
        .parameter::<String>("header", "Idempotency-Key", ONCE);
    routes
        .get("/api/v1/ships/{ship}/inbox", Right::Network, inbox)
        .about("A ship's priority messages and chats. `ship` is its MMSI or mobile number")
        .gives::<Inbox>(200)
        .parameter::<String>(
            "query",
            "since",
            "A `version`: wait up to 25 seconds for a newer one",
        );
    routes
        .post("/api/v1/ships/{ship}/messages", Right::Network, send)
        .about("A priority message from a ship")
        .takes::<ShipMessage>()
        .gives::<PriorityMessage>(201)
        .parameter::<String>("header", "Idempotency-Key", ONCE);
    routes
        .post(
            "/api/v1/ships/{ship}/messages/{id}/receipt",
            Right::Network,
            receipt,
        )
        .about("A message to a ship is delivered, or read")
        .takes::<Delivery>()
        .gives::<PriorityMessage>(200);
    routes
        .post("/api/v1/ships/{ship}/chats/{id}", Right::Network, say)
        .about("Speak in an incident's chat")
        .takes::<Saying>()
        .gives::<Saying>(201)
        .parameter::<String>("header", "Idempotency-Key", ONCE);
    routes
        .post("/api/v1/ships/{ship}/position", Right::Network, report)
        .about("A ship's own position report")
        .takes::<Fix>()
        .gives::<Fix>(200);
    routes
        .post("/api/v1/ais", Right::Enter, take_ais)
        .about("AIS sentences, from a rescue centre or a network")
        .takes_file("text/plain")
        .gives::<Intake>(200);
    routes
        .get("/api/v1/vessels/nearby", Right::RescueRead, nearby)
        .about("The vessels that can be at a position soonest")
        .gives::<NearbyVessels>(200)
        .parameter::<String>("query", "near", "A position, such as 39.4,-59.2");
}

async fn alert(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    created(
        alerts::receive(
            store,
            actor,
            &visit.body,
            visit
                .header("idempotency-key")
                .filter(|key| !key.is_empty()),
        )
        .await?,
    )
}

async fn inbox(visit: Visit) -> Reply {
    let ((store, actor), ship) = (visit.signed_in()?, visit.param("ship"));
    let (mut signals, deadline) = (store.signals(), tokio::time::Instant::now() + LONGEST_WAIT);
    loop {
        let (messages, chats) = (
            priority::of_ship(store, actor, ship).await?,
            chat::of_ship(store, actor, ship).await?,
        );
        let version =
            hex::encode(&store::digest(serde_json::json!([messages, chats]).to_string())[..8]);
        let news = async {
            while signals
                .recv()
                .await
                .is_ok_and(|signal| signal != Signal::Ships)
            {}
        };
        if version != visit.get("since")
            || !matches!(
                visit
                    .portal
                    .stopping
                    .run_until_cancelled(tokio::time::timeout_at(deadline, news))
                    .await,
                Some(Ok(()))
            )
        {
            return ok(Inbox {
                version,
                messages,
                chats,
            });
        }
    }
}

async fn send(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    created(
        priority::send_from_ship(
            store,
            actor,
            visit.param("ship"),
            &visit.json()?,
            visit.header("idempotency-key"),
        )
        .await?,
    )
}

async fn receipt(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    ok(priority::receipt_from_ship(
        store,
        actor,
        visit.param("ship"),
        visit.id()?,
        visit.json::<Delivery>()?.read,
    )
    .await?)
}

async fn say(visit: Visit) -> Reply {
    let ((store, actor), saying) = (visit.signed_in()?, visit.json::<Saying>()?);
    chat::say_as_ship(
        store,
        actor,
        visit.param("ship"),
        visit.id()?,
        &saying.text,
        visit.header("idempotency-key"),
    )
    .await?;
    created(saying)
}

async fn report(visit: Visit) -> Reply {
    let ((store, actor), fix) = (visit.signed_in()?, visit.json()?);
    fixes::report(store, actor, visit.param("ship"), fix).await?;
    ok(fix)
}

async fn take_ais(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    ok(fixes::take_ais(store, actor, &visit.body).await?)
}

async fn nearby(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    ok(NearbyVessels {
        items: fixes::nearby(store, actor, visit.read("near", msi::read_position)?).await?,
    })
}
