//! The nodes, their database, the simulated stations, and one clock for them all.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::SeqCst};

use nix::sys::signal::Signal;
use simulator::Simulator;
use store::Cluster;
use time::{Duration, OffsetDateTime};

use crate::support::*;

pub const STATIONS: [&str; 4] = ["tt6000", "one-stage", "two-stage", "safetynet2"];
/// How long a node waits for a gateway, in seconds.
const PATIENCE: f64 = 1.0;

pub struct Office {
    pub name: &'static str,
    route: &'static [&'static str],
}

pub static OFFICES: [Office; 3] = [
    Office {
        name: "north",
        route: &["tt6000", "one-stage"],
    },
    Office {
        name: "south",
        route: &["tt6000", "safetynet2"],
    },
    Office {
        name: "west",
        route: &["two-stage", "one-stage"],
    },
];

/// A monitoring receiver, which stands on one of the simulator's ships.
pub struct Receiver {
    pub network: &'static str,
    region: &'static str,
    pub ship: &'static str,
}

pub static RECEIVERS: [Receiver; 2] = [
    Receiver {
        network: "inmarsat-c",
        region: "AOR-W",
        ship: "EXERCISE ALPHA",
    },
    Receiver {
        network: "safetynet2",
        region: "",
        ship: "EXERCISE ECHO",
    },
];

impl Office {
    pub fn can_ask_its_gateways(&self) -> bool {
        !self.route.contains(&"two-stage")
    }

    /// Every text of this office has these words.
    pub fn mark(&self) -> String {
        format!("REPORT {} ", self.name.to_uppercase())
    }
}

pub struct Rig {
    pub nodes: [Portal; 2],
    pub simulator: Simulator,
    offset_seconds: Arc<AtomicI64>,
    cluster: Option<Cluster>,
    home: tempfile::TempDir,
}

fn impatient_profile(station: &str) -> String {
    let (_, shipped) = gateway::SHIPPED
        .iter()
        .find(|(name, _)| *name == station)
        .unwrap();
    let limits = format!("[les.seconds]\nconnect = {PATIENCE:?}\nanswer = {PATIENCE:?}");
    if station == "safetynet2" {
        format!("{shipped}\nseconds = {PATIENCE:?}")
    } else if shipped.contains("[les.seconds]") {
        shipped.replace("[les.seconds]", &limits)
    } else {
        format!("{shipped}\n{limits}")
    }
}

impl Rig {
    pub async fn build() -> Self {
        let home = scratch();
        let cluster = Cluster::start(home.path()).await.unwrap();
        let offset_seconds = Arc::new(AtomicI64::new(0));
        let offset = offset_seconds.clone();
        let clock = move || OffsetDateTime::now_utc() + Duration::seconds(offset.load(SeqCst));
        let simulator = Simulator::new(clock, None).unwrap();
        simulator
            .listen(std::net::Ipv4Addr::LOCALHOST.into(), 0)
            .await
            .unwrap();
        let nodes = [0, 1].map(|_| Portal::on_database(&cluster_url(home.path())));
        let mut rig = Self {
            nodes,
            simulator,
            offset_seconds,
            cluster: Some(cluster),
            home,
        };
        rig.open_offices().await;

        // The scheduled broadcast of 1000 UTC then falls among the faults.
        let tomorrow = rig.now() + Duration::DAY;
        rig.jump_to(tomorrow.replace_time(time::macros::time!(9:59:48)))
            .await;
        rig
    }

    async fn open_offices(&self) {
        let node = &self.nodes[1];
        let gateways = STATIONS.map(|name| {
            (
                name,
                impatient_profile(name),
                self.simulator.address_of(name).unwrap(),
            )
        });
        let (admin, _) = node.open_office(&gateways).await;
        for office in &OFFICES {
            let manager = node
                .enrol(&admin, office.name, "navarea", office.route)
                .await;
            for receiver in &RECEIVERS {
                let fields = [
                    ("name", receiver.network),
                    ("network", receiver.network),
                    ("region", receiver.region),
                    ("position", "42N 068W"),
                    ("monitoring", "yes"),
                    ("quiet_minutes", "3000"),
                ];
                manager
                    .submit("/monitor/receivers", &fields)
                    .await
                    .expect(303);
            }
        }
    }

    pub fn now(&self) -> OffsetDateTime {
        self.simulator.now()
    }

    /// A node reads the installation's clock when it starts.
    pub async fn jump_to(&mut self, moment: OffsetDateTime) {
        for node in &mut self.nodes {
            tokio::task::block_in_place(|| node.stop(Signal::SIGTERM));
        }
        let ahead = (moment - self.now()).whole_seconds().max(0) + 1;
        let offset = self.offset_seconds.fetch_add(ahead, SeqCst) + ahead;
        let offset_us = offset * 1_000_000;
        self.nodes[0]
            .sql(&format!(
                "update installation set clock_offset_us = {offset_us}"
            ))
            .await;
        for node in &mut self.nodes {
            tokio::task::block_in_place(|| node.restart(Signal::SIGTERM));
        }
    }

    /// The paths that compare each gateway with the portal's records.
    pub async fn comparisons(&self) -> Vec<String> {
        let ids = self.nodes[0]
            .sql("select string_agg(id::text, ' ') from gateways")
            .await;
        ids.split(' ')
            .map(|id| format!("/admin/gateways/{id}/test"))
            .collect()
    }

    pub async fn crash_database(&mut self) {
        crash_postgres(self.home.path());
        self.cluster = None;
        tokio::time::sleep(std::time::Duration::from_millis(500)).await;
        self.cluster = Some(Cluster::start(self.home.path()).await.unwrap());
    }

    pub async fn take_down(self) {
        drop(self.nodes);
        self.cluster.unwrap().stop().await.unwrap();
    }
}
