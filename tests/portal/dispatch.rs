//! Stations that refuse, fall silent or drop the line.

use crate::support::*;

fn endless(text: &str) -> Value {
    with(warning(text), json!({"repetition": "16"}))
}

/// Only the two-stage station, which cannot list, serves the Pacific.
fn pacific(text: &str) -> Value {
    with(
        endless(text),
        json!({"area": {"type": "navarea", "number": 12}, "series": "NAVAREA XII"}),
    )
}

#[tokio::test]
async fn a_final_refusal_shows_the_stations_words_and_can_be_tried_again() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    portal.fault("two-stage", "refuse", "text", 4).await;
    let message = navarea.issue(pacific("REFUSED")).await;
    portal.advance(60).await;
    let broadcast = &navarea.reload(&message).await["broadcasts"][0];
    assert!(
        broadcast["state"] == "failed"
            && text(&broadcast["fault"]).contains("REFUSED FOR THE EXERCISE"),
        "{broadcast}"
    );
    navarea
        .submit(
            &format!(
                "/messages/{}/broadcasts/{}",
                text(&message["id"]),
                text(&broadcast["id"])
            ),
            &[("do", "again")],
        )
        .await
        .expect(303);
    assert_eq!(
        portal.heard("REFUSED").await,
        ["0301 POR EGC 2, 1, 31, 12, 16, 0"]
    );
}

#[tokio::test]
async fn a_dead_station_delays_only_its_own_traffic() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    portal.fault("two-stage", "drop", "connect", 0).await;
    navarea
        .issue(with(pacific("WAITS"), json!({"repetition": null})))
        .await;
    navarea.issue(endless("GOES")).await;
    portal.advance(8 * HOUR).await;
    assert_eq!(
        (
            portal.heard("WAITS").await.len(),
            portal.heard("GOES").await.len()
        ),
        (0, 1)
    );
    portal.fault("two-stage", "", "", 0).await;
    portal.advance(13 * HOUR).await;
    // The broadcast for 1030 missed its time, and keeps to the schedule.
    assert_eq!(
        portal.heard("WAITS").await[2..],
        ["2230 POR EGC 2, 1, 31, 12, 16, 0"]
    );
}

#[tokio::test]
async fn traffic_fails_over_and_goes_by_priority() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let rcc = portal.user("rcc").await;
    portal.fault("one-stage", "drop", "connect", 0).await;
    let start_at = iso(portal.advance(0).await + time::Duration::MINUTE);
    navarea
        .issue(with(
            warning("SAFETY"),
            json!({"repetition": "01", "start_at": start_at}),
        ))
        .await;
    navarea
        .issue(with(
            warning("URGENT"),
            json!({"repetition": "01", "start_at": start_at, "priority": "urgency"}),
        ))
        .await;
    rcc.issue(relay()).await;
    portal.advance(120).await;
    assert_eq!(
        portal.heard("SAFETY").await,
        ["0301 AOR-W EGC 0, 1, 31, 04, 01, 0"]
    );
    assert_eq!(portal.heard("MAYDAY").await.len(), 2);
    let air = portal.air().await;
    let place = |words| {
        air.iter()
            .position(|one| text(&one["text"]).contains(words))
    };
    assert!(place("URGENT") < place("SAFETY"));
}

#[tokio::test]
async fn a_lost_answer_is_asked_after_and_never_doubles_an_endless_repeat() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    for (words, step) in [("STORED", "answer"), ("LOST", "text")] {
        portal.fault("one-stage", "drop", step, 1).await;
        let message = navarea.issue(endless(words)).await;
        portal.advance(60).await;
        navarea.cancel(&message, json!({})).await.expect(200);
        portal.advance(24 * HOUR).await;
        assert_eq!(
            (
                portal.heard(words).await.len(),
                text(&navarea.reload(&message).await["state"])
            ),
            (1, "cancelled")
        );
    }
}

#[tokio::test]
async fn where_nobody_can_be_asked_it_stays_unconfirmed_until_someone_knows() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    portal.fault("two-stage", "drop", "answer", 1).await;
    let message = navarea.issue(pacific("UNSURE")).await;
    portal.advance(HOUR).await;
    assert_eq!(
        navarea.cancel(&message, json!({})).await.expect(200)["state"],
        "unconfirmed"
    );
    navarea
        .page("/messages")
        .await
        .says("Broadcast unconfirmed");
    let broadcast = text(&message["broadcasts"][0]["id"]);
    let air = portal.air().await;
    let sent = air.iter().find(|one| one["region"] == "POR").unwrap();
    let sequence = sent["sequence"].to_string();
    let path = format!("/messages/{}/broadcasts/{broadcast}", text(&message["id"]));
    navarea
        .submit(&path, &[("reference", "1\nDELETE 2")])
        .await
        .expect(422);
    navarea
        .submit(&path, &[("reference", &sequence)])
        .await
        .expect(303);
    portal.advance(24 * HOUR).await;
    assert_eq!(portal.heard("UNSURE").await.len(), 1);
}

