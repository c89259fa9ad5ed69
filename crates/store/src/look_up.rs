//! Reads that every request makes. Those that arrive together share one statement, which starts
//! after each of them arrived, so no answer is older than one of its own would be.

use std::time::Duration;

use sqlx::PgPool;

use crate::{Batch, Result, Store};

/// After this, each asks by itself, so that one dead connection does not hold up every request.
const PATIENCE: Duration = Duration::from_millis(250);

/// A question that one statement can answer many of.
#[async_trait::async_trait]
pub trait LookUp: Clone + Send + Sync + 'static {
    type Found: Send + 'static;

    /// One answer for each, in order.
    async fn all(pool: &PgPool, wanted: &[Self]) -> Result<Vec<Self::Found>>;
}

struct Shared<Wanted: LookUp> {
    batch: Batch<Wanted, Wanted::Found>,
    pool: PgPool,
}

impl Store {
    pub async fn look_up<Wanted: LookUp>(&self, wanted: Wanted) -> Result<Wanted::Found> {
        let shared = self.shared(|| Shared::<Wanted> {
            batch: Batch::default(),
            pool: self.apart_by_index(1).pool,
        });
        let pool = &shared.pool;
        let together = shared.batch.join(wanted.clone(), |all| async move {
            Wanted::all(pool, &all).await.unwrap_or_default()
        });
        if let Ok(Ok(found)) = tokio::time::timeout(PATIENCE, together).await {
            return Ok(found);
        }
        let alone = Wanted::all(&self.pool, &[wanted]).await?.pop();
        Ok(alone.ok_or(sqlx::Error::RowNotFound)?)
    }
}
