//! One provider's page, with its details, stage and standing.

use accounts::{Provider, ProviderKind, Standing, providers};
use askama::Template;
use desk::{Message, readiness};
use msi::exchange::s124::Scope;
use publisher::signers::{self, Installed};
use rescue::centres;
use scheduler::Setup;
use scheduler::named_areas::AreaKind;
use serde::Deserialize;
use store::Result;
use uuid::Uuid;
use validator::Validate;

use super::page_of;
use super::remedies::{self, Remedy};
use super::route::RouteOffer;
use crate::web::right::Administer;
use crate::web::{
    Choices, Done, Frame, Path, Reply, Routes, User, ValidForm, choices, field, filters,
};

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/admin/providers/{id}", show)
        .post_form("/admin/providers/{id}", save, show)
        .post_form("/admin/providers/{id}/register", register, show)
        .post_form("/admin/providers/{id}/standing", set_standing, show)
}

#[derive(Template)]
#[template(path = "admin/provider.html")]
struct ProviderPage<'a> {
    frame: &'a Frame,
    here: String,
    provider: &'a Provider,
    setup: &'a Setup,
    remedies: Vec<Remedy>,
    is_barred: bool,
    awaits_registering: bool,
    /// What a barred provider still has on the air.
    messages: Vec<Message>,
    /// Only for a rescue centre.
    alerts: Option<AlertRouting>,
    route: RouteOffer,
    series: Vec<NextNumber>,
    scopes: Choices,
    signer: Option<Installed>,
    /// The number of the area that a new schedule is most likely for.
    usual_area: u8,
    kinds: Choices,
    standings: Choices,
    area_kinds: Choices,
    navareas: Choices,
    regions: Choices,
}

impl ProviderPage<'_> {
    fn cannot_send(&self) -> bool {
        self.remedies
            .iter()
            .any(|remedy| remedy.lack.stops_sending())
    }
}

struct AlertRouting {
    has_region: bool,
    is_default: bool,
    /// Nil for every other centre.
    backup: Uuid,
    backups: Choices,
}

struct NextNumber {
    series: String,
    scope: Scope,
    number: i32,
}

pub async fn show(user: User<Administer>, Path(id): Path<Uuid>, frame: Frame) -> Reply {
    let provider = providers::get(&user.store, id).await?;
    let setup = Setup::of(&user.store, id, user.actor.revision).await?;
    let is_barred = provider.standing != Standing::Active;
    let messages = if is_barred {
        desk::list::still_on_air(&user.store, &user.actor, id)
            .await?
            .items
    } else {
        vec![]
    };
    let certified = provider.areas(egc::Kind::NavigationalWarning, frame.now().date());
    frame.show(&ProviderPage {
        frame: &frame,
        here: page_of(id),
        provider: &provider,
        setup: &setup,
        remedies: remedies::for_each(id, readiness::of(&user.store, &provider).await?),
        is_barred,
        awaits_registering: !provider.is_enrolled() && provider.can_register(&user.store),
        messages,
        alerts: alert_routing(&user, id).await?,
        route: RouteOffer::of(&user.store, &setup).await?,
        series: next_numbers(&user, id).await?,
        scopes: Scope::labelled(),
        signer: signers::installed(&user.store, id).await?,
        usual_area: certified.first().map_or(1, |area| area.number()),
        kinds: ProviderKind::labelled(),
        standings: Standing::labelled(),
        area_kinds: AreaKind::labelled(),
        navareas: choices::navareas(),
        regions: choices::regions(),
    })
}

async fn alert_routing(user: &User<Administer>, provider: Uuid) -> Result<Option<AlertRouting>> {
    let centres = centres::all(&user.store, user.actor.revision).await?;
    let Some(centre) = centres.iter().find(|centre| centre.provider.id == provider) else {
        return Ok(None);
    };
    let is_other_centre =
        |other: &Provider| other.kind == ProviderKind::Rcc && other.id != provider;
    Ok(Some(AlertRouting {
        has_region: centre.region.is_some(),
        is_default: centre.is_default,
        backup: centre.backup.unwrap_or_default(),
        backups: choices::neighbours(&user.store, &user.actor, is_other_centre).await?,
    }))
}

async fn next_numbers(user: &User<Administer>, provider: Uuid) -> Result<Vec<NextNumber>> {
    let all = desk::series::of(&user.store, provider, user.actor.revision).await?;
    let mut numbers = Vec::new();
    for series in all.iter() {
        numbers.push(NextNumber {
            series: series.name.clone(),
            scope: series.scope(),
            number: desk::series::next_number(&user.store, series).await?,
        });
    }
    Ok(numbers)
}

#[derive(Deserialize, Validate)]
pub struct DetailsForm {
    name: String,
    #[serde(deserialize_with = "field::parsed")]
    kind: ProviderKind,
    country: String,
    contact: String,
}

impl DetailsForm {
    pub fn into_provider(self, id: Uuid) -> Provider {
        let mut provider = Provider::new(&self.name, self.kind);
        provider.id = id;
        provider.country = self.country;
        provider.contact = self.contact;
        provider
    }
}

async fn save(
    user: User<Administer>,
    Path(id): Path<Uuid>,
    ValidForm(form): ValidForm<DetailsForm>,
) -> Reply<Done> {
    // Saving under an unknown id would add a provider.
    providers::get(&user.store, id).await?;
    providers::save(&user.store, &user.actor, &form.into_provider(id)).await?;
    Ok(Done::to(page_of(id), "Saved."))
}

async fn register(user: User<Administer>, Path(id): Path<Uuid>) -> Reply<Done> {
    providers::register(&user.store, &user.actor, id).await?;
    Ok(Done::to(page_of(id), "The provider is registered."))
}

#[derive(Deserialize, Validate)]
struct StandingForm {
    #[serde(deserialize_with = "field::parsed")]
    standing: Standing,
    reason: String,
}

async fn set_standing(
    user: User<Administer>,
    Path(id): Path<Uuid>,
    ValidForm(form): ValidForm<StandingForm>,
) -> Reply<Done> {
    providers::set_standing(&user.store, &user.actor, id, form.standing, &form.reason).await?;
    let notice = format!("The provider is {}.", form.standing);
    Ok(Done::to(page_of(id), notice))
}
