//! Moves a live database to another secret key, in the caller's transaction.

use std::time::Duration;

use sqlx::{AssertSqlSafe, PgConnection};
use uuid::Uuid;

use crate::{Error, Result, Vault};

/// The advisory lock that every pooled connection shares, and that a rotation needs alone.
pub(crate) const KEY_LOCK: i32 = 0x416c_6c73;

/// A column that holds what [`Vault::seal`] made, with the row's `id` as its owner.
#[derive(Debug)]
#[non_exhaustive]
pub struct Sealed {
    pub table: &'static str,
    pub column: &'static str,
    /// SQL that names a row for a person.
    label: &'static str,
}

/// All of them, except `kept_keys`, which each rotation writes afresh.
pub const SEALED: &[Sealed] = &[
    Sealed {
        table: "gateways",
        column: "credentials",
        label: "'the credentials of the gateway ' || name",
    },
    Sealed {
        table: "users",
        column: "totp_secret",
        label: "'the second factor of ' || username",
    },
    Sealed {
        table: "signers",
        column: "sealed_key",
        label: "'the S-124 signing key of '
                || (select name from providers where id = provider_id)",
    },
];

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Resealed {
    pub secrets: usize,
    /// Those that the old key did not open either. They are left as they were.
    pub damaged: Vec<String>,
}

/// Refuses while a node is connected. A node that connects later waits for the end of the
/// transaction, and then finds that its key is not the database's.
pub async fn exclude_nodes(tx: &mut PgConnection) -> Result<()> {
    // The old key's file is replaced after the commit, so the commit must be on the disk.
    sqlx::raw_sql(
        "set local synchronous_commit = on;
         set local idle_in_transaction_session_timeout = '60s'",
    )
    .execute(&mut *tx)
    .await?;
    let mut nodes = Vec::new();
    // The connections of a node that has just stopped need a moment to end. To queue for the lock
    // would hold up the new connections of a node that runs.
    for _ in 0..30 {
        nodes = connected_nodes(tx).await?;
        if nodes.is_empty() && try_lock(tx).await? {
            return Ok(());
        }
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    Err(Error::Conflict(format!(
        "Allships is using this database, from: {}. Stop every node, and run this again. The key \
         was not changed.",
        nodes.join(", ")
    )))
}

async fn try_lock(tx: &mut PgConnection) -> Result<bool> {
    let lock = sqlx::query_scalar("select pg_try_advisory_xact_lock($1, 0)");
    Ok(lock.bind(KEY_LOCK).fetch_one(tx).await?)
}

/// A node of release 0.1.0 takes no lock, and is known by its `LISTEN`.
async fn connected_nodes(tx: &mut PgConnection) -> Result<Vec<String>> {
    sqlx::raw_sql("select pg_stat_clear_snapshot()")
        .execute(&mut *tx)
        .await?;
    let addresses = sqlx::query_scalar(
        r#"select distinct coalesce(host(client_addr), 'the computer of the database')
           from pg_stat_activity
           where datname = current_database()
             and (query = 'LISTEN "allships"'
                  or pid in (select pid
                             from pg_locks
                             where locktype = 'advisory'
                               and classid = $1::int::oid
                               and objsubid = 2))"#,
    );
    Ok(addresses.bind(KEY_LOCK).fetch_all(tx).await?)
}

/// Seals every secret under the new key, and marks the database as that key's.
#[tracing::instrument(skip_all)]
pub async fn reseal(tx: &mut PgConnection, old: &Vault, new: &Vault) -> Result<Resealed> {
    let marked = sqlx::query!(
        "update installation
         set key_mark = $2
         where key_mark = $1 and mode = 'live'",
        old.fingerprint(),
        new.fingerprint()
    );
    if marked.execute(&mut *tx).await?.rows_affected() == 0 {
        return Err(Error::Conflict(
            "Someone else has just changed the secret key. Get the new key from them.".into(),
        ));
    }
    sqlx::query!("delete from kept_keys")
        .execute(&mut *tx)
        .await?;
    let mut resealed = Resealed::default();
    for place in SEALED {
        let Sealed {
            table,
            column,
            label,
        } = place;
        let read = format!(
            "select id, {column}, {label}
             from {table}
             where {column} is not null
             for update"
        );
        let rows: Vec<(Uuid, Vec<u8>, String)> = sqlx::query_as(AssertSqlSafe(read))
            .fetch_all(&mut *tx)
            .await?;
        for (id, sealed, label) in rows {
            let Ok(secret) = old.unseal(id.as_bytes(), &sealed) else {
                resealed.damaged.push(label);
                continue;
            };
            let write = format!("update {table} set {column} = $2 where id = $1");
            sqlx::query(AssertSqlSafe(write))
                .bind(id)
                .bind(new.seal(id.as_bytes(), &secret))
                .execute(&mut *tx)
                .await?;
            resealed.secrets += 1;
        }
    }
    Ok(resealed)
}

/// After [`reseal`]. A webhook's receiver knows its secret, and would refuse alarms that are signed
/// with another. Returns how many there are.
pub async fn keep_webhook_secrets(
    tx: &mut PgConnection,
    old: &Vault,
    new: &Vault,
) -> Result<usize> {
    let purposes = sqlx::query_scalar!(
        r#"select 'webhook ' || provider_id || ' ' || webhook as "purpose!"
           from alarm_settings
           where webhook <> ''"#
    )
    .fetch_all(&mut *tx)
    .await?;
    for purpose in &purposes {
        sqlx::query!(
            "insert into kept_keys (purpose, sealed_key)
             values ($1, $2)",
            purpose,
            new.seal(purpose.as_bytes(), &old.key_for(purpose))
        )
        .execute(&mut *tx)
        .await?;
    }
    Ok(purposes.len())
}

/// The vault, with the keys that earlier rotations kept.
pub(crate) async fn with_kept_keys(
    connection: &mut PgConnection,
    mut vault: Vault,
) -> Result<Vault> {
    let rows = sqlx::query!("select purpose, sealed_key from kept_keys")
        .fetch_all(connection)
        .await?;
    for row in rows {
        let opened = vault.unseal(row.purpose.as_bytes(), &row.sealed_key);
        if let Some(key) = opened.ok().and_then(|key| key.try_into().ok()) {
            vault.keep(row.purpose, key);
        } else {
            tracing::error!("a webhook's kept secret is damaged, so that webhook has a new one");
        }
    }
    Ok(vault)
}
