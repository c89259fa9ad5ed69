//! Calls the backup centre when nobody acknowledges an alert.

use store::{Duty, Result, Store};
use time::{Duration, OffsetDateTime};

use crate::centres;
use crate::log::Change;

const PATIENCE: Duration = Duration::minutes(2);

pub struct Escalation(pub Store);

#[async_trait::async_trait]
impl Duty for Escalation {
    async fn catch_up(&self) -> Result<()> {
        let store = &self.0;
        let overdue = sqlx::query_scalar!(
            "select id
             from incidents
             where closed_at is null and not escalated and ringing_since <= $1",
            store.clock.now() - PATIENCE
        );
        for id in overdue.fetch_all(&store.pool).await? {
            let centres = centres::all(store, store.revision().await?).await?;
            let mut change =
                Change::within(store, store.pool.begin().await?, id, "Allships".into()).await?;
            let due = sqlx::query!(
                "update incidents
                 set escalated = true
                 where id = $1 and not escalated and ringing_since is not null",
                id
            );
            if due.execute(&mut *change.tx).await?.rows_affected() == 0 {
                continue;
            }
            let leader = change.incident.centre_id;
            let backup = centres
                .iter()
                .find(|centre| Some(centre.provider.id) == leader)
                .and_then(|centre| centre.backup);
            let others: Vec<_> = centres
                .iter()
                .filter(|centre| centre.is_on_watch() && Some(centre.provider.id) != leader)
                .filter(|centre| !change.incident.former_centres.contains(&centre.provider.id))
                .collect();
            // With no backup on watch, every other centre hears it.
            let called: Vec<_> = others
                .iter()
                .find(|centre| Some(centre.provider.id) == backup)
                .map_or(others.clone(), |backup| vec![*backup]);
            for centre in &called {
                change.bring_in(centre.provider.id).await?;
            }
            let names = if called.is_empty() {
                "no other centre is on watch".into()
            } else {
                format!(
                    "it also rings at {}",
                    called
                        .iter()
                        .map(|centre| &*centre.provider.name)
                        .collect::<Vec<_>>()
                        .join(", ")
                )
            };
            change
                .log(
                    "escalated",
                    &format!("Not acknowledged in two minutes; {names}."),
                )
                .await?;
            change.commit().await?;
        }
        Ok(())
    }

    async fn next_due(&self, _: bool) -> Result<Option<OffsetDateTime>> {
        let first = sqlx::query_scalar!(
            "select min(ringing_since)
             from incidents
             where closed_at is null and not escalated"
        );
        Ok(first
            .fetch_one(&self.0.pool)
            .await?
            .map(|since| since + PATIENCE))
    }
}
