//! Finding messages, a page at a time.

use askama::Template;
use desk::list::{self, Filter, Page, Show};
use desk::{Fields, Message};
use egc::{Kind, Priority};
use uuid::Uuid;

use crate::web::filters;
use crate::web::right::Read;
use crate::web::search::SearchQuery;
use crate::web::{Choices, Frame, Reply, User, ValidQuery, Viewer};

const PAGE_LENGTH: i64 = 50;

#[derive(Template)]
#[template(path = "messages/list.html")]
struct ListPage<'a> {
    frame: &'a Frame,
    messages: Vec<Message>,
    /// The query of the next page.
    older: Option<String>,
    states: Choices,
    kinds: Choices,
    priorities: Choices,
    subjects: Choices,
}

/// A search that is refused is shown with its problems, above the newest messages.
pub async fn list(
    user: User<Read>,
    search: Reply<ValidQuery<SearchQuery>>,
    mut viewer: Viewer,
) -> Reply {
    let found = match find(&user, search).await {
        Ok(found) => found,
        Err(failure) => {
            let Some(problems) = failure.problems() else {
                return Err(failure);
            };
            viewer = viewer.refused(problems.to_vec());
            list::list(&user.store, &user.actor, &Filter::default(), PAGE_LENGTH).await?
        }
    };
    let frame = viewer.framed().await;
    frame.show(&ListPage {
        frame: &frame,
        messages: found.items,
        older: found.next.map(|next| query_after(&frame.typed, next)),
        states: Show::labelled(),
        kinds: Kind::labelled(),
        priorities: Priority::labelled(),
        subjects: crate::web::choices::subjects(),
    })
}

async fn find(user: &User<Read>, search: Reply<ValidQuery<SearchQuery>>) -> Reply<Page> {
    let ValidQuery(search) = search?;
    let filter = search.into_filter()?;
    Ok(list::list(&user.store, &user.actor, &filter, PAGE_LENGTH).await?)
}

fn query_after(search: &Fields, last: Uuid) -> String {
    let mut query = search.clone();
    query.set("after", last);
    form_urlencoded::Serializer::new(String::new())
        .extend_pairs(query.0)
        .finish()
}
