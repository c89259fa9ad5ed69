//! One message on every network.

use std::collections::{BTreeMap, BTreeSet};

use crate::support::*;

fn everywhere(text: &str) -> Value {
    with(warning(text), json!({"networks": []}))
}

fn coastal(text: &str) -> Value {
    with(
        warning(text),
        json!({"networks": ["navtex"], "area": {"type": "coastal", "number": 4, "area": "A"}}),
    )
}

async fn heard_on(portal: &Portal, network: &str, words: &str) -> Vec<Value> {
    portal.advance(0).await;
    portal
        .air()
        .await
        .into_iter()
        .filter(|one| one["network"] == network && text(&one["text"]).contains(words))
        .collect()
}

#[tokio::test]
async fn one_warning_reaches_four_networks_and_one_cancellation_silences_them() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let message = navarea
        .issue(with(
            everywhere("Bouée adrift in 42-10N 069-20W."),
            json!({"eight_bit": true}),
        ))
        .await;
    portal.advance(24 * HOUR).await;
    let counts = async || {
        let mut counts = BTreeMap::new();
        for one in portal.air().await {
            if text(&one["text"]).contains("42-10N") {
                *counts.entry(text(&one["network"]).to_owned()).or_insert(0) += 1;
            }
        }
        counts
    };
    let before = counts().await;
    assert_eq!(
        json!(before),
        json!({"inmarsat-c": 4, "safetynet2": 4, "iridium": 4, "navtex": 2})
    );
    assert_eq!(
        heard_on(&portal, "safetynet2", "Bouée adrift").await.len(),
        4
    );
    navarea.cancel(&message, json!({})).await.expect(200);
    portal.advance(72 * HOUR).await;
    assert_eq!(counts().await, before);
    assert_eq!(navarea.reload(&message).await["state"], "cancelled");
}

#[tokio::test]
async fn a_polar_circle_goes_by_iridium_alone_in_its_own_terms() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    let polar = json!({
        "networks": [],
        "area": {"type": "circle", "lat": 85.25, "lon": 10.5, "radius_nm": 200},
        "text": "MAYDAY RELAY 85-15N 010-30E",
    });
    let polar = rcc.issue(with(relay(), polar)).await;
    assert_eq!(each(&polar["broadcasts"], "network"), ["iridium"]);
    assert_eq!(each(&polar["problems"], "code"), ["beyond-inmarsat"]);
    assert!(text(&polar["broadcasts"][0]["sent_as"]).contains("370.4 km"));
    assert!(
        text(&heard_on(&portal, "iridium", "MAYDAY").await[0]["header"])
            .contains("circle 200 NM around 85-15N 010-30E")
    );
}

#[tokio::test]
async fn a_fixed_area_goes_by_name_or_as_a_rectangle() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    navarea
        .issue(with(
            everywhere("SHOAL"),
            json!({"area": {"type": "fixed-area", "name": "georges bank"}}),
        ))
        .await;
    assert!(
        text(&heard_on(&portal, "safetynet2", "SHOAL").await[0]["header"])
            .ends_with("georges bank")
    );
    assert_eq!(
        portal.heard("SHOAL").await,
        ["0300 AOR-W 0:1:04:40N070W03004:11:00"]
    );
}

#[tokio::test]
async fn a_gateway_by_mail_only_hands_over_and_gets_no_endless_repeat() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    let indian = with(
        relay(),
        json!({"area": {"type": "circle", "lat": 10, "lon": 50, "radius_nm": 200}}),
    );
    let mailed = rcc.issue(indian.clone()).await;
    let endless = rcc.issue(with(indian, json!({"repetition": "16"}))).await;
    portal.advance(0).await;
    rcc.page(&format!("/messages/{}", text(&mailed["id"])))
        .await
        .says("Handed over")
        .lacks("Accepted");
    assert_eq!(
        each(&mailed["broadcasts"], "gateway"),
        ["Simulated LES Charlie"]
    );
    assert_eq!(
        each(&endless["broadcasts"], "gateway"),
        ["Simulated LES Bravo"]
    );
}

#[tokio::test]
async fn one_networks_failure_holds_no_other() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    portal.fault("iridium", "drop", "connect", 0).await;
    portal.fault("safetynet2", "drop", "answer", 2).await;
    let message = navarea
        .issue(with(
            everywhere("LIGHT IN 20N 060W"),
            json!({"repetition": "16"}),
        ))
        .await;
    portal.advance(HOUR).await;
    assert_eq!(
        each(&navarea.reload(&message).await["broadcasts"], "state"),
        ["accepted", "accepted", "queued"]
    );
    assert_eq!(heard_on(&portal, "safetynet2", "LIGHT").await.len(), 1);
    navarea.page("/networks").await.says("Down");
}

