//! What stands at the top of every page, and the stream that tells open pages to refresh.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::response::sse::{Event, Sse};
use axum::response::{Html, IntoResponse};
use futures_util::{StreamExt, stream};
use store::Signal;
use tokio::sync::broadcast::Receiver;
use uuid::Uuid;

use crate::state::Portal;
use crate::web::right::Enter;
use crate::web::{Reply, Routes, User, Viewer, frame};

/// A page that hears nothing for three of these says that it has lost its connection.
const HEARTBEAT: Duration = Duration::from_secs(3);
/// Under heavy traffic a page hears of it some twenty times a second, not of each message.
const PAUSE: Duration = Duration::from_millis(50);
const RECONNECT_AFTER: Duration = Duration::from_secs(1);

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/banner", show)
        .get("/events", events)
}

async fn show(_: User<Enter>, viewer: Viewer) -> Reply<Html<String>> {
    let banner = frame::banner(&viewer).await?;
    Ok(Html(format!("<div id=\"banner\">{banner}</div>")))
}

/// It carries no data, only "change", "beat" or "progress N", so a session that has ended learns
/// nothing from it.
async fn events(user: User<Enter>, State(portal): State<Arc<Portal>>) -> impl IntoResponse {
    let listener = Listener {
        signals: user.store.signals(),
        user: user.actor.user,
        providers: [
            user.actor.provider_id(),
            user.actor.home().map(|home| home.id),
            Some(Uuid::nil()),
        ],
    };
    let later = stream::unfold(listener, async |mut listener| {
        tokio::time::sleep(PAUSE).await;
        let word = tokio::time::timeout(HEARTBEAT, listener.next())
            .await
            .unwrap_or_else(|_| "beat".into());
        Some((word, listener))
    });
    let words = stream::iter(["change".to_owned()])
        .chain(later)
        .take_until(portal.stopping.clone().cancelled_owned());
    let events =
        words.map(|word| Ok::<_, Infallible>(Event::default().data(word).retry(RECONNECT_AFTER)));
    ([("x-accel-buffering", "no")], Sse::new(events))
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
