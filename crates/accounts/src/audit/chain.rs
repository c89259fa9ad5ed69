//! Proves that the audit trail has not been changed.

use futures_util::TryStreamExt;
use sqlx::PgConnection;
use store::{Result, digest};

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
    let heads = sqlx::query_file!("src/audit/chain/verify.sql")
        .fetch_all(&mut *tx)
        .await?;
    let mut verdicts = Vec::new();
    for head in heads {
        let mut hash = head.chain.as_bytes().to_vec();
        let mut count = 0;
        let mut fault = None;
        let mut entries = sqlx::query!(
            "select *
             from audit
             where chain = $1
             order by seq",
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
