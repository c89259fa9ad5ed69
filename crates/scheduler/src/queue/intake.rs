//! The broadcasts of one issuing statement. Those that a lane of this node can begin at once are
//! stored as `sending`, which spares a read and a commit before the first byte.

use std::collections::HashMap;

use serde::Serialize;
use store::Store;
use tokio::time::Instant;
use uuid::Uuid;

use super::enqueue::{Columns, NewBroadcasts, NewRow};
use super::rows::Row;
use super::{Job, hand_back};
use crate::life::{self, Action, Event, Life, Task};
use crate::tray::{Room, Trays};

/// Add each message, store [`Intake::rows`], and then [`Intake::hand_on`] what was stored.
pub struct Intake<'a> {
    entries: Vec<Entry<'a>>,
    rooms: HashMap<Uuid, Room>,
    began_at: Instant,
}

struct Entry<'a> {
    row: &'a NewRow,
    claim: Option<Claim>,
}

struct Claim {
    life: Life,
    /// Of the settings by which the provider was active and the gateway was switched on.
    revision: i64,
}

/// What the statement made of a message.
#[derive(Clone, Copy, Debug)]
pub struct Stored<'a> {
    pub id: Uuid,
    /// Its first line, if it has a number.
    pub heading: Option<&'a str>,
    /// The lines after that.
    pub text: &'a str,
    /// Of the settings, as the statement read it.
    pub revision: i64,
}

impl Default for Intake<'_> {
    fn default() -> Self {
        Self {
            entries: Vec::new(),
            rooms: HashMap::new(),
            began_at: Instant::now(),
        }
    }
}

impl<'a> Intake<'a> {
    /// They all go into the queue.
    pub fn add(&mut self, broadcasts: &'a NewBroadcasts) {
        let entries = broadcasts.rows.iter().map(|row| Entry { row, claim: None });
        self.entries.extend(entries);
    }

    /// For an active provider, whose plan was made from the settings of this revision. The
    /// statement must commit by itself, and must not wait long for a lock.
    pub fn add_and_claim(&mut self, store: &Store, broadcasts: &'a NewBroadcasts, revision: i64) {
        for row in &broadcasts.rows {
            let claim = self.claim(store, &row.life);
            self.entries.push(Entry {
                row,
                claim: claim.map(|life| Claim { life, revision }),
            });
        }
    }

    fn claim(&mut self, store: &Store, life: &Life) -> Option<Life> {
        if life.terms.is_distress() {
            return None;
        }
        // A plan names only gateways that are switched on.
        let claimed = Event::Claimed {
            claim: Uuid::new_v4(),
            provider_is_active: true,
            gateway_is_enabled: true,
        };
        let step = life::step(life, &claimed, store.clock.now()).ok()?;
        let room = self.rooms.entry(life.gateway).or_insert_with(|| {
            let tray = Trays::of(store).get(life.gateway);
            tray.map(|tray| tray.room()).unwrap_or_default()
        });
        let only_submits = step.actions == [Action::Do(Task::Submit)];
        (only_submits && room.take_place(life.may_share_a_claim())).then_some(step.life)
    }

    /// For the SQL function `enqueue`.
    pub fn rows(&self) -> impl Serialize + Send + Sync + use<'a> {
        let rows: Vec<Columns<'a>> = self.entries.iter().map(Entry::columns).collect();
        rows
    }

    /// After the commit: gives the lanes their jobs, and announces what is in the queue.
    pub async fn hand_on(self, store: &Store, stored: &[Stored<'_>]) {
        let mut by_gateway: HashMap<Uuid, Vec<Job>> = HashMap::new();
        let mut queued = Vec::new();
        let mut returned = Vec::new();
        for Entry { row, claim } in self.entries {
            let Some(message) = stored.iter().find(|message| message.id == row.message_id) else {
                continue;
            };
            match claim.and_then(|claim| claim.into_job(row, message, self.began_at)) {
                Some(job) if job.revision == message.revision => {
                    by_gateway.entry(row.life.gateway).or_default().push(job);
                }
                Some(job) => returned.push(job),
                None => queued.push(row),
            }
        }
        let trays = Trays::of(store);
        for (gateway, jobs) in by_gateway {
            let outcome = match trays.get(gateway) {
                Some(tray) => tray.put(jobs),
                None => Err(jobs),
            };
            returned.extend(outcome.err().unwrap_or_default());
        }
        return_to_queue(store, &returned).await;
        for row in queued {
            row.announce(store);
        }
    }
}

/// What cannot be stored stays `sending` until its lease ends, as after a crash.
async fn return_to_queue(store: &Store, jobs: &[Job]) {
    if let Err(fault) = Box::pin(hand_back(store, jobs)).await {
        tracing::warn!("new broadcasts were not returned to the queue: {fault}");
    }
    for job in jobs {
        if let Some(tray) = Trays::of(store).get(job.row.life.gateway) {
            tray.ring();
        }
    }
}

impl<'a> Entry<'a> {
    fn columns(&self) -> Columns<'a> {
        let claimed = self.claim.as_ref().map(|claim| &claim.life);
        self.row.columns(claimed.unwrap_or(&self.row.life))
    }
}

impl Claim {
    fn into_job(self, row: &NewRow, message: &Stored, claimed_at: Instant) -> Option<Job> {
        let planned = &row.planned;
        let text = planned.text.as_deref().unwrap_or(message.text);
        Some(Job {
            claim: self.life.claim?,
            claimed_at,
            task: Task::Submit,
            was_due_at: row.life.due_at?,
            may_share_a_claim: row.life.may_share_a_claim(),
            header: planned.header,
            // As the SQL function `text_on_air` has it.
            text: match message.heading {
                Some(heading) => format!("{heading}\n{text}"),
                None => text.into(),
            },
            detail: planned.detail.clone().unwrap_or_default(),
            is_reused: false,
            revision: self.revision,
            row: Row {
                id: row.id,
                version: 0,
                message_id: row.message_id,
                provider_id: row.provider_id,
                submitted_as: None,
                life: self.life,
                header: planned.header.to_string(),
            },
        })
    }
}
