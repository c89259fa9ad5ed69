//! The watch list: what needs the desk's attention.

use accounts::{Actor, Right};
use scheduler::Airing;
use store::{Result, Store};
use time::Duration;

use crate::Message;
use crate::drafts::{self, Draft};
use crate::import::waiting::{self, WaitingImport};
use crate::list::{self, Show};

/// After this, a warning leaves the air for Notices to Mariners or is issued again under a new
/// number (A.706).
const SIX_WEEKS: Duration = Duration::days(42);
const SHOWN: i64 = 30;

#[derive(Debug)]
#[non_exhaustive]
pub struct Watch {
    pub troubled: Vec<Message>,
    /// Those that wait for approval, and those that came from elsewhere.
    pub drafts: Vec<Draft>,
    /// Within a day.
    pub expiring: Vec<Message>,
    /// Still on the air after six weeks.
    pub aged: Vec<Message>,
    pub coming: Vec<Airing>,
    /// The newest of them.
    pub in_force: Vec<Message>,
    pub in_force_count: i64,
    /// Issued, and not yet in force.
    pub starting: Vec<Message>,
    pub imports: Vec<WaitingImport>,
}

pub async fn watch(store: &Store, actor: &Actor) -> Result<Watch> {
    let provider = actor.provider_for(Right::Read)?.id;
    let now = store.clock.now();
    let ids = sqlx::query_file!(
        "src/watch.sql",
        provider,
        now,
        now + Duration::DAY,
        now - SIX_WEEKS,
        SHOWN
    )
    .fetch_one(&store.pool)
    .await?;
    Ok(Watch {
        troubled: list::of_provider(store, provider, &Show::Trouble.into(), SHOWN)
            .await?
            .items,
        drafts: drafts::list(store, actor)
            .await?
            .into_iter()
            .filter(|draft| draft.for_review.is_some() || !draft.note.is_empty())
            .collect(),
        expiring: Message::load(store, &ids.expiring).await?,
        aged: Message::load(store, &ids.aged).await?,
        coming: scheduler::coming(store, provider)
            .await?
            .into_iter()
            .take(8)
            .collect(),
        in_force: Message::load(store, &ids.newest).await?,
        in_force_count: ids.count,
        starting: Message::load(store, &ids.starting).await?,
        imports: waiting::list(store, actor).await?,
    })
}
