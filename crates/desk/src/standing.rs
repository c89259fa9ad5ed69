//! Standing orders: the weekly list of warnings in force, and "no warnings" at a scheduled time
//! that has none.

mod weekly_list;

use accounts::{Actor, Provider, ProviderKind};
use chart::Navarea;
use egc::Kind;
use msi::time_group;
use scheduler::navtex::NavtexWish;
use scheduler::{Area, Setup};
use store::{Duty, Error, Result, Signal, Store, digest};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use crate::issue::issue_from;
use crate::office::{Office, Standing};
use crate::origin::{Once, Origin};
use crate::{Fields, Order, drafts, series};
use weekly_list::WeeklyList;

/// A draft is ready this long before its time.
const NOTICE: Duration = Duration::minutes(30);

pub struct StandingOrders(pub Store);

struct Task {
    provider: Uuid,
    manager: String,
    name: String,
    how: Standing,
    work: Work,
    /// When it is next to be done.
    at: OffsetDateTime,
}

enum Work {
    WeeklyList(WeeklyList),
    NoWarnings {
        kind: Kind,
        area: Navarea,
        slot: OffsetDateTime,
    },
}

impl StandingOrders {
    async fn tasks(&self) -> Result<Vec<Task>> {
        let store = &self.0;
        let mut tasks = Vec::new();
        let offices = sqlx::query_file!("src/standing/offices.sql")
            .fetch_all(&store.pool)
            .await?;
        for row in offices {
            let id = row.provider_id;
            let revision = row.revision;
            let office = Office::of(store, id, revision).await?;
            let setup = Setup::of(store, id, revision).await?;
            let provider = Provider::at_revision(store, id, revision).await?;
            let is_met = provider.kind == ProviderKind::Metarea;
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
            let mut add = |name, how, work, at| {
                tasks.push(Task {
                    provider: id,
                    manager: row.set_by.clone(),
                    name,
                    how,
                    work,
                    at,
                });
            };
            if office.bulletin != Standing::Off && !is_met {
                let today = store.clock.now().date();
                for series in series::of(store, id, revision).await?.iter() {
                    for list in WeeklyList::all(series, &provider, &office, &setup, today) {
                        let name = list.name();
                        let at = next_bulletin(&office, since(&name, Duration::DAY));
                        add(name, office.bulletin, Work::WeeklyList(list), at);
                    }
                }
            }
            for schedule in setup
                .schedules
                .iter()
                .filter(|_| office.no_warnings != Standing::Off)
            {
                let name = format!("no warnings {}", schedule.area);
                let lead = if office.no_warnings == Standing::Draft {
                    NOTICE
                } else {
                    Duration::ZERO
                };
                let after = since(&name, Duration::minutes(10)) + lead;
                if let Some(slot) = schedule.slots_after(after).first() {
                    let work = Work::NoWarnings {
                        kind,
                        area: schedule.area,
                        slot: *slot,
                    };
                    add(name, office.no_warnings, work, *slot - lead);
                }
            }
        }
        Ok(tasks)
    }

    #[tracing::instrument(skip_all, fields(provider = %task.provider))]
    async fn carry_out(&self, task: &Task) -> Result<()> {
        let store = &self.0;
        let order = match &task.work {
            Work::WeeklyList(list) => list.order(store, task.provider, task.at).await?,
            Work::NoWarnings { kind, area, slot } => {
                self.no_warnings(task, *kind, *area, *slot).await?
            }
        };
        let mut note = (task.how == Standing::Draft).then(|| "Prepared on schedule.".to_owned());
        if let Some(order) = order.as_ref().filter(|_| task.how == Standing::Send) {
            match self.send(task, order).await {
                Ok(()) => {}
                Err(fault @ Error::Database(_)) => return Err(fault),
                Err(fault) => {
                    note = Some(format!(
                        "It could not be sent automatically, in the name of {}: {fault}",
                        task.manager
                    ));
                }
            }
        }
        let mut tx = store.pool.begin().await?;
        let first = sqlx::query!(
            "insert into standing_orders as s (provider_id, name, done_for)
             values ($1, $2, $3)
             on conflict (provider_id, name) do update
             set done_for = $3
             where s.done_for < $3",
            task.provider,
            task.name,
            task.at
        )
        .execute(&mut *tx)
        .await?;
        if let Some((order, note)) = order.zip(note).filter(|_| first.rows_affected() == 1) {
            let id = Uuid::from_slice(&digest(format!("{}{}", task.provider, task.name))[..16])
                .map_err(Error::caused_by)?;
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

    async fn send(&self, task: &Task, order: &Order) -> Result<()> {
        let manager = Actor::named(&self.0, &task.manager, "standing order").await?;
        let key = format!("standing:{}:{}", task.name, task.at.unix_timestamp());
        let origin = Origin {
            once: Some(Once {
                key: &key,
                order_hash: vec![],
            }),
            standing: true,
            ..Origin::default()
        };
        issue_from(&self.0, &manager, order, &origin).await?;
        Ok(())
    }

    /// None if the scheduled broadcast has a warning to carry.
    async fn no_warnings(
        &self,
        task: &Task,
        kind: Kind,
        area: Navarea,
        slot: OffsetDateTime,
    ) -> Result<Option<Order>> {
        let number = i64::from(area.number());
        let busy = sqlx::query_file_scalar!(
            "src/standing/busy.sql",
            task.provider,
            self.0.clock.now().max(slot),
            number
        )
        .fetch_one(&self.0.pool)
        .await?;
        let is_met = kind == Kind::MetWarning;
        let area = if is_met {
            Area::Metarea { number }
        } else {
            Area::Navarea { number }
        };
        let what = if is_met { "IN FORCE" } else { "TO BROADCAST" };
        let text = format!(
            "NO {} WARNINGS {what} AT {}.\nCANCEL THIS MSG.",
            area.describe(),
            time_group(slot)
        );
        Ok((!busy).then(|| Order {
            repetition: Some("01".into()),
            wait_for_slot: task.how == Standing::Draft,
            // A NAVTEX station says by itself when it has nothing.
            navtex: Some(NavtexWish::on_stations(vec![])),
            ..Order::new(kind, area, text)
        }))
    }
}

fn next_bulletin(office: &Office, after: OffsetDateTime) -> OffsetDateTime {
    let today = after.weekday().number_days_from_monday();
    let days = Duration::days(i64::from(office.bulletin_day) - i64::from(today));
    let at = after.truncate_to_day() + days + Duration::hours(office.bulletin_hour.into());
    if at > after { at } else { at + Duration::WEEK }
}

#[async_trait::async_trait]
impl Duty for StandingOrders {
    async fn catch_up(&self) -> Result<()> {
        for task in self.tasks().await? {
            if task.at <= self.0.clock.now() {
                self.carry_out(&task).await?;
            }
        }
        Ok(())
    }

    async fn next_due(&self, _: bool) -> Result<Option<OffsetDateTime>> {
        Ok(self.tasks().await?.iter().map(|task| task.at).min())
    }
}
