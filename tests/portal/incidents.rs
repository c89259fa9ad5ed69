//! Alerts that join and ring, and an incident worked from its relay to its outcome.

mod mixed;

use crate::support::*;

const RINGS: &str = "DISTRESS ALERT";

struct Desk {
    portal: Portal,
    network: User,
    rcc: User,
}

fn ada(nature: &str) -> Value {
    json!({"mmsi": "232001111", "name": "ADA", "lat": 41.5, "lon": -69.2, "nature": nature})
}

fn life_raft(lat: f64) -> Value {
    json!({"mmsi": "970990001", "lat": lat, "lon": -69.2})
}

fn unescaped(html: &str) -> String {
    html.replace("&#34;", "\"").replace("&#39;", "'")
}

impl Desk {
    async fn open() -> Self {
        let portal = Portal::training().await;
        let admin = portal.user("admin").await;
        Self {
            network: admin.machine("network", "network").await,
            rcc: portal.user("rcc").await,
            portal,
        }
    }

    /// Returns the page of its incident.
    async fn alert(&self, alert: Value) -> String {
        let receipt = self.network.post("/alerts", alert).await.expect(201);
        format!("/rescue/incidents/{}", text(&receipt["incident"]))
    }

    async fn acknowledged(&self, alert: Value) -> String {
        let page = self.alert(alert).await;
        self.act(&page, "acknowledge", &[]).await;
        page
    }

    async fn act(&self, page: &str, action: &str, fields: &[(&str, &str)]) {
        self.rcc.save(&format!("{page}/{action}"), fields).await;
    }

