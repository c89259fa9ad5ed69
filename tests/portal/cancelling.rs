//! What one message does to others.

use time::Duration;

use crate::support::*;

#[tokio::test]
async fn a_sentence_in_doubt_cancels_nothing_and_is_advice() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let old = navarea.issue(warning("WRECK.")).await;
    let words = format!("DO NOT CANCEL {}.", title(&old));
    let new = navarea.issue(warning(&words)).await;
    assert_eq!(each(&new["problems"], "code"), ["unsure-cancellation"]);
    assert!(navarea.is_in_force(&old).await);
}

#[tokio::test]
async fn a_text_can_cancel_another_at_a_later_time() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let end = portal.advance(0).await + Duration::hours(5);
    let old = navarea.issue(warning("WRECK.")).await;
    let words = format!("CANCEL {} AT {}.", title(&old), msi::time_group(end));
    navarea.issue(warning(&words)).await;
    portal.advance(4 * HOUR).await;
    assert!(navarea.is_in_force(&old).await);
    portal.advance(2 * HOUR).await;
    assert!(!navarea.is_in_force(&old).await);
}

#[tokio::test]
async fn the_senders_list_overrules_the_reader_and_the_difference_is_advice() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let kept = navarea.issue(warning("WRECK.")).await;
    let ended = navarea.issue(warning("MINE.")).await;
    let order = warning(&format!("BUOY LAID.\nCANCEL {}.", title(&kept)));
    let new = navarea
        .issue(with(order, json!({"cancels": [ended["id"]]})))
        .await;
    assert_eq!(
        each(&new["problems"], "code"),
        ["stays-in-force", "ships-not-told"]
    );
    assert!(navarea.is_in_force(&kept).await);
    assert!(!navarea.is_in_force(&ended).await);
}

#[tokio::test]
async fn another_providers_message_cannot_be_named() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let gale = portal
        .user("metarea")
        .await
        .issue(met_warning("GALE."))
        .await;
    let order = with(warning("BUOY LAID."), json!({"cancels": [gale["id"]]}));
    let answer = navarea.post("/messages", order).await;
    answer.says("unknown-message").expect(422);
}

#[tokio::test]
async fn the_form_ticks_what_is_sure_and_offers_what_is_in_doubt() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let sure = navarea.issue(warning("WRECK.")).await;
    let doubtful = navarea.issue(warning("MINE.")).await;
    let words = format!(
        "CANCEL {}.\nPARA 2 OF {} IS CANCELLED.",
        title(&sure),
        title(&doubtful)
    );
    let form = navarea.submit("/compose", &[("text", &words)]).await;
    let tick = |message: &Value| format!(r#"name="cancels" value="{}""#, text(&message["id"]));
    form.says(&format!("{} checked>", tick(&sure)))
        .says(&format!("{}>", tick(&doubtful)));
}

#[tokio::test]
async fn a_cancellation_goes_over_the_satellites_of_what_it_cancels() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let regions = json!({"regions": ["AOR-W", "AOR-E"]});
    let old = navarea.issue(with(warning("WRECK."), regions)).await;
    let words = format!("CANCEL {} AND THIS MSG.", title(&old));
    let new = navarea.issue(warning(&words)).await;
    assert_eq!(each(&new["broadcasts"], "region"), ["AOR-W", "AOR-E"]);
}

#[tokio::test]
async fn a_reissue_keeps_the_end() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let end = portal.advance(0).await + Duration::days(60);
    let order = with(warning("WRECK."), json!({"cancel_at": iso(end)}));
    let old = navarea.issue(order).await;
    let page = format!("{}/copy?as=reissue", message_page(&old));
    let field = format!(r#"name="cancel_at" value="{}""#, sheet::show_time(end));
    navarea.page(&page).await.says(&field);
}

fn sitrep(south: i32, west: i32, words: &str) -> Value {
    json!({
        "kind": "piracy-sitrep",
        "area": {"type": "rectangle", "south": south, "west": west, "height": 8, "width": 8},
        "text": words,
    })
}

#[tokio::test]
async fn a_piracy_report_replaces_the_last_for_its_region_alone() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let here = navarea.issue(sitrep(12, -70, "NO ATTACKS.")).await;
    let there = navarea.issue(sitrep(30, -50, "ONE ATTACK.")).await;
    navarea.issue(sitrep(12, -69, "TWO ATTACKS.")).await;
    assert!(!navarea.is_in_force(&here).await);
    assert!(navarea.is_in_force(&there).await);
}

#[tokio::test]
async fn an_ice_report_replaces_the_last_with_its_title_alone() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let report = |waters, day| warning(&format!("{waters}.\nICE REPORT NR {day}."));
    let banks = navarea.issue(report("GRAND BANKS", 1)).await;
    let strait = navarea.issue(report("DAVIS STRAIT", 1)).await;
    navarea.issue(report("GRAND BANKS", 2)).await;
    assert!(!navarea.is_in_force(&banks).await);
    assert!(navarea.is_in_force(&strait).await);
}

#[tokio::test]
async fn an_import_leaves_out_what_the_same_file_cancels() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let file = "NAVAREA IV 1/26\nWRECK.\n\nNAVAREA IV 2/26\nBUOY LAID.\nCANCEL NAVAREA IV 1/26.";
    let rows = navarea.post_file("/imports", file).await.expect(200);
    assert_eq!(
        each(&rows["items"], "skipped"),
        ["NAVAREA IV 2/26, in the same file, cancels it.", ""]
    );
}

#[tokio::test]
async fn a_bare_time_after_cancel_ends_the_message_on_every_network() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let order = warning("WRECK IN 42-10N 069-20W.\nCANCEL 181500 UTC MAR.");
    let message = navarea.issue(with(order, json!({"networks": []}))).await;
    assert!(text(&message["cancel_at"]).ends_with("03-18T15:00:00Z"));
    assert_eq!(message["problems"], json!([]));
}
