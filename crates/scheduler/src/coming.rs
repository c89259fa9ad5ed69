//! What goes on the air next.

use std::collections::BTreeMap;

use egc::{Repetition, Spelt};
use gateway::Network;
use gateway::navtex::Carriage;
use sqlx::types::Json;
use store::{Result, Store, read};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::navtex_times;

#[derive(Debug)]
#[non_exhaustive]
pub struct Airing {
    pub at: OffsetDateTime,
    pub way: String,
    pub broadcasts: i64,
}

/// The next airing of each of a provider's live broadcasts, gathered by minute and by satellite
/// or NAVTEX station.
pub async fn coming(store: &Store, provider: Uuid) -> Result<Vec<Airing>> {
    let now = store.clock.now();
    let rows = sqlx::query_file!("src/coming.sql", provider)
        .fetch_all(&store.pool)
        .await?;
    let mut airings = BTreeMap::<_, i64>::new();
    for row in rows {
        let next = if let Some(carriage) = &row.carriage {
            navtex_times(carriage, row.aired_at, row.first).find(|at| *at >= now)
        } else {
            let spelt = Spelt::read(&row.header)?;
            let repetition = Repetition::from_code(&spelt.codes[3])?;
            repetition.times_from(row.first, now).next()
        };
        let Some(at) = next.filter(|at| row.cancel_at.is_none_or(|end| *at < end)) else {
            continue;
        };
        let network = read::<Network>(&row.network)?.label();
        let way = match row.station.or(row.region) {
            Some(name) if name.to_uppercase().contains(network) => name,
            Some(name) => format!("{network} {name}"),
            None => network.into(),
        };
        *airings.entry((at.truncate_to_minute(), way)).or_default() += row.count;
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
