//! The first page of each role, the printed list, and finding a warning by its number.

use crate::support::*;

/// The part of a page from one element's id to the end of its section.
fn section(page: &Answer, id: &str) -> String {
    page.find(&format!(r#"(?s)id="{id}".*?</section>"#))
}

#[tokio::test]
async fn a_duty_officer_sees_open_incidents_and_is_never_asked_to_import() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    let call = [("name", "SEA PINK"), ("position", "39-24N 059-12W")];
    rcc.save("/rescue/alerts", &call).await;
    let home = rcc.page("/").await;
    home.says("Take a distress call")
        .lacks("Import your warnings")
        .lacks("Today’s forecasts");
    assert!(section(&home, "open-incidents").contains("SEA PINK"));
}

#[tokio::test]
async fn a_centre_that_also_forecasts_gets_both_parts_with_distress_first() {
    let portal = Portal::training().await;
    let admin = portal.user("admin").await;
    let page = format!("/admin/providers/{}", portal.provider_of("rcc").await);
    let certificate = [
        ("number", "2"),
        ("issued_on", "2026-01-01"),
        ("msi", "yes"),
        ("areas", "METAREA IV"),
    ];
    admin
        .save(&format!("{page}/certificates"), &certificate)
        .await;
    let rcc = portal.user("rcc").await;
    rcc.page("/").await.lacks("Today’s forecasts");
    rcc.issue(forecast("WIND WEST 5.")).await;
    rcc.page("/")
        .await
        .find("(?s)Open incidents.*Today’s forecasts");
}

#[tokio::test]
async fn a_forecast_is_owed_until_it_is_written_and_sent_only_at_its_time() {
    let portal = Portal::training().await;
    let metarea = portal.user("metarea").await;
    let first_time = async || metarea.page("/").await.find("(?s)>04:30<.*?</tr>");
    assert!(first_time().await.contains("To be written"));
    let waiting = with(forecast("WIND WEST 5."), json!({"wait_for_slot": true}));
    metarea.issue(waiting).await;
    assert!(first_time().await.contains("Ready to go"));
    portal.advance(3 * HOUR).await;
    assert!(first_time().await.contains("Sent at 04:30"));
    let home = metarea.page("/").await;
    assert!(home.find("(?s)>05:45<.*?</tr>").contains("Overdue"));
    home.says("1 of 8 sent, 7 still to be written");
}

#[tokio::test]
async fn a_warning_that_ends_within_a_day_needs_action() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let end = iso(portal.advance(0).await + time::Duration::hours(30));
    let firing = with(warning("GUNNERY."), json!({"cancel_at": end}));
    navarea.issue(firing).await;
    assert!(section(&navarea.page("/").await, "action").contains("Nothing now"));
    portal.advance(7 * HOUR).await;
    assert!(section(&navarea.page("/").await, "action").contains("GUNNERY"));
}

#[tokio::test]
async fn the_weekly_list_is_due_until_ships_have_had_one() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    navarea.issue(warning("WRECK.")).await;
    navarea.page("/").await.lacks("weekly list");
    portal.advance(8 * 24 * HOUR).await;
    navarea.page("/").await.says("The weekly list is due");
    navarea
        .issue(warning("NAVAREA IV WARNINGS IN FORCE: 1."))
        .await;
    navarea.page("/").await.lacks("weekly list");
}

#[tokio::test]
async fn next_on_the_air_has_the_navtex_slot() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let coastal = json!({
        "area": {"type": "coastal", "number": 4, "area": "A", "subject": "A"},
        "networks": ["navtex"],
    });
    navarea.issue(with(warning("LIGHT UNLIT."), coastal)).await;
    let coming = section(&navarea.page("/").await, "coming");
    assert!(
        coming.contains("<b>Simulated NAVTEX Foxtrot</b> 1 message"),
        "{coming}"
    );
    assert!(coming.contains("04:50"), "{coming}");
}

#[tokio::test]
async fn the_printed_list_has_every_text_in_force_whole() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let gone = navarea.issue(warning("BUOY ADRIFT.")).await;
    navarea.cancel(&gone, json!({})).await.expect(200);
    let long = "CABLE LAYING IN PROGRESS.\n".repeat(20) + "WIDE BERTH REQUESTED.";
    navarea.issue(warning(&long)).await;
    // More than a page of the list of messages.
    for number in 0..50 {
        navarea.issue(warning(&format!("WRECK {number}."))).await;
    }
    let list = navarea.page("/in-force").await;
    list.find(r"Exercise NAVAREA Coordinator: 51 in force at \d{4}-03-10 03:\d\d UTC");
    list.says(&long).says("WRECK 49.").lacks("BUOY ADRIFT");
}

#[tokio::test]
async fn a_warning_is_found_however_its_reference_is_spelt() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let wanted = navarea.issue(warning("WRECK.")).await;
    let pacific = json!({"series": "NAVAREA XII", "area": {"type": "navarea", "number": 12}});
    navarea.issue(with(warning("BUOY ADRIFT."), pacific)).await;
    let year = portal.advance(0).await.year();
    let short = year % 100;
    for query in [
        format!("number=IV+1/{short}"),
        format!("number=navarea+4+001/{year}"),
        format!("number=IV-1-{short}"),
        "number=IV+1".into(),
        format!("words=iv+001/{year}"),
    ] {
        let found = navarea.get(&format!("/messages?{query}")).await.expect(200);
        assert_eq!(
            each(&found["items"], "id"),
            [text(&wanted["id"])],
            "{query}"
        );
    }
}
