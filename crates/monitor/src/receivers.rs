//! A provider's receivers, and what each can hear.

use accounts::{Actor, Right, audit};
use chart::{Limits, Navarea, Position};
use egc::{Address, Region, named};
use gateway::Network;
use serde::{Deserialize, Serialize};
use sqlx::types::Json;
use store::field::{Checks, one_line, tidied};
use store::{Error, Result, Store};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;
use validator::Validate;

const MOST: usize = 50;

named! {
    pub enum Dates {
        YearFirst = "year-first", "Year first";
        DayFirst = "day-first", "Day first";
        MonthFirst = "month-first", "Month first";
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Settings {
    pub network: Network,
    /// The satellite that an Inmarsat C receiver is tuned to.
    pub region: Option<Region>,
    pub position: Position,
    /// It logs every repeat. An ordinary receiver logs a message once.
    pub monitoring: bool,
    /// Areas selected beside its own.
    pub areas: Vec<Navarea>,
    /// The coastal areas selected, by their letters.
    pub coastal: String,
    pub dates: Option<Dates>,
    /// After this long with no sign of life it counts as off.
    pub quiet_minutes: u32,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Receiver {
    pub id: Uuid,
    pub provider_id: Uuid,
    pub name: String,
    pub settings: Json<Settings>,
    pub added_at: OffsetDateTime,
    pub alive_at: OffsetDateTime,
    pub(crate) planned_until: OffsetDateTime,
}

impl Receiver {
    /// Taking a log in and judging it both change many of its expectations, so they take turns.
    pub(crate) async fn lock(&self, tx: &mut sqlx::PgConnection) -> Result<()> {
        sqlx::query!(
            "select id
             from receivers
             where id = $1
             for no key update",
            self.id
        )
        .fetch_optional(tx)
        .await?;
        Ok(())
    }
}

#[derive(Validate)]
struct Shape<'a> {
    #[validate(length(min = 1, max = 60), custom(function = "one_line"))]
    name: &'a str,
    #[validate(range(
        min = 5,
        max = 20_160,
        message = "Give from 5 minutes to 20160, which is two weeks."
    ))]
    quiet_minutes: u32,
}

impl Settings {
    pub fn new(network: Network, region: Option<Region>, position: Position) -> Self {
        let region = region.filter(|_| network == Network::InmarsatC);
        Self {
            network,
            region,
            position,
            monitoring: false,
            areas: vec![],
            coastal: String::new(),
            dates: None,
            quiet_minutes: 13 * 60,
        }
    }

    #[must_use]
    pub fn with_monitoring(mut self, monitoring: bool) -> Self {
        self.monitoring = monitoring;
        self
    }

    #[must_use]
    pub fn with_areas(mut self, areas: Vec<Navarea>) -> Self {
        self.areas = areas;
        self
    }

    #[must_use]
    pub fn with_coastal(mut self, letters: &str) -> Self {
        self.coastal = letters.into();
        self
    }

    #[must_use]
    pub fn with_dates(mut self, dates: Option<Dates>) -> Self {
        self.dates = dates;
        self
    }

    #[must_use]
    pub fn with_quiet_minutes(mut self, minutes: u32) -> Self {
        self.quiet_minutes = minutes;
        self
    }

    pub fn way(&self) -> String {
        self.region.map_or_else(
            || self.network.label().into(),
            |region| format!("{} {region}", self.network.label()),
        )
    }

    pub(crate) fn quiet_after(&self) -> Duration {
        Duration::minutes(self.quiet_minutes.into())
    }

    pub(crate) fn date_order(&self) -> Option<sheet::DateOrder> {
        self.dates.map(|dates| match dates {
            Dates::YearFirst => sheet::DateOrder::YearFirst,
            Dates::DayFirst => sheet::DateOrder::DayFirst,
            Dates::MonthFirst => sheet::DateOrder::MonthFirst,
        })
    }

