//! Judges a log's messages, and stores them many at a time.

use std::collections::HashSet;
use std::sync::Arc;

use scheduler::State;
use sqlx::PgConnection;
use store::{Result, Store, digest};
use time::OffsetDateTime;
use uuid::Uuid;

use super::{alarming, resubmitted, settling};
use crate::logs::Logged;
use crate::matching::{self, Index};
use crate::misuse::Survey;
use crate::receivers::Receiver;
use crate::sent::Sent;

pub(super) struct Reception {
    id: Uuid,
    json: String,
    fingerprint: Vec<u8>,
    pub at: OffsetDateTime,
    pub logged: Logged,
    pub ours: Option<Ours>,
    pub misuse: Option<String>,
    /// The same for another provider's message that is submitted again.
    pub wording: Option<Vec<u8>>,
    /// The series and number at the top of a text that is not ours.
    pub heading: Option<msi::Reference>,
}

pub(super) struct Ours {
    pub sent: Arc<Sent>,
    differs: bool,
    pub is_corrupted: bool,
    /// Worked out only for a broadcast that is unconfirmed.
    pub is_certain: bool,
}

impl Ours {
    fn judge(logged: &Logged, sent: &Arc<Sent>, candidates: &[Arc<Sent>]) -> Self {
        let differs = matching::differs(&sent.text, logged);
        Self {
            sent: sent.clone(),
            differs,
            is_corrupted: differs && matching::is_corrupted(&sent.text, logged),
            is_certain: sent.state == State::Unconfirmed
                && matching::is_certain(logged, sent, candidates),
        }
    }
}

impl Reception {
    /// No I/O. It takes long enough to need a thread of its own.
    pub fn judge_all(messages: Vec<Logged>, sent: Vec<Sent>, now: OffsetDateTime) -> Vec<Self> {
        let candidates: Vec<_> = sent.into_iter().map(Arc::new).collect();
        let index = Index::of(&candidates);
        let mut survey = Survey::default();
        let judge = |logged: Logged| {
            let at = logged.at.unwrap_or(now);
            let found = index.find(&logged, at);
            let foreign = found.is_none().then_some(&logged);
            let json = serde_json::json!(logged).to_string();
            Self {
                id: Uuid::now_v7(),
                fingerprint: digest(&json),
                json,
                at,
                ours: found.map(|sent| Ours::judge(&logged, sent, &candidates)),
                misuse: foreign.and_then(|logged| survey.misuse(logged)),
                wording: foreign.and_then(resubmitted::wording),
                heading: foreign.and_then(|logged| matching::heading_of(logged.text.as_ref()?)),
                logged,
            }
        };
        messages.into_iter().map(judge).collect()
    }

    fn broadcast(&self) -> Option<Uuid> {
        self.ours.as_ref().map(|ours| ours.sent.id)
    }
}

/// Stores them and acts on what they show. Gives those that were not known already.
pub(super) async fn record<'a>(
    store: &Store,
    receiver: &Receiver,
    receptions: &'a [Reception],
) -> Result<Vec<&'a Reception>> {
    let now = store.clock.now();
    let stations = settling::stations(store, receptions).await?;
    let mut tx = store.pool.begin().await?;
    receiver.lock(&mut tx).await?;
    let stored = insert(&mut tx, receiver, receptions).await?;
    let new: Vec<_> = receptions
        .iter()
        .filter(|reception| stored.contains(&reception.id))
        .collect();
    let heard: Vec<_> = new.iter().filter_map(|new| new.broadcast()).collect();
    // An expectation that was given up on is looked at again.
    sqlx::query!(
        "update expectations
         set state = 'awaited'
         where broadcast_id = any($1)
             and receiver_id = $2
             and reception_id is null
             and state <> 'awaited'",
        &heard,
        receiver.id
    )
    .execute(&mut *tx)
    .await?;
    settling::settle(&mut tx, receiver, &new, &stations, now).await?;
    alarming::ring(&mut tx, receiver, &new, now).await?;
    tx.commit().await?;
    Ok(new)
}

async fn insert(
    tx: &mut PgConnection,
    receiver: &Receiver,
    all: &[Reception],
) -> Result<HashSet<Uuid>> {
    fn column<'a, T>(all: &'a [Reception], cell: impl Fn(&'a Reception) -> T) -> Vec<T> {
        all.iter().map(cell).collect()
    }
    let differs = |one: &Reception| one.ours.as_ref().is_some_and(|ours| ours.differs);
    let corrupted = |one: &Reception| one.ours.as_ref().is_some_and(|ours| ours.is_corrupted);
    let stored = sqlx::query_file_scalar!(
        "src/intake/reception/insert.sql",
        receiver.id,
        &column(all, |one| one.id),
        &column(all, |one| one.fingerprint.clone()),
        &column(all, |one| one.at),
        &column(all, |one| one.logged.at.is_some()),
        &column(all, |one| one.json.clone()),
        &column(all, Reception::broadcast) as &[Option<Uuid>],
        &column(all, differs),
        &column(all, corrupted),
        &column(all, |one| one.misuse.clone()) as &[Option<String>],
        &column(all, |one| one.wording.clone()) as &[Option<Vec<u8>>]
    )
    .fetch_all(tx)
    .await?;
    Ok(stored.into_iter().collect())
}
