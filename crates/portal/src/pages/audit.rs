//! Searching and exporting the audit trail.

use accounts::audit::{self, Entry, Search};
use accounts::{Right, providers};
use askama::Template;
use serde::Deserialize;
use time::OffsetDateTime;
use uuid::Uuid;
use validator::Validate;

use crate::web::download::Download;
use crate::web::right::Oversee;
use crate::web::{Choices, Frame, Reply, Routes, User, ValidQuery, Viewer, field, filters};

const MOST_SHOWN: i64 = 200;

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/audit", show)
        .get("/audit.csv", export)
}

#[derive(Deserialize, Validate)]
struct AuditQuery {
    #[validate(length(max = 200))]
    words: String,
    #[serde(deserialize_with = "field::optional")]
    provider: Option<Uuid>,
    #[serde(deserialize_with = "field::optional_time")]
    from: Option<OffsetDateTime>,
    #[serde(deserialize_with = "field::optional_end_time")]
    to: Option<OffsetDateTime>,
}

impl AuditQuery {
    fn search(&self) -> Search {
        let mut search = Search::default();
        search.words.clone_from(&self.words);
        search.provider = self.provider;
        search.from = self.from;
        search.before = self.to;
        search
    }
}

#[derive(Template)]
#[template(path = "audit/show.html")]
struct AuditPage<'a> {
    frame: &'a Frame,
    entries: Vec<Entry>,
    providers: Choices,
}

async fn show(
    user: User<Oversee>,
    query: Reply<ValidQuery<AuditQuery>>,
    mut viewer: Viewer,
) -> Reply {
    let search = match query {
        Ok(ValidQuery(query)) => query.search(),
        Err(failure) => {
            viewer = viewer.refused(failure.problems().unwrap_or_default().to_vec());
            Search::default()
        }
    };
    let frame = viewer.framed().await;
    frame.show(&AuditPage {
        frame: &frame,
        entries: audit::search(&user.store, &user.actor, &search, MOST_SHOWN).await?,
        providers: provider_choices(&user).await?,
    })
}

/// None for a manager, who sees one provider's trail alone.
async fn provider_choices(user: &User<Oversee>) -> Reply<Choices> {
    if !user.actor.may(Right::Administer) {
        return Ok(vec![]);
    }
    let providers = providers::all(&user.store).await?;
    Ok(providers
        .into_iter()
        .map(|provider| (provider.id.to_string(), provider.name))
        .collect())
}

async fn export(user: User<Oversee>, ValidQuery(query): ValidQuery<AuditQuery>) -> Reply<Download> {
    Ok(Download {
        name: "audit.csv".into(),
        media: "text/csv; charset=utf-8".into(),
        content: audit::export(&user.store, &user.actor, &query.search()).await?,
    })
}
