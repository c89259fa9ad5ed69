//! The list of messages, and each one's page.

use desk::decisions::{Decision, decide};
use desk::list::{Filter, Page};
use desk::{Fields, Message};
use scheduler::{Broadcast, Event};
use time::OffsetDateTime;

use super::chart::Drawing;
use crate::prelude::*;

const PAGE: i64 = 50;
/// Of each broadcast, before now and after.
const REPEATS_SHOWN: usize = 4;

pub fn routes(routes: &mut Routes) {
    routes
        .get("/messages", Right::Read, list)
        .from(async |visit: Visit| show_list(&visit, &Filter::default()).await);
    // The desk decides who may: an administrator too, for a provider that is suspended.
    routes.get("/messages/{id}", Right::Enter, show);
    routes.get("/messages/{id}/copy", Right::Send, copy);
    routes
        .post("/messages/{id}/cancel", Right::Enter, cancel)
        .from(show);
    routes.post("/messages/{id}/resend", Right::Send, resend);
    routes
        .post(
            "/messages/{id}/broadcasts/{broadcast}",
            Right::Enter,
            settle,
        )
        .from(show);
}

pub fn filter(visit: &Visit) -> Result<Filter> {
    let mut filter = Filter::default();
    (filter.show, filter.kind, filter.priority) = (
        visit.optional("show")?,
        visit.optional("kind")?,
        visit.optional("priority")?,
    );
    (filter.words, filter.number) = (visit.get("words").into(), visit.get("number").into());
    let miles = visit
        .read_optional("miles", sheet::read_number)?
        .unwrap_or(60.0);
    filter.near = visit
        .read_optional("near", msi::read_position)?
        .map(|position| (position, miles));
    (filter.from, filter.before, filter.after) = (
        visit.time("from")?,
        visit.end_time("to")?,
        visit.optional("after")?,
    );
    Ok(filter)
}

async fn list(visit: Visit) -> Reply {
    show_list(&visit, &filter(&visit)?).await
}

async fn show_list(visit: &Visit, filter: &Filter) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let Page { items, next, .. } = desk::list::list(store, actor, filter, PAGE).await?;
    let older = next.map(|next| {
        let mut query: Fields = visit.fields.clone();
        query.set("after", next);
        form_urlencoded::Serializer::new(String::new())
            .extend_pairs(query.0)
            .finish()
    });
    page!(visit, "Messages", "messages.html", messages: Vec<Message> = items, older: Option<String> = older)
}

/// `10:00, 22:00; 22 Dec 10:00; and on until cancelled`.
pub fn airings(broadcast: &Broadcast, from: &OffsetDateTime) -> String {
    let (mut times, mut day) = (broadcast.times_from(*from), from.date());
    // With whether it begins another day.
    let mut show = |at: OffsetDateTime| match std::mem::replace(&mut day, at.date()) == at.date() {
        true => (false, format!("{:02}:{:02}", at.hour(), at.minute())),
        false => (
            true,
            format!(
                "{}\u{a0}{:.3}\u{a0}{:02}:{:02}",
                at.day(),
                at.month().to_string(),
                at.hour(),
                at.minute()
            ),
        ),
    };
    let shown = times.by_ref().take(3).map(&mut show);
    let joined: String = shown
        .map(|(new_day, time)| format!("{} {time}", if new_day { ';' } else { ',' }))
        .collect();
    let listed = joined.trim_start_matches([';', ',', ' ']);
    match (times.next(), broadcast.cancel_at) {
        (None, _) => listed.into(),
        (Some(_), Some(end)) => format!("{listed}; and on until {}", show(end).1),
        (Some(_), None) => format!("{listed}; and on until cancelled"),
    }
}

struct Moment {
    at: OffsetDateTime,
    way: String,
    what: String,
    coming: bool,
}

