//! The gateways that the administrator has set up, their credentials and their health.

mod check;

use std::collections::BTreeMap;
use std::sync::Arc;

use accounts::{Actor, Right, audit};
use egc::{Problem, Region, or_list};
use gateway::{Access, Credentials, Fault, Gateway, Profile, Way};
use store::{Error, Result, Store, read};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::profiles;
use crate::reconcile::Holdings;
use check::check;

/// Where gateways' addresses lead.
#[derive(Clone, Debug)]
pub enum Wiring {
    Live,
    /// Only these addresses exist, each standing for a socket of the simulator.
    Simulated(Arc<BTreeMap<String, String>>),
}

/// A gateway, without its credentials.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    pub id: Uuid,
    pub name: String,
    pub profile: Profile,
    pub profile_text: String,
    pub address: String,
    pub trusted_ca: String,
    pub regions: Vec<Region>,
    /// What receivers log it as, if that is known.
    pub station_id: String,
    /// The station's, for the person who gets its alarm. It may be empty.
    pub telephone: String,
    pub enabled: bool,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Health {
    pub gateway_id: Uuid,
    pub at: OffsetDateTime,
    pub down_since: Option<OffsetDateTime>,
    pub fault: Option<String>,
    pub exchange: String,
}

impl Wiring {
    fn resolve(&self, address: &str) -> Result<String, Problem> {
        let Self::Simulated(stations) = self else {
            return Ok(address.into());
        };
        let refusal = || {
            Problem::error(
                "bad-address",
                "address",
                format!(
                    "Training reaches only the simulator. Use {}.",
                    or_list(stations.keys())
                ),
            )
        };
        stations.get(address).cloned().ok_or_else(refusal)
    }
}

impl Entry {
    pub fn new(name: &str, profile_text: &str, address: &str, regions: &[Region]) -> Result<Self> {
        Ok(Self {
            id: Uuid::now_v7(),
            name: name.trim().into(),
            profile: profiles::read(profile_text)?,
            profile_text: profile_text.into(),
            address: address.trim().into(),
            trusted_ca: String::new(),
            regions: regions.into(),
            station_id: String::new(),
            telephone: String::new(),
            enabled: true,
        })
    }

    pub fn with_id(mut self, id: Uuid) -> Self {
        self.id = id;
        self
    }

    pub fn with_station_id(mut self, station_id: &str) -> Self {
        self.station_id = station_id.into();
        self
    }
}

async fn load(store: &Store, id: Option<Uuid>, routed_for: Option<Uuid>) -> Result<Vec<Entry>> {
    let rows = sqlx::query!(
        "select id, name, profile, address, trusted_ca, regions, enabled, station_id,
                telephone
         from gateways
         left join routes on gateway_id = id and provider_id = $2
         where ($1::uuid is null or id = $1) and ($2 is null or rank is not null)
         order by rank, lower(name)",
        id,
        routed_for
    )
    .fetch_all(&store.pool)
    .await?;
    rows.into_iter()
        .map(|row| {
            let regions = row
                .regions
                .iter()
                .map(|region| read(region))
                .collect::<Result<Vec<_>>>()?;
            Ok(Entry {
                id: row.id,
                trusted_ca: row.trusted_ca,
                enabled: row.enabled,
                station_id: row.station_id,
                telephone: row.telephone,
                ..Entry::new(&row.name, &row.profile, &row.address, &regions)?
            })
        })
        .collect()
}

pub async fn all(store: &Store) -> Result<Vec<Entry>> {
    load(store, None, None).await
}

pub async fn get(store: &Store, id: Uuid) -> Result<Entry> {
    load(store, Some(id), None)
        .await?
        .pop()
        .ok_or(Error::NotFound("gateway"))
}

pub(crate) async fn route_of(store: &Store, provider: Uuid) -> Result<Vec<Entry>> {
    load(store, None, Some(provider)).await
}

/// The stations of a provider's route that are in use and can send to one ship, in its order.
pub async fn reaching_ships(store: &Store, provider: Uuid) -> Result<Vec<Entry>> {
    let mut route = route_of(store, provider).await?;
    route.retain(|entry| entry.enabled && entry.profile.reaches_ships());
    Ok(route)
}

/// An adapter of its own, for traffic that must not share a line with broadcasts.
pub async fn adapter(store: &Store, wiring: &Wiring, id: Uuid) -> Result<Box<dyn Gateway>> {
    let (_, adapter) = connect(store, wiring, id).await?;
    Ok(adapter)
}

