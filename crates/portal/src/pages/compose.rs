//! Writing a message: the form with its live preview, and the confirmation.

mod offer;
pub mod preview;

use axum::response::{Html, IntoResponse};
use desk::drafts;
use desk::{Fields, Submitted};
use egc::{Priority, Problem};

use crate::prelude::*;
use offer::Offer;
use preview::Preview;

/// Fields that steer the request, and are no part of the message.
const CONTROLS: [&str; 7] = [
    "_token",
    "_for",
    "fix",
    "once",
    "acknowledged",
    "advice",
    "do",
];

pub fn routes(routes: &mut Routes) {
    routes.get("/compose", Right::Send, form);
    routes.post("/compose", Right::Send, form);
    routes.post("/compose/preview", Right::Send, async |visit: Visit| {
        Ok(Html(content(&visit, typed(&visit)).await?).into_response())
    });
    routes
        .post("/compose/review", Right::Send, review)
        .from(form);
    routes.post("/compose/send", Right::Send, send).from(form);
}

pub fn typed(visit: &Visit) -> Fields {
    let mut fields = visit.fields.clone();
    fields
        .0
        .retain(|name, _| !CONTROLS.contains(&name.as_str()));
    apply_fix(&mut fields, visit.get("fix"));
    if visit.get("do") == "fit" {
        fields.fit_area();
    } else if visit.get("do") == "shorten" {
        let own = Some(fields.get("navtex_text")).filter(|own| !own.trim().is_empty());
        fields.set(
            "navtex_text",
            msi::navtex::shorten(own.unwrap_or(fields.get("text"))),
        );
    }
    fields
}

/// `text 10-14 VALUE`, or `priority all VALUE`.
fn apply_fix(fields: &mut Fields, fix: &str) -> Option<()> {
    let mut words = fix.splitn(3, ' ');
    let (name, span, value) = (
        words.next()?,
        words.next()?,
        words.next().unwrap_or_default(),
    );
    let old = fields.get(name);
    let new: String = match span.split_once('-') {
        Some((start, end)) => old
            .chars()
            .take(start.parse().ok()?)
            .chain(value.chars())
            .chain(old.chars().skip(end.parse().ok()?))
            .collect(),
        None => value.into(),
    };
    fields.set(name, new);
    Some(())
}

async fn content(visit: &Visit, mut fields: Fields) -> Result<String> {
    let offer = Offer::make(visit, &mut fields).await?;
    let mut preview = Preview::of(visit, &fields).await?;
    // An untouched form is not yet wrong.
    preview
        .problems
        .retain(|problem| !visit.problems.is_empty() || !preview::is_unfilled(problem, &fields));
    let unshown: Vec<Problem> = visit
        .problems
        .iter()
        .filter(|problem| !preview.problems.contains(problem))
        .cloned()
        .collect();
    preview.problems.extend(unshown);
    render!(visit, "compose.html", offer: Offer = offer, preview: Preview = preview, fields: Fields = fields)
}

pub async fn show(visit: &Visit, fields: Fields) -> Reply {
    crate::page::framed(visit, "Write a message", &content(visit, fields).await?).await
}

pub async fn form(visit: Visit) -> Reply {
    show(&visit, typed(&visit)).await
}

/// Stands for the advice that was shown, so that advice which turns up later is shown too.
fn advice_mark(problems: &[Problem]) -> String {
    problems
        .iter()
        .map(|problem| problem.code.as_str())
        .collect::<Vec<_>>()
        .join(",")
}

async fn review(visit: Visit) -> Reply {
    confirm(&visit, typed(&visit)).await
}

pub async fn confirm(visit: &Visit, fields: Fields) -> Reply {
    let preview = Preview::of(visit, &fields).await?;
    let Some(message) = preview
        .message
        .clone()
        .filter(|_| !egc::has_error(&preview.problems))
    else {
        return Err(Error::Refused(preview.problems));
    };
    let once = Some(visit.get("once").to_owned())
        .filter(|once| !once.is_empty())
        .unwrap_or_else(store::new_secret);
    page!(visit, "Confirm", "confirm.html", advice: String = advice_mark(&preview.problems), preview: Preview = preview, message: desk::Message = message,
        fields: Fields = fields, once: String = once)
}

async fn send(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let order = typed(&visit).to_order()?;
    let prepared = desk::prepare(store, actor, &order).await?;
    // Nothing stands between a duty officer and a distress message, and the second click of two is no new message.
    let waived = prepared.problems.is_empty()
        || prepared.priority() == Priority::Distress
        || egc::has_error(&prepared.problems);
    let acknowledged =
        visit.ticked("acknowledged") && visit.get("advice") == advice_mark(&prepared.problems);
    if !waived && !acknowledged && !desk::was_issued(store, actor, visit.get("once")).await? {
        return review(visit.refused(vec![Problem::error(
            "unacknowledged",
            "acknowledged",
            "Read the advice, and tick the box to send it as it is.",
        )]))
        .await;
    }
    let submitted = desk::submit(store, actor, &order, Some(visit.get("once"))).await?;
    if let Ok(draft) = visit.get("draft").parse() {
        drafts::discard(store, actor, draft).await.ok();
    }
    match submitted {
        Submitted::Issued(message) => visit.done(
            format!("/messages/{}", message.id),
            format!("{} is issued.", message.title()),
        ),
        Submitted::Waiting(_) => visit.done(
            "/",
            "It waits for a colleague’s approval. Nothing has been sent.",
        ),
    }
}
