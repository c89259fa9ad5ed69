//! What an incident broadcasts: the relay, wider relays, SAR coordination, a general call, and the
//! end of it all.

use accounts::{Actor, Provider, Right};
use chart::{Figure, Position};
use desk::{Message, Order, Submitted};
use egc::{Address, Kind, Priority, Region};
use scheduler::Area;
use store::{Result, Store};
use uuid::Uuid;

use crate::casualty::sendable;
use crate::log::{Change, checked_text};
use crate::{Incident, Phase};

const RADII_NM: [f64; 5] = [200.0, 300.0, 500.0, 750.0, 950.0];

fn circle(centre: Position, radius_nm: f64) -> Area {
    let figure = Figure::Circle {
        lat: centre.lat,
        lon: centre.lon,
        radius_nm,
    };
    if Address::covering(figure).is_ok() {
        return figure.into();
    }
    Figure::Circle {
        lat: centre.lat.round(),
        lon: centre.lon.round(),
        radius_nm,
    }
    .into()
}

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

impl Incident {
    /// By any of its centres, the oldest first.
    pub async fn broadcasts(&self, store: &Store) -> Result<Vec<Message>> {
        let ids = sqlx::query_scalar!(
            "select id
             from messages
             where provider_id = any($1) and idempotency_key between $2 and $2 || 'z'
             order by id",
            &self.centres,
            prefix(self.id)
        )
        .fetch_all(&store.pool)
        .await?;
        Message::load(store, &ids).await
    }

    /// The next relay: to 200 NM, and then each time wider. None without a position.
    pub fn relay(&self, centre: &Provider, sent: &[Message]) -> Option<Order> {
        let widest = sent
            .iter()
            .filter(|message| message.kind == Kind::DistressRelay)
            .filter_map(|message| match message.area {
                Area::Circle { radius_nm, .. } => Some(radius_nm),
                _ => None,
            })
            .fold(0.0, f64::max);
        let radius = RADII_NM
            .into_iter()
            .find(|radius| *radius > widest)
            .unwrap_or(widest);
        let text = format!(
            "MAYDAY RELAY\n{}\nSHIPS ABLE TO ASSIST REPORT POSITION AND ETA TO {}.",
            self.casualty.summary(),
            sign_off(centre)
        );
        let mut order = Order::new(
            Kind::DistressRelay,
            circle(self.casualty.position?, radius),
            sendable(&text),
        );
        order.incident = Some(self.id);
        Some(order)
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
            self.casualty.summary(),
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

    /// Tells every ship that had distress traffic that it is over. Circles inside a wider one are
    /// left out.
    fn endings(
        &self,
        centre: &Provider,
        sent: &[Message],
        now: time::OffsetDateTime,
    ) -> Vec<Order> {
        let text = sendable(&format!(
            "MAYDAY\nALL SHIPS, THIS IS {} AT {}.\n{}.\nSEELONCE FEENEE. DISTRESS TRAFFIC \
             HAS ENDED.",
            centre.name,
            msi::time_group(now),
            self.casualty.identity()
        ));
        let mut areas: Vec<&Area> = Vec::new();
        for area in sent
            .iter()
            .rev()
            .filter(|message| message.priority == Priority::Distress)
            .map(|message| &message.area)
        {
            let within = |wide: &&Area| {
                *wide == area
                    || wide.figure().zip(area.figure()).is_some_and(|(wide, own)| {
                        own.zone().boundary().all(|at| wide.contains(at))
                    })
            };
            if !areas.iter().any(within) {
                areas.push(area);
            }
        }
        let order = |area: &Area| {
            let mut order = Order::new(
                if area.figure().is_some() {
                    Kind::SarCoordination
                } else {
                    Kind::GeneralCall
                },
                area.clone(),
                &text,
            );
            order.priority = Some(Priority::Distress);
            order
        };
        areas.into_iter().map(order).collect()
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

/// Cancels whatever still repeats, ends the distress traffic, and closes it. After a failure it can
/// be done again.
#[tracing::instrument(skip_all, fields(%id))]
pub async fn close(store: &Store, actor: &Actor, id: Uuid, outcome: &str) -> Result<()> {
    let centre = actor.provider_for(Right::Rescue)?;
    let incident = Incident::get(store, actor, id).await?;
    incident.need_open()?;
    incident.need_leader(actor)?;
    let outcome = checked_text(outcome)?;
    let (ended, sent): (Vec<_>, Vec<_>) = incident
        .broadcasts(store)
        .await?
        .into_iter()
        .partition(|message| message.text.contains("SEELONCE FEENEE"));
    for message in &sent {
        desk::cancel_for_centre(
            store,
            actor,
            message,
            &format!(", as incident {} closed", incident.number),
        )
        .await?;
    }
    for order in incident
        .endings(centre, &sent, store.clock.now())
        .iter()
        .filter(|order| ended.iter().all(|done| done.area != order.area))
    {
        send(
            store,
            actor,
            id,
            order,
            &format!("end{:x?}", &store::digest(order.area.describe())[..8]),
        )
        .await?;
    }
    let mut change = Change::by_leader(store, actor, id).await?;
    sqlx::query!(
        "update incidents
         set closed_at = $2, ringing_since = null, handover_to = null
         where id = $1",
        id,
        store.clock.now()
    )
    .execute(&mut *change.tx)
    .await?;
    sqlx::query!(
        "delete from drafts
         where provider_id = any($1) and starts_with(idempotency_key, $2)",
        &incident.centres,
        prefix(id)
    )
    .execute(&mut *change.tx)
    .await?;
    change.log("closed", &format!("Closed: {outcome}")).await?;
    change.commit().await
}
