use desk::decisions::Resent;
use monitor::Intake;
use monitor::alarms::{self, Alarm};
use monitor::hearing::{self, Hearing, Reception};
use serde::Serialize;
use utoipa::ToSchema;

use super::ok;
use crate::prelude::*;

#[derive(Serialize, ToSchema)]
struct Alarms {
    items: Vec<Alarm>,
}

#[derive(Serialize, ToSchema)]
struct Hearings {
    items: Vec<Hearing>,
}

#[derive(Serialize, ToSchema)]
struct Receptions {
    items: Vec<Reception>,
}

pub fn routes(routes: &mut Routes) {
    routes
        .post("/api/v1/receivers/{name}/log", Right::Listen, take)
        .about("A receiver's log, in any form. An empty one says that it is listening")
        .takes_files()
        .takes_file("text/plain")
        .gives::<Intake>(200);
    routes
        .get("/api/v1/receptions", Right::Read, receptions)
        .about("The latest hundred messages that receivers logged")
        .gives::<Receptions>(200);
    routes
        .get("/api/v1/messages/{id}/hearings", Right::Read, hearings)
        .about("What receivers made of a message's latest airings")
        .gives::<Hearings>(200);
    routes
        .get("/api/v1/alarms", Right::Read, list)
        .about("The alarms that are not acknowledged")
        .gives::<Alarms>(200)
        .parameter::<bool>(
            "query",
            "acknowledged",
            "Also those that a gateway still has, and the latest 50 others",
        );
    routes
        .post("/api/v1/alarms/{id}/resend", Right::Send, resend_alarm)
        .about("Send an alarm's broadcasts through the next gateway, or else again, under the same numbers")
        .gives::<Resent>(200);
    routes
        .post("/api/v1/messages/{id}/resend", Right::Send, resend_message)
        .about("Send a message's broadcasts that are in trouble through the next gateway, or else again")
        .gives::<Resent>(200);
    routes
        .post("/api/v1/alarms/{id}/acknowledge", Right::Send, acknowledge)
        .about("Acknowledge an alarm, and get those that are left")
        .gives::<Alarms>(200);
}

async fn take(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    ok(monitor::take(store, actor, visit.param("name"), &visit.body).await?)
}

async fn receptions(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    ok(Receptions {
        items: hearing::receptions(store, actor, false).await?,
    })
}

async fn hearings(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    ok(Hearings {
        items: hearing::of_message(store, &desk::Message::get(store, actor, visit.id()?).await?)
            .await?,
    })
}

async fn list(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let acknowledged = if visit.optional("acknowledged")? == Some(true) {
        50
    } else {
        0
    };
    ok(Alarms {
        items: alarms::list(store, actor, acknowledged).await?,
    })
}

async fn resend_alarm(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    ok(alarms::resend(store, actor, visit.id()?).await?)
}

async fn resend_message(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    ok(desk::decisions::resend(store, actor, visit.id()?).await?)
}

async fn acknowledge(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    alarms::acknowledge(store, actor, &[visit.id()?]).await?;
    list(visit).await
}