fn timeline(message: &Message, events: Vec<Event>, now: OffsetDateTime) -> Vec<Moment> {
    let moment = |at, broadcast: Option<&Broadcast>, what| Moment {
        at,
        way: broadcast.map(Broadcast::way).unwrap_or_default(),
        what,
        coming: at > now,
    };
    let mut moments = vec![moment(
        message.issued_at,
        None,
        format!("Issued by {}, and queued.", message.author),
    )];
    for event in events {
        moments.push(moment(
            event.at,
            message
                .broadcasts
                .iter()
                .find(|broadcast| Some(broadcast.id) == event.broadcast_id),
            event.detail,
        ));
    }
    for broadcast in message
        .broadcasts
        .iter()
        .filter(|broadcast| !broadcast.is_surplus)
    {
        let recently = now.min(broadcast.cancel_at.unwrap_or(now))
            - broadcast
                .repetition()
                .period()
                .unwrap_or(time::Duration::DAY)
                * REPEATS_SHOWN as u32;
        let past = broadcast
            .times_from(recently)
            .take_while(|at| *at <= now)
            .filter(|at| broadcast.sent_at.is_some_and(|sent| *at > sent));
        for at in past.chain(broadcast.times_from(now).take(REPEATS_SHOWN)) {
            let first = broadcast.sent_at.is_none()
                && broadcast.times_from(broadcast.start_at).next() == Some(at);
            let what = if first {
                "To be sent.".into()
            } else {
                "A repeat by the station was due.".into()
            };
            moments.push(moment(
                at,
                Some(broadcast),
                if at > now && !first {
                    "Repeat expected.".into()
                } else {
                    what
                },
            ));
        }
    }
    moments.extend(message.cancel_at.map(|at| {
        moment(
            at,
            None,
            if at > now {
                "To be cancelled."
            } else {
                "Cancelled."
            }
            .into(),
        )
    }));
    moments.sort_by_key(|moment| moment.at);
    moments.dedup_by(|later, kept| {
        let alike = later.what == kept.what
            && !later.way.is_empty()
            && later.at - kept.at < time::Duration::MINUTE;
        if alike {
            kept.way = format!("{}, {}", kept.way, later.way);
        }
        alike
    });
    moments
}

async fn show(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let message = Message::get(store, actor, visit.id()?).await?;
    let moments = timeline(
        &message,
        Event::of_message(store, message.id).await?,
        visit.now(),
    );
    let decides = actor.may(Right::Send) || actor.may(Right::Administer);
    let setup = scheduler::Setup::of(store, message.provider_id, actor.revision).await?;
    let drawing = Drawing::of(
        message.area.resolve(message.kind, &setup).ok().as_ref(),
        &msi::Reading::of(&message.text, None),
    );
    let untold = actor.may(Right::Send)
        && message.cancel_at.is_some()
        && desk::drafts::get(store, actor, message.id).await.is_ok();
    page!(visit, message.title(), "message.html", drawing: Drawing = drawing, hearings: Vec<monitor::hearing::Hearing> = monitor::hearing::of_message(store, &message).await?, untold: bool = untold, timeline: Vec<Moment> = moments, message: Message = message, decides: bool = decides)
}

async fn copy(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let message = Message::get(store, actor, visit.id()?).await?;
    let fields = Fields::from(&if visit.ticked("as") {
        message.successor()
    } else {
        message.copy()
    });
    let confirmed = if visit.get("as") == "reissue" {
        super::compose::confirm(&visit, fields.clone()).await.ok()
    } else {
        None
    };
    match confirmed {
        Some(page) => Ok(page),
        None => super::compose::show(&visit, fields).await,
    }
}

async fn cancel(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    if visit.get("do") == "silence" {
        desk::leave_the_air(store, actor, visit.id()?).await?;
        return visit.done(
            format!("/messages/{}", visit.id()?),
            "Its repeats are being stopped. It stays in force.",
        );
    }
    let at = if visit.get("do") == "later" {
        Some(visit.read("at", |typed| sheet::read_time(typed, None))?)
    } else {
        None
    };
    let message = desk::cancel(store, actor, visit.id()?, at).await?;
    let notice = at.map_or("It is being taken off the air.".into(), |at| {
        format!("It will be taken off the air at {} UTC.", at.shown())
    });
    visit.done(format!("/messages/{}", message.id), notice)
}

async fn resend(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let resent = desk::decisions::resend(store, actor, visit.id()?).await?;
    visit.done(
        format!("/messages/{}", visit.id()?),
        super::alarms::resent_notice(&resent),
    )
}

async fn settle(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let decision = match visit.get("do") {
        "again" => Decision::SendAgain,
        "give-up" => Decision::GiveUp,
        _ => Decision::Adopt(visit.get("reference")),
    };
    decide(
        store,
        actor,
        visit.id()?,
        visit.id_of("broadcast")?,
        decision,
    )
    .await?;
    visit.done(
        format!("/messages/{}", visit.id()?),
        "Your decision is recorded.",
    )
}
