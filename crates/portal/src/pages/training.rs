//! The simulated ships' printers, the exercise clock, and the stations' faults.

use simulator::{Fault, Mishap, STATIONS, Ship, Step, Transmission};
use store::Signal;
use training::Exercise;

use crate::prelude::*;

const TROUBLES: [(&str, &str, Mishap, Step); 9] = [
    (
        "silent",
        "Accepts, and sends nothing",
        Mishap::Drop,
        Step::Air,
    ),
    ("late", "Sends 40 minutes late", Mishap::Stall, Step::Air),
    ("garble", "Garbles the text", Mishap::Babble, Step::Air),
    (
        "deaf",
        "Ignores cancellations",
        Mishap::Ignore,
        Step::Cancel,
    ),
    ("down", "Out of service", Mishap::Drop, Step::Connect),
    ("refuse", "Refuses each message", Mishap::Refuse, Step::Text),
    ("stall", "Stalls after the text", Mishap::Stall, Step::Text),
    (
        "drop",
        "Drops the line before it answers",
        Mishap::Drop,
        Step::Answer,
    ),
    (
        "stubborn",
        "Refuses to cancel",
        Mishap::Refuse,
        Step::Cancel,
    ),
];

pub fn routes(routes: &mut Routes) {
    routes.get("/training", Right::Enter, show);
    routes.get("/training/ships/{mmsi}", Right::Enter, terminal);
    routes
        .post("/training/clock", Right::Enter, advance)
        .from(show);
    routes.post("/training/faults", Right::Enter, set_faults);
}

pub fn exercise(visit: &Visit) -> Result<&Exercise> {
    visit
        .portal
        .exercise
        .as_ref()
        .ok_or(Error::NotFound("page"))
}

async fn show(visit: Visit) -> Reply {
    let simulator = &exercise(&visit)?.simulator;
    let trouble = |name| {
        TROUBLES.iter().find(|(.., mishap, step)| {
            simulator
                .fault(name)
                .is_some_and(|fault| (fault.mishap, fault.step) == (*mishap, *step))
        })
    };
    let stations = STATIONS
        .iter()
        .map(|station| {
            (
                station.name,
                station.label,
                trouble(station.name).map_or("", |found| found.0),
            )
        })
        .collect();
    page!(visit, "Ships", "training.html",
        receivers_off: bool = simulator.fault(simulator::RECEIVERS).is_some(), ships: Vec<Ship> = simulator.ships(),
        air: Vec<Transmission> = simulator.latest_transmissions(25),
        stations: Vec<(&'a str, &'a str, &'a str)> = stations,
        troubles: Choices = TROUBLES.iter().map(|(name, label, ..)| ((*name).into(), (*label).into())).collect())
}

async fn terminal(visit: Visit) -> Reply {
    let exercise = exercise(&visit)?;
    let ship = exercise
        .simulator
        .ships()
        .into_iter()
        .find(|ship| ship.mmsi.to_string() == visit.param("mmsi"))
        .ok_or(Error::NotFound("ship"))?;
    page!(visit, ship.name, "terminal.html", ship: Ship = ship, key: &'a str = &exercise.network_key)
}

fn network_label(name: &str) -> &str {
    name.parse()
        .map_or(name, |network: gateway::Network| network.label())
}

async fn advance(visit: Visit) -> Reply {
    let minutes: u32 = visit.whole("minutes")?.unwrap_or(0);
    let now = exercise(&visit)?
        .advance(time::Duration::minutes(minutes.into()))
        .await?;
    visit.store.signal(Signal::Watch(Uuid::nil()));
    visit.done(
        "/training",
        format!("The exercise clock stands at {} UTC.", now.shown()),
    )
}

async fn set_faults(visit: Visit) -> Reply {
    for station in STATIONS {
        let trouble = TROUBLES
            .iter()
            .find(|(name, ..)| *name == visit.get(station.name));
        exercise(&visit)?.simulator.set_fault(
            station.name,
            trouble.map(|&(.., mishap, step)| Fault {
                mishap,
                step,
                times: None,
            }),
        );
    }
    let off = visit.ticked("receivers_off").then_some(Fault {
        mishap: Mishap::Drop,
        step: Step::Air,
        times: None,
    });
    exercise(&visit)?
        .simulator
        .set_fault(simulator::RECEIVERS, off);
    visit.done("/training", "The stations will behave as you chose.")
}
