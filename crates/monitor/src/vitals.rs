//! The state of the whole installation, for metrics and `allships doctor`.

use store::{Result, Store};

#[derive(Debug)]
#[non_exhaustive]
pub struct Gauge {
    pub name: String,
    /// The label's name and value, if it has one.
    pub label: Option<String>,
    pub of: Option<String>,
    pub value: f64,
}

/// By name.
pub async fn gauges(store: &Store) -> Result<Vec<Gauge>> {
    let gauges = sqlx::query_file_as!(Gauge, "src/vitals/gauges.sql", store.clock.now());
    Ok(gauges.fetch_all(&store.pool).await?)
}
