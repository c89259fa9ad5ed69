//! All the settings that a provider's messages are planned by.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use chart::{Footprint, Limits, Navarea};
use egc::Region;
use store::{Error, Result, Store, read};
use time::{Duration, OffsetDateTime, Time};
use uuid::Uuid;

use crate::gateways::{self, Entry};
use crate::named_areas::{self, NamedArea};
use crate::{Area, Place};

/// An area's nominated satellite, and its published times in order.
#[derive(Clone, Debug)]
pub struct Schedule {
    pub area: Navarea,
    pub region: Region,
    pub times: Vec<Time>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Setup {
    pub satellites: BTreeMap<Region, Footprint>,
    pub limits: Limits,
    /// In order of preference.
    pub route: Vec<Entry>,
    pub schedules: Vec<Schedule>,
    pub named_areas: Vec<NamedArea>,
    covering_areas: [OnceLock<Vec<Region>>; 21],
}

impl Schedule {
    /// Each published time at its next occurrence after this moment, the soonest first.
    pub fn slots_after(&self, moment: OffsetDateTime) -> Vec<OffsetDateTime> {
        let next =
            |time: &Time| Some(moment.replace_time(*time)).map(|at| if at > moment { at } else { at + Duration::DAY });
        let mut slots: Vec<_> = self.times.iter().filter_map(next).collect();
        slots.sort();
        slots
    }

    pub fn time_list(&self) -> String {
        self.times.iter().map(|time| format!("{:02}{:02}", time.hour(), time.minute())).collect::<Vec<_>>().join(" ")
    }
}

impl Setup {
    pub fn new(satellites: BTreeMap<Region, Footprint>, route: Vec<Entry>, schedules: Vec<Schedule>) -> Self {
        Self {
            satellites,
            limits: Limits::built_in().clone(),
            route,
            schedules,
            named_areas: vec![],
            covering_areas: Default::default(),
        }
    }

    /// With the nil UUID, only what all providers share.
    pub async fn of(store: &Store, provider: Uuid, revision: i64) -> Result<Arc<Self>> {
        store.cached(provider, revision, Self::load(store, provider)).await
    }

    async fn load(store: &Store, provider: Uuid) -> Result<Self> {
        let satellites = sqlx::query!("select region, longitude from satellites").fetch_all(&store.pool).await?;
        let satellites = satellites.iter().map(|row| Ok((read(&row.region)?, Footprint { longitude: row.longitude })));
        let schedules = sqlx::query!(
            "select area, region, times from schedules where provider_id = $1 order by area, region",
            provider
        )
        .fetch_all(&store.pool)
        .await?;
        let schedules = schedules.into_iter().map(|row| {
            Ok(Schedule {
                area: Navarea::try_from(i64::from(row.area)).map_err(Error::Internal)?,
                region: read(&row.region)?,
                times: row.times,
            })
        });
        let mut setup = Self::new(
            satellites.collect::<Result<_>>()?,
            gateways::route_of(store, provider).await?,
            schedules.collect::<Result<_>>()?,
        );
        setup.named_areas = named_areas::of(store, provider).await?;
        if let Some(geojson) =
            sqlx::query_scalar!("select geojson from area_limits").fetch_optional(&store.pool).await?
        {
            setup.limits = Limits::amended(&geojson).map_err(Error::Internal)?;
        }
        Ok(setup)
    }

    pub fn footprint(&self, region: Region) -> Option<Footprint> {
        self.satellites.get(&region).copied()
    }

    /// Every ocean region whose satellite covers any part of the place.
    pub fn covering(&self, place: &Place) -> Vec<Region> {
        let work_out = || {
            self.satellites
                .iter()
                .filter(|(_, footprint)| footprint.reaches(&place.zone))
                .map(|(region, _)| *region)
                .collect()
        };
        match (&place.area, place.address) {
            (Area::AllShips { region }, _) => vec![*region],
            (_, egc::Address::Area(area)) => {
                self.covering_areas[usize::from(area.number()) - 1].get_or_init(work_out).clone()
            }
            _ => work_out(),
        }
    }

    /// The provider's schedules for the areas that the place lies in.
    pub fn schedules_for(&self, place: &Place) -> Vec<&Schedule> {
        let concerns = |area| {
            place.navarea().map_or_else(|| self.limits.of(area).touches(&place.zone), |addressed| addressed == area)
        };
        self.schedules.iter().filter(|schedule| concerns(schedule.area)).collect()
    }
}
