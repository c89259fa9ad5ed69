//! What a message's text and kind make of its broadcasts, as heard on the air.

use time::Duration;

use crate::support::*;

const DAY: i64 = 24 * HOUR;

async fn on_navtex(portal: &Portal, words: &str) -> Vec<Value> {
    let mut air = portal.air().await;
    air.retain(|sent| sent["network"] == "navtex" && text(&sent["text"]).contains(words));
    air
}

fn everywhere(order: Value) -> Value {
    with(order, json!({"networks": []}))
}

fn relay_off_cape_cod(words: &str, radius_nm: u32) -> Value {
    let area = json!({"type": "circle", "lat": 41.5, "lon": -69.2, "radius_nm": radius_nm});
    json!({"kind": "distress-relay", "area": area, "text": words})
}

fn takes_navtex(message: &Value) -> bool {
    each(&message["broadcasts"], "network").contains(&"navtex")
}

#[tokio::test]
async fn a_relay_waits_for_one_frame_and_the_slot_goes_on_after_it() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    for n in 0..6 {
        let words = format!(
            "BUOY {n} ADRIFT IN 41-10N 069-20W.{}",
            " WIDE BERTH REQUESTED.".repeat(12)
        );
        navarea
            .issue(with(warning(&words), json!({"networks": ["navtex"]})))
            .await;
    }
    let now = portal.advance(0).await;
    let slot = now.truncate_to_day() + Duration::minutes(4 * 60 + 50);
    portal.advance((slot - now).whole_seconds() + 15).await;
    portal
        .user("rcc")
        .await
        .issue(relay_off_cape_cod("MAYDAY RELAY 41-30N 069-12W", 200))
        .await;
    portal.advance(900).await;
    let mut heard = on_navtex(&portal, "").await;
    heard.retain(|sent| moment(&sent["at"]) > slot);
    let identities: Vec<_> = heard
        .iter()
        .map(|sent| &text(&sent["header"])[5..])
        .collect();
    assert_eq!(
        identities,
        ["FA01", "FD00", "FA02", "FA03", "FA04", "FA05", "FA06"]
    );
}

#[tokio::test]
async fn the_priority_word_reaches_the_station_and_not_the_air() {
    let portal = Portal::training().await;
    portal
        .user("rcc")
        .await
        .issue(relay_off_cape_cod("MAYDAY RELAY 41-30N 069-12W", 200))
        .await;
    portal.advance(60).await;
    let exchange = portal
        .sql("select exchange from gateway_health where exchange like '%ZCZC%'")
        .await;
    assert!(exchange.find("VITAL").unwrap() < exchange.find("ZCZC FD00").unwrap());
    assert_eq!(
        on_navtex(&portal, "MAYDAY").await[0]["text"],
        "MAYDAY RELAY 41-30N 069-12W"
    );
}

#[tokio::test]
async fn navtex_takes_a_second_casualty_but_no_wider_relay() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    let yacht = "MAYDAY RELAY. YACHT SINKING IN 41-30N 069-12W.";
    assert!(takes_navtex(
        &rcc.issue(relay_off_cape_cod(yacht, 200)).await
    ));
    assert!(!takes_navtex(
        &rcc.issue(relay_off_cape_cod(yacht, 500)).await
    ));
    let trawler = "MAYDAY RELAY. TRAWLER ON FIRE IN 41-30N 069-12W.";
    assert!(takes_navtex(
        &rcc.issue(relay_off_cape_cod(trawler, 200)).await
    ));
}

#[tokio::test]
async fn relays_of_one_incident_are_one_distress_whatever_their_words() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    let incident = json!({"incident": uuid::Uuid::now_v7()});
    rcc.issue(with(
        relay_off_cape_cod("YACHT SINKING IN 41-30N 069-12W.", 200),
        incident.clone(),
    ))
    .await;
    let later = rcc
        .issue(with(
            relay_off_cape_cod("LIFERAFT IN 41-40N 069-00W.", 300),
            incident,
        ))
        .await;
    assert!(!takes_navtex(&later));
}

