//! Pools of connections, each of which is tied to the secret key that the node started with.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{AssertSqlSafe, Connection, Executor, PgConnection, PgPool};
use tokio::sync::watch;

use crate::rotation::KEY_LOCK;

/// Sent after connecting, since PgBouncer refuses them as startup options. The timeout keeps a
/// frozen node from holding a series or a chain locked for the others.
const EVERY_SESSION: &str = "set idle_in_transaction_session_timeout = '10s';
                             set jit = off;
                             set extra_float_digits = 2;";

/// PgBouncer allows 20 connections in all by default, and distress must find one free.
const MOST_THROUGH_A_POOLER: u32 = 6;
/// A quiet node needs no more, and so does not log in to the pooler again and again.
const KEPT_IN_A_POOLER: u32 = 9;

/// What all the pools of one node share.
pub(crate) struct Pools {
    pub key_mark: String,
    pub is_through_pooler: bool,
    /// Of all the pools together. Counted only through a pooler.
    pub connections: AtomicU32,
    pub is_key_replaced: watch::Sender<bool>,
}

impl Pools {
    pub fn open(
        self: &Arc<Self>,
        options: PgConnectOptions,
        connections: u32,
        planning: &'static str,
    ) -> PgPool {
        let pools = self.clone();
        let plan = PgPoolOptions::new()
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
                let pools = pools.clone();
                Box::pin(async move { pools.prepare(connection, planning).await })
            });
        if !self.is_through_pooler {
            return plan.connect_lazy_with(options);
        }
        let pool = plan
            .max_connections(connections.min(MOST_THROUGH_A_POOLER))
            .idle_timeout(Duration::from_secs(10))
            .connect_lazy_with(options);
        tokio::spawn(give_back_spares(pool.clone(), self.clone()));
        pool
    }

    /// The lock comes first, so the key cannot change between the check and the connection's end.
    async fn prepare(&self, connection: &mut PgConnection, planning: &str) -> sqlx::Result<()> {
        let lock = format!("select pg_advisory_lock_shared({KEY_LOCK}, 0)");
        let settings = AssertSqlSafe(format!("{EVERY_SESSION} {planning} {lock}"));
        connection.execute(settings).await?;
        let key_mark = sqlx::query_scalar!("select key_mark from installation")
            .fetch_one(connection)
            .await?;
        if key_mark != self.key_mark {
            self.is_key_replaced.send_replace(true);
            return Err(sqlx::Error::Configuration(
                "the database's secret key has changed".into(),
            ));
        }
        Ok(())
    }
}

/// In a pooler, an idle connection takes a place for which another pool or a backup may wait.
async fn give_back_spares(pool: PgPool, pools: Arc<Pools>) {
    let mut counted = 0;
    while !pool.is_closed() {
        tokio::time::sleep(Duration::from_millis(200)).await;
        let size = pool.size();
        pools.connections.fetch_add(size, Ordering::Relaxed);
        pools.connections.fetch_sub(counted, Ordering::Relaxed);
        counted = size;
        if pools.connections.load(Ordering::Relaxed) <= KEPT_IN_A_POOLER {
            continue;
        }
        while pool.num_idle() > 1
            && let Some(spare) = pool.try_acquire()
        {
            spare.close().await.ok();
        }
    }
}
