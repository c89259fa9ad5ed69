//! What stands at the top of every page, and the stream that tells open pages to refresh.

use std::convert::Infallible;
use std::time::Duration;

use accounts::contingency::{self, Contingency};
use axum::response::sse::{Event, Sse};
use axum::response::{Html, IntoResponse};
use rescue::Incident;
use store::Signal;
use tokio::sync::broadcast::Receiver;

use crate::prelude::*;

/// A page that hears nothing for three of these says that it has lost its connection.
const HEARTBEAT: Duration = Duration::from_secs(3);

pub fn routes(routes: &mut Routes) {
    routes.get("/banner", Right::Enter, async |visit: Visit| {
        Ok(Html(format!("<div id=\"banner\">{}</div>", render(&visit).await?)).into_response())
    });
    routes.get("/events", Right::Enter, events);
}

pub async fn render(visit: &Visit) -> Result<String> {
    let (store, actor) = visit.signed_in()?;
    let alarms = if actor.may(Right::Read) { monitor::alarms::list(store, actor, 0).await? } else { vec![] };
    let (incidents, unread) = match actor.may(Right::RescueRead) {
        true => (Incident::list(store, actor, 0).await?, rescue::priority::count_unread(store, actor).await?),
        false => (vec![], 0),
    };
    render!(visit, "banner.html", incidents: Vec<Incident> = incidents, restored: bool = desk::restored::is_held(store, actor).await?, unread: i64 = unread, alarms: Vec<monitor::alarms::Alarm> = alarms, contingencies: Vec<Contingency> = contingency::open_to(store, actor).await?)
}

/// It carries no data, only "change", so a session that has ended learns nothing from it.
async fn events(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let concerns = [actor.provider_id(), actor.home().map(|home| home.id)];
    let stopping = visit.portal.stopping.clone();
    let next = move |(mut signals, first): (Receiver<Signal>, bool)| {
        let stopping = stopping.clone();
        async move {
            // Under heavy traffic a page hears of it some twenty times a second, not of each message.
            tokio::time::sleep(Duration::from_millis(if first { 0 } else { 50 })).await;
            let changed = async {
                // A listener that has lagged has missed something.
                while !first && signals.recv().await.is_ok_and(|signal| !matches!(signal, Signal::Watch(provider) if provider.is_nil() || concerns.contains(&Some(provider)))) {}
            };
            let word = stopping
                .run_until_cancelled(tokio::time::timeout(HEARTBEAT, changed))
                .await?
                .map_or("beat", |()| "change");
            let signals = if word == "change" { signals.resubscribe() } else { signals };
            Some((Ok::<_, Infallible>(Event::default().data(word).retry(Duration::from_secs(1))), (signals, false)))
        }
    };
    Ok(([("x-accel-buffering", "no")], Sse::new(futures_util::stream::unfold((store.signals(), true), next)))
        .into_response())
}