#[tokio::test]
async fn coordination_goes_on_navtex_only_when_asked() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    let order = with(
        relay_off_cape_cod("SEARCH SECTOR B.", 200),
        json!({"kind": "sar-coordination"}),
    );
    assert!(!takes_navtex(&rcc.issue(order.clone()).await));
    assert!(takes_navtex(
        &rcc.issue(with(order, json!({"networks": ["iridium", "navtex"]})))
            .await
    ));
}

#[tokio::test]
async fn a_tsunami_warning_goes_on_navtex_at_once_and_in_every_slot() {
    let portal = Portal::training().await;
    portal
        .user("navarea")
        .await
        .issue(everywhere(warning(
            "TSUNAMI WARNING FOR THE COAST OF MAINE.",
        )))
        .await;
    portal.advance(11 * HOUR).await;
    let heard = on_navtex(&portal, "TSUNAMI").await;
    let times: Vec<_> = heard
        .iter()
        .map(|sent| &text(&sent["at"])[11..15])
        .collect();
    assert_eq!(times, ["03:0", "04:5", "08:5", "12:5"]);
}

#[tokio::test]
async fn a_plain_cancellation_and_the_weekly_list_go_on_navtex_once() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    navarea.issue(warning("LIGHT UNLIT.")).await;
    let year = portal.advance(0).await.year() % 100;
    let cancellation = navarea
        .issue(everywhere(warning(&format!("CANCEL NAVAREA IV 1/{year}."))))
        .await;
    assert_eq!(each(&cancellation["problems"], "code"), ["only-cancels"]);
    navarea
        .issue(everywhere(warning("NAVAREA IV WARNINGS IN FORCE: NONE.")))
        .await;
    portal.advance(DAY).await;
    assert_eq!(on_navtex(&portal, "CANCEL NAVAREA").await.len(), 1);
    assert_eq!(on_navtex(&portal, "IN FORCE").await.len(), 1);
}

#[tokio::test]
async fn navtex_takes_only_a_forecast_for_its_service_area() {
    let portal = Portal::training().await;
    let metarea = portal.user("metarea").await;
    assert!(takes_navtex(
        &metarea.issue(forecast("GULF OF MAINE. SW 4.")).await
    ));
    assert!(!takes_navtex(
        &metarea.issue(forecast("CARIBBEAN. E 5.")).await
    ));
}

#[tokio::test]
async fn vital_on_an_ordinary_warning_draws_advice() {
    let portal = Portal::training().await;
    let order = with(
        everywhere(warning("LIGHT UNLIT.")),
        json!({"navtex": {"priority": "vital"}}),
    );
    assert_eq!(
        each(
            &portal.user("navarea").await.issue(order).await["problems"],
            "code"
        ),
        ["not-vital"]
    );
}

#[tokio::test]
async fn a_message_that_ends_at_once_takes_no_endless_code() {
    let portal = Portal::training().await;
    let order = with(
        everywhere(warning("FIRING IS OVER. CANCEL THIS MSG.")),
        json!({"repetition": "16"}),
    );
    let message = portal.user("navarea").await.issue(order).await;
    assert_eq!(each(&message["problems"], "code"), ["ends-at-once"]);
    assert!(
        each(&message["broadcasts"], "header")
            .iter()
            .all(|header| header.ends_with(":11:00"))
    );
}

/// A warning, and a way to replace it some days from now.
struct Replacing {
    portal: Portal,
    navarea: User,
    old: Value,
    now: time::OffsetDateTime,
}

impl Replacing {
    async fn new() -> Self {
        let portal = Portal::training().await;
        let navarea = portal.user("navarea").await;
        let old = navarea.issue(warning("DANGEROUS WRECK.")).await;
        let now = portal.advance(0).await.truncate_to_minute();
        Self {
            portal,
            navarea,
            old,
            now,
        }
    }

    fn day(&self, days: i64) -> Value {
        json!(iso(self.now + Duration::days(days)))
    }

