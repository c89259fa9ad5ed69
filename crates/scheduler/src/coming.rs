//! What goes on the air next.

use std::collections::BTreeMap;

use egc::{Repetition, Spelt};
use gateway::Network;
use store::{Result, Store, read};
use time::OffsetDateTime;
use uuid::Uuid;

#[derive(Debug)]
#[non_exhaustive]
pub struct Airing {
    pub at: OffsetDateTime,
    pub way: String,
    pub broadcasts: i64,
}

/// The next airing of each of a provider's live broadcasts, gathered by minute and satellite.
pub async fn coming(store: &Store, provider: Uuid) -> Result<Vec<Airing>> {
    let now = store.clock.now();
    let rows = sqlx::query_file!("src/coming.sql", provider, now)
        .fetch_all(&store.pool)
        .await?;
    let mut airings = BTreeMap::<_, i64>::new();
    for row in rows {
        let repetition =
            Spelt::read(&row.header).and_then(|spelt| Repetition::from_code(&spelt.codes[3]))?;
        if let Some(at) = repetition
            .times_from(row.first, now)
            .next()
            .filter(|at| *at < row.end)
        {
            let way = format!(
                "{} {}",
                read::<Network>(&row.network)?.label(),
                row.region.unwrap_or_default()
            );
            *airings.entry((at.truncate_to_minute(), way)).or_default() += row.count;
        }
    }
    Ok(airings
        .into_iter()
        .map(|((at, way), broadcasts)| Airing {
            at,
            way,
            broadcasts,
        })
        .collect())
}
