//! Loading broadcasts, and storing what `life::step` makes of them.

use std::collections::{BTreeSet, HashSet};

use egc::{Repetition, Spelt};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sqlx::types::Json;
use sqlx::{PgConnection, PgExecutor};
use store::{Result, Signal, Store};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::lease::LEASE;
use crate::life::{self, Action, Event, Life, Role, Task, Unfit};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Row {
    pub id: Uuid,
    pub version: i32,
    pub message_id: Uuid,
    pub provider_id: Uuid,
    /// For an earlier copy: the id that the gateway knows it by.
    #[serde(skip_serializing)]
    pub submitted_as: Option<Uuid>,
    #[serde(flatten)]
    pub life: Life,
    /// Under a name of its own, since `life` reads the column too.
    #[serde(rename = "spelt_header", default, skip_serializing)]
    pub header: String,
}

/// A row after an event, with what is to be done.
#[derive(Clone, Debug)]
pub(crate) struct Changed {
    pub row: Row,
    pub actions: Vec<Action>,
}

impl Row {
    pub fn after(&self, event: &Event, now: OffsetDateTime) -> Result<Changed, Unfit> {
        let step = life::step(&self.life, event, now)?;
        Ok(Changed {
            row: Self {
                life: step.life,
                ..self.clone()
            },
            actions: step.actions,
        })
    }
}

impl Changed {
    pub fn task(&self) -> Option<Task> {
        self.actions.iter().find_map(|action| match action {
            Action::Do(task) => Some(*task),
            _ => None,
        })
    }

    pub fn calls_standby(&self) -> bool {
        self.actions.contains(&Action::CallStandby)
    }

    fn added(&self) -> impl Iterator<Item = &Life> {
        self.actions.iter().filter_map(|action| match action {
            Action::Add(life) => Some(&**life),
            _ => None,
        })
    }

    fn notes(&self) -> impl Iterator<Item = Value> {
        self.actions.iter().filter_map(|action| match action {
            Action::Note { kind, detail } => {
                Some(json!({"id": self.row.id, "kind": kind, "detail": detail}))
            }
            _ => None,
        })
    }

    /// The columns in which an added broadcast differs from this one.
    fn columns_of(&self, added: &Life) -> Value {
        let mut columns = json!(added);
        columns["source"] = json!(self.row.id);
        columns["id"] = json!(Uuid::now_v7());
        let original = self.row.submitted_as.unwrap_or(self.row.id);
        columns["submitted_as"] = json!((added.role == Role::Surplus).then_some(original));
        columns["lease_until"] = Value::Null;
        columns["keeps_slot"] = json!(added.terms.keeps_slot);
        columns["standby_group"] = json!(added.terms.standby_group);
        if added.terms.repetition != self.row.life.terms.repetition {
            columns["header"] = json!(with_repetition(&self.row.header, added.terms.repetition));
        }
        columns
    }
}

fn with_repetition(header: &str, repetition: Repetition) -> String {
    let c4 = repetition.to_string();
    let mut codes: Vec<&str> = header.split(':').collect();
    let has_region = Spelt::read(header).is_ok_and(|spelt| spelt.c0.is_some());
    codes[3 + usize::from(has_region)] = &c4;
    codes.join(":")
}

/// Always in one order, so that two transactions do not deadlock.
pub(super) async fn lock(tx: &mut PgConnection, ids: &[Uuid]) -> Result<Vec<Row>> {
    let rows = sqlx::query_scalar!(
        r#"select life_of(b) as "row!: Json<Row>"
           from broadcasts b
           where id = any($1)
           order by id
           for no key update"#,
        ids
    );
    Ok(rows
        .fetch_all(tx)
        .await?
        .into_iter()
        .map(|row| row.0)
        .collect())
}

/// Every broadcast of a message, even one that was added while we waited for a lock.
pub(super) async fn lock_message(tx: &mut PgConnection, message: Uuid) -> Result<Vec<Row>> {
    let mut locked = Vec::new();
    loop {
        let ids = sqlx::query_scalar!("select id from broadcasts where message_id = $1", message);
        let ids = ids.fetch_all(&mut *tx).await?;
        if ids.len() == locked.len() {
            return Ok(locked);
        }
        locked = lock(tx, &ids).await?;
    }
}

/// Returns those that were stored. Rows that the caller has locked always are.
pub(super) async fn save(
    connection: impl PgExecutor<'_>,
    mut changes: Vec<Changed>,
    now: OffsetDateTime,
) -> Result<Vec<Changed>> {
    if changes.is_empty() {
        return Ok(changes);
    }
    let rows: Vec<_> = changes.iter().map(|changed| &changed.row).collect();
    let added: Vec<_> = changes
        .iter()
        .flat_map(|changed| changed.added().map(|added| changed.columns_of(added)))
        .collect();
    let notes: Vec<_> = changes.iter().flat_map(Changed::notes).collect();
    let statement = sqlx::query_file_scalar!(
        "src/queue/save.sql",
        Json(rows) as _,
        Json(added) as _,
        Json(notes) as _,
        now,
        LEASE.as_secs_f64()
    );
    let saved: HashSet<Uuid> = statement.fetch_all(connection).await?.into_iter().collect();
    changes.retain(|changed| saved.contains(&changed.row.id));
    for changed in &mut changes {
        changed.row.version += 1;
    }
    Ok(changes)
}

/// Tells each of these broadcasts of an event. Returns those that it changed.
pub(crate) async fn apply(
    tx: &mut PgConnection,
    ids: &[Uuid],
    event: &Event,
    now: OffsetDateTime,
) -> Result<Vec<Changed>> {
    let rows = lock(tx, ids).await?;
    let changes = rows
        .iter()
        .filter_map(|row| row.after(event, now).ok())
        .collect();
    save(tx, changes, now).await
}

/// Gives a broadcast to the other network of its standby group, if that can take it. Returns all
/// that changed.
pub(super) async fn call_standby(
    tx: &mut PgConnection,
    caller: &Row,
    now: OffsetDateTime,
) -> Result<Vec<Changed>> {
    let rows = lock_message(tx, caller.message_id).await?;
    let Some(caller) = rows.iter().find(|row| row.id == caller.id) else {
        return Ok(vec![]);
    };
    let stands_by = |row: &&Row| {
        row.life.terms.standby_group == caller.life.terms.standby_group
            && row.life.terms.network != caller.life.terms.network
    };
    let others: Vec<&Row> = rows.iter().filter(stands_by).collect();
    if !life::hand_over(&caller.life, others.iter().map(|row| &row.life)) {
        return Ok(vec![]);
    }
    let called = Event::Called {
        caller: Box::new(caller.life.clone()),
    };
    let mut changes: Vec<_> = others
        .iter()
        .filter_map(|row| row.after(&called, now).ok())
        .collect();
    changes.extend(caller.after(&Event::Relieved, now));
    save(tx, changes, now).await
}

/// After the commit: wakes the lanes that have work, and the pages that are out of date.
pub(crate) fn signal(store: &Store, changes: &[Changed]) {
    let now = store.clock.now();
    let mut signals = BTreeSet::new();
    for changed in changes {
        signals.insert(Signal::Watch(changed.row.provider_id));
        for life in changed.added().chain([&changed.row.life]) {
            if life.due_at.is_some_and(|at| at <= now) {
                let is_express = life.terms.is_distress() && life.role == Role::Main;
                signals.insert(if is_express {
                    Signal::Distress(life.gateway)
                } else {
                    Signal::Due(life.gateway)
                });
            }
        }
    }
    for signal in signals {
        store.signal(signal);
    }
}
