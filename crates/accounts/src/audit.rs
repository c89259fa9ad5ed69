//! Who did what, when and from where: append-only, and hash-chained for each provider.

use futures_util::TryStreamExt;
use sqlx::PgConnection;
use store::field::containing;
use store::{Result, Store, digest};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::{Actor, Right};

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

/// The chains that an actor's deeds go into: both providers', when one stands in for another.
pub fn chains(actor: &Actor) -> Vec<Uuid> {
    let mut chains = vec![actor.provider_id().unwrap_or_default()];
    chains.extend(actor.deputy.as_ref().map(|deputy| deputy.id));
    // In one order, so that two deputies cannot deadlock.
    chains.sort();
    chains
}

/// It locks the chain until the commit, so call it last in the transaction.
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
    let entries = sqlx::query_as!(
        Entry,
        r#"select coalesce(p.name, 'Installation') as "provider!", seq, at, actor, source, action, subject, detail, hash
           from audit left join providers p on p.id = chain
           where ($1::uuid is null or chain = $1) and concat_ws(' ', actor, source, action, subject, detail) ilike $2
             and at >= coalesce($3::timestamptz, '-infinity') and at < coalesce($4::timestamptz, 'infinity')
           order by at desc limit $5"#,
        actor.provider_id().or(search.provider),
        containing(&search.words),
        search.from,
        search.before,
        limit
    );
    Ok(entries.fetch_all(&store.pool).await?)
}

pub async fn export(store: &Store, actor: &Actor, filter: &Search) -> Result<Vec<u8>> {
    let entries = search(store, actor, filter, EXPORT_LIMIT + 1).await?;
    if entries.len() as i64 > EXPORT_LIMIT {
        return Err(store::Error::refuse(
            "too-many",
            "from",
            format!("An export holds {EXPORT_LIMIT} entries at most. Narrow the dates."),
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
    let rows = entries.into_iter().map(|e| {
        [
            e.provider,
            e.seq.to_string(),
            time(e.at),
            e.actor,
            e.source,
            e.action,
            e.subject,
            e.detail,
            hex::encode(e.hash),
        ]
    });
    Ok(sheet::write_csv(
        [
            "provider", "entry", "at", "actor", "source", "action", "subject", "detail", "hash",
        ],
        rows,
    ))
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Verdict {
    pub provider: String,
    pub entries: i64,
    /// Kept elsewhere, it also shows up someone who has rewritten a whole chain.
    pub head: String,
    /// The first entry that is altered or missing.
    pub fault: Option<String>,
}

/// Recomputes every chain, with code of its own rather than the database's.
pub async fn verify(connection: &mut PgConnection) -> Result<Vec<Verdict>> {
    let mut tx = sqlx::Connection::begin_with(
        connection,
        "begin isolation level repeatable read read only",
    )
    .await?;
    let heads = sqlx::query!(
        r#"select c.chain as "chain!", coalesce(p.name, 'Installation') as "name!", h.seq as "seq?", h.hash as "hash?"
           from (select chain from audit union select chain from audit_heads union select id from providers) c
           left join audit_heads h using (chain) left join providers p on p.id = c.chain order by 1"#
    )
    .fetch_all(&mut *tx)
    .await?;
    let mut verdicts = Vec::new();
    for head in heads {
        let (mut hash, mut count, mut fault) = (head.chain.as_bytes().to_vec(), 0, None);
        let mut entries = sqlx::query!(
            "select * from audit where chain = $1 order by seq",
            head.chain
        )
        .fetch(&mut *tx);
        while let Some(entry) = entries.try_next().await? {
            let micros = (entry.at.unix_timestamp_nanos() / 1000) as i64;
            let fields = [
                &entry.actor,
                &entry.source,
                &entry.action,
                &entry.subject,
                &entry.detail,
            ]
            .map(digest);
            hash = digest([hash, micros.to_be_bytes().to_vec(), fields.concat()].concat());
            if entry.seq != count + 1 {
                fault = Some(format!("entry {} is missing", count + 1));
            } else if hash != entry.hash {
                fault = Some(format!(
                    "entry {} ({}, {}) was altered",
                    entry.seq,
                    entry.action,
                    sheet::show_time(entry.at)
                ));
            } else {
                count += 1;
                continue;
            }
            break;
        }
        let tail = match head.seq {
            Some(seq) if seq == count && head.hash.as_ref() == Some(&hash) => None,
            Some(seq) if seq <= count => Some(format!(
                "entry {seq} is not the one that the chain's head records"
            )),
            None if count > 0 => Some("the chain's head is missing".into()),
            _ => Some(format!("entry {} is missing", count + 1)),
        };
        verdicts.push(Verdict {
            provider: head.name,
            entries: count,
            head: hex::encode(hash),
            fault: fault.or(tail),
        });
    }
    Ok(verdicts)
}
