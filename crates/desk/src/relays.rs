//! Whether a distress relay is the first for its casualty. Only that one goes on NAVTEX.

use egc::Kind;
use msi::Reading;
use scheduler::Setup;
use store::{Result, Store};
use time::Duration;
use uuid::Uuid;

use crate::Prepared;

/// Outside an incident, a relay this long after another is taken for a new distress.
const SAME_DISTRESS: Duration = Duration::DAY;

impl Prepared {
    /// The NAVTEX stations that have announced this distress, or are about to. In doubt, none has.
    pub(crate) async fn stations_that_relayed(
        &self,
        store: &Store,
        setup: &Setup,
    ) -> Result<Vec<Uuid>> {
        if self.order.kind != Kind::DistressRelay || !setup.reaches(gateway::Network::Navtex) {
            return Ok(vec![]);
        }
        let earlier = sqlx::query_file!(
            "src/relays.sql",
            self.now - SAME_DISTRESS,
            self.order.incident,
            self.start_at,
            self.order.replaces
        )
        .fetch_all(&store.pool)
        .await?;
        let reading = Reading::of(&self.converted.text, None);
        let same =
            earlier
                .into_iter()
                .filter(|relay| match relay.incident.zip(self.order.incident) {
                    Some((theirs, ours)) => theirs == ours,
                    None => reading.is_same_distress(&Reading::of(&relay.body, None)),
                });
        Ok(same.map(|relay| relay.gateway_id).collect())
    }
}
