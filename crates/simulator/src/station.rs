use tokio::net::TcpListener;

use crate::{Simulator, les};

/// The login of every simulated station.
pub const USERNAME: &str = "allships";
pub const PASSWORD: &str = "simulated";

#[derive(Debug)]
#[non_exhaustive]
pub struct Station {
    /// Also the name of the shipped profile that speaks to it.
    pub name: &'static str,
    pub label: &'static str,
    /// What receivers log it as.
    pub id: &'static str,
    pub(crate) kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    OneStage,
    TwoStage,
}

pub const STATIONS: &[Station] = &[
    Station { name: "one-stage", label: "Simulated LES Alpha", id: "901", kind: Kind::OneStage },
    Station { name: "two-stage", label: "Simulated LES Bravo", id: "902", kind: Kind::TwoStage },
];

impl Station {
    pub fn named(name: &str) -> Option<&'static Self> {
        STATIONS.iter().find(|station| station.name == name)
    }

    pub(crate) fn scheme(&self) -> &'static str {
        "tcp"
    }

    pub(crate) async fn serve(&'static self, simulator: Simulator, listener: TcpListener) {
        loop {
            let Ok((stream, _)) = listener.accept().await else { continue };
            stream.set_nodelay(true).ok();
            let talk = les::talk(simulator.clone(), self, stream);
            tokio::spawn(simulator.stopping.clone().run_until_cancelled_owned(talk));
        }
    }
}