    /// Posts the first form of the page as it is offered, with a double click.
    async fn press(&self, page: &str, action: &str) {
        let shown = self.rcc.page(page).await;
        let hidden = |name| unescaped(&shown.find(&format!(r#"name="{name}" value="([^"]*)""#)));
        let [once, area, place] = ["once", "area", "place"].map(hidden);
        let words = unescaped(&shown.find("<textarea[^>]*>\n([^<]*)"));
        let fields = [
            ("once", &*once),
            ("area", &area),
            ("place", &place),
            ("text", &words),
        ];
        for _ in 0..2 {
            self.act(page, action, &fields).await;
        }
    }

    async fn banner(&self) -> Answer {
        self.rcc.page("/banner").await
    }

    async fn share(&self, page: &str) -> String {
        let other = self.portal.provider_of("rcc2").await;
        self.act(page, "share", &[("centre", &other)]).await;
        other
    }

    async fn networks_that_carried(&self, words: &str) -> Vec<String> {
        self.portal.advance(0).await;
        let mut air = self.portal.air().await;
        air.retain(|one| text(&one["text"]).contains(words));
        air.iter()
            .map(|one| text(&one["network"]).to_owned())
            .collect()
    }
}

#[tokio::test]
async fn alerts_of_one_ship_that_come_together_make_one_incident() {
    let desk = Desk::open().await;
    let (first, second, third) = tokio::join!(
        desk.alert(ada("FIRE")),
        desk.alert(ada("FLOODING")),
        desk.alert(ada("SINKING"))
    );
    assert_eq!([&first, &first], [&second, &third]);
}

#[tokio::test]
async fn a_further_alert_rings_and_escalates_again() {
    let desk = Desk::open().await;
    desk.acknowledged(ada("FIRE")).await;
    desk.alert(ada("SINKING")).await;
    desk.banner().await.says("SINKING");
    desk.portal.advance(121).await;
    desk.portal
        .user("rcc2")
        .await
        .page("/banner")
        .await
        .says(RINGS);
}

#[tokio::test]
async fn a_further_alert_passes_from_a_suspended_centre_to_one_on_watch() {
    let desk = Desk::open().await;
    let page = desk.acknowledged(ada("FIRE")).await;
    let rcc = desk.portal.provider_of("rcc").await;
    let suspend = format!("update providers set standing = 'suspended' where id = '{rcc}'");
    desk.portal.sql(&suspend).await;
    desk.alert(ada("SINKING")).await;
    let other = desk.portal.user("rcc2").await;
    other
        .page(&page)
        .await
        .says(RINGS)
        .says("Pacific in charge");
}

#[tokio::test]
async fn a_beacon_that_drifts_moves_the_position_without_ringing() {
    let desk = Desk::open().await;
    let page = desk.acknowledged(life_raft(41.5)).await;
    desk.alert(life_raft(41.505)).await;
    desk.rcc
        .page(&page)
        .await
        .lacks(RINGS)
        .says("POSITION 41-30.30N");
}

#[tokio::test]
async fn a_beacon_that_goes_on_after_closing_opens_nothing() {
    let desk = Desk::open().await;
    let page = desk.acknowledged(life_raft(41.5)).await;
    desk.act(&page, "close", &[("outcome", "false-alert")])
        .await;
    assert_eq!(desk.alert(life_raft(41.501)).await, page);
    desk.banner().await.lacks(RINGS);
}

#[tokio::test]
async fn a_long_alert_is_shown_to_its_end() {
    let desk = Desk::open().await;
    let page = desk
        .alert(json!(format!("{} LAST WORDS", "SOS ".repeat(9000))))
        .await;
    desk.rcc.page(&page).await.says("SOS  LAST WORDS");
}

#[tokio::test]
async fn an_alert_stored_with_only_its_body_is_shown_and_can_be_parted() {
    let desk = Desk::open().await;
    let page = desk.alert(ada("FIRE")).await;
    desk.alert(ada("SINKING")).await;
    desk.portal.sql("update alerts set reported = null").await;
    let newest = desk
        .rcc
        .page(&page)
        .await
        .find(r#"name="alert" value="([^"]*)""#);
    let parted = desk
        .rcc
        .submit(&format!("{page}/part"), &[("alert", &newest)])
        .await;
    desk.rcc
        .page(&parted.location())
        .await
        .says("nature: SINKING");
}

#[tokio::test]
async fn a_centres_listen_key_passes_on_alerts() {
    let desk = Desk::open().await;
    let receiver = desk.rcc.machine("coast", "listen").await;
    receiver.post_file("/alerts", "MAYDAY").await.expect(201);
    desk.banner().await.says(RINGS);
}

#[tokio::test]
async fn a_later_alert_does_not_replace_the_officers_position_until_it_is_accepted() {
    let desk = Desk::open().await;
    let page = desk.acknowledged(ada("FIRE")).await;
    desk.act(&page, "position", &[("position", "42N 069W")])
        .await;
    desk.alert(ada("SINKING")).await;
    let banner = desk.banner().await;
    banner
        .says("POSITION 42-00.00N")
        .says("A later alert says: POSITION 41-30.00N");
    desk.act(&page, "disputed", &[]).await;
    desk.banner()
        .await
        .says("POSITION 41-30.00N")
        .lacks("42-00.00N");
}

#[tokio::test]
async fn a_joined_beacon_stays_with_the_ship_until_it_is_parted() {
    let desk = Desk::open().await;
    let ship = desk.acknowledged(ada("FIRE")).await;
    let raft = desk.acknowledged(life_raft(41.6)).await;
    let other = raft.rsplit('/').next().unwrap();
    desk.act(&ship, "join", &[("other", other)]).await;
    assert_eq!(desk.alert(life_raft(41.601)).await, ship);

    let alert = desk
        .rcc
        .page(&ship)
        .await
        .find(r#"name="alert" value="([^"]*)""#);
    let parted = desk
        .rcc
        .submit(&format!("{ship}/part"), &[("alert", &alert)])
        .await;
    assert_eq!(desk.alert(life_raft(41.602)).await, parted.location());
    let relay = desk.rcc.page(&ship).await.find("<textarea[^>]*>([^<]*)");
    assert!(relay.contains("41-30.00N"), "{relay}");
}

#[tokio::test]
async fn a_correction_stops_the_old_relay_and_reaches_both_positions() {
    let desk = Desk::open().await;
    let page = desk.acknowledged(ada("FIRE")).await;
    desk.press(&page, "relay").await;
    desk.portal.advance(60).await;
    let before = desk.networks_that_carried("41-30.00N").await;
    let corrected = [("position", "36N 060W"), ("approximate", "yes")];
    desk.act(&page, "position", &corrected).await;
    desk.press(&page, "correction").await;
    desk.portal.advance(0).await;
    desk.portal.advance(5 * HOUR).await;

    assert_eq!(desk.networks_that_carried("41-30.00N").await, before);
    let after = desk
        .networks_that_carried("APPROXIMATE POSITION 36-00.00N")
        .await;
    assert!(before.contains(&"navtex".into()), "{before:?}");
    assert!(before.iter().all(|one| after.contains(one)), "{after:?}");
    let headers = desk.portal.heard("CORRECTION").await.join(" ");
    assert!(
        headers.contains("36N060W") && headers.contains("N069W"),
        "{headers}"
    );
    desk.rcc.page(&page).await.lacks("Send a correction");
}

#[tokio::test]
async fn closing_records_the_rescue_and_the_report_counts_false_alerts() {
    let desk = Desk::open().await;
    let page = desk.acknowledged(ada("FIRE")).await;
    let rescue = [
        ("outcome", "rescued"),
        ("persons_rescued", "7"),
        ("assisted_by", "BEA"),
        ("landed_at", "Horta"),
    ];
    desk.act(&page, "close", &rescue).await;
    desk.rcc
        .page(&format!("{page}/sitrep"))
        .await
        .says("<dd>Horta</dd>");
    let page = desk.acknowledged(life_raft(40.0)).await;
    desk.act(&page, "close", &[("text", "False alert.")]).await;
    desk.rcc
        .page("/report.csv")
        .await
        .says("False alerts")
        .says(r#""2","1","7""#);
}

#[tokio::test]
async fn handing_on_does_not_tell_ships_that_the_distress_is_over() {
    let desk = Desk::open().await;
    let page = desk.acknowledged(ada("FIRE")).await;
    desk.press(&page, "relay").await;
    desk.act(&page, "close", &[("outcome", "handed-on")]).await;
    assert!(!desk.portal.heard("NOW IN CHARGE").await.is_empty());
    assert!(desk.portal.heard("SEELONCE").await.is_empty());
}

#[tokio::test]
async fn closing_does_not_pass_over_an_alert_that_nobody_has_seen() {
    let desk = Desk::open().await;
    let page = desk.acknowledged(ada("FIRE")).await;
    desk.alert(ada("SINKING")).await;
    let stale = [("outcome", "safe"), ("alerts_seen", "1")];
    let answer = desk.rcc.submit(&format!("{page}/close"), &stale).await;
    answer.says("A further alert has arrived").says(RINGS);
}

#[tokio::test]
async fn a_removed_centre_neither_sees_the_incident_nor_is_rung_for_it() {
    let desk = Desk::open().await;
    let page = desk.acknowledged(ada("FIRE")).await;
    let centre = desk.share(&page).await;
    desk.act(&page, "unshare", &[("centre", &centre)]).await;
    desk.alert(json!({"mmsi": "232001111", "lat": 30, "lon": 179}))
        .await;
    desk.portal.advance(121).await;
    let removed = desk.portal.user("rcc2").await;
    removed.page("/banner").await.lacks(RINGS);
    removed
        .submit(&format!("{page}/chat"), &[("text", "HELLO")])
        .await
        .expect(404);
}
