//! A distress relay over two regions and all four networks, at stations that are slow over routine
//! traffic.

use std::net::Ipv4Addr;
use std::time::{Duration, Instant};

use simulator::Simulator;
use time::OffsetDateTime;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::mpsc;

use crate::rig::{copy_latest, percentile};
use crate::support::*;

const STATIONS: [&str; 4] = ["tt6000", "safetynet2", "iridium", "navtex"];
const NETWORKS: [&str; 4] = ["inmarsat-c", "safetynet2", "iridium", "navtex"];
const ROUTINE_TAKES: Duration = Duration::from_secs(2);
const QUEUED_FOR_EACH_SATELLITE_NETWORK: i64 = 3400;
const RELAYS: usize = 200;

/// When a relay's text reached a station.
type Arrivals = mpsc::UnboundedSender<Instant>;

struct Scene {
    portal: Portal,
    office: User,
    centre: User,
    arrivals: mpsc::UnboundedReceiver<Instant>,
}

pub async fn run() {
    let mut scene = Scene::new().await;
    let idle = scene.relay_p99().await;
    scene.fill_the_queues().await;
    let busy = scene.relay_p99().await;
    let queued = "select count(*) from broadcasts where due_at <= now()";
    println!(
        "a distress relay to all four networks, p99: {idle:.1} ms idle; {busy:.1} ms behind {} \
         at slow stations, {:.2} times as long",
        scene.portal.sql(queued).await,
        busy / idle
    );
}

impl Scene {
    async fn new() -> Self {
        let simulator = Simulator::new(OffsetDateTime::now_utc, None).unwrap();
        simulator
            .listen(Ipv4Addr::LOCALHOST.into(), 0)
            .await
            .unwrap();
        let (sender, arrivals) = mpsc::unbounded_channel();
        let mut gateways = Vec::new();
        for station in STATIONS {
            let address = simulator.address_of(station).unwrap();
            let line = slow_line(&address, sender.clone()).await;
            gateways.push((station, profile(station), line));
        }
        let portal = Portal::start(&[]);
        let (admin, office) = portal.open_office(&gateways).await;
        let centre = portal.enrol(&admin, "centre", "rcc", &STATIONS).await;
        Self {
            portal,
            office,
            centre,
            arrivals,
        }
    }

    async fn fill_the_queues(&self) {
        let later = iso(OffsetDateTime::now_utc() + time::Duration::HOUR);
        for (network, extra) in NETWORKS[..3].iter().zip(0..) {
            let changes = json!({"repetition": "01", "networks": [network], "start_at": later});
            self.office.issue(with(warning("BACKLOG"), changes)).await;
            // Each count names a series of its own.
            let count = QUEUED_FOR_EACH_SATELLITE_NETWORK + extra;
            copy_latest(&self.portal, count, "now() - interval '1 minute'", false).await;
        }
        tokio::time::sleep(ROUTINE_TAKES).await;
    }

    async fn relay_p99(&mut self) -> f64 {
        let mut times = Vec::new();
        for n in 0..RELAYS {
            times.push(self.relay(n).await);
            self.free_the_transmitter().await;
        }
        percentile(&mut times, 99)
    }

    /// Milliseconds from the call until the last station has the text.
    async fn relay(&mut self, n: usize) -> f64 {
        let changes = json!({
            "area": {"type": "circle", "lat": 41, "lon": -69, "radius_nm": 200},
            "text": format!("MAYDAY RELAY. YACHT {n} SINKING IN 41-00N 069-00W."),
            "regions": ["AOR-W", "AOR-E"],
            "networks": NETWORKS,
            "incident": uuid::Uuid::now_v7(),
        });
        let started = Instant::now();
        let message = self.centre.issue(with(relay(), changes)).await;
        let networks = each(&message["broadcasts"], "network");
        assert!(
            NETWORKS.iter().all(|one| networks.contains(one)),
            "{networks:?}"
        );
        let mut last = started;
        for _ in networks {
            last = self.arrivals.recv().await.unwrap();
        }
        (last - started).as_secs_f64() * 1000.0
    }

    /// A NAVTEX frame takes half a minute of air, which the next relay would otherwise wait for.
    async fn free_the_transmitter(&self) {
        let free = "update navtex_stations
                    set busy_until = 'epoch'
                    where lease_until = 'epoch'
                    returning 'free'";
        tokio::time::sleep(Duration::from_millis(20)).await;
        eventually("the frame is recorded", async || {
            self.portal.sql(free).await == "free"
        })
        .await;
        let over = "update broadcasts
                    set state = 'finished'
                    where network = 'navtex' and state = 'accepted'";
        self.portal.sql(over).await;
    }
}

/// The NAVTEX station's only slot is hours away.
fn profile(station: &str) -> String {
    let shipped = gateway::SHIPPED.iter().find(|(name, _)| *name == station);
    let hour = (OffsetDateTime::now_utc().hour() + 3) % 24;
    let slots = format!("[navtex]\nslots = [\"{hour:02}00\"]");
    shipped.unwrap().1.replace("[navtex]", &slots)
}

/// Stands before a station, and returns its own address.
async fn slow_line(station: &str, arrivals: Arrivals) -> String {
    let (scheme, station) = station.split_once("://").unwrap();
    let station = station.to_owned();
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await.unwrap();
    let address = format!("{scheme}://{}", listener.local_addr().unwrap());
    tokio::spawn(async move {
        while let Ok((portal, _)) = listener.accept().await {
            let station = TcpStream::connect(&station).await.unwrap();
            tokio::spawn(carry(portal, station, arrivals.clone()));
        }
    });
    address
}

async fn carry(
    mut portal: TcpStream,
    mut station: TcpStream,
    arrivals: Arrivals,
) -> std::io::Result<()> {
    portal.set_nodelay(true)?;
    station.set_nodelay(true)?;
    let (mut from_portal, mut to_portal) = portal.split();
    let (mut from_station, mut to_station) = station.split();
    let outward = async {
        let mut piece = Vec::with_capacity(1 << 16);
        while from_portal.read_buf(&mut piece).await? > 0 {
            let words = String::from_utf8_lossy(&piece).into_owned();
            if words.contains("BACKLOG") {
                tokio::time::sleep(ROUTINE_TAKES).await;
            }
            to_station.write_all(&std::mem::take(&mut piece)).await?;
            piece.reserve(1 << 16);
            if words.contains("SINKING") {
                arrivals.send(Instant::now()).ok();
            }
        }
        to_station.shutdown().await
    };
    let back = async {
        tokio::io::copy(&mut from_station, &mut to_portal).await?;
        to_portal.shutdown().await
    };
    tokio::try_join!(outward, back).map(drop)
}
