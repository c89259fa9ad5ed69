//! What a provider still lacks, and its route as a list.

use crate::support::*;

async fn page_of(portal: &Portal, username: &str) -> String {
    format!("/admin/providers/{}", portal.provider_of(username).await)
}

/// The ids of the gateways, in the order that the page shows.
async fn route_on(admin: &User, page: &str) -> Vec<String> {
    let body = admin.page(page).await.body;
    let rows = body.split(r#"<li id="route-"#).skip(1);
    rows.map(|row| row[..36].to_owned()).collect()
}

async fn centre_without_a_route(portal: &Portal) -> User {
    let route = format!("{}/route", page_of(portal, "rcc").await);
    portal.user("admin").await.save(&route, &[]).await;
    portal.user("rcc").await
}

#[tokio::test]
async fn a_centre_learns_that_it_has_no_route_before_a_distress() {
    let portal = Portal::training().await;
    portal.user("rcc").await.page("/").await.lacks("No route");
    let home = centre_without_a_route(&portal).await.page("/").await;
    home.says("You cannot broadcast")
        .says("<b>No route.</b> No distress relay");
}

#[tokio::test]
async fn a_relay_with_no_route_says_so_and_what_to_do() {
    let portal = Portal::training().await;
    let rcc = centre_without_a_route(&portal).await;
    let call = [("position", "39-24N 059-12W")];
    let incident = rcc.submit("/rescue/alerts", &call).await.location();
    rcc.page(&incident)
        .await
        .lacks(", over .")
        .says("Broadcast it by radio");
}

#[tokio::test]
async fn a_route_whose_gateways_are_all_switched_off_is_lacking() {
    let portal = Portal::training().await;
    portal.sql("update gateways set enabled = false").await;
    let home = portal.user("rcc").await.page("/").await;
    home.says("No gateway in use");
}

#[tokio::test]
async fn the_register_links_each_lack_to_its_remedy() {
    let portal = Portal::training().await;
    let admin = portal.user("admin").await;
    let office = [("name", "Northern Office"), ("kind", "navarea")];
    let page = admin.submit("/admin/providers", &office).await.location();
    let register = admin.page("/admin/providers").await;
    let provider = admin.page(&page).await;
    for anchor in [
        "certificates",
        "registration",
        "route",
        "schedules",
        "series",
    ] {
        register.says(&format!(r#"href="{page}#{anchor}""#));
        provider.says(&format!(r#"id="{anchor}""#));
    }
    provider
        .says("No receiver")
        .lacks("No search and rescue region");
}

#[tokio::test]
async fn a_certificate_for_navarea_i_then_lacks_that_areas_schedule() {
    let portal = Portal::training().await;
    let admin = portal.user("admin").await;
    let page = page_of(&portal, "navarea").await;
    admin.page(&page).await.lacks("No schedule");
    let certificate = [
        ("number", "2"),
        ("issued_on", "2026-01-01"),
        ("msi", "yes"),
        ("areas", "NAVAREA I"),
    ];
    admin
        .save(&format!("{page}/certificates"), &certificate)
        .await;
    admin.page(&page).await.says("No schedule for area I.");
}

#[tokio::test]
async fn a_route_is_changed_one_step_at_a_time() {
    let portal = Portal::training().await;
    let admin = portal.user("admin").await;
    let page = page_of(&portal, "navarea").await;
    let mut wanted = route_on(&admin, &page).await;
    let first = wanted[0].clone();
    let last = wanted.last().unwrap().clone();
    let action = format!("{page}/route/change");
    for (gateway, change) in [
        (&first, "remove"),
        (&first, "add"),
        (&last, "down"),
        (&last, "up"),
    ] {
        admin
            .save(&action, &[("gateway", gateway), ("change", change)])
            .await;
    }
    wanted.rotate_left(1);
    assert_eq!(route_on(&admin, &page).await, wanted);
}

#[tokio::test]
async fn choosing_a_standby_keeps_the_route() {
    let portal = Portal::training().await;
    let admin = portal.user("admin").await;
    let page = page_of(&portal, "navarea").await;
    let before = route_on(&admin, &page).await;
    admin
        .save(&format!("{page}/route/standby"), &[("standby", "yes")])
        .await;
    admin
        .page(&page)
        .await
        .says(r#"name="standby" value="yes" checked"#);
    assert_eq!(route_on(&admin, &page).await, before);
}
