//! All the settings that a provider's messages are planned by.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use chart::{Footprint, Limits, Navarea};
use egc::Region;
use futures_util::future::BoxFuture;
use gateway::Network;
use store::{Error, Mode, Result, Store, read};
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
    /// Of Inmarsat C and SafetyNET II, the later on the route only stands by for the earlier.
    pub standby: bool,
    /// Each area's nominated satellites, by the schedules of all providers.
    pub nominated: BTreeMap<Navarea, Vec<Region>>,
    covering_areas: [OnceLock<Vec<Region>>; 21],
}

/// The satellites that ships in a place listen to.
pub(crate) struct Nominated {
    pub regions: Vec<Region>,
    /// One is known for every area that the place touches.
    pub is_complete: bool,
}

impl Schedule {
    /// Each published time at its next occurrence after this moment, the soonest first.
    pub fn slots_after(&self, moment: OffsetDateTime) -> Vec<OffsetDateTime> {
        let next = |time: &Time| {
            let at = moment.replace_time(*time);
            if at > moment { at } else { at + Duration::DAY }
        };
        let mut slots: Vec<_> = self.times.iter().map(next).collect();
        slots.sort();
        slots
    }

    pub fn time_list(&self) -> String {
        self.times
            .iter()
            .map(|time| format!("{:02}{:02}", time.hour(), time.minute()))
            .collect::<Vec<_>>()
            .join(" ")
    }
}

impl Setup {
    pub fn new(
        satellites: BTreeMap<Region, Footprint>,
        route: Vec<Entry>,
        schedules: Vec<Schedule>,
    ) -> Self {
        let mut nominated = BTreeMap::<_, Vec<_>>::new();
        for schedule in &schedules {
            nominated
                .entry(schedule.area)
                .or_default()
                .push(schedule.region);
        }
        Self {
            standby: false,
            nominated,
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
        let load = async { Self::load_boxed(store, provider).await };
        store.cached(provider, revision, load).await
    }

    /// Without the box, every crate that awaits it compiles it again.
    fn load_boxed(store: &Store, provider: Uuid) -> BoxFuture<'_, Result<Self>> {
        Box::pin(Self::load(store, provider))
    }

    async fn load(store: &Store, provider: Uuid) -> Result<Self> {
        let satellites = sqlx::query!("select region, longitude from satellites")
            .fetch_all(&store.pool)
            .await?;
        let satellites = satellites.iter().map(|row| {
            Ok((
                read(&row.region)?,
                Footprint {
                    longitude: row.longitude,
                },
            ))
        });
        let schedules = sqlx::query!(
            "select area, region, times
             from schedules
             where provider_id = $1
             order by area, region",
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
        for row in sqlx::query!("select distinct area, region from schedules")
            .fetch_all(&store.pool)
            .await?
        {
            let area = Navarea::try_from(i64::from(row.area)).map_err(Error::Internal)?;
            setup
                .nominated
                .entry(area)
                .or_default()
                .push(read(&row.region)?);
        }
        setup.standby = sqlx::query_scalar!(
            "select standby from route_settings where provider_id = $1",
            provider
        )
        .fetch_optional(&store.pool)
        .await?
        .unwrap_or(store.mode == Mode::Live);
        setup.named_areas = named_areas::of(store, provider).await?;
        if let Some(geojson) = sqlx::query_scalar!("select geojson from area_limits")
            .fetch_optional(&store.pool)
            .await?
        {
            setup.limits = Limits::amended(&geojson).map_err(Error::Internal)?;
        }
        Ok(setup)
    }

    /// Whether the route has a gateway to this network that is switched on.
    pub fn reaches(&self, network: Network) -> bool {
        self.route
            .iter()
            .any(|entry| entry.enabled && entry.profile.network == network)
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
            (_, egc::Address::Area(area)) => self.covering_areas[usize::from(area.number()) - 1]
                .get_or_init(work_out)
                .clone(),
            _ => work_out(),
        }
    }

    /// The provider's schedules for the areas that the place lies in.
    pub fn schedules_for(&self, place: &Place) -> Vec<&Schedule> {
        self.schedules
            .iter()
            .filter(|schedule| self.lies_in(place, schedule.area))
            .collect()
    }

    fn lies_in(&self, place: &Place, area: Navarea) -> bool {
        place.navarea().map_or_else(
            || self.limits.of(area).touches(&place.zone),
            |addressed| addressed == area,
        )
    }

    pub(crate) fn nominated_for(&self, place: &Place) -> Nominated {
        let covering = self.covering(place);
        let touched: Vec<_> = (1..=21)
            .filter_map(Navarea::new)
            .filter(|area| self.lies_in(place, *area))
            .collect();
        let nominates = |area: &Navarea, region: &Region| {
            self.nominated
                .get(area)
                .is_some_and(|regions| regions.contains(region))
        };
        let is_known = |area: &Navarea| covering.iter().any(|region| nominates(area, region));
        Nominated {
            is_complete: !touched.is_empty() && touched.iter().all(is_known),
            regions: covering
                .iter()
                .copied()
                .filter(|region| touched.iter().any(|area| nominates(area, region)))
                .collect(),
        }
    }
}
