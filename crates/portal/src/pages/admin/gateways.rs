use std::collections::BTreeMap;

use gateway::{Credentials, Profile, SHIPPED};
use scheduler::gateways::{self, Entry, Health};

use crate::prelude::*;

pub fn routes(routes: &mut Routes) {
    routes.get("/admin/gateways", Right::Administer, list);
    routes.get("/admin/gateways/{id}", Right::Administer, show);
    routes
        .post("/admin/gateways/{id}", Right::Administer, save)
        .from(show);
    routes.post("/admin/gateways/{id}/test", Right::Administer, test);
}

/// The shipped profiles. The one that real stations speak comes first, and is the default.
fn offered() -> Vec<(&'static str, &'static str)> {
    let mut profiles = SHIPPED.to_vec();
    profiles.sort_by_key(|(file, _)| *file != "tt6000");
    profiles
}

async fn list(visit: Visit) -> Reply {
    let shipped = offered()
        .into_iter()
        .filter_map(|(file, text)| Some((file.to_owned(), Profile::read(text).ok()?.name)))
        .collect();
    page!(visit, "Gateways", "admin/gateways.html", gateways: Vec<Entry> = gateways::all(&visit.store).await?, fresh: Uuid = Uuid::now_v7(),
        health: BTreeMap<Uuid, Health> = gateways::health(&visit.store).await?, shipped: Choices = shipped,
        steps: Vec<(&'a str, String, bool)> = super::register::steps(&visit).await?)
}

/// An id that is not yet in use, with a shipped profile to start from, is a new gateway.
async fn show(visit: Visit) -> Reply {
    let (entry, is_new) = match gateways::get(&visit.store, visit.id()?).await {
        Err(Error::NotFound(_)) => (
            Entry::new(
                "",
                SHIPPED
                    .iter()
                    .find(|(file, _)| *file == visit.get("from"))
                    .unwrap_or(&offered()[0])
                    .1,
                "",
                &[],
            )?,
            true,
        ),
        found => (found?, false),
    };
    let served = entry
        .regions
        .iter()
        .map(|region| region.name())
        .collect::<Vec<_>>()
        .join(" ");
    page!(visit, "Gateway", "admin/gateway.html", entry: Entry = entry, is_new: bool = is_new, served: String = served, regions: Choices = crate::pages::regions())
}

async fn save(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let mut entry = Entry::new(
        visit.get("name"),
        visit.get("profile"),
        visit.get("address"),
        &visit.several("regions")?,
    )?;
    (entry.id, entry.trusted_ca, entry.enabled) = (
        visit.id()?,
        visit.get("trusted_ca").into(),
        visit.ticked("enabled"),
    );
    entry.station_id = visit.get("station_id").into();
    entry.telephone = match visit.fields.0.get("telephone") {
        Some(typed) => typed.clone(),
        // A script that does not know the field keeps the stored number.
        None => match gateways::get(store, entry.id).await {
            Err(Error::NotFound(_)) => String::new(),
            stored => stored?.telephone,
        },
    };
    if visit.ticked("username") && !visit.ticked("password") {
        return Err(Error::refuse(
            "missing",
            "password",
            "A login needs its password too. Leave both empty to keep the stored ones.",
        ));
    }
    let credentials = visit.ticked("password").then(|| Credentials {
        username: visit.get("username").trim().into(),
        password: visit.get("password").into(),
    });
    gateways::save(store, actor, &visit.portal.wiring, &entry, credentials).await?;
    visit.done(
        "/admin/gateways",
        "The gateway is saved. Test the connection.",
    )
}

async fn test(visit: Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let fault = gateways::test(store, actor, &visit.portal.wiring, visit.id()?).await?;
    visit.done(
        "/admin/gateways",
        fault.map_or(
            "The connection works. Nothing was broadcast.".into(),
            |fault| format!("The test failed. {fault}"),
        ),
    )
}
