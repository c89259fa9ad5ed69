//! One message, with its broadcasts and what the receivers heard.

use askama::Template;
use desk::{Message, drafts};
use monitor::hearing::{self, Hearing, Verdict};
use msi::Reading;
use scheduler::{Broadcast, Event, Setup, State};
use serde::Deserialize;
use uuid::Uuid;

use super::timeline::{Moment, timeline};
use crate::pages::chart::Drawing;
use crate::web::airings::airings;
use crate::web::right::Enter;
use crate::web::{Frame, Path, Reply, User, filters};

const HEARINGS_SHOWN: usize = 20;

#[derive(Deserialize)]
pub struct MessagePath {
    id: Uuid,
}

#[derive(Template)]
#[template(path = "messages/show.html")]
struct MessagePage<'a> {
    frame: &'a Frame,
    /// Its own path, also when it is shown again for a form that was refused.
    here: String,
    message: &'a Message,
    /// The message that tells ships of its cancellation is still a draft.
    is_cancellation_untold: bool,
    offers_cancellation: bool,
    drawing: Drawing,
    timeline: Vec<Moment>,
    broadcasts: Vec<BroadcastRow<'a>>,
    hearings: &'a [Hearing],
}

struct BroadcastRow<'a> {
    broadcast: &'a Broadcast,
    latest_hearing: Option<&'a Hearing>,
    airings: String,
    takes_a_decision: bool,
}

impl BroadcastRow<'_> {
    fn is_unconfirmed(&self) -> bool {
        self.broadcast.state == State::Unconfirmed
    }

    fn can_go_again(&self) -> bool {
        self.broadcast.needs_decision() && !self.broadcast.is_surplus
    }
}

/// What the page asks of a hearing.
trait HearingView {
    fn is_late(&self) -> bool;
}

impl HearingView for Hearing {
    fn is_late(&self) -> bool {
        self.verdict == Verdict::Late
    }
}

pub async fn show(user: User<Enter>, Path(path): Path<MessagePath>, frame: Frame) -> Reply {
    let now = frame.now();
    let message = Message::get(&user.store, &user.actor, path.id).await?;
    let events = Event::of_message(&user.store, message.id).await?;
    let hearings = hearing::of_message(&user.store, &message).await?;
    let setup = Setup::of(&user.store, message.provider_id, user.actor.revision).await?;
    let place = message.area.resolve(message.kind, &setup).ok();
    let is_cancellation_untold = frame.may_send()
        && message.cancel_at.is_some()
        && drafts::get(&user.store, &user.actor, message.id)
            .await
            .is_ok();
    let may_decide = frame.may_send() || frame.may_administer();
    let broadcasts = message.broadcasts.iter().map(|broadcast| BroadcastRow {
        broadcast,
        latest_hearing: hearings
            .iter()
            .find(|hearing| hearing.broadcast_id == broadcast.id),
        airings: airings(broadcast, &now),
        takes_a_decision: may_decide && broadcast.takes_a_decision(),
    });
    frame.show(&MessagePage {
        frame: &frame,
        here: format!("/messages/{}", message.id),
        message: &message,
        is_cancellation_untold,
        offers_cancellation: may_decide && message.can_be_cancelled(now),
        drawing: Drawing::of(place.as_ref(), &Reading::of(&message.text, None)),
        timeline: timeline(&message, &events, now),
        broadcasts: broadcasts.collect(),
        hearings: &hearings[..hearings.len().min(HEARINGS_SHOWN)],
    })
}
