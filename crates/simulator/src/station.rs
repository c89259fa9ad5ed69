use tokio::net::TcpListener;

use crate::{Simulator, les, mail, navtex, service, tt6000};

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
    Mail,
    Service,
    Navtex,
    Tt6000,
}

pub const STATIONS: &[Station] = &[
    Station {
        name: "one-stage",
        label: "Simulated LES Alpha",
        id: "901",
        kind: Kind::OneStage,
    },
    Station {
        name: "mail-drop",
        label: "Simulated LES Charlie",
        id: "903",
        kind: Kind::Mail,
    },
    Station {
        name: "two-stage",
        label: "Simulated LES Bravo",
        id: "902",
        kind: Kind::TwoStage,
    },
    Station {
        name: "safetynet2",
        label: "Simulated SafetyNET II",
        id: "904",
        kind: Kind::Service,
    },
    Station {
        name: "iridium",
        label: "Simulated SafetyCast",
        id: "905",
        kind: Kind::Service,
    },
    Station {
        name: "navtex",
        label: "Simulated NAVTEX Foxtrot",
        id: "F",
        kind: Kind::Navtex,
    },
    Station {
        name: "tt6000",
        label: "Simulated TT-6000",
        id: "906",
        kind: Kind::Tt6000,
    },
];

impl Station {
    pub fn named(name: &str) -> Option<&'static Self> {
        STATIONS.iter().find(|station| station.name == name)
    }

    pub(crate) fn scheme(&self) -> &'static str {
        match self.kind {
            Kind::Mail => "smtp",
            Kind::Service => "http",
            _ => "tcp",
        }
    }

    pub(crate) async fn serve(&'static self, simulator: Simulator, listener: TcpListener) {
        if self.kind == Kind::Service {
            let stopping = simulator.stopping.clone().cancelled_owned();
            let listener =
                axum::serve::ListenerExt::tap_io(listener, |stream| _ = stream.set_nodelay(true));
            return drop(
                axum::serve(listener, service::router(simulator, self))
                    .with_graceful_shutdown(stopping)
                    .await,
            );
        }
        loop {
            let Ok((stream, _)) = listener.accept().await else {
                continue;
            };
            stream.set_nodelay(true).ok();
            let stopping = simulator.stopping.clone();
            let simulator = simulator.clone();
            tokio::spawn(stopping.run_until_cancelled_owned(async move {
                match self.kind {
                    Kind::Mail => mail::talk(simulator, self, stream).await,
                    Kind::Navtex => navtex::talk(simulator, self, stream).await,
                    Kind::Tt6000 => tt6000::talk(simulator, self, stream).await,
                    _ => les::talk(simulator, self, stream).await,
                }
            }));
        }
    }
}