    async fn replace_on_day(&self, days: i64) -> Value {
        let replaces = json!({"replaces": self.old["id"], "start_at": self.day(days)});
        self.navarea
            .issue(with(
                warning(&format!("WRECK MARKED ON DAY {days}.")),
                replaces,
            ))
            .await
    }

    async fn old_end(&self) -> Value {
        self.navarea.reload(&self.old).await["cancel_at"].take()
    }
}

#[tokio::test]
async fn a_withdrawn_replacement_leaves_the_old_warning_on_the_air() {
    let case = Replacing::new().await;
    case.navarea
        .cancel(&case.replace_on_day(1).await, json!({}))
        .await
        .expect(200);
    case.portal.advance(2 * DAY).await;
    let before = case.portal.heard("DANGEROUS WRECK").await.len();
    case.portal.advance(DAY).await;
    assert_eq!(case.portal.heard("DANGEROUS WRECK").await.len(), before + 2);
    assert_eq!(case.navarea.reload(&case.old).await["in_force"], true);
}

#[tokio::test]
async fn the_old_warning_ends_with_the_next_replacement_or_at_its_own_end() {
    let case = Replacing::new().await;
    case.navarea
        .cancel(&case.old, json!({"at": case.day(5)}))
        .await
        .expect(200);
    let first = case.replace_on_day(1).await;
    let second = case.replace_on_day(3).await;
    case.navarea.cancel(&first, json!({})).await.expect(200);
    assert_eq!(case.old_end().await, case.day(3));
    case.navarea.cancel(&second, json!({})).await.expect(200);
    assert_eq!(case.old_end().await, case.day(5));
}

#[tokio::test]
async fn a_timed_withdrawal_counts_only_while_it_falls_before_the_start() {
    let case = Replacing::new().await;
    let replacement = case.replace_on_day(2).await;
    case.navarea
        .cancel(&replacement, json!({"at": case.day(1)}))
        .await
        .expect(200);
    assert_eq!(case.old_end().await, Value::Null);
    case.navarea
        .cancel(&replacement, json!({"at": case.day(3)}))
        .await
        .expect(200);
    assert_eq!(case.old_end().await, case.day(2));
}

#[tokio::test]
async fn a_new_live_route_has_a_standby_until_the_form_says_no() {
    let portal = Portal::start(&[]);
    let simulator = simulator::Simulator::new(time::OffsetDateTime::now_utc, None).unwrap();
    simulator
        .listen(std::net::Ipv4Addr::LOCALHOST.into(), 0)
        .await
        .unwrap();
    let gateways = ["one-stage", "safetynet2"].map(|name| {
        let (_, profile) = gateway::SHIPPED
            .iter()
            .find(|(shipped, _)| *shipped == name)
            .unwrap();
        (
            name,
            profile.to_string(),
            simulator.address_of(name).unwrap(),
        )
    });
    let (admin, office) = portal.open_office(&gateways).await;
    let sends_on_both = async || {
        let preview = office
            .post("/messages/preview", everywhere(warning("LIGHT UNLIT.")))
            .await
            .expect(200);
        each(&preview["broadcasts"], "network").contains(&"safetynet2")
    };
    assert!(!sends_on_both().await);
    office
        .page("/compose")
        .await
        .says("SafetyNET II is on standby");

    let route = format!(
        "/admin/providers/{}/route",
        portal.provider_of("office").await
    );
    let station = portal
        .sql("select id from gateways where name = 'one-stage'")
        .await;
    let service = portal
        .sql("select id from gateways where name = 'safetynet2'")
        .await;
    admin
        .submit(
            &route,
            &[(&station, "1"), (&service, "2"), ("standby", "no")],
        )
        .await
        .expect(303);
    assert!(sends_on_both().await);
    admin
        .submit(&route, &[(&station, "1"), (&service, "2")])
        .await
        .expect(303);
    assert!(
        sends_on_both().await,
        "a form without the field keeps the setting"
    );
}
