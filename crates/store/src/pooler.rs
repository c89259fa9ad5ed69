//! Finds out whether a pooler such as PgBouncer stands before Postgres, and in which mode.

use std::time::Instant;

use sqlx::postgres::PgConnectOptions;
use sqlx::{Connection, Executor, PgConnection, Row};

use crate::{Error, Result};

/// Not prepared, since that is what a pooler in transaction mode may not allow.
const SERVER_PROCESS: &str =
    "select pid, extract(epoch from clock_timestamp() - backend_start)::float8
     from pg_stat_activity
     where pid = pg_backend_pid()";

struct Probe {
    connection: PgConnection,
    pid: i32,
    /// Its server process is older than the connection, so someone else had it before.
    is_second_hand: bool,
}

impl Probe {
    async fn connect(options: &PgConnectOptions) -> Result<Self> {
        let began = Instant::now();
        let mut connection = PgConnection::connect_with(options).await?;
        let row = connection.fetch_one(SERVER_PROCESS).await?;
        let age: Option<f64> = row.try_get(1)?;
        Ok(Self {
            connection,
            pid: row.try_get(0)?,
            is_second_hand: age.is_some_and(|age| age > began.elapsed().as_secs_f64()),
        })
    }

    async fn has_moved(&mut self) -> Result<bool> {
        let row = self.connection.fetch_one("select pg_backend_pid()").await?;
        Ok(row.try_get::<i32, _>(0)? != self.pid)
    }
}

/// True for a pooler in session mode. One in another mode is refused.
pub async fn is_through_pooler(options: &PgConnectOptions) -> Result<bool> {
    let mut first = Probe::connect(options).await?;
    let mut second = Probe::connect(options).await?;
    if first.pid == second.pid || first.has_moved().await? || second.has_moved().await? {
        return Err(Error::Conflict(
            "The database is behind a pooler in transaction mode or statement mode. Allships needs \
             its own sessions. In PgBouncer, set pool_mode = session for this database, or name \
             Postgres itself in DATABASE_URL."
                .into(),
        ));
    }
    first.connection.close().await?;
    second.connection.close().await?;
    if first.is_second_hand || second.is_second_hand {
        return Ok(true);
    }
    let third = Probe::connect(options).await?;
    third.connection.close().await?;
    Ok(third.is_second_hand)
}
