//! What an incident broadcasts: the relay, wider relays, SAR coordination, a general call, and the
//! end of it all.

mod closing;
pub(crate) mod parting;
mod relay;
mod wording;

use accounts::{Actor, Provider, Right};
use desk::{Message, Order, Submitted};
use egc::{Kind, Priority, Region};
use scheduler::Area;
use store::{Result, Store};
use uuid::Uuid;

use crate::log::Change;
use crate::{Incident, Phase};
pub use closing::{Closing, Outcome, close, close_with};
pub use relay::{Relayed, relay};
pub use wording::for_route;
use wording::sendable;

fn sign_off(centre: &Provider) -> String {
    format!("{} {}", centre.name, centre.contact.replace('\n', ", "))
        .trim()
        .trim_end_matches('.')
        .chars()
        .take(200)
        .collect()
}

/// Its messages are those issued under this idempotency prefix, so none can be issued without being
/// tied to it.
fn prefix(id: Uuid) -> String {
    format!("incident:{}:", id.simple())
}

/// A broadcast, and the incident that it was sent for.
struct Held {
    id: Uuid,
    incident: Uuid,
    text: String,
    is_relay: bool,
    is_stopped: bool,
}

impl Held {
    async fn by(executor: impl sqlx::PgExecutor<'_>, incident: Uuid) -> Result<Vec<Self>> {
        let held = sqlx::query_file_as!(Self, "src/traffic/broadcasts.sql", incident);
        Ok(held.fetch_all(executor).await?)
    }
}

impl Incident {
    /// By any of its centres, the oldest first.
    pub async fn broadcasts(&self, store: &Store) -> Result<Vec<Message>> {
        let held = Held::by(&store.pool, self.id).await?;
        let ids: Vec<_> = held.iter().map(|one| one.id).collect();
        Message::load(store, &ids).await
    }

    /// A text for SAR coordination or a general call.
    pub fn appeal(&self, centre: &Provider) -> String {
        let signal = match self.phase {
            Phase::Uncertainty => "SECURITE",
            Phase::Alert => "PAN PAN",
            Phase::Distress => "MAYDAY",
        };
        sendable(&format!(
            "{signal}\n{}\nKEEP A SHARP LOOKOUT, AND REPORT TO {}.",
            self.casualty.for_ships().summary(),
            sign_off(centre)
        ))
    }

    pub fn coordination(&self, area: Area, text: &str) -> Order {
        let mut order = Order::new(Kind::SarCoordination, area, text);
        order.priority = Some(self.phase.priority());
        order
    }

    pub fn general_call(&self, region: Region, text: &str) -> Order {
        let mut order = Order::new(Kind::GeneralCall, Area::AllShips { region }, text);
        order.priority = Some(self.phase.priority().max(Priority::Urgency));
        order
    }
}

/// Any centre that takes part may broadcast. The same `once` sends only once.
#[tracing::instrument(skip_all, fields(%id))]
pub async fn send(
    store: &Store,
    actor: &Actor,
    id: Uuid,
    order: &Order,
    once: &str,
) -> Result<Submitted> {
    actor.need(Right::Rescue)?;
    Incident::get(store, actor, id).await?.need_open()?;
    crate::alerts::acknowledge(store, actor, id).await?;
    issue(store, actor, id, order, once).await
}

/// It acknowledges nothing, so an alert that has come meanwhile goes on ringing.
async fn issue(
    store: &Store,
    actor: &Actor,
    id: Uuid,
    order: &Order,
    once: &str,
) -> Result<Submitted> {
    let once: String = once
        .chars()
        .filter(char::is_ascii_alphanumeric)
        .take(60)
        .collect();
    let key = format!(
        "{}0{}",
        prefix(id),
        if once.is_empty() {
            Uuid::now_v7().simple().to_string()
        } else {
            once
        }
    );
    let mut order = order.clone();
    order.incident = Some(id);
    let submitted = desk::submit(store, actor, &order, Some(&key)).await?;
    let done = if matches!(submitted, Submitted::Issued(_)) {
        "sent"
    } else {
        "waits for approval"
    };
    let mut change = Change::by_any_centre(store, actor, id).await?;
    change
        .log_once(
            "broadcast",
            &format!(
                "{} to {} {done}:\n{}",
                order.kind.label(),
                order.area.describe(),
                order.text
            ),
            Some(&key),
        )
        .await?;
    change.commit().await?;
    Ok(submitted)
}
