//! Alerts that come mixed, damaged, in pieces or as messages.

use super::*;

const CALL: &str = "CDDSC,12,2570000990,12,05,00,1381206130,8888,,,S,E";
const EXPANSION: &str = "CDDSE,1,1,A,2570000990,00,45894494";

fn sentence(body: &str) -> String {
    let sum = body.bytes().fold(0, |sum, byte| sum ^ byte);
    format!("${body}*{sum:02X}\r\n")
}

impl Desk {
    async fn hear(&self, lines: &str) -> String {
        let receipt = self.network.post_file("/alerts", lines).await.expect(201);
        format!("/rescue/incidents/{}", text(&receipt["incident"]))
    }

    async fn offered_relay(&self, page: &str) -> String {
        self.rcc.page(page).await.find("<textarea[^>]*>([^<]*)")
    }

    async fn distress_message(&self, ship: &str, message: Value) -> String {
        let message = with(message, json!({"priority": "distress"}));
        let path = format!("/ships/{ship}/messages");
        let sent = self.network.post(&path, message).await.expect(201);
        format!("/rescue/incidents/{}", text(&sent["incident"]))
    }
}

#[tokio::test]
async fn expansions_that_come_apart_join_their_calls() {
    let desk = Desk::open().await;
    let other = |body: &str| sentence(&body.replace("2570000990", "2570000880"));
    let first = desk.hear(&sentence(CALL)).await;
    let second = desk.hear(&(other(CALL) + &sentence(EXPANSION))).await;
    assert_eq!(desk.hear(&other(EXPANSION)).await, second);
    for page in [first, second] {
        assert!(desk.offered_relay(&page).await.contains("38-12.46N"));
    }
    desk.banner().await.says(RINGS).lacks("UNREADABLE");
}

#[tokio::test]
async fn a_damaged_call_rings_and_only_offers_its_position() {
    let desk = Desk::open().await;
    let page = desk.hear(&(sentence(CALL) + &sentence(EXPANSION))).await;
    desk.act(&page, "acknowledge", &[]).await;
    desk.hear(&sentence(CALL).replace("13812", "13312")).await;
    let offer = "A later alert says: APPROXIMATE POSITION 33-12.00N";
    desk.banner().await.says(RINGS).says(offer);
    assert!(desk.offered_relay(&page).await.contains("38-12.46N"));
}

#[tokio::test]
async fn a_parted_alert_takes_its_relay_and_ends_it() {
    let desk = Desk::open().await;
    let bea = json!({"mmsi": "232002222", "name": "BEATRIX", "lat": 36, "lon": -60});
    let first = desk.acknowledged(ada("FIRE")).await;
    let second = desk.acknowledged(bea).await;
    desk.press(&first, "relay").await;
    desk.press(&second, "relay").await;
    desk.portal.advance(60).await;
    let other = second.rsplit('/').next().unwrap();
    desk.act(&first, "join", &[("other", other)]).await;
    let shown = desk.rcc.page(&first).await;
    let alert = shown.find(r#"name="alert" value="([^"]*)""#);
    let path = format!("{first}/part");
    let parted = desk.rcc.submit(&path, &[("alert", &alert)]).await;
    desk.act(&parted.location(), "close", &[("outcome", "false-alert")])
        .await;

    let standing = "select string_agg(text, ' ') from messages \
        where kind = 'distress-relay' and cancel_at is null";
    let standing = desk.portal.sql(standing).await;
    assert!(standing.contains("ADA") && !standing.contains("BEATRIX"));
    let ending = "MMSI 232002222.\nIT WAS A FALSE ALERT";
    let endings = format!("select count(*)::text from messages where strpos(text, '{ending}') > 0");
    assert_eq!(desk.portal.sql(&endings).await, "1");
    desk.rcc.page(&first).await.lacks("Send a correction");
}

#[tokio::test]
async fn a_ships_distress_message_opens_an_incident_and_escalates() {
    let desk = Desk::open().await;
    let near = desk.acknowledged(ada("FIRE")).await;
    let fix = json!({"lat": 41.0, "lon": -69.0});
    desk.network.post("/ships/235101999/position", fix).await;
    let mayday = json!({"text": "MAYDAY SINKING"});
    assert_ne!(desk.distress_message("235101999", mayday).await, near);
    desk.portal.advance(121).await;
    let backup = desk.portal.user("rcc2").await.page("/banner").await;
    backup.says(RINGS).says("MMSI 235101999").says("41-00.00N");
}

#[tokio::test]
async fn an_answer_with_distress_priority_rings_in_the_same_incident() {
    let desk = Desk::open().await;
    let page = desk.acknowledged(ada("FIRE")).await;
    let answer = json!({"text": "ETA 0400", "incident": page.rsplit('/').next()});
    assert_eq!(desk.distress_message("235101999", answer).await, page);
    desk.banner().await.says(RINGS);
}

#[tokio::test]
async fn either_number_of_a_casualty_opens_its_inbox() {
    let desk = Desk::open().await;
    let alert = with(ada("FIRE"), json!({"mobile": "423200123"}));
    let page = desk.acknowledged(alert).await;
    let message = json!({"text": "WE ARE 12"});
    assert_eq!(desk.distress_message("423200123", message).await, page);
    for ship in ["232001111", "423200123"] {
        let inbox = desk.network.get(&format!("/ships/{ship}/inbox")).await;
        inbox.says("WE ARE 12").says("Incident 1: ADA");
    }
}

#[tokio::test]
async fn words_under_an_unended_test_ring_on_their_own() {
    let desk = Desk::open().await;
    let test = "1. DISTRESS COSPAS-SARSAT INITIAL ALERT\n2. MSG NO 00007\n\
        6. USER CLASS TEST\n11. HEX ID ABCDEF012345678\n16. REMARKS NIL\n";
    desk.hear(&format!("{test}\nSubject: BEATRIX sinking"))
        .await;
    let banner = desk.banner().await;
    banner.says("BEATRIX sinking").lacks("ABCDEF012345678");
}
