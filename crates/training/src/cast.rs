//! The providers, accounts and gateways of a training database.

use accounts::people::{self, Person};
use accounts::{Actor, Certificate, Provider, ProviderKind, Role, certificates, providers};
use chart::{Figure, Navarea};
use egc::Region;
use gateway::Credentials;
use scheduler::gateways::{self, Entry};
use scheduler::named_areas::{self, AreaKind, NamedArea};
use scheduler::{Wiring, settings};
use simulator::STATIONS;
use store::{Error, Result, Store};
use uuid::Uuid;

/// Each sign-in name with its provider, whose manager it is.
pub const ACCOUNTS: [(&str, Option<(&str, ProviderKind)>); 5] = [
    ("admin", None),
    (
        "navarea",
        Some(("Exercise NAVAREA Coordinator", ProviderKind::Navarea)),
    ),
    (
        "metarea",
        Some(("Exercise METAREA Coordinator", ProviderKind::Metarea)),
    ),
    ("rcc", Some(("Exercise RCC Atlantic", ProviderKind::Rcc))),
    ("rcc2", Some(("Exercise RCC Pacific", ProviderKind::Rcc))),
];

pub(crate) fn address_of(station: &str) -> String {
    format!("simulator:{station}")
}

/// Fixed, so that a renamed provider or gateway is still known.
pub(crate) fn id_of(name: &str) -> Uuid {
    uuid::Builder::from_custom_bytes(store::digest(name)[..16].try_into().unwrap_or_default())
        .into_uuid()
}

/// A new database has this station too, on no route until a trainee puts it on one.
const SPARE_STATION: &str = "tt6000";

/// Adds only what is missing, so it mends a start that was cut short and keeps what trainees have
/// changed.
pub(crate) async fn assemble(store: &Store, wiring: &Wiring) -> Result<()> {
    let actor = Actor::console();
    let known = gateways::all(store).await?;
    let is_new = providers::all(store).await?.is_empty();
    let wanted = STATIONS
        .iter()
        .filter(|station| is_new || station.name != SPARE_STATION);
    for station in
        wanted.filter(|station| known.iter().all(|entry| entry.id != id_of(station.name)))
    {
        let (_, profile) = gateway::SHIPPED
            .iter()
            .find(|(name, _)| *name == station.name)
            .ok_or(Error::NotFound("profile"))?;
        let regions = match station.name {
            "one-stage" => &Region::ALL[..2],
            "mail-drop" => &[Region::Indian],
            "two-stage" | SPARE_STATION => Region::ALL,
            _ => &[],
        };
        let entry = Entry::new(station.label, profile, &address_of(station.name), regions)?
            .with_id(id_of(station.name))
            .with_station_id(station.id);
        let credentials = Credentials {
            username: simulator::USERNAME.into(),
            password: simulator::PASSWORD.into(),
        };
        gateways::save(store, &actor, wiring, &entry, Some(credentials)).await?;
    }
    let known = providers::all(store).await?;
    for (username, (name, kind)) in ACCOUNTS
        .into_iter()
        .filter_map(|(username, provider)| Some((username, provider?)))
    {
        if !known
            .iter()
            .any(|provider| provider.id == id_of(username) && provider.is_enrolled())
        {
            let mut provider = Provider::new(name, kind);
            provider.id = id_of(username);
            provider.country = "Exercise".into();
            enrol(store, &actor, &provider).await?;
        }
    }
    Ok(())
}

async fn enrol(store: &Store, actor: &Actor, provider: &Provider) -> Result<()> {
    let id = provider.id;
    let rescues = provider.kind == ProviderKind::Rcc;
    providers::save(store, actor, provider).await?;
    let [four, twelve] = [4, 12].map(|number| Navarea::new(number).expect("an area that exists"));
    let mut certificate = Certificate::new("EXERCISE", time::macros::date!(2020 - 01 - 01));
    certificate.msi = !rescues;
    certificate.sar = rescues;
    if !rescues {
        certificate.areas = vec![four, twelve];
        certificate.coastal_areas = vec![(four, 'A'), (four, 'B')];
        let (prefix, times) = match provider.kind {
            ProviderKind::Navarea => ("NAVAREA", ["1000 2200", "1030 2230"]),
            _ => ("METAREA", ["0430 1030 1630 2230", "0545 1145 1745 2345"]),
        };
        for ((area, region), times) in [(four, Region::AtlanticWest), (twelve, Region::Pacific)]
            .into_iter()
            .zip(times)
        {
            settings::set_schedule(
                store,
                actor,
                id,
                area,
                region,
                &settings::read_times(times).map_err(Error::Internal)?,
            )
            .await?;
            desk::series::set(store, actor, id, &format!("{prefix} {area}"), 1).await?;
        }
        for (kind, name, letter, [south, west, height, width]) in [
            (
                AreaKind::Coastal,
                "Gulf of Maine",
                Some('A'),
                [40.0, -72.0, 6.0, 7.0],
            ),
            (
                AreaKind::Coastal,
                "Scotian Shelf",
                Some('B'),
                [39.0, -66.0, 8.0, 10.0],
            ),
            (
                AreaKind::SubArea,
                "Caribbean",
                None,
                [8.0, -89.0, 15.0, 30.0],
            ),
            (
                AreaKind::FixedArea,
                "Georges Bank",
                None,
                [40.0, -70.0, 3.0, 4.0],
            ),
        ] {
            let area = NamedArea {
                id: Uuid::now_v7(),
                kind,
                name: name.into(),
                navarea: four,
                letter,
                figure: Some(Figure::Rectangle {
                    south,
                    west,
                    height,
                    width,
                }),
            };
            match named_areas::add(store, actor, id, &area).await {
                Ok(()) | Err(Error::Refused(_)) => {}
                Err(fault) => return Err(fault),
            }
        }
    }
    certificates::record(store, actor, id, &certificate, None).await?;
    let routed = STATIONS
        .iter()
        .filter(|station| station.name != SPARE_STATION);
    settings::set_route(
        store,
        actor,
        id,
        &routed
            .map(|station| id_of(station.name))
            .collect::<Vec<_>>(),
    )
    .await?;
    providers::register(store, actor, id).await
}

pub async fn set_password(store: &Store, password: &str) -> Result<()> {
    let hash = accounts::password::hash(password).await?;
    for (username, provider) in ACCOUNTS {
        let role = if provider.is_some() {
            Role::Manager
        } else {
            Role::Administrator
        };
        let person = Person::new(
            provider.map(|_| id_of(username)),
            username,
            &format!("Trainee ({username})"),
            "",
            role,
        )?;
        people::provide(store, &person, &hash).await?;
    }
    Ok(())
}
