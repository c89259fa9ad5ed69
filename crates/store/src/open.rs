use std::sync::Arc;
use std::sync::atomic::AtomicU32;

use sqlx::postgres::PgConnectOptions;
use sqlx::{Connection, PgConnection, PgPool};
use tokio::sync::watch;

use crate::cache::Cache;
use crate::pool::Pools;
use crate::rotation::with_kept_keys;
use crate::signal::Signals;
use crate::{Clock, Error, Result, Vault, is_through_pooler, migrate, new_secret};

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
    pools: Arc<Pools>,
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
        // PgBouncer refuses it as a startup option.
        let options = options.extra_float_digits(None);
        let is_through_pooler = is_through_pooler(&options).await?;
        let mut connection = PgConnection::connect_with(&options).await?;
        migrate(&mut connection).await?;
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
        let mark = live_vault
            .as_ref()
            .map_or_else(new_secret, Vault::fingerprint);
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
        let vault = live_vault.unwrap_or_else(|| Vault::new(&installed.key_mark));
        let vault = with_kept_keys(&mut connection, vault).await?;
        connection.close().await?;
        let clock = Clock::default();
        clock.advance_to(time::Duration::microseconds(installed.clock_offset_us));
        let pools = Arc::new(Pools {
            key_mark: installed.key_mark,
            is_through_pooler,
            connections: AtomicU32::new(0),
            is_key_replaced: watch::Sender::new(false),
        });
        Ok(Self {
            pool: pools.open(options, 16, USUAL),
            clock,
            vault,
            mode,
            cache: Cache::default(),
            signals: Signals::new(),
            pools,
        })
    }

    /// The same database through connections of its own, so that one kind of work cannot starve
    /// another.
    pub fn apart(&self, connections: u32) -> Self {
        self.with_new_pool(connections, USUAL)
    }

    /// The same, for statements that run very often and find each row by its key.
    pub fn apart_by_index(&self, connections: u32) -> Self {
        self.with_new_pool(connections, BY_INDEX)
    }

    fn with_new_pool(&self, connections: u32, planning: &'static str) -> Self {
        let options = (*self.pool.connect_options()).clone();
        Self {
            pool: self.pools.open(options, connections, planning),
            ..self.clone()
        }
    }

    /// Resolves when a new connection finds that the database has another secret key. This store
    /// then gets no more connections.
    pub async fn key_replaced(&self) {
        let mut watched = self.pools.is_key_replaced.subscribe();
        watched.wait_for(|is_replaced| *is_replaced).await.ok();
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
