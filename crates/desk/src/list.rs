//! Finding a provider's messages, the newest first.

mod in_force;
mod number;
mod search;

use accounts::{Actor, Right};
use chart::Position;
use egc::{Kind, Priority, named};
use serde::Serialize;
use store::{Error, Result, Store};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::Message;
pub use in_force::{Listed, in_force};

pub const LONGEST_PAGE: i64 = 500;

named! {
    pub enum Show {
        InForce = "in-force", "In force";
        OnAir = "on-air", "On the air or waiting to go";
        Trouble = "trouble", "In trouble";
        Ended = "ended", "Cancelled or ended";
    }
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Filter {
    pub show: Option<Show>,
    pub kind: Option<Kind>,
    pub priority: Option<Priority>,
    pub subject: Option<msi::Subject>,
    /// In force, and now within one of its periods if it has any.
    pub active_now: bool,
    /// All of them must be in the text.
    pub words: String,
    /// `418`, `418/26`, `IV 418/26` or `NAVAREA IV 418/26`.
    pub number: String,
    /// A position, and a distance in nautical miles.
    pub near: Option<(Position, f64)>,
    pub from: Option<OffsetDateTime>,
    pub before: Option<OffsetDateTime>,
    /// The `next` of the page before.
    pub after: Option<Uuid>,
}

#[derive(Debug, Serialize, utoipa::ToSchema)]
#[schema(as = MessagePage)]
#[non_exhaustive]
pub struct Page {
    pub items: Vec<Message>,
    pub next: Option<Uuid>,
}

impl Filter {
    pub fn with_priority(mut self, priority: Option<Priority>) -> Self {
        self.priority = priority;
        self
    }
}

impl From<Show> for Filter {
    fn from(show: Show) -> Self {
        Self {
            show: Some(show),
            ..Self::default()
        }
    }
}

/// As Postgres writes a box. It runs east past 180 rather than the long way round.
pub(crate) fn box_round(outline: &[Position]) -> Option<String> {
    chart::extent(outline)
        .map(|[south, west, north, east]| format!("({west},{south}),({east},{north})"))
}

pub async fn list(store: &Store, actor: &Actor, filter: &Filter, limit: i64) -> Result<Page> {
    of_provider(store, actor.provider_for(Right::Read)?.id, filter, limit).await
}

/// What an administrator must decide on when a provider is suspended or revoked.
pub async fn still_on_air(store: &Store, actor: &Actor, provider: Uuid) -> Result<Page> {
    actor.need(Right::Administer)?;
    of_provider(store, provider, &Show::OnAir.into(), LONGEST_PAGE).await
}

pub(crate) async fn of_provider(
    store: &Store,
    provider: Uuid,
    filter: &Filter,
    limit: i64,
) -> Result<Page> {
    if !(1..=LONGEST_PAGE).contains(&limit) {
        return Err(Error::refuse(
            "bad-value",
            "limit",
            format!("A page holds 1 to {LONGEST_PAGE} messages."),
        ));
    }
    let mut ids = search::ids(store, provider, filter, limit + 1).await?;
    let has_more = ids.len() > limit as usize;
    ids.truncate(limit as usize);
    Ok(Page {
        next: ids.last().copied().filter(|_| has_more),
        items: Message::load(store, &ids).await?,
    })
}
