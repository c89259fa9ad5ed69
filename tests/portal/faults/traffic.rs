//! Offices that issue and cancel warnings, and an administrator who tests the gateways.

use std::time::Duration;

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use reqwest::Method;
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;

use super::rig::{OFFICES, Office, Rig};
use crate::support::*;

/// With none, a warning goes at once and also at the scheduled times: two broadcasts of one text.
const REPETITIONS: [Option<&str>; 5] = [Some("01"), Some("11"), Some("16"), Some("16"), None];
const PAUSE: Duration = Duration::from_millis(300);

pub struct Issued {
    pub office: &'static Office,
    /// Words that are in this text and no other.
    pub mark: String,
    /// As the portal answered the order.
    pub message: Value,
    pub is_cancelled: bool,
}

struct Sender {
    office: &'static Office,
    user: User,
    urls: [String; 2],
    random: StdRng,
}

pub async fn start(rig: &Rig, seed: u64, stop: &CancellationToken) -> Vec<JoinHandle<Vec<Issued>>> {
    let admin = rig.nodes[0].user("admin").await;
    let token = admin.form_token().await;
    let comparing = keep_comparing(admin, token, rig.comparisons().await);
    let mut senders = Vec::new();
    for (office, place) in OFFICES.iter().zip(0..) {
        senders.push(Sender {
            office,
            user: rig.nodes[0].user(office.name).await,
            urls: rig.nodes.each_ref().map(|node| node.url.clone()),
            random: StdRng::seed_from_u64(seed * 10 + place),
        });
    }
    tokio::spawn(stop.clone().run_until_cancelled_owned(comparing));
    senders
        .into_iter()
        .map(|sender| tokio::spawn(sender.run(stop.clone())))
        .collect()
}

/// The periodic comparison is too rare to meet a fault, or to race with the traffic.
async fn keep_comparing(admin: User, token: String, paths: Vec<String>) {
    for path in paths.iter().cycle() {
        let request = admin
            .request(Method::POST, path)
            .form(&[("_token", &token)]);
        // Its node may be dead or frozen.
        request.timeout(Duration::from_secs(5)).send().await.ok();
        tokio::time::sleep(Duration::from_secs(1)).await;
    }
}

impl Sender {
    async fn run(mut self, stop: CancellationToken) -> Vec<Issued> {
        let mut issued = Vec::new();
        while !stop.is_cancelled() {
            let key = format!("{}-{}", self.office.name, issued.len());
            issued.push(self.issue(&key, issued.len()).await);
            if self.random.random_bool(0.7) {
                let recent = issued.len().saturating_sub(self.random.random_range(1..12));
                let path = format!("/messages/{}/cancel", text(&issued[recent].message["id"]));
                self.insist(&path, &key, &json!({})).await;
                issued[recent].is_cancelled = true;
            }
            tokio::time::sleep(PAUSE).await;
        }
        issued
    }

    async fn issue(&mut self, key: &str, count: usize) -> Issued {
        let mark = format!("{}{count}.", self.office.mark());
        let vessel: String = (0..24)
            .map(|_| self.random.random_range('A'..='M'))
            .collect();
        let words = format!("{mark}\n.HULK {vessel} ADRIFT.");
        let mut order = with(warning(&words), json!({"networks": []}));
        if let Some(repetition) = REPETITIONS.choose(&mut self.random).unwrap() {
            order["repetition"] = json!(repetition);
        }
        let message = self.insist("/messages", key, &order).await;
        Issued {
            office: self.office,
            mark,
            message,
            is_cancelled: false,
        }
    }

    /// As a careful client would: on either node, again and again, under one key.
    async fn insist(&mut self, path: &str, key: &str, body: &Value) -> Value {
        let first = self.random.random_range(0..2);
        for attempt in 0..200 {
            let url = &self.urls[(first + attempt) % 2];
            let request = self
                .user
                .client
                .post(format!("{url}/api/v1{path}"))
                .bearer_auth(&self.user.token)
                .header("Idempotency-Key", key)
                .json(body)
                .timeout(Duration::from_millis(500) * (1 + attempt as u32));
            match request.send().await {
                Ok(answer) if answer.status().is_success() => {
                    if let Ok(message) = answer.json().await {
                        return message;
                    }
                }
                Ok(answer) => assert_eq!(answer.status(), 503, "{:?}", answer.text().await),
                Err(_) => {}
            }
            tokio::time::sleep(Duration::from_millis(200)).await;
        }
        panic!("no node answered {path}");
    }
}
