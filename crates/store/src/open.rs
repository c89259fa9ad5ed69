use std::sync::Arc;
use std::time::Duration;

use sqlx::migrate::Migrator;
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{AssertSqlSafe, Connection, Executor, PgConnection, PgPool};

use crate::cache::Cache;
use crate::signal::Signals;
use crate::{Clock, Error, Result, Vault, new_secret};

pub static MIGRATOR: Migrator = sqlx::migrate!("../../migrations");

/// Sent after connecting, since PgBouncer refuses them as startup options. The timeout keeps a
/// frozen node from holding a series or a chain locked for the others.
const EVERY_SESSION: &str = "set idle_in_transaction_session_timeout = '10s'; set jit = off;";
const USUAL: &str = "";
/// Postgres keeps a plan that it made while a table was small, and that plan reads the whole table.
const BY_INDEX: &str = "set plan_cache_mode = force_generic_plan;
                        set enable_seqscan = off;
                        set enable_hashjoin = off;
                        set enable_mergejoin = off;";

egc::named! {
    pub enum Mode {
        Training = "training", "Training";
        Live = "live", "Live";
    }
}
crate::column!(Mode);

/// An open database, with the clock and the vault that go with it.
#[derive(Clone)]
#[non_exhaustive]
pub struct Store {
    pub pool: PgPool,
    pub clock: Clock,
    pub vault: Vault,
    pub mode: Mode,
    pub(crate) cache: Cache,
    pub(crate) signals: Arc<Signals>,
}

impl Store {
    /// Migrates the database, and refuses one of the other mode. `secret_key` is asked for only by
    /// a live one.
    #[tracing::instrument(skip_all)]
    pub async fn open(
        options: PgConnectOptions,
        mode: Mode,
        secret_key: impl FnOnce() -> Result<String>,
    ) -> Result<Self> {
        let mut connection = PgConnection::connect_with(&options).await?;
        MIGRATOR.run(&mut connection).await.map_err(|fault| {
            Error::Internal(format!(
                "the database cannot be brought up to date: {fault}. Is it from a newer release?"
            ))
        })?;
        let found = sqlx::query_scalar!(
            r#"select mode as "mode: Mode"
               from installation"#
        );
        if let Some(other) = found
            .fetch_optional(&mut connection)
            .await?
            .filter(|found| *found != mode)
        {
            let remedy = if other == Mode::Training {
                "Add --training"
            } else {
                "Leave out --training"
            };
            return Err(Error::Conflict(format!(
                "This is a {other} database, and that cannot be changed. {remedy}, or name another \
                 --data-dir or DATABASE_URL."
            )));
        }
        let live_vault = (mode == Mode::Live)
            .then(secret_key)
            .transpose()?
            .map(|key| Vault::new(&key));
        let mark = live_vault.as_ref().map_or_else(new_secret, |vault| {
            hex::encode(vault.key_for("fingerprint"))
        });
        let installed = sqlx::query!(
            "insert into installation (mode, key_mark)
             values ($1, $2)
             on conflict (only_row) do update
             set only_row = true
             returning key_mark, clock_offset_us",
            mode.name(),
            mark
        )
        .fetch_one(&mut connection)
        .await?;
        if live_vault.is_some() && installed.key_mark != mark {
            return Err(Error::Conflict(
                "The secret key is not the one that this database was made with. Copy \
                 secret.key from the first \
                 node's data directory, or set ALLSHIPS_SECRET_KEY to its content."
                    .into(),
            ));
        }
        connection.close().await?;
        let clock = Clock::default();
        clock.advance_to(time::Duration::microseconds(installed.clock_offset_us));
        let vault = live_vault.unwrap_or_else(|| Vault::new(&installed.key_mark));
        Ok(Self {
            pool: pool(options, 16, USUAL),
            clock,
            vault,
            mode,
            cache: Cache::default(),
            signals: Signals::new(),
        })
    }

    /// The same database through connections of its own, so that one kind of work cannot starve
    /// another.
    pub fn apart(&self, connections: u32) -> Self {
        Self {
            pool: pool((*self.pool.connect_options()).clone(), connections, USUAL),
            ..self.clone()
        }
    }

    /// The same, for statements that run very often and find each row by its key.
    pub fn apart_by_index(&self, connections: u32) -> Self {
        Self {
            pool: pool(
                (*self.pool.connect_options()).clone(),
                connections,
                BY_INDEX,
            ),
            ..self.clone()
        }
    }

    /// False on a standby.
    pub async fn is_writable(&self) -> Result<bool> {
        Ok(sqlx::query_scalar!("select not pg_is_in_recovery()")
            .fetch_one(&self.pool)
            .await?
            == Some(true))
    }

    /// Keeps the exercise clock's offset across a restart.
    #[tracing::instrument(skip_all)]
    pub async fn save_clock(&self, offset: time::Duration) -> Result<()> {
        let offset_us = offset.whole_microseconds() as i64;
        sqlx::query!(
            "update installation
             set clock_offset_us = $1
             where mode = 'training'",
            offset_us
        )
        .execute(&self.pool)
        .await?;
        Ok(())
    }
}

fn pool(options: PgConnectOptions, connections: u32, planning: &'static str) -> PgPool {
    PgPoolOptions::new()
        .max_connections(connections)
        .acquire_timeout(Duration::from_secs(5))
        // A connection used within the last second is not worth a round trip to test.
        .test_before_acquire(false)
        .before_acquire(|connection, pooled| {
            Box::pin(async move {
                Ok(pooled.idle_for < Duration::from_secs(1) || connection.ping().await.is_ok())
            })
        })
        .after_connect(move |connection, _| {
            let settings = AssertSqlSafe(format!("{EVERY_SESSION} {planning}"));
            Box::pin(async move { connection.execute(settings).await.map(drop) })
        })
        .connect_lazy_with(options)
}
