//! Two nodes on one Postgres under steady traffic, while nodes, database and gateways fail. It is judged from the
//! stations' side. `FAULTS` sets how many strike, and `SEED` which.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

use nix::sys::signal::Signal;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use simulator::{Fault, Mishap, Simulator, Step};
use store::Cluster;

use crate::support::*;

const STATIONS: [&str; 3] = ["one-stage", "two-stage", "safetynet2"];
/// The lease is 12 seconds.
const FREEZE: Duration = Duration::from_secs(15);

fn setting(name: &str, usual: u64) -> u64 {
    std::env::var(name).map_or(usual, |value| value.parse().unwrap())
}

/// As a careful client would: on either node, again and again, under one key.
async fn insist(urls: &[String], user: &User, path: &str, key: &str, body: &Value) -> Value {
    for attempt in 0.. {
        let request = user.client.post(format!(
            "{}/api/v1{path}",
            urls[(key.len() + attempt + usize::from(key.ends_with(['1', '3', '5', '7', '9']))) % 2]
        ));
        let answer = request
            .bearer_auth(&user.token)
            .header("Idempotency-Key", key)
            .json(body)
            .timeout(Duration::from_secs(1))
            .send()
            .await;
        match answer {
            Ok(answer) if answer.status().is_success() => match answer.json().await {
                Ok(message) => return message,
                Err(_) => continue,
            },
            Ok(answer) => assert_eq!(answer.status(), 503, "{:?}", answer.text().await),
            Err(_) => {}
        }
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
    unreachable!()
}

/// Returns each accepted message, with whether it was cancelled.
async fn traffic(urls: Vec<String>, user: User, seed: u64, stop: Arc<AtomicBool>) -> Vec<(Value, bool)> {
    let (mut random, mut issued) = (StdRng::seed_from_u64(seed), Vec::<(Value, bool)>::new());
    while !stop.load(SeqCst) {
        let key = format!("{seed}-{}", issued.len());
        let order = with(
            warning(&format!("MESSAGE {key}.")),
            json!({"repetition": *["01", "11", "16", "16"].choose(&mut random).unwrap(), "networks": []}),
        );
        issued.push((insist(&urls, &user, "/messages", &key, &order).await, false));
        let recent = issued.len().saturating_sub(random.random_range(1..12));
        if random.random_bool(0.7) {
            insist(&urls, &user, &format!("/messages/{}/cancel", text(&issued[recent].0["id"])), &key, &json!({}))
                .await;
            issued[recent].1 = true;
        }
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    issued
}

#[tokio::test(flavor = "multi_thread")]
async fn nothing_is_lost_doubled_or_left_repeating_unseen() {
    let (home, seed) = (scratch(), setting("SEED", 1));
    let mut cluster = Cluster::start(home.path()).await.unwrap();
    let simulator = Simulator::new(time::OffsetDateTime::now_utc, None).unwrap();
    simulator.listen(std::net::Ipv4Addr::LOCALHOST.into(), 0).await.unwrap();
    let url = cluster_url(home.path());
    let mut nodes = [0, 1].map(|_| Portal::on_database(&url));
    let gateways = STATIONS.map(|name| {
        let profile = gateway::SHIPPED
            .iter()
            .find(|(shipped, _)| *shipped == name)
            .unwrap()
            .1
            .lines()
            .filter(|line| !line.starts_with("seconds"))
            .collect::<Vec<_>>()
            .join("\n");
        (
            name,
            profile
                + if name == "safetynet2" { "\nseconds = 0.6" } else { "\n[les.seconds]\nconnect = 0.6\nanswer = 0.6" },
            simulator.address_of(name).unwrap(),
        )
    });
    let (admin, first) = nodes[1].open_office(&gateways).await;
    // The station that cannot be asked comes first for the second office.
    let offices = [first, nodes[1].enrol(&admin, "second", "navarea", &["two-stage", "one-stage"]).await];
    let (stop, urls) =
        (Arc::new(AtomicBool::new(false)), nodes.iter().map(|node| node.url.clone()).collect::<Vec<_>>());
    let senders =
        [0, 1].map(|n| tokio::spawn(traffic(urls.clone(), offices[n].clone(), seed * 10 + n as u64, stop.clone())));

    let (mut random, mut struck, mut frozen) =
        (StdRng::seed_from_u64(seed), BTreeMap::<&str, u64>::new(), None::<(usize, Instant)>);
    let mut armed = BTreeMap::<&str, Instant>::new();
    for turn in 0_u64.. {
        if let Some((node, _)) = frozen.take_if(|(_, since)| since.elapsed() > FREEZE) {
            nodes[node].signal(Signal::SIGCONT);
        }
        if struck.values().sum::<u64>() >= setting("FAULTS", 40) && frozen.is_none() {
            break;
        }
        let node = frozen.map_or(random.random_range(0..2), |(node, _)| 1 - node);
        let kind = match (turn % 300, turn % 50) {
            (20, _) if frozen.is_none() && struck.values().sum::<u64>() < setting("FAULTS", 40) => Some("freeze"),
            (60 | 210, _) => Some("database"),
            (_, 7) => Some("kill"),
            _ => None,
        };
        match kind {
            Some("freeze") => frozen = Some((node, Instant::now())).inspect(|_| nodes[node].signal(Signal::SIGSTOP)),
            Some("kill") => tokio::task::block_in_place(|| nodes[node].restart(Signal::SIGKILL)),
            Some(_) => {
                crash_postgres(home.path());
                drop(cluster);
                tokio::time::sleep(Duration::from_millis(500)).await;
                cluster = Cluster::start(home.path()).await.unwrap();
            }
            None => {}
        }
        kind.iter().for_each(|kind| *struck.entry(kind).or_default() += 1);
        // A gateway's fault counts only once the dialogue has reached its step.
        for station in STATIONS {
            let has_struck = simulator.fault(station).is_none();
            if has_struck || armed[station].elapsed() > Duration::from_millis(700) {
                *struck.entry("gateway").or_default() +=
                    u64::from(armed.insert(station, Instant::now()).is_some() && has_struck);
                let steps = [
                    Step::Connect,
                    Step::Login,
                    Step::Header,
                    Step::Text,
                    Step::Answer,
                    Step::Answer,
                    Step::Cancel,
                    Step::CancelAnswer,
                    Step::List,
                ];
                let mishap =
                    *[Mishap::Stall, Mishap::Refuse, Mishap::Babble, Mishap::Drop].choose(&mut random).unwrap();
                simulator.set_fault(
                    station,
                    Some(Fault { mishap, step: *steps.choose(&mut random).unwrap(), times: Some(1) }),
                );
            }
        }
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    STATIONS.iter().for_each(|station| _ = simulator.set_fault(station, None));
    stop.store(true, SeqCst);
    let mut issued = Vec::new();
    for sender in senders {
        issued.extend(sender.await.unwrap());
    }
    let busy = "update broadcasts set due_at = now() where due_at > now(); select count(*) from broadcasts where due_at is not null or claim is not null";
    eventually("the queue is empty", async || nodes[0].sql(busy).await == "0").await;
    let unrung = "select count(*) from broadcasts b where fault is not null and not exists(select from alarms where broadcast_id = b.id and cleared_at is null)";
    eventually("every fault has its alarm", async || nodes[0].sql(unrung).await == "0").await;
    println!("faults {struck:?}");
    judge(&nodes[0], &simulator, &issued).await;
    drop(nodes);
    cluster.stop().await.unwrap();
}

async fn judge(node: &Portal, simulator: &Simulator, issued: &[(Value, bool)]) {
    let facts = "select message_id::text, network, possible_duplicate, exists(select from alarms where broadcast_id = b.id and cleared_at is null) from broadcasts b";
    let facts: Vec<(String, String, bool, bool)> =
        sqlx::query_as(facts).fetch_all(&mut node.database().await).await.unwrap();
    let (mut copies, repeating) = (BTreeMap::<_, BTreeSet<_>>::new(), BTreeSet::from_iter(simulator.repeating()));
    for heard in simulator.transmissions(0, usize::MAX) {
        copies.entry((heard.network, heard.text.to_string())).or_default().insert(heard.sequence);
    }
    let (by_id, mut tally, mut wrong) = (
        issued.iter().map(|one| (text(&one.0["id"]), one)).collect::<BTreeMap<_, _>>(),
        BTreeMap::<&str, usize>::new(),
        Vec::new(),
    );
    for (id, network, marked, alarmed) in facts {
        let (message, cancelled) = by_id[id.as_str()];
        let key = (network, text(&message["text"]).to_owned());
        let count = copies.get(&key).map_or(0, BTreeSet::len);
        for (what, happened, excused) in [
            ("never sent", count == 0 && !cancelled, alarmed),
            ("doubled", count > 1, marked),
            ("repeating after its cancellation", *cancelled && repeating.contains(&key), alarmed),
        ] {
            *tally.entry(what).or_default() += usize::from(happened);
            if happened && !excused {
                let events = node.sql(&format!("select string_agg(to_char(at, 'SS.MS ') || kind || ': ' || detail, ' | ' order by id) from events where message_id = '{id}'")).await;
                wrong.push(format!("{key:?} was {what} unseen: {events}"));
            }
        }
    }
    println!("{} messages; of their broadcasts, each marked or alarmed: {tally:?}", issued.len());
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    let series = "select count(*) from (select from messages group by provider_id, year having max(number) <> count(*) or count(distinct number) <> count(*)) broken";
    assert_eq!(
        (node.sql(series).await, node.sql("select count(*) from messages").await),
        ("0".into(), issued.len().to_string())
    );
}
