//! Who did what, when and from where: append-only, and hash-chained for each provider.

mod chain;

use sqlx::PgConnection;
use store::field::containing;
use store::{Result, Store};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::{Actor, Right};
pub use chain::{Verdict, verify};

pub const EXPORT_LIMIT: i64 = 100_000;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    pub provider: String,
    pub seq: i64,
    pub at: OffsetDateTime,
    pub actor: String,
    pub source: String,
    pub action: String,
    pub subject: String,
    pub detail: String,
    pub hash: Vec<u8>,
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Search {
    pub words: String,
    /// For an administrator; a manager sees its own provider's alone.
    pub provider: Option<Uuid>,
    pub from: Option<OffsetDateTime>,
    pub before: Option<OffsetDateTime>,
}

impl Search {
    pub fn new(words: &str) -> Self {
        Self {
            words: words.into(),
            ..Self::default()
        }
    }

    #[must_use]
    pub fn of_provider(mut self, provider: Option<Uuid>) -> Self {
        self.provider = provider;
        self
    }

    #[must_use]
    pub fn between(mut self, from: Option<OffsetDateTime>, before: Option<OffsetDateTime>) -> Self {
        self.from = from;
        self.before = before;
        self
    }
}

/// The chains that an actor's deeds go into: both providers', when one stands in for another.
pub fn chains(actor: &Actor) -> Vec<Uuid> {
    let mut chains = vec![actor.provider_id().unwrap_or_default()];
    chains.extend(actor.deputy.as_ref().map(|deputy| deputy.id));
    // In one order, so that two deputies cannot deadlock.
    chains.sort();
    chains
}

/// It locks the chain until the commit, so call it last in the transaction.
#[tracing::instrument(skip_all)]
pub async fn record(
    tx: &mut PgConnection,
    actor: &Actor,
    action: &str,
    subject: &str,
    detail: &str,
) -> Result<()> {
    append(tx, actor, &chains(actor), action, subject, detail).await
}

/// In the chain of the provider that it was done to.
#[tracing::instrument(skip_all)]
pub async fn record_for(
    tx: &mut PgConnection,
    actor: &Actor,
    provider: Option<Uuid>,
    action: &str,
    subject: &str,
    detail: &str,
) -> Result<()> {
    append(
        tx,
        actor,
        &[provider.unwrap_or_default()],
        action,
        subject,
        detail,
    )
    .await
}

async fn append(
    tx: &mut PgConnection,
    actor: &Actor,
    chains: &[Uuid],
    action: &str,
    subject: &str,
    detail: &str,
) -> Result<()> {
    sqlx::query!(
        "select append_audit(unnest($1::uuid[]), $2, $3, $4, $5, $6)",
        chains,
        actor.signature(),
        actor.source,
        action,
        subject,
        detail
    )
    .execute(tx)
    .await?;
    Ok(())
}

/// The newest first.
pub async fn search(
    store: &Store,
    actor: &Actor,
    search: &Search,
    limit: i64,
) -> Result<Vec<Entry>> {
    actor.need(Right::Oversee)?;
    let entries = sqlx::query_file_as!(
        Entry,
        "src/audit/search.sql",
        actor.provider_id().or(search.provider),
        containing(&search.words),
        search.from,
        search.before,
        limit
    );
    Ok(entries.fetch_all(&store.pool).await?)
}

#[tracing::instrument(skip_all)]
pub async fn export(store: &Store, actor: &Actor, filter: &Search) -> Result<Vec<u8>> {
    let entries = search(store, actor, filter, EXPORT_LIMIT + 1).await?;
    if entries.len() as i64 > EXPORT_LIMIT {
        return Err(store::Error::refuse(
            "too-many",
            "from",
            format!("An export can have {EXPORT_LIMIT} entries at most. Choose a shorter period."),
        ));
    }
    record(
        &mut *store.pool.acquire().await?,
        actor,
        "audit.export",
        "",
        &format!("{} entries", entries.len()),
    )
    .await?;
    let time = |at: OffsetDateTime| {
        at.format(&time::format_description::well_known::Rfc3339)
            .unwrap_or_default()
    };
    let rows = entries.into_iter().map(|entry| {
        [
            entry.provider,
            entry.seq.to_string(),
            time(entry.at),
            entry.actor,
            entry.source,
            entry.action,
            entry.subject,
            entry.detail,
            hex::encode(entry.hash),
        ]
    });
    Ok(sheet::write_csv(
        [
            "provider", "entry", "at", "actor", "source", "action", "subject", "detail", "hash",
        ],
        rows,
    ))
}
