//! One incident's page, and all that is done from it.

use desk::{Fields, Message, Order, Submitted};
use egc::Kind;
use rescue::chat::{self, Party};
use rescue::fixes::{self, Nearby};
use rescue::priority::{self, PriorityMessage, ShipMessage};
use rescue::{Casualty, Entry, Incident, alerts, sharing, traffic};

use crate::pages::chart::Drawing;
use crate::prelude::*;

pub fn routes(routes: &mut Routes) {
    routes.get("/rescue/incidents/{id}", Right::RescueRead, show);
    routes.get("/rescue/incidents/{id}/sitrep", Right::RescueRead, sitrep);
    routes
        .post("/rescue/incidents/{id}/{action}", Right::Rescue, act)
        .from(show);
}

/// What the page offers to broadcast.
struct Offers {
    relay: Option<Order>,
    /// The satellites and networks that the relay would take, and anything that stands in its way.
    ways: String,
    problems: Vec<egc::Problem>,
    has_relayed: bool,
    appeal: String,
    /// A circle and a rectangle round the position.
    areas: Fields,
}

async fn offers(
    visit: &Visit,
    incident: &Incident,
    sent: &[Message],
    drawing: &mut Drawing,
) -> Result<Offers> {
    let (store, actor) = visit.signed_in()?;
    let centre = actor.provider_for(Right::RescueRead)?;
    let has_relayed = sent
        .iter()
        .any(|message| message.kind == Kind::DistressRelay);
    let mut it = Offers {
        relay: incident.relay(centre, sent),
        ways: String::new(),
        problems: vec![],
        has_relayed,
        appeal: incident.appeal(centre),
        areas: Fields::default(),
    };
    if let Some(relay) = it.relay.as_ref().filter(|_| actor.may(Right::Rescue)) {
        let prepared = desk::prepare(store, actor, relay).await?;
        it.ways = prepared
            .preview(store, actor)
            .await?
            .broadcasts
            .iter()
            .map(scheduler::Broadcast::way)
            .collect::<Vec<_>>()
            .join(", ");
        it.problems = prepared.problems;
    }
    let shown = sent
        .iter()
        .rev()
        .map(|message| &message.area)
        .chain(it.relay.iter().map(|relay| &relay.area))
        .find_map(scheduler::Area::figure);
    shown
        .iter()
        .for_each(|figure| drawing.address(&figure.zone(), true));
    if let Some(position) = incident.casualty.position {
        drawing.mark(position, &incident.casualty.title(), "distress");
        let around = [
            chart::Figure::rectangle_round(&[position], 100.0),
            Some(chart::Figure::Circle {
                lat: position.lat,
                lon: position.lon,
                radius_nm: 200.0,
            }),
        ];
        around
            .into_iter()
            .flatten()
            .for_each(|figure| it.areas.set_area(&figure.into()));
    }
    Ok(it)
}

async fn show(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let (incident, mut drawing) = (
        Incident::get(store, actor, visit.id()?).await?,
        Drawing::default(),
    );
    let sent = incident.broadcasts(store).await?;
    let offers = offers(&visit, &incident, &sent, &mut drawing).await?;
    // A look-up is audited, so the page's own refreshes make none. Nor may its failure keep the relay from the screen.
    let scene = incident
        .casualty
        .position
        .filter(|_| visit.header("x-refresh").is_none() && incident.closed_at.is_none());
    let mut nearby = match scene {
        Some(scene) => fixes::nearby(store, actor, scene).await.unwrap_or_default(),
        None => vec![],
    };
    nearby.retain(|one| Some(&one.ship) != incident.casualty.mmsi.as_ref());
    nearby.truncate(8);
    nearby
        .iter()
        .for_each(|one| drawing.mark(one.position, one.name.as_ref().unwrap_or(&one.ship), "good"));
    let works = actor.may(Right::Rescue) && incident.closed_at.is_none();
    page!(visit, incident.title(), "rescue/incident.html", here: String = format!("/rescue/incidents/{}", incident.id),
        log: Vec<Entry> = incident.log(store).await?, parties: Vec<Party> = incident.ships(store).await?,
        exchanges: Vec<PriorityMessage> = priority::of_incident(store, &incident).await?,
        centres: Choices = crate::web::choices::neighbours(&visit.store, visit.signed_in()?.1, |other| other.kind == accounts::ProviderKind::Rcc).await?,
        regions: Choices = crate::pages::regions(), works: bool = works, leads: bool = works && incident.is_led_by(actor), once: String = store::new_secret(),
        messages: Vec<Message> = sent, offers: Offers = offers, nearby: Vec<Nearby> = nearby, drawing: Drawing = drawing, incident: Incident = incident)
}

