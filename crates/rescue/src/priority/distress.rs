//! A ship's message with distress priority is an alert.

use accounts::Actor;
use serde_json::json;
use store::{Result, Store};
use time::Duration;

use crate::vessels::{self, Identity};
use crate::{Casualty, Incident, alerts, fixes};

/// A ship may have gone far from an older fix.
const FRESH: Duration = Duration::HOUR;

/// Rings in the ship's `own` open incident, or in a new one. Returns the incident.
pub(super) async fn raise(
    store: &Store,
    actor: &Actor,
    ship: &Identity,
    own: Option<&Casualty>,
    text: &str,
    key: Option<&str>,
) -> Result<Option<Incident>> {
    let now = store.clock.now();
    let said = Casualty::read(&json!({"nature": text, "words": text}), now);
    let mut reported = match own {
        Some(own) => Casualty {
            mmsi: own.mmsi.clone(),
            mobile: own.mobile.clone(),
            // Later words are seldom the nature of the distress.
            nature: said.nature.filter(|_| own.nature.is_none()),
            words: said.words,
            ..Casualty::default()
        },
        None => numbered(store, &ship.key, said).await?,
    };
    if own.is_none_or(|own| own.position.is_none())
        && let Some(fix) = fixes::latest(store, &ship.key).await?
    {
        reported.position = Some(fix.position);
        reported.position_at = Some(fix.at);
        reported.is_approximate = now - fix.at > FRESH;
    }
    let body = json!({"ship": ship.key, "priority": "distress", "text": text}).to_string();
    let receipt = alerts::from_message(store, actor, &body, reported, key).await?;
    let mut incidents = Incident::load(&store.pool, &[receipt.incident]).await?;
    Ok(incidents.pop())
}

/// Every Inmarsat C number begins with 4. Such a number is an MMSI only if the register says so.
async fn numbered(store: &Store, number: &str, mut said: Casualty) -> Result<Casualty> {
    said.mobile = Some(number.into());
    let registered = vessels::known_of(store, &said).await?;
    let has_form_of_mmsi = crate::casualty::mmsi(number).is_some() && !number.starts_with('4');
    if has_form_of_mmsi || registered.mmsi == said.mobile {
        said.mmsi = said.mobile.take();
    }
    Ok(said)
}
