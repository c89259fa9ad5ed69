//! The areas that the settings describe, for the administrator's chart.

use accounts::providers;
use chart::{Footprint, Position};
use egc::Region;
use scheduler::{Setup, gateways};
use store::{Result, Store};

use crate::pages::chart::Setting;

pub struct Group {
    pub title: &'static str,
    /// What to do when it has none.
    pub advice: &'static str,
    pub settings: Vec<Setting>,
}

pub async fn groups(store: &Store, setup: &Setup, revision: i64) -> Result<Vec<Group>> {
    let satellites = setup.satellites.iter();
    Ok(vec![
        Group {
            title: "Ocean regions",
            advice: "",
            settings: satellites.map(ocean_region).collect(),
        },
        Group {
            title: "NAVTEX ranges",
            advice: "Add a NAVTEX station under Gateways.",
            settings: navtex_ranges(store).await?,
        },
        Group {
            title: "Named areas",
            advice: "Add one, with its rectangle, on a provider's page.",
            settings: named_areas(store, revision).await?,
        },
        Group {
            title: "Search and rescue regions",
            advice: "Upload one on a rescue centre's page.",
            settings: rescue_regions(store, revision).await?,
        },
    ])
}

fn ocean_region((region, footprint): (&Region, &Footprint)) -> Setting {
    let side = if footprint.longitude < 0.0 { 'W' } else { 'E' };
    Setting {
        id: region.name().into(),
        layer: "ocean-regions",
        name: region.name().into(),
        detail: format!(
            "{}, at {}°{side}",
            region.label(),
            footprint.longitude.abs()
        ),
        zone: footprint.zone(),
    }
}

async fn navtex_ranges(store: &Store) -> Result<Vec<Setting>> {
    let range = |gateway: &gateways::Entry| {
        let station = gateway.profile.navtex()?;
        let reach = match station.service_area {
            chart::Figure::Circle {
                lat,
                lon,
                radius_nm,
            } => format!(", {radius_nm} NM from {}", Position::new(lat, lon)),
            chart::Figure::Rectangle { .. } => String::new(),
        };
        Some(Setting {
            id: gateway.id.to_string(),
            layer: "navtex",
            name: gateway.name.clone(),
            detail: format!("{} on {} kHz{reach}", station.b1, station.khz),
            zone: station.service_area.zone(),
        })
    };
    let gateways = gateways::all(store).await?;
    Ok(gateways.iter().filter_map(range).collect())
}

async fn named_areas(store: &Store, revision: i64) -> Result<Vec<Setting>> {
    let mut settings = Vec::new();
    for provider in providers::all(store).await? {
        let setup = Setup::of(store, provider.id, revision).await?;
        settings.extend(setup.named_areas.iter().filter_map(|area| {
            Some(Setting {
                id: area.id.to_string(),
                layer: "named-areas",
                name: area.name.clone(),
                detail: format!("{} of {}", area.kind.label(), provider.name),
                zone: area.figure?.zone(),
            })
        }));
    }
    Ok(settings)
}

async fn rescue_regions(store: &Store, revision: i64) -> Result<Vec<Setting>> {
    let centres = rescue::centres::all(store, revision).await?;
    let regions = centres.iter().filter_map(|centre| {
        Some(Setting {
            id: centre.provider.id.to_string(),
            layer: "rescue-regions",
            name: centre.provider.name.clone(),
            detail: "Alerts from here go to this centre".into(),
            zone: centre.region.clone()?,
        })
    });
    Ok(regions.collect())
}
