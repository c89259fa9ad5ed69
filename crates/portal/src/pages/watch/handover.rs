//! Handing the watch over, and taking it.

use accounts::{Actor, Right};
use askama::Template;
use desk::handover::{self, Handover, Happening, MOST_HAPPENINGS, Subject};
use monitor::alarms::{self, Alarm};
use serde::Deserialize;
use store::{Error, Result, Store};
use time::OffsetDateTime;
use uuid::Uuid;
use validator::Validate;

use super::situation::{Situation, TurnView};
use crate::web::right::{Read, Send};
use crate::web::{
    Done, Frame, Path, Reply, Routes, User, ValidForm, ValidQuery, Viewer, field, filters,
};

const EARLIER_SHOWN: i64 = 10;

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/handover", show)
        .post_form("/handover", give, show)
        .post("/handover/{id}/take", take)
}

#[derive(Template)]
#[template(path = "watch/handover.html")]
struct HandoverPage<'a> {
    frame: &'a Frame,
    situation: Situation<'a>,
    alarms: Vec<Alarm>,
    unread: i64,
    since: OffsetDateTime,
    /// The newest first.
    happenings: Vec<Happening>,
    has_more: bool,
    earlier: Vec<Handover>,
    /// A form that is posted twice with it acts once.
    new_id: Uuid,
}

impl HandoverPage<'_> {
    fn page_of(happening: &Happening) -> String {
        match happening.subject {
            Subject::Message(id) => format!("/messages/{id}"),
            Subject::Incident(id) => format!("/rescue/incidents/{id}"),
            Subject::Alarm => "/alarms".into(),
            _ => "/rescue#exchanges".into(),
        }
    }
}

#[derive(Deserialize, Validate)]
struct SinceQuery {
    #[serde(deserialize_with = "field::optional_time")]
    since: Option<OffsetDateTime>,
}

/// A time that is refused is shown with its problem, above the whole watch.
async fn show(user: User<Read>, query: Reply<ValidQuery<SinceQuery>>, mut viewer: Viewer) -> Reply {
    let now = viewer.now();
    let asked = match asked_time(query, now) {
        Ok(asked) => asked,
        Err(failure) => {
            let Some(problems) = failure.problems() else {
                return Err(failure);
            };
            viewer = viewer.refused(problems.to_vec());
            None
        }
    };
    let store = &user.store;
    let actor = &user.actor;
    let situation = Situation::of(store, actor).await?;
    let since = asked.unwrap_or(handover::start_of_watch(
        situation.last_handover.as_ref(),
        now,
    ));
    let mut happenings = happenings(store, actor, since).await?;
    let has_more = happenings.len() > MOST_HAPPENINGS;
    happenings.truncate(MOST_HAPPENINGS);
    let frame = viewer.framed().await;
    frame.show(&HandoverPage {
        frame: &frame,
        situation,
        alarms: alarms::list(store, actor, 0).await?,
        unread: unread(store, actor).await?,
        since,
        happenings,
        has_more,
        earlier: handover::latest(store, actor, EARLIER_SHOWN).await?,
        new_id: Uuid::now_v7(),
    })
}

fn asked_time(
    query: Reply<ValidQuery<SinceQuery>>,
    now: OffsetDateTime,
) -> Reply<Option<OffsetDateTime>> {
    let ValidQuery(query) = query?;
    if query.since.is_some_and(|since| since > now) {
        let why = "This time is in the future. Give an earlier one, in UTC.";
        return Err(Error::refuse("bad-time", "since", why).into());
    }
    Ok(query.since)
}

async fn happenings(store: &Store, actor: &Actor, since: OffsetDateTime) -> Result<Vec<Happening>> {
    let mut all = handover::happenings(store, actor, since).await?;
    all.extend(monitor::happenings(store, actor, since).await?);
    if actor.may(Right::RescueRead) {
        all.extend(rescue::happenings(store, actor, since).await?);
    }
    all.sort_by_key(|happening| std::cmp::Reverse(happening.at));
    Ok(all)
}

async fn unread(store: &Store, actor: &Actor) -> Result<i64> {
    if actor.may(Right::RescueRead) {
        rescue::priority::count_unread(store, actor).await
    } else {
        Ok(0)
    }
}

#[derive(Deserialize, Validate)]
struct HandoverForm {
    #[serde(deserialize_with = "field::optional")]
    id: Option<Uuid>,
    to: String,
    note: String,
}

async fn give(user: User<Send>, ValidForm(form): ValidForm<HandoverForm>) -> Reply<Done> {
    let store = &user.store;
    let actor = &user.actor;
    let alarms = alarms::list(store, actor, 0).await?;
    let unread = unread(store, actor).await?;
    let open = Situation::of(store, actor)
        .await?
        .summary(alarms.len(), unread);
    let id = form.id.unwrap_or_else(Uuid::now_v7);
    handover::give(store, actor, id, &form.to, &form.note, &open).await?;
    Ok(Done::to(
        "/",
        "The handover is recorded. The next watch confirms it on this page.",
    ))
}

async fn take(user: User<Send>, Path(id): Path<Uuid>) -> Reply<Done> {
    handover::take(&user.store, &user.actor, id).await?;
    Ok(Done::to("/", "The change of watch is confirmed."))
}
