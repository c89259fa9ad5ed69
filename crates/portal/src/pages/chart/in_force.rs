//! Every message in force, as marks. They come apart from the page, which lists only the newest
//! and is sent without compression.

use desk::Message;
use desk::list::{self, Filter, LONGEST_PAGE, Show};
use egc::Priority;
use msi::Reading;
use serde_json::{Value, json};
use store::Error;

use super::answer;
use crate::web::download::KnownVersions;
use crate::web::right::Read;
use crate::web::{Reply, User};

/// Several times what the busiest coordinator has in force. The chart says when there are more.
const MOST_DRAWN: usize = 3000;

pub async fn all(user: User<Read>, known: KnownVersions) -> Reply {
    let mut filter = Filter::from(Show::InForce);
    let mut messages = Vec::new();
    loop {
        let page = list::list(&user.store, &user.actor, &filter, LONGEST_PAGE).await?;
        messages.extend(page.items);
        filter.after = page.next;
        if filter.after.is_none() || messages.len() >= MOST_DRAWN {
            break;
        }
    }
    let has_more = filter.after.is_some();
    let marks = tokio::task::spawn_blocking(move || marks_of(&messages, has_more))
        .await
        .map_err(Error::caused_by)?;
    Ok(answer(&known, &marks))
}

fn marks_of(messages: &[Message], has_more: bool) -> Value {
    let mut shapes = Vec::new();
    let mut outline = Vec::new();
    for message in messages {
        let reading = Reading::of(&message.text, None);
        let Some(geometry) = reading.geometry() else {
            continue;
        };
        outline.extend(reading.outline());
        shapes.push(json!({
            "name": message.title(),
            "label": label_of(message),
            "detail": message.opening(),
            "href": format!("/messages/{}", message.id),
            "kind": (message.priority != Priority::Safety).then_some(message.priority.name()),
            "geometry": geometry,
        }));
    }
    json!({
        "shapes": shapes,
        "extent": chart::extent(&outline),
        "count": messages.len(),
        "hasMore": has_more,
    })
}

/// Short enough to stand beside the mark. Colour is never the only sign of a priority.
fn label_of(message: &Message) -> String {
    let title = message.title();
    match message.priority {
        Priority::Safety => title.trim_start_matches("NAVAREA ").into(),
        priority => format!("{}: {title}", priority.label()),
    }
}