/// Adds or changes a gateway. Without credentials it keeps those that it has, unless its address
/// changes: they must never be sent to a host that they were not meant for.
#[tracing::instrument(skip_all, fields(gateway = %entry.id))]
pub async fn save(
    store: &Store,
    actor: &Actor,
    wiring: &Wiring,
    entry: &Entry,
    credentials: Option<Credentials>,
) -> Result<()> {
    actor.need(Right::Administer)?;
    let before = load(store, Some(entry.id), None).await?.pop();
    check(wiring, entry, credentials.as_ref(), before.as_ref())?;
    let keeps =
        credentials.is_none() && before.is_some_and(|before| before.address == entry.address);
    let sealed = store.vault.seal(
        entry.id.as_bytes(),
        &serde_json::to_vec(&credentials.unwrap_or_default()).map_err(Error::caused_by)?,
    );
    let regions: Vec<_> = entry.regions.iter().map(Region::to_string).collect();
    let mut tx = store.pool.begin().await?;
    sqlx::query!(
        "insert into gateways as g (id, name, profile, address, trusted_ca, credentials,
                                    regions, enabled, station_id, telephone)
         values ($1, $2, $3, $4, $5, $6, $7, $8, $10, $11)
         on conflict (id) do update
         set name = $2, profile = $3, address = $4, trusted_ca = $5,
             regions = $7, enabled = $8, station_id = $10, telephone = $11,
             credentials = case when $9 then g.credentials else $6 end",
        entry.id,
        entry.name,
        entry.profile_text,
        entry.address,
        entry.trusted_ca,
        sealed,
        &regions,
        entry.enabled,
        keeps,
        entry.station_id.trim(),
        entry.telephone.trim()
    )
    .execute(&mut *tx)
    .await
    .map_err(Error::if_taken(
        "name",
        "Another gateway has this name. Choose another.",
    ))?;
    let state = if entry.enabled {
        "in use"
    } else {
        "switched off"
    };
    let detail = format!("{}, {}, {state}", entry.profile.name, entry.address);
    audit::record(&mut tx, actor, "gateway.save", &entry.name, &detail).await?;
    Ok(tx.commit().await?)
}

/// Its name and its adapter. One that cannot be opened acts as unreachable, so that its traffic
/// fails over.
pub(crate) async fn connect(
    store: &Store,
    wiring: &Wiring,
    id: Uuid,
) -> Result<(String, Box<dyn Gateway>)> {
    let row = sqlx::query!(
        "select name, profile, address, trusted_ca, credentials
         from gateways
         where id = $1",
        id
    )
    .fetch_optional(&store.pool)
    .await?
    .ok_or(Error::NotFound("gateway"))?;
    let open = || -> Result<_> {
        let credentials =
            serde_json::from_slice(&store.vault.unseal(id.as_bytes(), &row.credentials)?)
                .map_err(Error::caused_by)?;
        Ok(gateway::open(
            &profiles::read(&row.profile)?,
            Access {
                address: wiring.resolve(&row.address)?,
                trusted_ca: row.trusted_ca.clone(),
                credentials,
            },
        )?)
    };
    let adapter = open().unwrap_or_else(|fault| gateway::out_of_order(fault.to_string()));
    Ok((row.name, adapter))
}

/// Gets in, and compares what the gateway holds with what it should. Returns the fault, if there is
/// one.
#[tracing::instrument(skip_all, fields(gateway = %id))]
pub async fn test(
    store: &Store,
    actor: &Actor,
    wiring: &Wiring,
    id: Uuid,
) -> Result<Option<Fault>> {
    actor.need(Right::Administer)?;
    let (name, mut adapter) = connect(store, wiring, id).await?;
    let fault = adapter.test().await.err();
    note_health(store, id, fault.as_ref(), &adapter.exchange()).await?;
    if fault.is_some() {
        return Ok(fault);
    }
    let way = get(store, id).await?.profile.way;
    if !matches!(way, Way::Les(_) | Way::Http(_)) {
        return Ok(None);
    }
    let held = Holdings::of(store, id, store.clock.now()).await?;
    held.compare(store, &name, adapter.as_mut()).await
}

pub(crate) async fn note_health(
    store: &Store,
    id: Uuid,
    fault: Option<&Fault>,
    exchange: &str,
) -> Result<()> {
    sqlx::query!(
        "insert into gateway_health as h (gateway_id, at, down_since, fault, exchange)
         values ($1, $2::timestamptz, case when $3::text is not null then $2 end, $3, $4)
         on conflict (gateway_id) do update
         set at = $2, fault = $3, exchange = $4,
             down_since = case when $3 is not null then coalesce(h.down_since, $2) end",
        id,
        store.clock.now(),
        fault.map(Fault::to_string),
        exchange
    )
    .execute(&store.pool)
    .await?;
    Ok(())
}

pub async fn health(store: &Store) -> Result<BTreeMap<Uuid, Health>> {
    let rows = sqlx::query_as!(
        Health,
        "select gateway_id, at, down_since, fault, exchange
         from gateway_health"
    )
    .fetch_all(&store.pool)
    .await?;
    Ok(rows
        .into_iter()
        .map(|health| (health.gateway_id, health))
        .collect())
}
