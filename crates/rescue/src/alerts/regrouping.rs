//! An officer joins two incidents, or parts an alert from one.

use accounts::{Actor, Right};
use store::{Error, Result, Store};
use uuid::Uuid;

use super::Alert;
use super::taking::{begin, open_incident};
use crate::log::{Change, signature};
use crate::traffic::Outcome;
use crate::traffic::parting::{self, Side};
use crate::{Casualty, chat};

/// Closes `other`, and carries its alerts, ships, centres and broadcasts on under `id`. The actor's
/// centre is in charge of both.
#[tracing::instrument(skip_all, fields(%id, %other))]
pub async fn join(store: &Store, actor: &Actor, id: Uuid, other: Uuid) -> Result<()> {
    actor.need(Right::Rescue)?;
    if id == other {
        let message = "An incident cannot be joined to itself. Choose another.";
        return Err(Error::refuse("bad-value", "other", message));
    }
    let change = Change::within(store, begin(store).await?, id, signature(actor)).await?;
    let kept = change.led_by(actor)?.incident.clone();
    let mut change = change.turn_to(other).await?;
    let absorbed = change.led_by(actor)?.incident.clone();
    sqlx::query_file!("src/alerts/join.sql", id, other)
        .execute(&mut *change.tx)
        .await?;
    change.close(Some(Outcome::Joined)).await?;
    let words = format!("Joined to incident {}, where it continues.", kept.number);
    change.log("closed", &words).await?;

    let mut change = change.turn_to(id).await?;
    let casualty = kept.casualty.joined_with(&absorbed.casualty);
    change
        .save(kept.phase.max(absorbed.phase), &casualty)
        .await?;
    for centre in &absorbed.centres {
        if !kept.former_centres.contains(centre) {
            change.bring_in(*centre).await?;
        }
    }
    if let Some(since) = absorbed.ringing_since {
        change.ring(since).await?;
    }
    // If either relay gave another position, ships need a correction.
    let mut relayed = kept.relayed_place.iter().chain(&absorbed.relayed_place);
    let wrong = relayed.clone().find(|place| **place != casualty.place());
    if let Some(place) = wrong.or(relayed.next()) {
        change.note_relayed(place).await?;
    }
    let words = format!(
        "Incident {} is joined to this one: {}",
        absorbed.number,
        absorbed.casualty.summary()
    );
    change.log("joined", &words).await?;
    change.commit().await
}

/// Gives an alert an incident of its own, and returns that.
#[tracing::instrument(skip_all, fields(%id, %alert))]
pub async fn part(store: &Store, actor: &Actor, id: Uuid, alert: Uuid) -> Result<Uuid> {
    actor.need(Right::Rescue)?;
    let mut change = Change::within(store, begin(store).await?, id, signature(actor)).await?;
    let before = change.led_by(actor)?.incident.clone();
    let alerts = Alert::load(&mut *change.tx, id, None).await?;
    let chosen = alerts.iter().find(|one| one.id == alert && one.is_news);
    let chosen = chosen.ok_or_else(|| {
        Error::Conflict("That alert is no longer in this incident. Look at the list again.".into())
    })?;
    // A sender that is not the casualty leaves with all its alerts.
    let sender = chosen.reported.marks();
    let is_stranger = sender.differs_from(&before.casualty.marks());
    let (parted, remaining): (Vec<_>, Vec<_>) = alerts.iter().partition(|one| {
        let is_same_sender = one.reported.marks().is_same_as(&sender);
        one.id == alert || (is_same_sender && (is_stranger || !one.is_news))
    });
    if !remaining.iter().any(|one| one.is_news) {
        let message = "This is the incident's only alert, so it cannot be separated.";
        return Err(Error::Conflict(message.into()));
    }
    let casualty = Casualty::of_alerts(&reports(&parted));
    let left = before
        .casualty
        .without(&reports(&parted), &reports(&remaining));
    let now = store.clock.now();
    let new = open_incident(&mut change.tx, before.centre_id, before.phase, now).await?;
    let staying = Side {
        id,
        casualty: &left,
        origins: origins(&mut change, &remaining).await?,
    };
    let leaving = Side {
        id: new,
        casualty: &casualty,
        origins: origins(&mut change, &parted).await?,
    };
    let broadcasts = parting::divide(&mut change, &staying, &leaving).await?;
    let moved: Vec<_> = parted.iter().map(|one| one.id).collect();
    let mut ships = casualty.ships();
    ships.retain(|ship| !left.ships().contains(ship));
    sqlx::query_file!("src/alerts/part.sql", id, new, &moved, &ships)
        .execute(&mut *change.tx)
        .await?;
    change.save(before.phase, &left).await?;
    if let Some(ship) = before.casualty.ships().first()
        && !left.ships().contains(ship)
    {
        chat::seat(&mut change, ship, false).await?;
    }
    let words = format!(
        "The alert of {} has its own incident now. This one is: {}",
        casualty.title(),
        left.summary()
    );
    change.log("parted", &words).await?;

    let mut change = change.turn_to(new).await?;
    change.save(before.phase, &casualty).await?;
    for centre in &before.centres {
        change.bring_in(*centre).await?;
    }
    chat::seat_casualty(&mut change, &casualty).await?;
    let words = format!(
        "Separated from incident {}: {}",
        before.number,
        casualty.summary()
    );
    change.log("alert", &words).await?;
    if broadcasts > 0 {
        let words = format!("Broadcasts that were sent for it, and are now here: {broadcasts}.");
        change.log("parted", &words).await?;
    }
    change.commit().await?;
    Ok(new)
}

/// The incidents that the alerts rang in.
async fn origins(change: &mut Change<'_>, alerts: &[&Alert]) -> Result<Vec<Uuid>> {
    let ids: Vec<_> = alerts.iter().map(|alert| alert.id).collect();
    let origins = sqlx::query_scalar!(
        r#"select distinct coalesce(came_from, incident_id) as "origin!"
           from alerts
           where id = any($1) and is_news"#,
        &ids
    );
    Ok(origins.fetch_all(&mut *change.tx).await?)
}

fn reports<'a>(alerts: &[&'a Alert]) -> Vec<&'a Casualty> {
    alerts.iter().map(|alert| &alert.reported).collect()
}