#[tokio::test]
async fn what_a_far_end_has_lost_is_sent_again() {
    let portal = Portal::training().await;
    let order = with(
        warning("LIGHT IN 20N 060W"),
        json!({"repetition": "16", "networks": ["safetynet2"]}),
    );
    portal.user("navarea").await.issue(order).await;
    portal.advance(HOUR).await;
    portal.fault("safetynet2", "forget", "list", 0).await;
    eventually("it is on the air again", async || {
        portal.advance(600).await;
        heard_on(&portal, "safetynet2", "LIGHT").await.len() == 2
    })
    .await;
}

#[tokio::test]
async fn iridium_is_given_a_warning_again_when_its_repeats_run_out() {
    let portal = Portal::training().await;
    portal
        .user("navarea")
        .await
        .issue(with(
            warning("HOURLY"),
            json!({"networks": ["iridium"], "repetition": "12"}),
        ))
        .await;
    portal.advance(150 * HOUR + 600).await;
    let heard = heard_on(&portal, "iridium", "HOURLY").await;
    let sequences: BTreeSet<_> = heard.iter().map(|one| one["sequence"].as_u64()).collect();
    assert_eq!(heard.len(), 151);
    assert_eq!(sequences.len(), 2);
}

#[tokio::test]
async fn navtex_refuses_a_sign_that_it_cannot_send() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    navarea
        .post(
            "/messages",
            with(
                coastal("DEPTH 10^2"),
                json!({"navtex": {"stations": ["Simulated NAVTEX Foxtrot"]}}),
            ),
        )
        .await
        .says("the sign ^")
        .expect(422);
}

#[tokio::test]
async fn navtex_keeps_to_its_priorities_and_says_when_it_has_nothing() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let metarea = portal.user("metarea").await;
    let rcc = portal.user("rcc").await;
    let routine = navarea
        .issue(with(
            coastal("A LONG STORY"),
            json!({"navtex": {"text": "short & sweet"}}),
        ))
        .await;
    let area = json!({"type": "circle", "lat": 42, "lon": -68, "radius_nm": 200});
    rcc.issue(with(relay(), json!({"networks": ["navtex"], "area": area})))
        .await;
    portal.advance(300).await;
    metarea.issue(met_warning("GALE")).await;
    portal.advance(7 * HOUR).await;
    navarea.cancel(&routine, json!({})).await.expect(200);
    portal.advance(3 * HOUR).await;
    let heard: Vec<_> = heard_on(&portal, "navtex", "")
        .await
        .into_iter()
        .filter(|one| moment(&one["at"]) > moment(&routine["issued_at"]))
        .collect();
    let outline: Vec<_> = heard
        .iter()
        .map(|one| {
            format!(
                "{} {}",
                &text(&one["at"])[11..16],
                &text(&one["header"])[5..7]
            )
        })
        .collect();
    assert_eq!(
        outline,
        [
            "03:00 FD", "03:05 FB", "04:50 FD", "04:50 FB", "04:50 FA", "08:50 FA", "12:50 FZ"
        ]
    );
    assert_eq!(heard[0]["header"], "ZCZC FD00");
    assert!(text(&heard[4]["text"]).ends_with("\nSHORT + SWEET"));
    assert_eq!(heard[6]["text"], "NO MESSAGES ON HAND");
}

#[tokio::test]
async fn a_crowded_week_of_navtex_never_overruns_or_uses_a_serial_twice() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let mut issued = Vec::new();
    let mut warned = false;
    for day in 0..7 {
        for n in 0..if day < 2 { 60 } else { 10 } {
            let words = format!("BUOY {day}-{n} UNLIT.{}", " 42-10N 069-20W".repeat(n % 5));
            let message = navarea.issue(coastal(&words)).await;
            warned |= each(&message["problems"], "code").contains(&"slot-full");
            issued.push(message);
        }
        portal.advance(24 * HOUR).await;
        for old in issued.drain(..8) {
            navarea.cancel(&old, json!({})).await.expect(200);
        }
    }
    navarea.page("/networks").await.says("No room for");
    let mut last_use = BTreeMap::new();
    let mut texts = BTreeSet::new();
    for frame in heard_on(&portal, "navtex", "BUOY").await {
        let at = moment(&frame["at"]);
        let words = text(&frame["text"]).to_owned();
        let into_slot = f64::from(
            (u32::from(at.hour()) * 60 + u32::from(at.minute()) + 190) % 240 * 60
                + u32::from(at.second()),
        );
        assert!(
            into_slot + frame["seconds"].as_f64().unwrap() + 3.0 <= 600.0,
            "{frame}"
        );
        if let Some((then, other)) =
            last_use.insert(text(&frame["header"]).to_owned(), (at, words.clone()))
        {
            assert!(
                other == words || at - then > time::Duration::hours(72),
                "{frame} after {other}"
            );
        }
        texts.insert(words);
    }
    assert!(warned);
    assert_eq!(texts.len(), 170);
    assert!(last_use.contains_key("ZCZC FL01"), "{}", last_use.len());
}
