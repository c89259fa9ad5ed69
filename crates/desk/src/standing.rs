//! Standing orders: the weekly list of warnings in force, and "no warnings" at a scheduled time that has none.

use std::collections::BTreeMap;

use accounts::{Actor, Provider, ProviderKind};
use chart::Navarea;
use egc::Kind;
use msi::{Reference, time_group};
use scheduler::{Area, Setup};
use store::{Duty, Error, Result, Signal, Store, digest};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use crate::issue::{Origin, issue_from};
use crate::office::{Office, Standing};
use crate::{Fields, Order, drafts, series};

/// A draft is ready this long before its time.
const NOTICE: Duration = Duration::minutes(30);

pub struct StandingOrders(pub Store);

struct Task {
    provider: Uuid,
    manager: String,
    name: String,
    how: Standing,
    /// The weekly list of this series; otherwise "no warnings".
    series: Option<String>,
    kind: Kind,
    area: Navarea,
    /// When it is next to be done.
    at: OffsetDateTime,
}

impl StandingOrders {
    async fn tasks(&self) -> Result<Vec<Task>> {
        let (store, mut tasks) = (&self.0, Vec::new());
        let offices = sqlx::query!(
            r#"select provider_id, set_by, set_at, revision,
                      (select jsonb_object_agg(name, extract(epoch from done_for)::bigint) from standing_orders s
                       where s.provider_id = o.provider_id) as done
               from offices o, installation where (settings->>'bulletin' <> 'off' or settings->>'no_warnings' <> 'off')
                 and provider_id not in (select provider_id from restore_holds)"#
        )
        .fetch_all(&store.pool)
        .await?;
        for row in offices {
            let (id, revision) = (row.provider_id, row.revision);
            let (office, setup) = (
                Office::of(store, id, revision).await?,
                Setup::of(store, id, revision).await?,
            );
            let is_met =
                Provider::at_revision(store, id, revision).await?.kind == ProviderKind::Metarea;
            let kind = if is_met {
                Kind::MetWarning
            } else {
                Kind::NavigationalWarning
            };
            // What was missed by more than `grace`, while no node ran, is let go.
            let since = |name: &str, grace: Duration| {
                let done = row.done.as_ref().and_then(|done| {
                    OffsetDateTime::from_unix_timestamp(done[name].as_i64()?).ok()
                });
                done.unwrap_or(row.set_at)
                    .max(row.set_at)
                    .max(store.clock.now() - grace)
            };
            let mut add = |name, how, series, area, at| {
                tasks.push(Task {
                    provider: id,
                    manager: row.set_by.clone(),
                    name,
                    how,
                    series,
                    kind,
                    area,
                    at,
                })
            };
            for series in series::of(store, id, revision)
                .await?
                .iter()
                .filter(|_| office.bulletin != Standing::Off && !is_met)
            {
                let Some(area) = Reference::new(&series.name, 1, 2000)
                    .navarea()
                    .or(setup.schedules.first().map(|schedule| schedule.area))
                else {
                    continue;
                };
                let after = since(&series.name, Duration::DAY);
                let into_week = Duration::days(
                    i64::from(office.bulletin_day)
                        - i64::from(after.weekday().number_days_from_monday()),
                ) + Duration::hours(office.bulletin_hour.into());
                let at = after.truncate_to_day() + into_week;
                add(
                    series.name.clone(),
                    office.bulletin,
                    Some(series.name.clone()),
                    area,
                    if at > after { at } else { at + Duration::WEEK },
                );
            }
            for schedule in setup
                .schedules
                .iter()
                .filter(|_| office.no_warnings != Standing::Off)
            {
                let (name, lead) = (
                    format!("no warnings {}", schedule.area),
                    if office.no_warnings == Standing::Draft {
                        NOTICE
                    } else {
                        Duration::ZERO
                    },
                );
                if let Some(slot) = schedule
                    .slots_after(since(&name, Duration::minutes(10)) + lead)
                    .first()
                {
                    add(name, office.no_warnings, None, schedule.area, *slot - lead);
                }
            }
        }
        Ok(tasks)
    }

