//! The coordinator's two monitoring receivers, which stand on simulated ships and stream what they
//! hear.

use accounts::Actor;
use chart::Position;
use monitor::Listening;
use monitor::receivers::{self, Settings};
use simulator::{RECEIVERS, Simulator};
use store::{Duty, Result, Store};
use tokio::sync::Mutex;

use crate::cast::id_of;

/// Each receiver's name, and the ship that it stands on.
const ABOARD: [(&str, &str); 2] = [
    ("Simulated AOR-W receiver", "EXERCISE ALPHA"),
    ("Simulated NAVTEX receiver", "EXERCISE INDIA"),
];

pub struct Receivers {
    store: Store,
    simulator: Simulator,
    place: Mutex<Place>,
}

/// Where the receivers stood after the last round.
struct Place {
    transmissions_seen: usize,
    was_on: bool,
}

impl Receivers {
    /// Call it once the accounts exist. A trainee can remove them.
    pub async fn switch_on(store: &Store, simulator: &Simulator) -> Result<Self> {
        let ever = sqlx::query_scalar!("select count(*) from receivers")
            .fetch_one(&store.pool)
            .await?;
        let ships = simulator.ships();
        let to_fit = if ever == Some(0) { &ABOARD[..] } else { &[] };
        for (name, aboard) in to_fit {
            let Some(ship) = ships.iter().find(|ship| ship.name == *aboard) else {
                continue;
            };
            let settings = Settings::new(
                store::read(ship.network)?,
                ship.region.map(store::read).transpose()?,
                Position::new(ship.lat, ship.lon),
            )
            .with_monitoring(true)
            .with_coastal(ship.coastal_areas)
            .with_quiet_minutes(30);
            // The trainee may have been disabled or suspended, in which case the exercise goes on
            // without them.
            if let Ok(actor) = Actor::named(store, "navarea", "simulator").await {
                receivers::save(store, &actor, name, &settings).await.ok();
            }
        }
        Ok(Self {
            store: store.clone(),
            simulator: simulator.clone(),
            place: Mutex::new(Place {
                transmissions_seen: 0,
                was_on: true,
            }),
        })
    }
}

#[async_trait::async_trait]
impl Duty for Receivers {
    async fn catch_up(&self) -> Result<()> {
        let mut place = self.place.lock().await;
        let is_on = self.simulator.fault(RECEIVERS).is_none();
        let heard = self
            .simulator
            .transmissions(place.transmissions_seen, usize::MAX);
        let ships = self.simulator.ships();
        for receiver in receivers::load(&self.store, Some(id_of("navarea")))
            .await?
            .iter()
            .filter(|_| is_on)
        {
            let Some(ship) = ships
                .iter()
                .find(|ship| ABOARD.contains(&(&receiver.name, ship.name)))
            else {
                continue;
            };
            let log: String = heard
                .iter()
                .filter(|one| {
                    one.at
                        > (receiver.alive_at - time::Duration::MINUTE)
                            .max(self.store.clock.now() - time::Duration::days(8))
                })
                .map(|one| ship.sentences(one))
                .collect();
            if !log.is_empty()
                || self.store.clock.now() - receiver.alive_at > time::Duration::seconds(20)
            {
                monitor::take_for(
                    &self.store,
                    receiver,
                    log.as_bytes(),
                    if place.was_on {
                        Listening::Throughout
                    } else {
                        Listening::Now
                    },
                )
                .await?;
            }
        }
        place.transmissions_seen += heard.len();
        place.was_on = is_on;
        Ok(())
    }

    fn only_observes(&self) -> bool {
        true
    }
}
