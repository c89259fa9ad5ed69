//! The watch list: what needs the desk's attention.

use accounts::{Actor, Right};
use futures_util::TryFutureExt;
use futures_util::future::try_join;
use scheduler::Airing;
use store::{Result, Store};
use time::Duration;
use uuid::Uuid;

use crate::Message;
use crate::drafts::{self, Draft};
use crate::import::waiting::{self, WaitingImport};

/// After this, a warning leaves the air for Notices to Mariners or is issued again under a new
/// number (A.706).
const SIX_WEEKS: Duration = Duration::days(42);
const SHOWN: usize = 30;
const AIRINGS_SHOWN: usize = 8;

/// A list of messages holds 30 at most, and its count says how many there are.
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
    pub troubled_count: i64,
    pub expiring_count: i64,
    pub aged_count: i64,
    pub starting_count: i64,
    /// The series that have a warning older than a week, and no list in force from the last week.
    pub lists_due: Vec<String>,
}

impl Watch {
    pub fn needs_action(&self) -> bool {
        self.troubled_count + self.expiring_count + self.aged_count > 0
            || !self.drafts.is_empty()
            || !self.imports.is_empty()
            || !self.lists_due.is_empty()
    }
}

pub async fn watch(store: &Store, actor: &Actor) -> Result<Watch> {
    let provider = actor.provider_for(Right::Read)?.id;
    let now = store.clock.now();
    let found = sqlx::query_file!(
        "src/watch.sql",
        provider,
        now,
        now + Duration::DAY,
        now - SIX_WEEKS,
        SHOWN as i64
    )
    .fetch_one(&store.pool);
    // These two take longest, and neither needs the other.
    let (found, coming) = try_join(found.err_into(), scheduler::coming(store, provider)).await?;
    let mut troubled = troubled(store, provider).await?;
    let troubled_count = troubled.len() as i64;
    troubled.truncate(SHOWN);

    // Planning the statements that load messages costs more than running them, so all load at once.
    let lists = [
        &troubled,
        &found.expiring,
        &found.aged,
        &found.newest,
        &found.starting,
    ];
    let mut ids: Vec<Uuid> = lists.into_iter().flatten().copied().collect();
    ids.sort();
    ids.dedup();
    let messages = Message::load(store, &ids).await?;
    let pick = |ids: &[Uuid]| -> Vec<Message> {
        ids.iter()
            .filter_map(|id| messages.iter().find(|message| message.id == *id))
            .cloned()
            .collect()
    };
    Ok(Watch {
        troubled: pick(&troubled),
        drafts: drafts::list(store, actor)
            .await?
            .into_iter()
            .filter(|draft| draft.for_review.is_some() || !draft.note.is_empty())
            .collect(),
        expiring: pick(&found.expiring),
        aged: pick(&found.aged),
        coming: soonest(coming),
        in_force: pick(&found.newest),
        in_force_count: found.count,
        starting: pick(&found.starting),
        imports: waiting::list(store, actor).await?,
        troubled_count,
        expiring_count: found.expiring_count,
        aged_count: found.aged_count,
        starting_count: found.starting_count,
        lists_due: found.lists_due,
    })
}

/// The newest first.
async fn troubled(store: &Store, provider: Uuid) -> Result<Vec<Uuid>> {
    // Planning takes far longer than running. Postgres keeps its plan if it cannot see the values.
    let ids = sqlx::query_scalar!(
        r#"select distinct message_id as "id!"
           from troubles
           where provider_id = (select $1::uuid)
             and since <= (select $2::timestamptz)
             and until > $2
           order by message_id desc"#,
        provider,
        store.clock.now()
    );
    Ok(ids.fetch_all(&store.pool).await?)
}

/// The first few, and the first of every other satellite and station, which a busy one would hide.
fn soonest(airings: Vec<Airing>) -> Vec<Airing> {
    let mut shown: Vec<Airing> = Vec::new();
    for airing in airings {
        if shown.len() < AIRINGS_SHOWN || shown.iter().all(|one| one.way != airing.way) {
            shown.push(airing);
        }
    }
    shown
}