    async fn carry_out(&self, task: &Task) -> Result<()> {
        let store = &self.0;
        let order = match &task.series {
            Some(series) => Some(self.bulletin(task, series).await?),
            None => self.no_warnings(task).await?,
        };
        let mut note = (task.how == Standing::Draft).then(|| "Prepared on schedule.".to_owned());
        if let Some(order) = order.as_ref().filter(|_| task.how == Standing::Send) {
            let key = format!("standing:{}:{}", task.name, task.at.unix_timestamp());
            let origin = Origin {
                once: Some((&key, vec![])),
                standing: true,
                ..Origin::default()
            };
            match async {
                issue_from(
                    store,
                    &Actor::named(store, &task.manager, "standing order").await?,
                    order,
                    &origin,
                )
                .await
            }
            .await
            {
                Ok(_) => {}
                Err(fault @ Error::Database(_)) => return Err(fault),
                Err(fault) => {
                    note = Some(format!(
                        "It could not be sent by itself, in the name of {}: {fault}",
                        task.manager
                    ))
                }
            }
        }
        let mut tx = store.pool.begin().await?;
        let first = sqlx::query!(
            "insert into standing_orders as s values ($1, $2, $3) on conflict (provider_id, name) do update set done_for = $3 where s.done_for < $3",
            task.provider, task.name, task.at
        ).execute(&mut *tx).await?;
        if let Some((order, note)) = order.zip(note).filter(|_| first.rows_affected() == 1) {
            let id = Uuid::from_slice(&digest(format!("{}{}", task.provider, task.name))[..16])
                .map_err(Error::internal)?;
            drafts::deliver(
                &mut tx,
                id,
                task.provider,
                &Fields::from(&order),
                &note,
                store.clock.now(),
            )
            .await?;
        }
        tx.commit().await?;
        store.signal(Signal::Watch(task.provider));
        Ok(())
    }

    async fn bulletin(&self, task: &Task, series: &str) -> Result<Order> {
        let rows = sqlx::query!(
            r#"select year as "year!", number as "number!" from messages
               where provider_id = $1 and series = $2 and in_force_until > $3 order by year, number"#,
            task.provider,
            series,
            task.at
        )
        .fetch_all(&self.0.pool)
        .await?;
        let mut years = BTreeMap::<_, Vec<_>>::new();
        rows.iter().for_each(|row| {
            years
                .entry(row.year)
                .or_default()
                .push(row.number.to_string())
        });
        let line = |(year, numbers): (&i32, &Vec<String>)| {
            format!(
                "{year} SERIES: {}.",
                numbers
                    .chunks(8)
                    .map(|row| row.join(", "))
                    .collect::<Vec<_>>()
                    .join(",\n")
            )
        };
        let list = if years.is_empty() {
            "NONE.".into()
        } else {
            years.iter().map(line).collect::<Vec<_>>().join("\n")
        };
        let text = format!(
            "1. {series} WARNINGS IN FORCE AT {}:\n{list}\n2. CANCEL THIS MSG {}.",
            time_group(task.at),
            time_group(task.at + Duration::WEEK)
        );
        Ok(Order {
            series: Some(series.into()),
            ..Order::new(
                task.kind,
                Area::Navarea {
                    number: task.area.number().into(),
                },
                text,
            )
        })
    }

    /// None if the scheduled broadcast has a warning to carry.
    async fn no_warnings(&self, task: &Task) -> Result<Option<Order>> {
        let number = i64::from(task.area.number());
        let busy = sqlx::query_scalar!(
            r#"select exists(select from messages m where provider_id = $1 and in_force_until > $2 and kind <> 'met-forecast'
                   and coalesce((area->>'number')::bigint, $3) = $3 and coalesce(idempotency_key, '') not like 'standing:%'
                   and (kind = 'met-warning' or exists(select from broadcasts where message_id = m.id and state not in ('finished', 'cancelled')))
               ) as "busy!""#, task.provider, self.0.clock.now(), number
        ).fetch_one(&self.0.pool).await?;
        let (area, what) = if task.kind == Kind::MetWarning {
            (Area::Metarea { number }, "IN FORCE")
        } else {
            (Area::Navarea { number }, "TO BROADCAST")
        };
        let text = format!(
            "NO {} WARNINGS {what} AT {}.\nCANCEL THIS MSG.",
            area.describe(),
            time_group(task.at)
        );
        Ok((!busy).then(|| Order {
            repetition: Some("01".into()),
            wait_for_slot: task.how == Standing::Draft,
            unlisted: true,
            navtex: Some(no_navtex()),
            ..Order::new(task.kind, area, text)
        }))
    }
}

/// "No warnings" is about the satellite broadcast. A NAVTEX station says by itself when it has nothing.
fn no_navtex() -> scheduler::navtex::NavtexWish {
    let mut wish = scheduler::navtex::NavtexWish::default();
    wish.stations = Some(vec![]);
    wish
}

#[async_trait::async_trait]
impl Duty for StandingOrders {
    async fn catch_up(&self) -> Result<()> {
        for task in self
            .tasks()
            .await?
            .iter()
            .filter(|task| task.at <= self.0.clock.now())
        {
            self.carry_out(task).await?;
        }
        Ok(())
    }

    async fn next_due(&self, _: bool) -> Result<Option<OffsetDateTime>> {
        Ok(self.tasks().await?.iter().map(|task| task.at).min())
    }
}
