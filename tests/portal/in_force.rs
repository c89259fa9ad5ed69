//! When a message is in force, and the standing orders that depend on it.

use time::Duration;

use crate::support::*;

#[tokio::test]
async fn no_warnings_is_not_sent_before_a_met_warnings_end() {
    let portal = Portal::training().await;
    let metarea = portal.user("metarea").await;
    metarea.save("/office", &[("no_warnings", "send")]).await;
    let end = portal.advance(0).await + Duration::days(3);
    let order = with(met_warning("STORM."), json!({"cancel_at": iso(end)}));
    metarea.issue(order).await;
    portal.advance(60 * HOUR).await;
    assert!(portal.heard("NO METAREA IV WARNINGS").await.is_empty());
    portal.advance(36 * HOUR).await;
    assert!(!portal.heard("NO METAREA IV WARNINGS").await.is_empty());
}

fn no_warnings() -> Value {
    let order = met_warning("NO METAREA IV WARNINGS IN FORCE.\nCANCEL THIS MSG.");
    with(
        order,
        json!({"wait_for_slot": true, "networks": ["inmarsat-c"]}),
    )
}

#[tokio::test]
async fn no_warnings_is_refused_while_there_is_one() {
    let portal = Portal::training().await;
    let metarea = portal.user("metarea").await;
    metarea.issue(met_warning("STORM.")).await;
    let answer = metarea.post("/messages", no_warnings()).await;
    answer.says("warning-in-force").expect(422);
}

#[tokio::test]
async fn a_warning_stops_a_no_warnings_that_waits_for_its_time() {
    let portal = Portal::training().await;
    let metarea = portal.user("metarea").await;
    metarea.issue(no_warnings()).await;
    metarea.issue(met_warning("STORM.")).await;
    portal.advance(24 * HOUR).await;
    assert!(portal.heard("NO METAREA IV WARNINGS").await.is_empty());
}

#[tokio::test]
async fn a_warning_is_in_force_only_from_its_start() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let start = portal.advance(0).await + Duration::HOUR;
    let order = with(warning("WRECK."), json!({"start_at": iso(start)}));
    let message = navarea.issue(order).await;
    assert!(!navarea.is_in_force(&message).await);
    navarea.get("/messages?show=in-force").await.lacks("WRECK");
    portal.advance(2 * HOUR).await;
    navarea.get("/messages?show=in-force").await.says("WRECK");
}

async fn weekly_list(portal: &Portal, office: &User) -> Value {
    let settings = [("bulletin", "send"), ("older_warnings", "msi.example.org")];
    office.save("/office", &settings).await;
    portal.advance(7 * 24 * HOUR).await;
    let found = office.get("/messages?words=WARNINGS+IN+FORCE").await;
    found.expect(200)["items"][0].take()
}

#[tokio::test]
async fn the_weekly_list_leaves_out_what_has_not_started() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let start = portal.advance(0).await + Duration::days(30);
    let order = with(warning("WRECK."), json!({"start_at": iso(start)}));
    navarea.issue(order).await;
    let list = weekly_list(&portal, &navarea).await;
    assert!(text(&list["text"]).contains(":\nNONE."), "{list}");
}

#[tokio::test]
async fn the_weekly_list_says_where_older_warnings_are() {
    let portal = Portal::training().await;
    let list = weekly_list(&portal, &portal.user("navarea").await).await;
    assert!(
        text(&list["text"]).contains("FROM MSI.EXAMPLE.ORG."),
        "{list}"
    );
}

#[tokio::test]
async fn under_a_coastal_certificate_the_weekly_list_goes_to_the_coastal_area() {
    let portal = Portal::training().await;
    let coastal = format!(
        "update certificates
         set areas = '{{}}', coastal_areas = '{{04B}}'
         where provider_id = '{}'",
        portal.provider_of("navarea").await
    );
    portal.sql(&coastal).await;
    let list = weekly_list(&portal, &portal.user("navarea").await).await;
    assert_eq!(list["area"]["area"], "B", "{list}");
}

#[tokio::test]
async fn a_start_in_the_next_year_gets_advice_about_its_number() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let start = portal.advance(0).await + Duration::days(300);
    let order = with(warning("WRECK."), json!({"start_at": iso(start)}));
    let preview = navarea.post("/messages/preview", order).await.expect(200);
    assert_eq!(each(&preview["problems"], "code"), ["last-years-number"]);
}
