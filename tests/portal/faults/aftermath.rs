//! After the faults: time passes, receivers report, and an operator presses what the alarms offer.

use std::collections::BTreeMap;

use reqwest::Method;
use simulator::Transmission;
use time::{Duration, OffsetDateTime};

use super::rig::{OFFICES, Office, RECEIVERS, Rig};
use crate::support::*;

/// Minutes between the operator's looks. The long one passes every warning's next repeat.
const ROUNDS: [i64; 6] = [6, 20, 20, 13 * 60, 20, 6];
/// Longer than any repetition code's period.
const WATCH: Duration = Duration::hours(25);
const MESSAGES_IN_A_LOG: usize = 100;

pub struct Aftermath<'a> {
    rig: &'a mut Rig,
    /// How many transmissions the receivers have reported.
    reported: usize,
    pub presses: BTreeMap<String, usize>,
}

/// The last stretch of time, in which nobody helps.
pub struct Watch {
    pub from: OffsetDateTime,
    /// The texts that the stations held when it began.
    pub held: Vec<String>,
}

impl<'a> Aftermath<'a> {
    pub fn new(rig: &'a mut Rig) -> Self {
        Self {
            rig,
            reported: 0,
            presses: BTreeMap::new(),
        }
    }

    pub async fn recover(&mut self) {
        self.drain().await;
        for minutes in ROUNDS {
            self.pass(Duration::minutes(minutes)).await;
            self.compare().await;
            self.report().await;
            for office in &OFFICES {
                self.press_remedies(office).await;
            }
            self.drain().await;
        }
    }

    pub async fn watch(mut self) -> Watch {
        // Echoes of what was sent last are not repeats.
        self.pass(Duration::minutes(10)).await;
        let watch = Watch {
            from: self.rig.now(),
            held: self.rig.simulator.held_texts(),
        };
        self.pass(WATCH).await;
        self.report().await;
        watch
    }

    /// The clock stops at each scheduled broadcast, which would otherwise be missed.
    async fn pass(&mut self, time: Duration) {
        let goal = self.rig.now() + time;
        while self.rig.now() < goal {
            let query = "select ceil(extract(epoch from min(due_at)))::text
                         from broadcasts
                         where keeps_slot and state = 'queued'";
            let slot = self.rig.nodes[0].sql(query).await.parse().ok();
            let slot = slot.map(|seconds| OffsetDateTime::from_unix_timestamp(seconds).unwrap());
            self.rig
                .jump_to(slot.map_or(goal, |slot| slot.min(goal)))
                .await;
            self.drain().await;
        }
    }

    /// Waits while the number of such rows keeps changing, so that a slow machine is no failure.
    async fn until_none(&self, rows: impl Fn(String) -> String) {
        let count = async || {
            let now = format!("'{}'::timestamptz", iso(self.rig.now()));
            self.rig.nodes[0]
                .sql(&format!("select count(*) from {}", rows(now)))
                .await
        };
        loop {
            let before = count().await;
            if before == "0" {
                return;
            }
            eventually(&format!("none of {}", rows("now".into())), async || {
                count().await != before
            })
            .await;
        }
    }

    async fn drain(&self) {
        self.until_none(|now| format!("broadcasts where claim is not null or due_at <= {now}"))
            .await;
    }

    /// In place of the periodic comparison, whose five minutes begin again when a node starts.
    async fn compare(&self) {
        let admin = self.rig.nodes[0].user("admin").await;
        for path in self.rig.comparisons().await {
            admin.submit(&path, &[]).await.expect(303);
        }
        self.drain().await;
    }

    /// Posts the receivers' logs, and waits until the portal has rung whatever follows from them.
    async fn report(&mut self) {
        let now = iso(self.rig.now() - Duration::MINUTE);
        let aired = self.rig.simulator.transmissions(self.reported, usize::MAX);
        self.reported += aired.len();
        for office in &OFFICES {
            self.post_logs(office, &aired).await;
        }
        self.until_none(|_| format!("receivers where planned_until < '{now}'"))
            .await;
        self.until_none(|_| {
            format!(
                "expectations
                 where state = 'awaited' and due_at + interval '15 minutes' < '{now}'"
            )
        })
        .await;
        self.until_none(|now| {
            format!(
                "troubles t
                 where since <= {now} and until > {now}
                   and not exists(select from alarms
                                  where cleared_at is null and t.broadcast_id = any(broadcast_ids))"
            )
        })
        .await;
    }

    /// The offices share one area and one series name, so each is given only its own traffic.
    async fn post_logs(&self, office: &Office, aired: &[Transmission]) {
        let user = self.rig.nodes[0].user(office.name).await;
        let ships = self.rig.simulator.ships();
        for receiver in &RECEIVERS {
            let ship = ships
                .iter()
                .find(|ship| ship.name == receiver.ship)
                .unwrap();
            let logged: Vec<_> = aired
                .iter()
                .filter(|one| one.text.contains(&office.mark()))
                .map(|one| ship.sentences(one))
                .filter(|sentences| !sentences.is_empty())
                .collect();
            let path = format!("/api/v1/receivers/{}/log", receiver.network);
            // An empty log says that the receiver is listening now.
            for log in logged
                .chunks(MESSAGES_IN_A_LOG)
                .map(<[String]>::concat)
                .chain([String::new()])
            {
                let intake = Answer::to(user.request(Method::POST, &path).body(log))
                    .await
                    .expect(200);
                assert_eq!(intake["unreadable"], 0);
            }
        }
    }

    async fn press_remedies(&mut self, office: &Office) {
        let user = self.rig.nodes[0].user(office.name).await;
        let alarms = user.get("/alarms").await.expect(200);
        for alarm in alarms["items"].as_array().unwrap() {
            let button = if alarm["resend"].is_string() {
                "resend"
            } else if alarm["kind"] == "still-on-air" && alarm["cleared_at"].is_null() {
                "cancel-again"
            } else {
                continue;
            };
            let answer = user
                .submit(&format!("/alarms/{}/{button}", text(&alarm["id"])), &[])
                .await;
            // 409: the trouble has passed since the alarm was read.
            assert!([303, 409].contains(&answer.status), "{button}: {answer:?}");
            let press = format!("{} {} {button}", office.name, text(&alarm["kind"]));
            *self.presses.entry(press).or_default() += 1;
        }
    }
}
