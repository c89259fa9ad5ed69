//! An incident's page, and its situation report.

use accounts::{ProviderKind, Right};
use askama::Template;
use desk::Message;
use rescue::alerts::Alert;
use rescue::chat::Party;
use rescue::fixes::{self, Nearby};
use rescue::priority::{self, PriorityMessage};
use rescue::traffic::Outcome;
use rescue::{Entry, Incident, Phase};
use scheduler::Area;
use uuid::Uuid;

use super::offers::Offers;
use super::page_of;
use crate::pages::chart::Drawing;
use crate::web::right::RescueRead;
use crate::web::{Choices, Frame, Path, Reply, User, choices, filters};

const NEARBY_SHOWN: usize = 8;
/// The situation report has them all.
const REPEATS_SHOWN: i64 = 3;

#[derive(Template)]
#[template(path = "rescue/incident.html")]
struct IncidentPage<'a> {
    frame: &'a Frame,
    incident: &'a Incident,
    here: String,
    /// The user may act on it, and it is open.
    works: bool,
    /// Beside that, the user's centre is in charge.
    leads: bool,
    /// A form that is posted twice with it acts once.
    once: String,
    drawing: Drawing,
    offers: Offers,
    nearby: Vec<Nearby>,
    messages: Vec<Message>,
    log: Vec<Entry>,
    parties: Vec<Party>,
    exchanges: Vec<PriorityMessage>,
    alerts: Vec<Alert>,
    /// The other open incidents that the user's centre is in charge of.
    joinable: Choices,
    centres: Choices,
    regions: Choices,
    phases: Choices,
}

impl IncidentPage<'_> {
    fn chat(&self) -> impl Iterator<Item = &Entry> {
        self.log.iter().filter(|entry| entry.kind == "chat")
    }

    fn news_count(&self) -> usize {
        self.alerts.iter().filter(|alert| alert.is_news).count()
    }

    /// The other centres that take part.
    fn sharers(&self) -> Choices {
        let takes_part = |id: &str| {
            id.parse()
                .is_ok_and(|id| self.incident.centres.contains(&id))
        };
        let mut sharers = self.centres.clone();
        sharers.retain(|(id, _)| takes_part(id));
        sharers
    }

    fn outcomes() -> Choices {
        let choice = |outcome: Outcome| (outcome.name().into(), outcome.label().into());
        Outcome::OFFERED.map(choice).into()
    }

    fn newest_first(&self) -> impl Iterator<Item = &Entry> {
        self.log.iter().rev()
    }
}

pub async fn show(user: User<RescueRead>, Path(id): Path<Uuid>, frame: Frame) -> Reply {
    let User { store, actor, .. } = &user;
    let incident = Incident::get(store, actor, id).await?;
    let messages = incident.broadcasts(store).await?;
    let offers = Offers::of(store, actor, &incident, &messages).await?;
    // A look-up is audited, so the page's own refreshes make none.
    let nearby = if frame.is_refresh {
        vec![]
    } else {
        nearby(&user, &incident).await
    };
    let works = actor.may(Right::Rescue) && incident.closed_at.is_none();
    frame.show(&IncidentPage {
        frame: &frame,
        incident: &incident,
        here: page_of(incident.id),
        works,
        leads: works && incident.is_led_by(actor),
        once: store::new_secret(),
        drawing: draw(&incident, &messages, &offers, &nearby),
        offers,
        nearby,
        messages,
        log: incident.log(store).await?,
        parties: incident.ships(store).await?,
        exchanges: priority::of_incident(store, &incident).await?,
        alerts: incident.alerts(store, Some(REPEATS_SHOWN)).await?,
        joinable: joinable(&user, &incident).await?,
        centres: choices::neighbours(store, actor, |other| other.kind == ProviderKind::Rcc).await?,
        regions: choices::regions(),
        phases: Phase::labelled(),
    })
}

async fn joinable(user: &User<RescueRead>, incident: &Incident) -> store::Result<Choices> {
    let open = Incident::list(&user.store, &user.actor, 0).await?;
    let others = open
        .iter()
        .filter(|other| other.id != incident.id && other.is_led_by(&user.actor));
    let choice = |other: &Incident| {
        let label = format!("{}, {}", other.title(), other.casualty.place());
        (other.id.to_string(), label)
    };
    Ok(others.map(choice).collect())
}

/// It cannot fail, since no failure here may keep the relay from the screen.
async fn nearby(user: &User<RescueRead>, incident: &Incident) -> Vec<Nearby> {
    let Some(scene) = incident.casualty.position else {
        return vec![];
    };
    if incident.closed_at.is_some() {
        return vec![];
    }
    let mut vessels = fixes::nearby(&user.store, &user.actor, scene)
        .await
        .unwrap_or_default();
    let own = incident.casualty.numbers();
    vessels.retain(|vessel| !own.contains(&vessel.ship));
    vessels.truncate(NEARBY_SHOWN);
    vessels
}

/// The area drawn is that of the correction on offer, or else the last that was sent to, or else
/// that of the relay on offer.
fn draw(incident: &Incident, sent: &[Message], offers: &Offers, nearby: &[Nearby]) -> Drawing {
    let mut drawing = Drawing::default();
    let casualty = &incident.casualty;
    let corrected = offers.correction.iter().map(|relay| &relay.order.area);
    let sent_to = sent.iter().rev().map(|message| &message.area);
    let offered = offers.relay.as_ref().map(|relay| &relay.order.area);
    let figures: Vec<_> = corrected
        .chain(sent_to)
        .chain(offered)
        .filter_map(Area::figure)
        .collect();
    // The last one may have gone to the ships round an old position.
    let on_scene = figures
        .iter()
        .find(|figure| casualty.position.is_some_and(|at| figure.contains(at)));
    if let Some(figure) = on_scene.or(figures.first()) {
        drawing.address(&figure.zone(), true);
    }
    for possible in &casualty.possible {
        drawing.mark(possible.position, &possible.label, "distress");
    }
    if let Some(position) = casualty.position.filter(|_| casualty.possible.is_empty()) {
        drawing.mark(position, &casualty.title(), "distress");
    }
    drawing.keep_in_view(casualty.positions());
    for vessel in nearby {
        let label = vessel.name.as_ref().unwrap_or(&vessel.ship);
        drawing.mark(vessel.position, label, "good");
    }
    drawing
}

#[derive(Template)]
#[template(path = "rescue/sitrep.html")]
struct SitrepPage<'a> {
    frame: &'a Frame,
    incident: &'a Incident,
    made_at: String,
    entries: Vec<Entry>,
    answered: Vec<Party>,
    alerts: Vec<Alert>,
    messages: Vec<Message>,
}

pub async fn sitrep(user: User<RescueRead>, Path(id): Path<Uuid>, frame: Frame) -> Reply {
    let incident = Incident::get(&user.store, &user.actor, id).await?;
    let mut answered = incident.ships(&user.store).await?;
    answered.retain(|party| party.answered_at.is_some());
    frame.show(&SitrepPage {
        frame: &frame,
        incident: &incident,
        made_at: msi::time_group(frame.now()),
        entries: incident.log(&user.store).await?,
        answered,
        alerts: incident.alerts(&user.store, None).await?,
        messages: incident.broadcasts(&user.store).await?,
    })
}
