//! Setting up gateways, and testing the connection to each.

use std::sync::Arc;

use askama::Template;
use axum::extract::State;
use egc::Region;
use gateway::{Credentials, Network, Profile, SHIPPED};
use scheduler::gateways::{self, Entry, Health};
use serde::Deserialize;
use store::{Error, Result, Store};
use uuid::Uuid;
use validator::Validate;

use super::steps::{self, Step};
use crate::state::Portal;
use crate::web::right::Administer;
use crate::web::{
    Choices, Done, Frame, Path, Reply, Routes, User, ValidForm, Viewer, choices, field, filters,
};

/// The shipped profile that real stations speak.
const USUAL_PROFILE: &str = "tt6000";

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/admin/gateways", list)
        .get("/admin/gateways/{id}", show)
        .post_form("/admin/gateways/{id}", save, show)
        .post("/admin/gateways/{id}/test", test)
}

struct ShippedProfile {
    file: &'static str,
    text: &'static str,
}

/// The usual one comes first, and is the default.
fn shipped_profiles() -> Vec<ShippedProfile> {
    let mut profiles: Vec<_> = SHIPPED
        .iter()
        .map(|&(file, text)| ShippedProfile { file, text })
        .collect();
    profiles.sort_by_key(|profile| profile.file != USUAL_PROFILE);
    profiles
}

#[derive(Template)]
#[template(path = "admin/gateways.html")]
struct GatewaysPage<'a> {
    frame: &'a Frame,
    steps: Vec<Step>,
    cards: Vec<Card>,
    /// For the next gateway that is set up.
    new_id: Uuid,
    profiles: Choices,
}

struct Card {
    entry: Entry,
    /// None until it has been tried.
    health: Option<Health>,
}

async fn list(user: User<Administer>, frame: Frame) -> Reply {
    let mut health = gateways::health(&user.store).await?;
    let mut cards = Vec::new();
    for entry in gateways::all(&user.store).await? {
        cards.push(Card {
            health: health.remove(&entry.id),
            entry,
        });
    }
    let mut profiles = Choices::new();
    for shipped in shipped_profiles() {
        if let Ok(profile) = Profile::read(shipped.text) {
            profiles.push((shipped.file.into(), profile.name));
        }
    }
    frame.show(&GatewaysPage {
        frame: &frame,
        steps: steps::to_first_broadcast(&user, &frame).await?,
        cards,
        new_id: Uuid::now_v7(),
        profiles,
    })
}

#[derive(Template)]
#[template(path = "admin/gateway.html")]
struct GatewayPage<'a> {
    frame: &'a Frame,
    entry: Entry,
    is_new: bool,
    regions: Choices,
}

impl GatewayPage<'_> {
    fn is_inmarsat_c(&self) -> bool {
        self.entry.profile.network == Network::InmarsatC
    }

    fn served_regions(&self) -> String {
        let regions = &self.entry.regions;
        let names: Vec<_> = regions.iter().map(|region| region.name()).collect();
        names.join(" ")
    }
}

#[derive(Deserialize, Validate)]
struct NewGatewayForm {
    /// The shipped profile to start from.
    from: String,
}

/// An id that is not yet in use is a new gateway.
async fn show(
    user: User<Administer>,
    Path(id): Path<Uuid>,
    ValidForm(form): ValidForm<NewGatewayForm>,
    frame: Frame,
) -> Reply {
    let stored = find(&user.store, id).await?;
    frame.show(&GatewayPage {
        frame: &frame,
        is_new: stored.is_none(),
        entry: match stored {
            Some(entry) => entry,
            None => blank_entry(&form.from)?,
        },
        regions: choices::regions(),
    })
}

async fn find(store: &Store, id: Uuid) -> Result<Option<Entry>> {
    match gateways::get(store, id).await {
        Err(Error::NotFound(_)) => Ok(None),
        found => found.map(Some),
    }
}

fn blank_entry(profile_file: &str) -> Result<Entry> {
    let profiles = shipped_profiles();
    let chosen = profiles.iter().find(|profile| profile.file == profile_file);
    Entry::new("", chosen.unwrap_or(&profiles[0]).text, "", &[])
}

#[derive(Deserialize, Validate)]
struct GatewayForm {
    name: String,
    profile: String,
    address: String,
    #[serde(deserialize_with = "field::several")]
    regions: Vec<Region>,
    station_id: String,
    telephone: String,
    trusted_ca: String,
    #[serde(deserialize_with = "field::ticked")]
    enabled: bool,
    username: String,
    password: String,
}

impl GatewayForm {
    /// None keeps the stored ones.
    fn credentials(&self) -> Result<Option<Credentials>> {
        if !self.password.is_empty() {
            return Ok(Some(Credentials {
                username: self.username.trim().into(),
                password: self.password.clone(),
            }));
        }
        if !self.username.is_empty() {
            let words = "A login needs its password too. Leave both empty to keep the stored ones.";
            return Err(Error::refuse("missing", "password", words));
        }
        Ok(None)
    }
}

async fn save(
    user: User<Administer>,
    Path(id): Path<Uuid>,
    ValidForm(form): ValidForm<GatewayForm>,
    viewer: Viewer,
    State(portal): State<Arc<Portal>>,
) -> Reply<Done> {
    let mut entry = Entry::new(&form.name, &form.profile, &form.address, &form.regions)?;
    let credentials = form.credentials()?;
    entry.id = id;
    entry.trusted_ca = form.trusted_ca;
    entry.enabled = form.enabled;
    entry.station_id = form.station_id;
    entry.telephone = form.telephone;
    // A script that does not know the field keeps the stored number.
    if !viewer.typed.was_sent("telephone")
        && let Some(stored) = find(&user.store, id).await?
    {
        entry.telephone = stored.telephone;
    }
    gateways::save(
        &user.store,
        &user.actor,
        &portal.wiring,
        &entry,
        credentials,
    )
    .await?;
    Ok(Done::to(
        "/admin/gateways",
        "The gateway is saved. Test the connection.",
    ))
}

async fn test(
    user: User<Administer>,
    Path(id): Path<Uuid>,
    State(portal): State<Arc<Portal>>,
) -> Reply<Done> {
    let notice = match gateways::test(&user.store, &user.actor, &portal.wiring, id).await? {
        Some(fault) => format!("The test failed. {fault}"),
        None => "The connection works. Nothing was broadcast.".into(),
    };
    Ok(Done::to("/admin/gateways", notice))
}
