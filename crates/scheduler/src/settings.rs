//! Routes, schedules, satellites and the limits of the areas.

use accounts::{Actor, Right, audit, providers};
use chart::{Limits, Navarea};
use egc::Region;
use store::{Error, Result, Store};
use time::Time;
use uuid::Uuid;

use crate::{Setup, gateways};

/// On each network, traffic takes the first of these gateways that can carry it and is up.
pub async fn set_route(store: &Store, actor: &Actor, provider: Uuid, route: &[Uuid]) -> Result<()> {
    set_route_and_standby(store, actor, provider, route, None).await
}

/// With `standby`, the later of Inmarsat C and SafetyNET II on the route only stands by for the
/// earlier. None keeps the setting, which for a new route is on when live and off in training.
#[tracing::instrument(skip_all, fields(%provider))]
pub async fn set_route_and_standby(
    store: &Store,
    actor: &Actor,
    provider: Uuid,
    route: &[Uuid],
    standby: Option<bool>,
) -> Result<()> {
    actor.need(Right::Administer)?;
    providers::get(store, provider).await?;
    let mut names = Vec::new();
    for id in route {
        names.push(gateways::get(store, *id).await?.name);
    }
    let mut tx = store.pool.begin().await?;
    sqlx::query!("delete from routes where provider_id = $1", provider)
        .execute(&mut *tx)
        .await?;
    sqlx::query!(
        "insert into routes (provider_id, gateway_id, rank)
         select $1, id, rank
         from unnest($2::uuid[]) with ordinality r (id, rank)
         on conflict do nothing",
        provider,
        route
    )
    .execute(&mut *tx)
    .await?;
    let mut detail = names.join(", ");
    if let Some(standby) = standby {
        sqlx::query!(
            "insert into route_settings (provider_id, standby)
             values ($1, $2)
             on conflict (provider_id) do update
             set standby = $2",
            provider,
            standby
        )
        .execute(&mut *tx)
        .await?;
        detail += if standby {
            "; with a standby"
        } else {
            "; with no standby"
        };
    }
    audit::record_for(&mut tx, actor, Some(provider), "route.set", "", &detail).await?;
    Ok(tx.commit().await?)
}

/// `1000 2200`, or `10:00, 22:00`.
pub fn read_times(typed: &str) -> Result<Vec<Time>, String> {
    let read = |word: &str| {
        let digits = word
            .replace([':', '.'], "")
            .parse::<u16>()
            .ok()
            .filter(|_| word.len() >= 3)?;
        let hour = if digits == 2400 { 0 } else { digits / 100 };
        Time::from_hms(u8::try_from(hour).ok()?, (digits % 100) as u8, 0).ok()
    };
    let words = typed
        .split([' ', ',', ';'])
        .filter(|word| !word.is_empty() && !word.eq_ignore_ascii_case("utc"));
    let times = words.map(|word| {
        read(word).ok_or_else(|| {
            format!(
                "{} is not a time of day. Write times in UTC as 1000 2200.",
                sheet::quoted(word)
            )
        })
    });
    let times: std::collections::BTreeSet<_> = times.collect::<Result<_, _>>()?;
    if times.len() > 24 {
        Err("An area can have 24 scheduled times a day at most.".into())
    } else {
        Ok(times.into_iter().collect())
    }
}

/// With no times, it removes the schedule.
#[tracing::instrument(skip_all, fields(%provider))]
pub async fn set_schedule(
    store: &Store,
    actor: &Actor,
    provider: Uuid,
    area: Navarea,
    region: Region,
    times: &[Time],
) -> Result<()> {
    actor.need(Right::Administer)?;
    providers::get(store, provider).await?;
    let setup = Setup::of(store, provider, store.revision().await?).await?;
    if !times.is_empty()
        && !setup
            .footprint(region)
            .is_some_and(|footprint| footprint.reaches(setup.limits.of(area)))
    {
        return Err(Error::refuse(
            "bad-value",
            "region",
            format!("The {region} satellite covers no part of area {area}. Choose another."),
        ));
    }
    let mut tx = store.pool.begin().await?;
    let number = i16::from(area.number());
    sqlx::query!(
        "delete from schedules
         where provider_id = $1 and area = $2 and region = $3",
        provider,
        number,
        region.name()
    )
    .execute(&mut *tx)
    .await?;
    sqlx::query!(
        "insert into schedules (provider_id, area, region, times)
         select $1, $2, $3, $4::time[]
         where cardinality($4) > 0",
        provider,
        number,
        region.name(),
        times
    )
    .execute(&mut *tx)
    .await?;
    let detail = crate::Schedule {
        area,
        region,
        times: times.into(),
    }
    .time_list();
    audit::record_for(
        &mut tx,
        actor,
        Some(provider),
        "schedule.set",
        &format!("{area} over {region}"),
        &detail,
    )
    .await?;
    Ok(tx.commit().await?)
}

#[tracing::instrument(skip_all)]
pub async fn move_satellites(
    store: &Store,
    actor: &Actor,
    longitudes: &[(Region, f64)],
) -> Result<()> {
    actor.need(Right::Administer)?;
    let mut tx = store.pool.begin().await?;
    for (region, longitude) in longitudes {
        if !(-180.0..=180.0).contains(longitude) {
            return Err(Error::refuse(
                "bad-value",
                region.name(),
                "A longitude is from -180 (west) to 180 (east).",
            ));
        }
        let moved = sqlx::query!(
            "update satellites
             set longitude = $2
             where region = $1 and longitude <> $2",
            region.name(),
            longitude
        )
        .execute(&mut *tx)
        .await?;
        if moved.rows_affected() > 0 {
            audit::record(
                &mut tx,
                actor,
                "satellite.move",
                region.name(),
                &longitude.to_string(),
            )
            .await?;
        }
    }
    Ok(tx.commit().await?)
}

pub fn read_json(file: &[u8]) -> Result<serde_json::Value> {
    serde_json::from_str(&sheet::decode(file)?).map_err(|fault| {
        Error::refuse(
            "bad-json",
            "file",
            format!("This is not JSON: {fault}. Export it as GeoJSON."),
        )
    })
}

/// Without a file, the built-in limits apply again.
#[tracing::instrument(skip_all)]
pub async fn replace_limits(store: &Store, actor: &Actor, file: Option<&[u8]>) -> Result<()> {
    actor.need(Right::Administer)?;
    let geojson = file.map(read_json).transpose()?;
    if let Some(geojson) = &geojson {
        Limits::amended(geojson).map_err(|why| Error::refuse("bad-limits", "file", why))?;
    }
    let mut tx = store.pool.begin().await?;
    sqlx::query!("delete from area_limits")
        .execute(&mut *tx)
        .await?;
    sqlx::query!(
        "insert into area_limits (only_row, geojson)
         select true, $1::jsonb
         where $1 is not null",
        geojson
    )
    .execute(&mut *tx)
    .await?;
    let source = if file.is_some() {
        "uploaded"
    } else {
        "built-in"
    };
    audit::record(&mut tx, actor, "limits.replace", "", source).await?;
    Ok(tx.commit().await?)
}
