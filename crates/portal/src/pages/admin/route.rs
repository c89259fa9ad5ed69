//! A provider's route: its gateways in order, and what stands by.

use gateway::Network;
use scheduler::route::{self, Change};
use scheduler::{Setup, gateways, settings};
use serde::Deserialize;
use store::{Error, Result, Store};
use uuid::Uuid;
use validator::Validate;

use super::input::NamedFields;
use super::page_of;
use super::provider::show;
use crate::web::right::Administer;
use crate::web::{Choices, Done, Path, Reply, Routes, User, ValidForm, field};

pub fn routes() -> Routes {
    Routes::signed_in()
        .post_form("/admin/providers/{id}/route", set_whole, show)
        .post_form("/admin/providers/{id}/route/change", change, show)
        .post_form("/admin/providers/{id}/route/standby", set_standby, show)
}

/// What the provider's page offers for its route.
pub struct RouteOffer {
    /// The gateways that are not on it.
    pub others: Choices,
    /// Empty unless it has both Inmarsat C and SafetyNET II.
    pub standby_choices: Choices,
    pub standby: &'static str,
}

impl RouteOffer {
    pub async fn of(store: &Store, setup: &Setup) -> Result<Self> {
        let mut others = Choices::new();
        for entry in gateways::all(store).await? {
            if setup.route.iter().all(|routed| routed.id != entry.id) {
                let label = format!("{} ({})", entry.name, entry.profile.network.label());
                others.push((entry.id.to_string(), label));
            }
        }
        let has = |network| {
            setup
                .route
                .iter()
                .any(|entry| entry.profile.network == network)
        };
        let has_both = has(Network::InmarsatC) && has(Network::SafetyNet2);
        Ok(Self {
            others,
            standby_choices: if has_both { standby_choices() } else { vec![] },
            standby: if setup.standby { "yes" } else { "no" },
        })
    }
}

fn standby_choices() -> Choices {
    vec![
        (
            "yes".into(),
            "The first on the route sends, and the other is on standby".into(),
        ),
        (
            "no".into(),
            "Both send, and ships print each message twice".into(),
        ),
    ]
}

/// A script that does not know the field keeps the stored choice.
fn read_standby(typed: &str) -> Result<Option<bool>, &'static str> {
    match typed {
        "" => Ok(None),
        "yes" => Ok(Some(true)),
        "no" => Ok(Some(false)),
        _ => Err("Choose yes or no."),
    }
}

/// For scripts. The form has each gateway's rank under that gateway's id.
async fn set_whole(
    user: User<Administer>,
    Path(provider): Path<Uuid>,
    ValidForm(form): ValidForm<NamedFields>,
) -> Reply<Done> {
    let mut ranked = Vec::new();
    for entry in gateways::all(&user.store).await? {
        if let Some(rank) = form.optional_whole::<u16>(&entry.id.to_string())? {
            ranked.push((rank, entry.id));
        }
    }
    ranked.sort();
    let route: Vec<_> = ranked.into_iter().map(|(_, id)| id).collect();
    let standby = form.read("standby", read_standby)?;
    settings::set_route_and_standby(&user.store, &user.actor, provider, &route, standby).await?;
    Ok(Done::to(page_of(provider), "The route is saved."))
}

#[derive(Deserialize, Validate)]
struct ChangeForm {
    #[serde(deserialize_with = "field::parsed")]
    gateway: Uuid,
    #[serde(deserialize_with = "field::parsed")]
    change: Change,
}

async fn change(
    user: User<Administer>,
    Path(provider): Path<Uuid>,
    ValidForm(form): ValidForm<ChangeForm>,
) -> Reply<Done> {
    route::change(
        &user.store,
        &user.actor,
        provider,
        form.gateway,
        form.change,
    )
    .await?;
    // The keyboard goes on from the gateway that was moved.
    let place = match form.change {
        Change::Remove => "route".into(),
        Change::Add | Change::Up | Change::Down => format!("route-{}", form.gateway),
    };
    Ok(Done::to(
        format!("{}#{place}", page_of(provider)),
        "The route is saved.",
    ))
}

async fn set_standby(
    user: User<Administer>,
    Path(provider): Path<Uuid>,
    ValidForm(form): ValidForm<NamedFields>,
) -> Reply<Done> {
    let standby = form
        .read("standby", read_standby)?
        .ok_or_else(|| Error::refuse("missing", "standby", "Choose one."))?;
    route::set_standby(&user.store, &user.actor, provider, standby).await?;
    Ok(Done::to(page_of(provider), "The route is saved."))
}
