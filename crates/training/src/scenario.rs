//! Traffic for a new training database. It goes through the desk, as a learner's own would.

mod script;

use accounts::Actor;
use desk::Order;
use rescue::Phase;
use serde_json::json;
use simulator::{Fault, Mishap, Step};
use store::{Error, Result, Store};
use time::Duration;

use crate::Exercise;
use script::Script;

/// In the audit trail, where it tells the scenario's actions from a learner's.
const SOURCE: &str = "scenario";
const CORRUPTED_KEY: &str = "scenario:corrupted";
/// The first of the NAVAREA coordinator's route.
const FAULTY_STATION: &str = "one-stage";
const CORRUPTS: Fault = Fault {
    mishap: Mishap::Babble,
    step: Step::Air,
    times: None,
};
/// Together they outlast the lease on a broadcast that a killed node was sending.
const LOOKS_FOR_ALARM: usize = 80;
const BETWEEN_LOOKS: std::time::Duration = std::time::Duration::from_millis(250);

impl Exercise {
    /// Marks a database that has no traffic yet for the scenario. False if it has traffic of its
    /// own, which the scenario would only confuse.
    pub async fn choose_scenario(&self) -> Result<bool> {
        sqlx::query!(
            "insert into scenario (only_row)
             select true
             from installation
             where mode = 'training'
                 and not exists(select from messages)
                 and not exists(select from incidents)
             on conflict do nothing"
        )
        .execute(&self.store.pool)
        .await?;
        Ok(is_loaded(&self.store).await?.is_some())
    }

    /// Adds whatever a chosen scenario still lacks. Call it once every duty is attended.
    pub async fn load_scenario(&self) -> Result<()> {
        let Some(is_loaded) = is_loaded(&self.store).await? else {
            return Ok(());
        };
        if !is_loaded {
            let script = Script::read()?;
            let navarea = self.actor("navarea").await?;
            if !desk::was_issued(&self.store, &navarea, CORRUPTED_KEY).await? {
                self.issue_all("navarea", &script.warnings).await?;
                self.issue_all("metarea", &script.weather).await?;
                self.take_distress_call().await?;
                // All this must be on the air before the station turns faulty.
                self.advance(Duration::ZERO).await?;
            }
            self.simulator.set_fault(FAULTY_STATION, Some(CORRUPTS));
            let rung = self.cause_alarm(&navarea, &script.corrupted).await;
            self.simulator.set_fault(FAULTY_STATION, None);
            rung?;
            sqlx::query!("update scenario set is_loaded = true")
                .execute(&self.store.pool)
                .await?;
        }
        self.has_scenario.set(()).ok();
        Ok(())
    }

    async fn actor(&self, account: &str) -> Result<Actor> {
        Actor::named(&self.store, account, SOURCE).await
    }

    async fn issue_all(&self, account: &str, orders: &[Order]) -> Result<()> {
        let actor = self.actor(account).await?;
        for (place, order) in orders.iter().enumerate() {
            let key = format!("scenario:{place}");
            self.issue_once(&actor, order, &key).await?;
        }
        Ok(())
    }

    async fn issue_once(&self, actor: &Actor, order: &Order, key: &str) -> Result<()> {
        // The key alone would not do: an hour later the text has other times in it.
        if !desk::was_issued(&self.store, actor, key).await? {
            let mut order = order.clone();
            order.text = script::with_times(&order.text, self.store.clock.now());
            desk::issue(&self.store, actor, &order, Some(key)).await?;
        }
        Ok(())
    }

    /// The incident is left without a relay, which is the learner's to send.
    async fn take_distress_call(&self) -> Result<()> {
        let officer = self.actor("rcc").await?;
        let open = rescue::Incident::list(&self.store, &officer, 0).await?;
        if open.is_empty() {
            let call = json!({
                "name": "EXERCISE KILO",
                "mmsi": "999000011",
                "call_sign": "EX11",
                "lat": 42.15,
                "lon": -67.9,
                "nature": "flooding",
                "persons": 5,
            });
            rescue::alerts::enter(&self.store, &officer, &call, Phase::Distress, SOURCE).await?;
        }
        Ok(())
    }

    /// No alarm is written here: the receiver hears a wrong text, and the alarm rule does the rest.
    async fn cause_alarm(&self, navarea: &Actor, order: &Order) -> Result<()> {
        self.issue_once(navarea, order, CORRUPTED_KEY).await?;
        for _ in 0..LOOKS_FOR_ALARM {
            self.advance(Duration::ZERO).await?;
            let alarms = monitor::alarms::list(&self.store, navarea, 0).await?;
            if !alarms.is_empty() {
                return Ok(());
            }
            tokio::time::sleep(BETWEEN_LOOKS).await;
        }
        Err(Error::internal(
            "no receiver reported the corrupted warning",
        ))
    }
}

/// None where the scenario was never chosen.
async fn is_loaded(store: &Store) -> Result<Option<bool>> {
    let loaded = sqlx::query_scalar!("select is_loaded from scenario");
    Ok(loaded.fetch_optional(&store.pool).await?)
}
