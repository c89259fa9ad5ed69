//! The change of a watch.

use crate::support::*;

const TO_ANNA: [(&str, &str); 2] = [("to", "Anna"), ("note", "Call the <pilot> at six.")];

async fn happened(user: &User, query: &str) -> String {
    let page = user.page(&format!("/handover{query}")).await;
    page.find(r#"(?s)id="happened".*?</section>"#)
}

async fn audited(portal: &Portal, action: &str) -> String {
    let query = format!(
        "select string_agg(concat_ws('|', actor, subject, detail), ';')
         from audit
         where action = '{action}'"
    );
    portal.sql(&query).await
}

#[tokio::test]
async fn only_the_next_watch_of_the_same_office_sees_the_note() {
    let portal = Portal::training().await;
    let next = portal.colleague("navarea", "anna", "operator").await;
    portal
        .user("navarea")
        .await
        .save("/handover", &TO_ANNA)
        .await;
    next.page("/").await.says("at six.").lacks("<pilot>");
    portal
        .user("metarea")
        .await
        .page("/")
        .await
        .lacks("at six.");
}

#[tokio::test]
async fn the_audit_trail_has_both_names_the_note_and_what_was_open() {
    let portal = Portal::training().await;
    let next = portal.colleague("navarea", "anna", "operator").await;
    let navarea = portal.user("navarea").await;
    navarea.issue(warning("WRECK.")).await;
    navarea.save("/handover", &TO_ANNA).await;
    let take = next.page("/").await.find(r"/handover/[\w-]+/take");
    next.save(&take, &[]).await;
    navarea.save(&take, &[]).await;
    assert_eq!(
        audited(&portal, "watch.hand-over").await,
        "navarea|Anna|Open: in force: 1. Note: Call the <pilot> at six."
    );
    let taken = audited(&portal, "watch.take-over").await;
    assert!(
        taken.starts_with("anna|Anna|Handed over by navarea"),
        "{taken}"
    );
    assert!(
        !taken.contains(';'),
        "only the first confirmation counts: {taken}"
    );
}

#[tokio::test]
async fn what_happened_starts_at_the_last_handover_or_at_a_given_time() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let old = navarea.issue(warning("OLD WRECK.")).await;
    navarea.save("/handover", &TO_ANNA).await;
    navarea.issue(warning("NEW WRECK.")).await;
    navarea.cancel(&old, json!({})).await.expect(200);
    let this_watch = happened(&navarea, "").await;
    assert!(
        this_watch.contains("Issued by navarea: NEW WRECK"),
        "{this_watch}"
    );
    assert!(this_watch.contains("Cancelled: OLD WRECK"), "{this_watch}");
    assert!(!this_watch.contains("Issued by navarea: OLD WRECK"));
    let longer = happened(&navarea, "?since=2020-01-01").await;
    assert!(longer.contains("Issued by navarea: OLD WRECK"));
}

#[tokio::test]
async fn a_centres_handover_has_its_incidents_and_no_other_centres() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    rcc.save("/rescue/alerts", &[("name", "SEA PINK")]).await;
    assert!(happened(&rcc, "").await.contains("SEA PINK"));
    rcc.save("/handover", &TO_ANNA).await;
    assert!(
        audited(&portal, "watch.hand-over")
            .await
            .contains("SEA PINK")
    );
    portal
        .user("rcc2")
        .await
        .page("/handover")
        .await
        .lacks("SEA PINK");
}

#[tokio::test]
async fn an_alarm_of_the_watch_is_among_what_happened() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    portal.fault("iridium", "drop", "connect", 0).await;
    navarea
        .issue(with(warning("WRECK."), json!({"networks": ["iridium"]})))
        .await;
    portal.advance(HOUR).await;
    assert!(happened(&navarea, "").await.contains("Alarm: "));
}

#[tokio::test]
async fn a_handover_to_nobody_is_refused_and_keeps_its_note() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let refused = navarea
        .submit("/handover", &[("to", " "), ("note", "Fog.")])
        .await;
    refused.says("Fog.</textarea>").expect(422);
}

#[tokio::test]
async fn a_form_that_is_sent_twice_is_recorded_once_unless_it_was_changed() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let id = uuid::Uuid::now_v7().to_string();
    let form = [("id", id.as_str()), ("to", "Anna")];
    navarea.save("/handover", &form).await;
    navarea.save("/handover", &form).await;
    assert_eq!(
        audited(&portal, "watch.hand-over").await,
        "navarea|Anna|Open: in force: 0."
    );
    let changed = navarea.submit("/handover", &[form[0], ("to", "Ben")]).await;
    changed.says("already recorded").expect(422);
}

#[tokio::test]
async fn a_time_in_the_future_is_refused() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let page = navarea.page("/handover?since=2099-01-01").await;
    page.says("in the future").expect(422);
}
