//! The changes that no lane brings about: leases that ran out, repeats that ended, and what was
//! cancelled before it went.

use sqlx::types::Json;
use store::{Result, Store};

use super::rows::{self, Row};
use crate::life::Event;

/// In one transaction. The rest waits for the next.
const MOST: i64 = 1000;

pub(crate) async fn sweep(store: &Store) -> Result<()> {
    loop {
        let now = store.clock.now();
        let mut tx = store.pool.begin().await?;
        let found = sqlx::query_file!("src/queue/sweep.sql", now, MOST)
            .fetch_all(&mut *tx)
            .await?;
        let changes: Vec<_> = found
            .iter()
            .filter_map(|found| {
                let event = if found.has_lost_lease {
                    Event::LeaseLost
                } else {
                    Event::Tick
                };
                found
                    .row
                    .after(&event, now)
                    .ok()
                    .filter(|changed| changed.row.life != found.row.life)
            })
            .collect();
        let changes = rows::save(&mut *tx, changes, now).await?;
        tx.commit().await?;
        rows::signal(store, &changes);
        if (changes.len() as i64) < MOST {
            return Ok(());
        }
    }
}