    /// By the receiver rules of annex 3.
    pub(crate) fn is_addressed(
        &self,
        address: Address,
        drawn: Option<chart::Figure>,
        limits: &Limits,
    ) -> bool {
        let in_area = |area| self.areas.contains(&area) || limits.of(area).contains(self.position);
        match (drawn.or(address.figure()), address) {
            (Some(figure), _) => figure.contains(self.position),
            (_, Address::Area(area)) => in_area(area),
            (_, Address::Coastal(coastal)) => {
                in_area(coastal.navarea()) && self.coastal.contains(coastal.area())
            }
            _ => true,
        }
    }
}

/// Of one provider, or of all.
pub async fn load(store: &Store, provider: Option<Uuid>) -> Result<Vec<Receiver>> {
    let receivers = sqlx::query_as!(
        Receiver,
        r#"select
               id,
               provider_id,
               name,
               settings as "settings: _",
               added_at,
               alive_at,
               planned_until
           from receivers
           where not retired and ($1::uuid is null or provider_id = $1)
           order by name"#,
        provider
    );
    Ok(receivers.fetch_all(&store.pool).await?)
}

/// By its name or its id.
pub async fn find(store: &Store, provider: Uuid, name: &str) -> Result<Receiver> {
    let all = load(store, Some(provider)).await?;
    all.into_iter()
        .find(|one| one.name.to_lowercase() == name.to_lowercase() || one.id.to_string() == name)
        .ok_or(Error::NotFound("receiver"))
}

/// Adds it, or changes the one of that name.
#[tracing::instrument(skip_all)]
pub async fn save(store: &Store, actor: &Actor, name: &str, settings: &Settings) -> Result<Uuid> {
    let provider = actor.provider_for(Right::Manage)?.id;
    let name = tidied(name);
    let shape = Shape {
        name: &name,
        quiet_minutes: settings.quiet_minutes,
    };
    let mut checks = Checks::of(&shape);
    if settings.network == Network::InmarsatC && settings.region.is_none() {
        checks.refuse(
            "region",
            "An Inmarsat C receiver is tuned to one ocean region. Choose it.",
        );
    }
    let mut checks = checks.in_order(&["name", "region", "quiet_minutes"]);
    if settings.coastal.len() > 26
        || !settings
            .coastal
            .bytes()
            .all(|byte| byte.is_ascii_uppercase())
    {
        checks.refuse("coastal", "Give the coastal areas' letters, such as AB.");
    }
    if load(store, Some(provider))
        .await?
        .iter()
        .filter(|other| other.name != name)
        .count()
        >= MOST
    {
        checks.refuse(
            "name",
            format!("A provider has {MOST} receivers at most. Remove one."),
        );
    }
    checks.finish()?;
    let mut tx = store.pool.begin().await?;
    let id = sqlx::query_scalar!(
        "insert into receivers (
             id, provider_id, name, settings, added_at, alive_at, planned_until
         )
         values ($1, $2, $3, $4, $5, $5, $5)
         on conflict (provider_id, lower(name))
         where not retired do update
         set settings = $4
         returning id",
        Uuid::now_v7(),
        provider,
        name,
        serde_json::json!(settings),
        store.clock.now()
    )
    .fetch_one(&mut *tx)
    .await?;
    audit::record(&mut tx, actor, "receiver.save", &name, &settings.way()).await?;
    tx.commit().await?;
    Ok(id)
}

/// What it has heard stays on record.
#[tracing::instrument(skip_all, fields(%id))]
pub async fn retire(store: &Store, actor: &Actor, id: Uuid) -> Result<()> {
    let receiver = find(
        store,
        actor.provider_for(Right::Manage)?.id,
        &id.to_string(),
    )
    .await?;
    let mut tx = store.pool.begin().await?;
    sqlx::query!(
        "with dropped as (
             delete from expectations
             where receiver_id = $1 and state = 'awaited'
         )
         update receivers
         set retired = true
         where id = $1",
        id
    )
    .execute(&mut *tx)
    .await?;
    audit::record(&mut tx, actor, "receiver.retire", &receiver.name, "").await?;
    Ok(tx.commit().await?)
}
