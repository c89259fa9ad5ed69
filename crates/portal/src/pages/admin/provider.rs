//! One provider: its stage, certificates and standing.

use accounts::certificates::{self, read_areas, read_coastal_areas};
use accounts::{Certificate, Provider, Standing, providers};
use desk::Message;
use scheduler::{Setup, gateways};

use super::{page_of, register};
use crate::pages::{navareas, regions};
use crate::prelude::*;

pub fn routes(routes: &mut Routes) {
    routes.get("/admin/providers/{id}", Right::Administer, show);
    routes
        .post("/admin/providers/{id}", Right::Administer, save)
        .from(show);
    routes
        .post("/admin/providers/{id}/register", Right::Administer, enrol)
        .from(show);
    routes
        .post(
            "/admin/providers/{id}/standing",
            Right::Administer,
            set_standing,
        )
        .from(show);
    routes
        .post(
            "/admin/providers/{id}/certificates",
            Right::Administer,
            record,
        )
        .takes_files()
        .from(show);
    routes.post("/admin/certificates/{id}/revoke", Right::Administer, revoke);
    routes.get("/certificates/{id}/scan", Right::Oversee, scan);
}

pub async fn show(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let provider = providers::get(store, visit.id()?).await?;
    let setup = Setup::of(store, provider.id, actor.revision).await?;
    let place = |id| {
        setup
            .route
            .iter()
            .position(|entry| entry.id == id)
            .map(|place| (place + 1).to_string())
            .unwrap_or_default()
    };
    let ranks = gateways::all(store)
        .await?
        .into_iter()
        .map(|entry| (place(entry.id), entry))
        .collect();
    let mut series = Vec::new();
    for one in desk::series::of(store, provider.id, actor.revision)
        .await?
        .iter()
    {
        series.push((
            one.name.clone(),
            desk::series::next_number(store, one).await?,
        ));
    }
    let messages = if provider.standing == Standing::Active {
        vec![]
    } else {
        desk::list::still_on_air(store, actor, provider.id)
            .await?
            .items
    };
    let centre = rescue::centres::all(store, actor.revision)
        .await?
        .iter()
        .find(|centre| centre.provider.id == provider.id)
        .cloned();
    let backups = crate::web::choices::neighbours(&visit.store, visit.signed_in()?.1, |other| {
        other.kind == accounts::ProviderKind::Rcc && other.id != provider.id
    })
    .await?;
    let certified = provider.areas(egc::Kind::NavigationalWarning, visit.now().date());
    let usual_area = certified.first().map_or(1, |area| area.number());
    page!(visit, provider.name, "admin/provider.html", usual_area: u8 = usual_area, centre: Option<rescue::centres::Centre> = centre, backups: Choices = backups, here: String = page_of(provider.id), provider: Provider = provider, setup: &'a Setup = &setup,
        ranks: Vec<(String, gateways::Entry)> = ranks, series: Vec<(String, i32)> = series, messages: Vec<Message> = messages,
        steps: Vec<(&'a str, String, bool)> = register::steps(&visit).await?, standby_choices: Choices = super::routing::standby_choices(),
        navareas: Choices = navareas(), regions: Choices = regions())
}

async fn save(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let id = providers::get(store, visit.id()?).await?.id;
    providers::save(store, actor, &register::described(&visit, id)?).await?;
    visit.done(page_of(id), "Saved.")
}

async fn enrol(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    providers::register(store, actor, visit.id()?).await?;
    visit.done(page_of(visit.id()?), "The provider is registered.")
}

async fn set_standing(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let standing: Standing = visit.parse("standing")?;
    providers::set_standing(store, actor, visit.id()?, standing, visit.get("reason")).await?;
    visit.done(page_of(visit.id()?), format!("The provider is {standing}."))
}

async fn record(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let date = |typed: &str| sheet::read_date(typed, None);
    let mut certificate = Certificate::new(visit.get("number"), visit.read("issued_on", date)?);
    (certificate.ends_on, certificate.msi, certificate.sar) = (
        visit.read_optional("ends_on", date)?,
        visit.ticked("msi"),
        visit.ticked("sar"),
    );
    (certificate.areas, certificate.coastal_areas) = (
        visit.read("areas", read_areas)?,
        visit.read("coastal_areas", read_coastal_areas)?,
    );
    certificates::record(
        store,
        actor,
        visit.id()?,
        &certificate,
        visit.optional_file("scan"),
    )
    .await?;
    visit.done(page_of(visit.id()?), "The certificate is on file.")
}

async fn revoke(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    visit.done(
        page_of(certificates::revoke(store, actor, visit.id()?).await?),
        "The certificate is revoked. To stop what is queued too, suspend the provider.",
    )
}

async fn scan(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let (media, content) = certificates::scan(store, actor, visit.id()?).await?;
    crate::page::download(
        &format!(
            "certificate.{}",
            media.rsplit('/').next().unwrap_or_default()
        ),
        &media,
        content,
    )
}