#[tokio::test]
async fn an_unknown_decision_on_a_broadcast_is_refused_and_does_nothing() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    portal.fault("two-stage", "drop", "answer", 1).await;
    let message = navarea.issue(pacific("UNSURE")).await;
    portal.advance(HOUR).await;
    let broadcast = text(&message["broadcasts"][0]["id"]);
    let path = format!("{}/broadcasts/{broadcast}", message_page(&message));
    let decision = [("do", "ponder"), ("reference", "4711")];
    navarea.submit(&path, &decision).await.expect(422);
    portal.advance(60).await;
    let message = navarea.reload(&message).await;
    assert_eq!(each(&message["broadcasts"], "state"), ["unconfirmed"]);
    assert_eq!(portal.heard("UNSURE").await.len(), 1);
}

#[tokio::test]
async fn distress_goes_again_at_once_and_is_marked() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    portal.fault("one-stage", "drop", "text", 1).await;
    let message = rcc.issue(relay()).await;
    assert_eq!(portal.heard("MAYDAY").await.len(), 2);
    let message = rcc.reload(&message).await;
    assert_eq!(
        message["broadcasts"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|one| one["possible_duplicate"] == true)
            .count(),
        1
    );
}

#[tokio::test]
async fn a_cancellation_never_misses_its_submission() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    portal.fault("one-stage", "drop", "cancel-answer", 3).await;
    for n in 0..25 {
        let message = navarea.issue(endless(&format!("RACE {n}"))).await;
        navarea.cancel(&message, json!({})).await.expect(200);
    }
    portal.advance(48 * HOUR).await;
    assert!(
        portal
            .heard("RACE")
            .await
            .iter()
            .all(|heard| heard.starts_with("030"))
    );
    assert!(portal.heard("RACE").await.len() <= 25);
    assert_eq!(
        portal
            .sql("select count(*) from broadcasts where state <> 'cancelled'")
            .await,
        "0"
    );
}

#[tokio::test]
async fn a_refusal_that_passes_needs_nobody() {
    let portal = Portal::training().await;
    portal.fault("two-stage", "refuse", "text", 3).await;
    portal.user("navarea").await.issue(pacific("REFUSED")).await;
    portal.advance(60).await;
    assert_eq!(portal.heard("REFUSED").await.len(), 1);
}

#[tokio::test]
async fn a_station_that_only_says_that_it_has_cancelled_is_not_believed() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let message = navarea.issue(endless("STUBBORN")).await;
    portal.advance(60).await;
    portal.fault("one-stage", "ignore", "cancel", 0).await;
    navarea.cancel(&message, json!({})).await.expect(200);
    portal.advance(10).await;
    assert_eq!(navarea.reload(&message).await["state"], "cancelling");
}

#[tokio::test]
async fn a_warning_cancelled_while_its_renewal_waits_stays_cancelled() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let message = navarea
        .issue(with(
            warning("HOURLY"),
            json!({"networks": ["iridium"], "repetition": "12"}),
        ))
        .await;
    portal.advance(99 * HOUR).await;
    portal.fault("iridium", "drop", "connect", 0).await;
    portal.advance(2 * HOUR).await;
    navarea.cancel(&message, json!({})).await.expect(200);
    let heard = portal
        .air()
        .await
        .iter()
        .filter(|one| text(&one["text"]).contains("HOURLY"))
        .count();
    portal.fault("iridium", "", "", 0).await;
    portal.advance(3 * HOUR).await;
    assert_eq!(
        portal
            .air()
            .await
            .iter()
            .filter(|one| text(&one["text"]).contains("HOURLY"))
            .count(),
        heard
    );
    assert_eq!(navarea.reload(&message).await["state"], "cancelled");
}

#[tokio::test]
async fn a_message_is_not_cancelled_while_an_earlier_copy_may_repeat() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    portal.fault("two-stage", "drop", "answer", 1).await;
    let message = navarea
        .issue(with(pacific("TWICE"), json!({"repetition": "61"})))
        .await;
    portal.advance(60).await;
    navarea.cancel(&message, json!({})).await.expect(200);
    portal.advance(60).await;
    assert_ne!(navarea.reload(&message).await["state"], "cancelled");
    portal.advance(HOUR).await;
    assert_eq!(navarea.reload(&message).await["state"], "cancelled");
}

#[tokio::test]
async fn a_cancellation_spares_the_broadcast_that_has_since_been_given_its_reference() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let earlier = navarea.issue(pacific("EARLIER")).await;
    portal.advance(1).await;
    navarea.issue(pacific("LATER")).await;
    portal.advance(1).await;
    // As if the station had counted from the beginning again.
    let reuse = "update broadcasts
                 set gateway_reference = (select max(gateway_reference) from broadcasts)";
    portal.sql(reuse).await;
    navarea.cancel(&earlier, json!({})).await.expect(200);
    portal.advance(13 * HOUR).await;
    assert_eq!(portal.heard("LATER").await.len(), 2);
}
