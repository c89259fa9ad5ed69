//! Asks each gateway from time to time whether it is up, and still repeats what we think it does.

use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use gateway::Fault;
use store::{Duty, Result, Signal, Store};
use time::{Duration, OffsetDateTime};

use crate::gateways::Entry;
use crate::{Wiring, gateways};

const EVERY: Duration = Duration::minutes(5);

pub struct Reconciler {
    store: Store,
    wiring: Wiring,
    /// By the portal's clock, and by the real one, which keeps an exercise from asking at every step.
    last: Mutex<(OffsetDateTime, Instant)>,
}

impl Reconciler {
    pub fn new(store: Store, wiring: Wiring) -> Self {
        Self { last: Mutex::new((store.clock.now(), Instant::now())), store, wiring }
    }

    async fn ask(&self, entry: &Entry) -> Result<()> {
        let (store, now) = (&self.store, self.store.clock.now());
        let ours = sqlx::query_scalar!(
            r#"select gateway_reference as "reference!" from broadcasts
               where gateway_id = $1 and state = 'accepted' and gateway_reference is not null and network <> 'navtex'
                 and sent_at < $2::timestamptz - interval '1 minute'
                 and coalesce(ends_at, renew_at - interval '5 days', 'infinity') > $2 + interval '10 minutes'"#,
            entry.id,
            now
        )
        .fetch_all(&store.pool)
        .await?;
        let (_, mut adapter) = gateways::connect(store, &self.wiring, entry.id).await?;
        let missing = adapter.missing(&ours).await;
        gateways::note_health(
            store,
            entry.id,
            missing.as_ref().err().filter(|fault| !matches!(fault, Fault::Refused(_))),
            &adapter.exchange(),
        )
        .await?;
        let providers = sqlx::query_scalar!(
            "with lost as (
                 update broadcasts set state = 'failed', due_at = null, fault = $3
                 where gateway_id = $1 and gateway_reference = any($2) and state = 'accepted' returning id, message_id, provider_id),
             noted as (insert into events (message_id, broadcast_id, at, kind, detail) select message_id, id, $4, 'lost', $3 from lost)
             select distinct provider_id from lost",
            entry.id, &missing.unwrap_or_default(), format!("{} no longer repeats it: it was cancelled or lost there.", entry.name), now
        ).fetch_all(&store.pool).await?;
        providers.into_iter().for_each(|provider| store.signal(Signal::Watch(provider)));
        Ok(())
    }
}

#[async_trait::async_trait]
impl Duty for Reconciler {
    async fn catch_up(&self) -> Result<()> {
        {
            let (mut last, now) = (self.last.lock().unwrap_or_else(PoisonError::into_inner), self.store.clock.now());
            if now - last.0 < EVERY || last.1.elapsed().as_secs() < 2 {
                return Ok(());
            }
            *last = (now, Instant::now());
        }
        let all = gateways::all(&self.store).await?;
        futures_util::future::join_all(all.iter().filter(|entry| entry.enabled).map(|entry| self.ask(entry)))
            .await
            .into_iter()
            .collect()
    }

    fn only_observes(&self) -> bool {
        true
    }
}
