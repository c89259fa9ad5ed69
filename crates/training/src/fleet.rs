//! The simulated ships as the rescue desk knows them, and the centres' regions.

use accounts::{Actor, Scope, keys, sessions};
use chart::Zone;
use rescue::fixes::{self, Fix};
use rescue::{centres, vessels};
use simulator::Simulator;
use store::{Result, Store};

use crate::cast::id_of;

/// Returns the network key with which the ships' terminals call the API.
pub(crate) async fn launch(store: &Store, simulator: &Simulator) -> Result<String> {
    let console = Actor::console();
    let key = keys::provide(store, "simulated-ships", Scope::Network).await?;
    if centres::all(store, store.revision().await?)
        .await?
        .iter()
        .all(|centre| centre.region.is_none())
    {
        let rows = simulator
            .ships()
            .iter()
            .map(|ship| format!("{},{},EX{}\n", ship.name, ship.mmsi, ship.mmsi % 100))
            .collect::<String>();
        vessels::import(
            store,
            &console,
            format!("name,mmsi,call sign\n{rows}").as_bytes(),
            |_, _| (),
        )
        .await?;
        for (centre, backup, west, width) in [
            ("rcc2", "rcc", 130.0, 130.0),
            ("rcc", "rcc2", -100.0, 100.0),
        ] {
            let region = Zone::rectangle(0.0, west, 67.0, width)
                .to_geojson()
                .to_string();
            centres::set(
                store,
                &console,
                id_of(centre),
                Some(region.as_bytes()),
                Some(id_of(backup)),
                centre == "rcc",
            )
            .await?;
        }
    }
    let network = sessions::by_bearer(store, &key, "simulator").await?;
    for ship in simulator.ships() {
        let knots = Some((10 + ship.mmsi % 7) as f32);
        fixes::report(
            store,
            &network,
            &ship.mmsi.to_string(),
            Fix {
                lat: ship.lat,
                lon: ship.lon,
                knots,
                course: None,
                at: None,
            },
        )
        .await?;
    }
    Ok(key)
}