async fn sitrep(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let incident = Incident::get(store, actor, visit.id()?).await?;
    page!(visit, format!("Situation report: {}", incident.title()), "rescue/sitrep.html", log: Vec<Entry> = incident.log(store).await?,
        parties: Vec<Party> = incident.ships(store).await?, messages: Vec<Message> = incident.broadcasts(store).await?, incident: Incident = incident)
}

/// The broadcast that a form asks for. The relay goes to the circle that the officer saw.
fn order(visit: &Visit, incident: &Incident) -> Result<Order> {
    let (mut fields, text) = (visit.fields.clone(), visit.get("text"));
    fields.set("kind", Kind::DistressRelay);
    Ok(match visit.param("action") {
        "general-call" => incident.general_call(visit.parse("region")?, text),
        "coordination" => incident.coordination(fields.to_order()?.area, text),
        _ => Order::new(
            Kind::DistressRelay,
            visit.read("area", |area| serde_json::from_str(area))?,
            text,
        ),
    })
}

async fn act(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let incident = Incident::get(store, actor, visit.id()?).await?;
    let (id, text, ship, once) = (
        incident.id,
        visit.get("text"),
        visit.get("ship"),
        Some(visit.get("once")),
    );
    let (notice, anchor) = match visit.param("action") {
        "relay" | "coordination" | "general-call" => {
            let order = order(&visit, &incident)?;
            match traffic::send(
                store,
                actor,
                id,
                &order,
                &format!("{}{}", visit.param("action"), visit.get("once")),
            )
            .await?
            {
                Submitted::Issued(_) => (
                    format!(
                        "{} issued, to {}.",
                        order.kind.label(),
                        order.area.describe()
                    ),
                    "",
                ),
                Submitted::Waiting(_) => (
                    "It waits for a colleague’s approval, under Watch.".into(),
                    "",
                ),
            }
        }
        "acknowledge" => alerts::acknowledge(store, actor, id)
            .await
            .map(|()| (String::new(), ""))?,
        "close" => traffic::close(store, actor, id, text).await.map(|()| {
            (
                "The incident is closed, and its distress traffic is ended.".into(),
                "",
            )
        })?,
        "details" => {
            visit.time("position_at")?;
            Incident::update(
                store,
                actor,
                id,
                visit.parse("phase")?,
                &Casualty::read(&super::report(&visit), visit.now()),
            )
            .await?;
            ("Saved. A relay from now on uses these details.".into(), "")
        }
        "note" => Incident::add_note(store, actor, id, text, once)
            .await
            .map(|()| (String::new(), "#log"))?,
        "chat" => chat::say(store, actor, id, text, once)
            .await
            .map(|()| (String::new(), "#chat"))?,
        "ships" if visit.get("do") == "answered" => chat::note_answer(store, actor, id, ship)
            .await
            .map(|()| (String::new(), "#parties"))?,
        "ships" | "member" => chat::set_member(store, actor, id, ship, visit.get("do") != "remove")
            .await
            .map(|()| (String::new(), "#parties"))?,
        "message" => {
            let mut message = ShipMessage::default();
            (message.text, message.incident) = (text.into(), Some(id));
            priority::send_to_ship(store, actor, ship, &message, once)
                .await
                .map(|_| (String::new(), "#exchanges"))?
        }
        "share" => sharing::share(
            store,
            actor,
            id,
            visit.parse("centre")?,
            visit.get("do") == "hand-over",
        )
        .await
        .map(|()| ("They have it on their desk.".into(), ""))?,
        "accept" | "decline" => {
            sharing::answer_handover(store, actor, id, visit.param("action") == "accept")
                .await
                .map(|()| (String::new(), ""))?
        }
        _ => return Err(Error::NotFound("action")),
    };
    visit.done(format!("/rescue/incidents/{id}{anchor}"), notice)
}
