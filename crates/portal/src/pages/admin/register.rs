//! The master list of providers.

use accounts::{Certificate, Provider, ProviderKind, Standing, master_list, providers};
use askama::Template;
use desk::readiness;
use uuid::Uuid;

use super::page_of;
use super::provider::DetailsForm;
use super::remedies::{self, Remedy};
use super::steps::{self, Step};
use crate::web::download::Download;
use crate::web::file::OneFile;
use crate::web::right::Administer;
use crate::web::{Choices, Done, Frame, Reply, Routes, Upload, User, ValidForm, filters};

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/admin/providers", show)
        .post_form("/admin/providers", add, show)
        .get("/admin/providers.csv", export)
        .post_upload("/admin/import", import, show)
}

#[derive(Template)]
#[template(path = "admin/providers.html")]
struct ProvidersPage<'a> {
    frame: &'a Frame,
    steps: Vec<Step>,
    rows: Vec<Row>,
    kinds: Choices,
}

struct Row {
    provider: Provider,
    remedies: Vec<Remedy>,
}

impl ProvidersPage<'_> {
    fn is_valid_today(&self, certificate: &Certificate) -> bool {
        certificate.is_valid_on(self.frame.now().date())
    }

    fn is_barred(provider: &Provider) -> bool {
        provider.standing != Standing::Active
    }
}

async fn show(user: User<Administer>, frame: Frame) -> Reply {
    let providers = providers::all(&user.store).await?;
    let lacks = readiness::of_each(&user.store, &providers).await?;
    let rows = providers
        .into_iter()
        .zip(lacks)
        .map(|(provider, lacks)| Row {
            remedies: remedies::for_each(provider.id, lacks),
            provider,
        });
    frame.show(&ProvidersPage {
        frame: &frame,
        steps: steps::to_first_broadcast(&user, &frame).await?,
        rows: rows.collect(),
        kinds: ProviderKind::labelled(),
    })
}

async fn add(user: User<Administer>, ValidForm(form): ValidForm<DetailsForm>) -> Reply<Done> {
    let provider = form.into_provider(Uuid::now_v7());
    providers::save(&user.store, &user.actor, &provider).await?;
    Ok(Done::to(
        page_of(provider.id),
        "The provider is added, as authorized.",
    ))
}

async fn export(user: User<Administer>) -> Reply<Download> {
    Ok(Download {
        name: "providers.csv".into(),
        media: "text/csv; charset=utf-8".into(),
        content: master_list::export(&user.store, &user.actor).await?,
    })
}

async fn import(user: User<Administer>, Upload(file): Upload<OneFile>) -> Reply<Done> {
    let count = master_list::import(&user.store, &user.actor, file.required()?).await?;
    Ok(Done::to(
        "/admin/providers",
        format!("Providers imported: {count}."),
    ))
}
