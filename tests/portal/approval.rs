//! A second person's approval.

use crate::support::*;

async fn rcc_that_needs_approval(portal: &Portal) -> User {
    let rcc = portal.user("rcc").await;
    rcc.save("/office", &[("approval", "people")]).await;
    rcc
}

/// The page of a message that waits for approval.
async fn ask_for_approval(rcc: &User) -> String {
    let order = with(
        relay(),
        json!({"kind": "sar-coordination", "text": "SEARCH AREA"}),
    );
    let waiting = rcc.post("/messages", order).await.expect(202);
    format!("/drafts/{}", text(&waiting["draft"]))
}

#[tokio::test]
async fn distress_never_waits_for_approval() {
    let portal = Portal::training().await;
    portal.colleague("rcc", "second", "operator").await;
    let rcc = rcc_that_needs_approval(&portal).await;
    rcc.post("/messages", relay()).await.expect(201);
}

#[tokio::test]
async fn approval_needs_a_second_person_who_has_seen_the_text() {
    let portal = Portal::training().await;
    let colleague = portal.colleague("rcc", "second", "operator").await;
    let rcc = rcc_that_needs_approval(&portal).await;
    let draft = ask_for_approval(&rcc).await;
    let seen = colleague
        .page(&draft)
        .await
        .find(r#"name="seen" value="(\d+)""#);
    let approve = format!("{draft}/approve");
    rcc.submit(&approve, &[("seen", &seen)]).await.expect(403);
    colleague
        .submit(&approve, &[("seen", "1")])
        .await
        .expect(409);
    assert!(portal.heard("SEARCH AREA").await.is_empty());
    let sent = colleague
        .submit(&approve, &[("seen", &seen)])
        .await
        .location();
    colleague
        .page(&sent)
        .await
        .says("approved, as rcc wrote it");
    assert_eq!(portal.heard("SEARCH AREA").await.len(), 2);
}

#[tokio::test]
async fn a_draft_is_sent_back_with_a_reason() {
    let portal = Portal::training().await;
    let colleague = portal.colleague("rcc", "second", "operator").await;
    let rcc = rcc_that_needs_approval(&portal).await;
    let send_back = format!("{}/return", ask_for_approval(&rcc).await);
    colleague.submit(&send_back, &[]).await.expect(422);
    colleague
        .save(&send_back, &[("reason", "Sent already")])
        .await;
    rcc.page("/")
        .await
        .says("Sent back by second: Sent already");
}

#[tokio::test]
async fn a_key_that_waits_for_approval_is_refused_for_another_text() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    navarea.save("/office", &[("approval", "all")]).await;
    let ask = async |words| {
        let order = warning(words);
        navarea.order_with("Idempotency-Key", "k", &order).await
    };
    let first = ask("WRECK.").await.expect(202);
    assert_eq!(ask("WRECK.").await.expect(202), first);
    ask("MINE.").await.says("key-reused").expect(422);
}

#[tokio::test]
async fn nobody_approves_what_their_own_key_sent() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    navarea.save("/office", &[("approval", "all")]).await;
    let feed = navarea.machine("feed", "send").await;
    let waiting = feed.post("/messages", warning("WRECK.")).await.expect(202);
    let approve = format!("/drafts/{}/approve", text(&waiting["draft"]));
    navarea.submit(&approve, &[]).await.expect(403);
}

#[tokio::test]
async fn an_import_is_in_force_only_once_a_colleague_approves_it() {
    let portal = Portal::training().await;
    let colleague = portal.colleague("navarea", "second", "operator").await;
    let navarea = portal.user("navarea").await;
    navarea.save("/office", &[("approval", "people")]).await;
    let file = "NAVAREA IV 7/26\nOLD WRECK.";
    let imported = navarea.post_file("/imports?commit=true", file).await;
    assert_eq!(imported.expect(200)["items"][0]["needs_approval"], true);
    let home = navarea.page("/").await;
    let approve = home.lacks("OLD WRECK").find(r"/import/[\w-]+") + "/approve";
    navarea.submit(&approve, &[]).await.expect(403);
    colleague.save(&approve, &[]).await;
    navarea.page("/").await.says("OLD WRECK");
}
