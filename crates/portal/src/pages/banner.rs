//! What stands at the top of every page, and the stream that tells open pages to refresh.

use std::convert::Infallible;
use std::time::Duration;

use axum::response::sse::{Event, Sse};
use axum::response::{Html, IntoResponse};
use futures_util::{StreamExt, stream};
use store::Signal;
use tokio::sync::broadcast::Receiver;

use crate::prelude::*;

/// A page that hears nothing for three of these says that it has lost its connection.
const HEARTBEAT: Duration = Duration::from_secs(3);

pub fn routes(routes: &mut Routes) {
    routes.get("/banner", Right::Enter, async |visit: Visit| {
        Ok(Html(format!(
            "<div id=\"banner\">{}</div>",
            crate::web::frame::banner(&visit.viewer()).await?
        ))
        .into_response())
    });
    routes.get("/events", Right::Enter, events);
}

/// It carries no data, only "change", "beat" or "progress N", so a session that has ended learns nothing from it.
async fn events(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let listener = Listener {
        signals: store.signals(),
        user: actor.user,
        providers: [
            actor.provider_id(),
            actor.home().map(|home| home.id),
            Some(Uuid::nil()),
        ],
    };
    let later = stream::unfold(listener, async |mut listener| {
        // Under heavy traffic a page hears of it some twenty times a second, not of each message.
        tokio::time::sleep(Duration::from_millis(50)).await;
        let word = tokio::time::timeout(HEARTBEAT, listener.next())
            .await
            .unwrap_or_else(|_| "beat".into());
        Some((word, listener))
    });
    let words = stream::iter(["change".to_owned()])
        .chain(later)
        .take_until(visit.portal.stopping.clone().cancelled_owned());
    let events = words
        .map(|word| Ok::<_, Infallible>(Event::default().data(word).retry(Duration::from_secs(1))));
    Ok(([("x-accel-buffering", "no")], Sse::new(events)).into_response())
}

struct Listener {
    signals: Receiver<Signal>,
    user: Uuid,
    providers: [Option<Uuid>; 3],
}

impl Listener {
    async fn next(&mut self) -> String {
        loop {
            match self.signals.recv().await {
                Ok(Signal::Progress(user, percent)) if user == self.user => {
                    return format!("progress {percent}");
                }
                Ok(Signal::Watch(provider)) if self.providers.contains(&Some(provider)) => break,
                Ok(_) => {}
                // One that has lagged has missed something.
                Err(_) => break,
            }
        }
        self.signals = self.signals.resubscribe();
        "change".into()
    }
}
