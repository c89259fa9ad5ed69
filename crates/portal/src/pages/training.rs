//! The simulated ships' printers, the exercise clock, and the stations' faults.

mod tour;
mod trouble;

use std::sync::Arc;

use askama::Template;
use axum::extract::State;
use chart::Position;
use gateway::Network;
use serde::Deserialize;
use simulator::{Fault, Mishap, RECEIVERS, STATIONS, Ship, Step, Transmission};
use store::{Error, Signal};
use time::Duration;
use uuid::Uuid;
use validator::Validate;

use crate::state::Portal;
use crate::web::right::Enter;
use crate::web::{
    Choices, Done, Frame, Path, Reply, Routes, User, ValidForm, Viewer, field, filters,
};
use trouble::Trouble;

const TRANSMISSIONS_SHOWN: usize = 25;
const PRINTS_SHOWN: usize = 20;
const HEARS_NOTHING: Fault = Fault {
    mishap: Mishap::Drop,
    step: Step::Air,
    times: None,
};

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/training", show)
        .get("/training/ships/{mmsi}", terminal)
        .post_form("/training/clock", advance, show)
        .post("/training/faults", set_faults)
        .merge(tour::routes())
}

#[derive(Template)]
#[template(path = "training/show.html")]
struct ShipsPage<'a> {
    frame: &'a Frame,
    stations: Vec<StationRow>,
    troubles: Choices,
    receivers_off: bool,
    ships: Vec<Ship>,
    air: Vec<Transmission>,
}

struct StationRow {
    name: &'static str,
    label: &'static str,
    /// Empty while it works.
    trouble: &'static str,
}

/// The simulator knows a network only by its name.
trait OnNetwork {
    fn network_name(&self) -> &str;

    fn network_label(&self) -> &str {
        let name = self.network_name();
        name.parse()
            .map_or(name, |network: Network| network.label())
    }
}

impl OnNetwork for Ship {
    fn network_name(&self) -> &str {
        self.network
    }
}

impl OnNetwork for Transmission {
    fn network_name(&self) -> &str {
        &self.network
    }
}

fn with_latest_prints(mut ship: Ship) -> Ship {
    ship.printed.truncate(PRINTS_SHOWN);
    ship
}

async fn show(_: User<Enter>, frame: Frame, State(portal): State<Arc<Portal>>) -> Reply {
    let exercise = portal.exercise()?;
    let simulator = &exercise.simulator;
    let ships = simulator.ships().into_iter().map(with_latest_prints);
    let ships: Vec<_> = ships.collect();
    exercise.note_printers_read(&ships).await?;
    let stations = STATIONS.iter().map(|station| {
        let trouble = simulator.fault(station.name).and_then(Trouble::of);
        StationRow {
            name: station.name,
            label: station.label,
            trouble: trouble.map_or("", |trouble| trouble.name),
        }
    });
    frame.show(&ShipsPage {
        frame: &frame,
        stations: stations.collect(),
        troubles: Trouble::choices(),
        receivers_off: simulator.fault(RECEIVERS).is_some(),
        ships,
        air: simulator.latest_transmissions(TRANSMISSIONS_SHOWN),
    })
}

#[derive(Template)]
#[template(path = "training/terminal.html")]
struct TerminalPage<'a> {
    frame: &'a Frame,
    position: Position,
    ship: Ship,
    key: &'a str,
}

async fn terminal(
    _: User<Enter>,
    Path(mmsi): Path<String>,
    frame: Frame,
    State(portal): State<Arc<Portal>>,
) -> Reply {
    let exercise = portal.exercise()?;
    let ship = exercise
        .simulator
        .ships()
        .into_iter()
        .find(|ship| ship.mmsi.to_string() == mmsi)
        .map(with_latest_prints)
        .ok_or(Error::NotFound("ship"))?;
    exercise
        .note_printers_read(std::slice::from_ref(&ship))
        .await?;
    frame.show(&TerminalPage {
        frame: &frame,
        position: Position::new(ship.lat, ship.lon),
        ship,
        key: &exercise.network_key,
    })
}

#[derive(Deserialize, Validate)]
struct ClockForm {
    #[serde(deserialize_with = "field::optional_whole")]
    minutes: Option<u32>,
}

async fn advance(
    user: User<Enter>,
    ValidForm(form): ValidForm<ClockForm>,
    State(portal): State<Arc<Portal>>,
) -> Reply<Done> {
    let step = Duration::minutes(form.minutes.unwrap_or(0).into());
    let now = portal.exercise()?.advance(step).await?;
    user.store.signal(Signal::Watch(Uuid::nil()));
    let notice = format!(
        "The exercise clock now shows {} UTC.",
        sheet::show_time(now)
    );
    Ok(Done::to("/training", notice))
}

/// Beside this, it has a field under each station's name.
#[derive(Deserialize, Validate)]
struct FaultsForm {
    #[serde(deserialize_with = "field::ticked")]
    receivers_off: bool,
}

async fn set_faults(
    _: User<Enter>,
    ValidForm(form): ValidForm<FaultsForm>,
    viewer: Viewer,
    State(portal): State<Arc<Portal>>,
) -> Reply<Done> {
    let simulator = &portal.exercise()?.simulator;
    for station in STATIONS {
        let name = viewer.typed.get(station.name);
        if !name.is_empty() && Trouble::named(name).is_none() {
            let why = "Choose a fault from the list.";
            return Err(store::Error::refuse("bad-value", station.name, why).into());
        }
    }
    for station in STATIONS {
        let trouble = Trouble::named(viewer.typed.get(station.name));
        simulator.set_fault(station.name, trouble.map(Trouble::fault));
    }
    simulator.set_fault(RECEIVERS, form.receivers_off.then_some(HEARS_NOTHING));
    Ok(Done::to(
        "/training",
        "The stations will behave as you chose.",
    ))
}
