//! The one rule: whatever is in trouble rings, as one alarm for each provider and gateway.
//!
//! Every node applies it and none takes a lock, so that a node that hangs cannot silence the rest.

use std::collections::{BTreeMap, HashSet};

use egc::Priority;
use scheduler::trouble::Trouble;
use sqlx::types::Json;
use store::{Result, Signal, Store};
use uuid::Uuid;

use super::summary::{Gateway, Summary, family, family_of};
use super::{Facts, Kind};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    provider: Uuid,
    family: &'static str,
    /// The gateway's id. Alarms that were raised for one broadcast have others, and so they clear.
    subject: String,
}

struct Open {
    id: Uuid,
    provider_id: Uuid,
    kind: Kind,
    subject: String,
    detail: String,
    facts: Json<Facts>,
    message_ids: Vec<Uuid>,
    broadcast_ids: Vec<Uuid>,
    priority: i16,
    is_acknowledged: bool,
}

struct Wanted {
    family: Kind,
    gateway: Uuid,
    troubles: Vec<Trouble>,
}

impl Key {
    fn new(provider: Uuid, family: Kind, subject: impl ToString) -> Self {
        Self {
            provider,
            family: family.name(),
            subject: subject.to_string(),
        }
    }
}

pub(super) async fn apply(store: &Store) -> Result<()> {
    // Read before the troubles, so that an alarm that another node raises meanwhile is not cleared.
    let mut open = open_alarms(store).await?;
    let mut wanted = BTreeMap::new();
    for route in routes_that_are_down(store).await? {
        let alarm = Wanted {
            family: Kind::Failed,
            gateway: route.gateway_id,
            troubles: vec![],
        };
        wanted.insert(
            Key::new(route.provider_id, Kind::Failed, route.gateway_id),
            alarm,
        );
    }
    let mut over = Vec::new();
    for trouble in Trouble::all(store).await? {
        let family = family_of(trouble.cause);
        let key = Key::new(trouble.provider_id, family, trouble.gateway_id);
        // A miss rings once even if it was put right before anyone looked.
        if trouble.is_over {
            over.push(trouble.clone());
            if open
                .get(&key)
                .is_some_and(|alarm| alarm.broadcast_ids.contains(&trouble.broadcast_id))
            {
                continue;
            }
        }
        let alarm = Wanted {
            family,
            gateway: trouble.gateway_id,
            troubles: vec![],
        };
        wanted.entry(key).or_insert(alarm).troubles.push(trouble);
    }
    for (key, alarm) in wanted {
        let summary = Summary::of(
            alarm.family,
            &gateway(store, alarm.gateway).await?,
            &alarm.troubles,
        );
        match open.remove(&key) {
            Some(before) if before.says(&summary) => continue,
            Some(before) => update(store, &before, alarm.gateway, &summary).await?,
            None => raise(store, &key, alarm.gateway, &summary).await?,
        }
        store.signal(Signal::Watch(key.provider));
    }
    clear(store, open.into_values().collect()).await?;
    crate::misses::forget(store, &over).await
}

impl Open {
    fn says(&self, summary: &Summary) -> bool {
        self.kind == summary.kind
            && self.detail == summary.detail
            && self.facts.0 == summary.facts
            && self.broadcast_ids == summary.broadcast_ids
    }

    /// Whether a further message is worth a further mail.
    fn is_sent_again_for(&self, priority: Priority) -> bool {
        match priority {
            Priority::Distress => true,
            Priority::Urgency => self.is_acknowledged || self.priority < i16::from(priority.code()),
            _ => false,
        }
    }
}

impl Summary {
    fn message_ids(&self) -> Vec<Uuid> {
        self.messages.iter().map(|message| message.id).collect()
    }

    fn priority_code(&self) -> i16 {
        self.messages
            .first()
            .map_or(Priority::Safety, |worst| worst.priority)
            .code()
            .into()
    }
}

async fn open_alarms(store: &Store) -> Result<BTreeMap<Key, Open>> {
    let alarms = sqlx::query_file_as!(Open, "src/alarms/rule/open_alarms.sql")
        .fetch_all(&store.pool)
        .await?;
    let keyed = |alarm: Open| {
        (
            Key::new(alarm.provider_id, family(alarm.kind), &alarm.subject),
            alarm,
        )
    };
    Ok(alarms.into_iter().map(keyed).collect())
}

struct Route {
    provider_id: Uuid,
    gateway_id: Uuid,
}

async fn routes_that_are_down(store: &Store) -> Result<Vec<Route>> {
    let routes = sqlx::query_as!(
        Route,
        "select provider_id, gateway_id
         from gateway_health
         join gateways on id = gateway_id
         join routes using (gateway_id)
         where enabled and down_since < $1::timestamptz - interval '1 minute'",
        store.clock.now()
    );
    Ok(routes.fetch_all(&store.pool).await?)
}

async fn gateway(store: &Store, id: Uuid) -> Result<Gateway> {
    let gateway = sqlx::query_as!(
        Gateway,
        r#"select
               name,
               enabled,
               fault as "fault?",
               case
                   when enabled and down_since < $2::timestamptz - interval '1 minute'
                       then down_since
               end as down_since
           from gateways
           left join gateway_health on gateway_id = id
           where id = $1"#,
        id,
        store.clock.now()
    );
    Ok(gateway.fetch_one(&store.pool).await?)
}

async fn raise(store: &Store, key: &Key, gateway: Uuid, summary: &Summary) -> Result<()> {
    sqlx::query!(
        "insert into alarms (
             provider_id, kind, subject, gateway_id, detail, facts, priority, message_ids,
             message_id, broadcast_ids, broadcast_id, raised_at
         )
         values ($1, $2, $3, $4, $5, $6, $7, $8, ($8::uuid[])[1], $9, ($9::uuid[])[1], $10)
         on conflict do nothing",
        key.provider,
        summary.kind.name(),
        key.subject,
        gateway,
        summary.detail,
        serde_json::json!(summary.facts),
        summary.priority_code(),
        &summary.message_ids(),
        &summary.broadcast_ids,
        store.clock.now()
    )
    .execute(&store.pool)
    .await?;
    Ok(())
}

/// A message that the alarm did not cover before makes it ring again.
async fn update(store: &Store, before: &Open, gateway: Uuid, summary: &Summary) -> Result<()> {
    let known: HashSet<_> = before.message_ids.iter().collect();
    let worst_new = summary
        .messages
        .iter()
        .find(|message| !known.contains(&message.id));
    sqlx::query_file!(
        "src/alarms/update.sql",
        before.id,
        &before.message_ids,
        summary.kind.name(),
        gateway,
        summary.detail,
        serde_json::json!(summary.facts),
        summary.priority_code(),
        &summary.message_ids(),
        &summary.broadcast_ids,
        worst_new.is_some(),
        worst_new.is_some_and(|message| before.is_sent_again_for(message.priority))
    )
    .execute(&store.pool)
    .await?;
    Ok(())
}

async fn clear(store: &Store, alarms: Vec<Open>) -> Result<()> {
    if alarms.is_empty() {
        return Ok(());
    }
    let ids: Vec<_> = alarms.iter().map(|alarm| alarm.id).collect();
    sqlx::query!(
        "update alarms
         set cleared_at = $2
         where id = any($1) and cleared_at is null",
        &ids,
        store.clock.now()
    )
    .execute(&store.pool)
    .await?;
    let providers: HashSet<_> = alarms.iter().map(|alarm| alarm.provider_id).collect();
    for provider in providers {
        store.signal(Signal::Watch(provider));
    }
    Ok(())
}
