use chart::Position;
use nix::sys::signal::Signal;

use crate::support::*;

async fn network(portal: &Portal) -> User {
    portal
        .user("admin")
        .await
        .machine("network", "network")
        .await
}

fn page_of(receipt: &Value) -> String {
    format!("/rescue/incidents/{}", text(&receipt["incident"]))
}

async fn alert(network: &User, body: Value) -> Value {
    network.post("/alerts", body).await.expect(201)
}

fn in_the_pacific() -> Value {
    json!({"id": "1", "mmsi": "999000003", "lat": 30, "lon": 179.9})
}

#[tokio::test]
async fn an_alert_goes_to_its_own_centre_and_no_other() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    let pacific = alert(&network(&portal).await, in_the_pacific()).await;
    assert_eq!(pacific["centre"], "Exercise RCC Pacific");
    rcc.page(&page_of(&pacific)).await.expect(404);
    rcc.page("/help").await.lacks("DISTRESS ALERT");
}

#[tokio::test]
async fn further_alerts_from_a_ship_join_its_incident() {
    let portal = Portal::training().await;
    let network = network(&portal).await;
    let pacific = alert(&network, in_the_pacific()).await;
    for again in [
        in_the_pacific(),
        json!({"id": "2", "mmsi": 999000003, "lat": 30.5, "lon": -179.9, "nature": "FIRE"}),
    ] {
        assert_eq!(
            alert(&network, again).await["incident"],
            pacific["incident"]
        );
    }
    portal
        .user("rcc2")
        .await
        .page(&page_of(&pacific))
        .await
        .says("EXERCISE CHARLIE, CALL SIGN EX3")
        .says("30-30.00N 179-54.00W")
        .says("A further alert");
}

#[tokio::test]
async fn no_alert_is_dropped_however_odd() {
    let portal = Portal::training().await;
    let network = network(&portal).await;
    for odd in [
        json!({}),
        json!({"lat": 91, "lon": "east", "name": "A\u{0}"}),
        json!("SOS"),
        json!({"lat": -50, "lon": 10, "mmsi": [1]}),
    ] {
        assert_eq!(
            alert(&network, odd).await["centre"],
            "Exercise RCC Atlantic"
        );
    }
    let rcc = portal.user("rcc").await;
    assert_eq!(
        rcc.page("/help")
            .await
            .body
            .matches("DISTRESS ALERT")
            .count(),
        4
    );
}

#[tokio::test]
async fn the_database_refuses_to_change_an_incidents_log() {
    let portal = Portal::training().await;
    alert(&network(&portal).await, in_the_pacific()).await;
    assert!(
        sqlx::raw_sql("update incident_log set text = ''")
            .execute(&mut portal.database().await)
            .await
            .is_err()
    );
}

#[tokio::test]
async fn after_two_minutes_the_backup_centre_is_rung_and_can_take_charge() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    let backup = portal.user("rcc2").await;
    let ada = json!({"name": "ADA", "lat": 40, "lon": -50});
    let page = page_of(&alert(&network(&portal).await, ada).await);
    portal.advance(60).await;
    backup.page("/").await.lacks("DISTRESS ALERT");
    portal.advance(61).await;
    backup.page("/").await.says("DISTRESS ALERT");
    backup
        .submit(&format!("{page}/acknowledge"), &[])
        .await
        .expect(303);
    rcc.page(&page)
        .await
        .lacks("DISTRESS ALERT")
        .says("Exercise RCC Pacific in charge");
    rcc.submit(&format!("{page}/close"), &[("text", "Safe")])
        .await
        .expect(403);
}

/// Opens an incident in the alert phase, and returns its page.
async fn overdue_yacht(rcc: &User) -> String {
    let report = [("name", "ADA"), ("phase", "alert"), ("position", "40N 50W")];
    rcc.submit("/rescue/alerts", &report).await.location()
}

async fn call_for_a_search(rcc: &User, page: &str) {
    let search = [
        ("shape", "rectangle"),
        ("corner", "38 -52"),
        ("height", "4"),
        ("width", "4"),
        ("text", "OVERDUE"),
        ("once", "a"),
    ];
    rcc.save(&format!("{page}/coordination"), &search).await;
}

#[tokio::test]
async fn in_the_alert_phase_a_search_goes_at_urgency_and_once() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    let page = overdue_yacht(&rcc).await;
    for _ in 0..2 {
        call_for_a_search(&rcc, &page).await;
    }
    assert_eq!(
        portal
            .heard("OVERDUE")
            .await
            .iter()
            .filter(|heard| heard.ends_with(":2:34:38N052W04004:11:00"))
            .count(),
        2
    );
}

#[tokio::test]
async fn closing_a_distress_silences_every_centres_traffic() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    let other = portal.user("rcc2").await;
    let page = overdue_yacht(&rcc).await;
    call_for_a_search(&rcc, &page).await;
    portal.advance(0).await;
    rcc.submit(&format!("{page}/details"), &[("phase", "distress")])
        .await
        .expect(303);
    rcc.submit(
        &format!("{page}/share"),
        &[("centre", &portal.provider_of("rcc2").await)],
    )
    .await
    .expect(303);
    other
        .submit(
            &format!("{page}/general-call"),
            &[("region", "AOR-E"), ("text", "ALL SHIPS LOOK OUT")],
        )
        .await
        .expect(303);
    assert_eq!(
        portal.heard("LOOK OUT").await,
        ["0300 AOR-E 1:3:00:00:11:00"]
    );
    rcc.submit(&format!("{page}/close"), &[("text", "Found")])
        .await
        .expect(303);
    portal.advance(HOUR).await;
    assert_eq!(portal.heard("LOOK OUT").await.len(), 1);
    assert_eq!(portal.heard("SEELONCE").await.len(), 2);
}

const HELPERS_INBOX: &str = "/ships/999000005/inbox";

/// Ship 999000001 is in distress, and ship 999000005 is near.
struct Distress {
    ships: User,
    rcc: User,
    receipt: Value,
}

impl Distress {
    async fn begin(portal: &Portal) -> Self {
        let ships = network(portal).await;
        let rcc = portal.user("rcc").await;
        let receipt = alert(&ships, json!({"mmsi": "999000001", "lat": 42, "lon": -68})).await;
        Self {
            ships,
            rcc,
            receipt,
        }
    }

    async fn act(&self, action: &str, fields: &[(&str, &str)]) {
        let path = format!("{}/{action}", page_of(&self.receipt));
        self.rcc.save(&path, fields).await;
    }

    async fn add_the_helper(&self) {
        self.act("member", &[("ship", "999000005")]).await;
    }

    fn helpers_chat(&self) -> String {
        format!("/ships/999000005/chats/{}", text(&self.receipt["incident"]))
    }
}

#[tokio::test]
async fn a_chat_keeps_to_its_members() {
    let portal = Portal::training().await;
    let distress = Distress::begin(&portal).await;
    let ships = &distress.ships;
    let chat = distress.helpers_chat();
    ships
        .post(&chat, json!({"text": "UNASKED"}))
        .await
        .expect(404);
    distress.add_the_helper().await;
    ships
        .post(&chat, json!({"text": "PROCEEDING"}))
        .await
        .expect(201);
    distress
        .act("member", &[("ship", "999000005"), ("do", "remove")])
        .await;
    assert_eq!(
        ships.get(HELPERS_INBOX).await.expect(200)["chats"],
        json!([])
    );
}

#[tokio::test]
async fn a_message_from_a_ship_nearby_joins_the_incident() {
    let portal = Portal::training().await;
    let distress = Distress::begin(&portal).await;
    let offer = json!({"text": "ETA 2 HOURS"});
    let receipt = distress
        .ships
        .post("/ships/999000005/messages", offer)
        .await
        .expect(201);
    assert_eq!(receipt["incident"], distress.receipt["incident"]);
}

#[tokio::test]
async fn a_chat_crosses_nodes() {
    let portal = Portal::training().await;
    let distress = Distress::begin(&portal).await;
    distress.add_the_helper().await;
    let second = Portal::start(&["--training", "--database-url", &portal.database_url()]);
    let afar = User {
        url: second.url.clone(),
        ..distress.ships.clone()
    };
    let before = afar.get(HELPERS_INBOX).await.expect(200);
    let waiting = format!("{HELPERS_INBOX}?since={}", text(&before["version"]));
    let say = distress.act("chat", &[("text", "PROCEED")]);
    let (inbox, ()) = tokio::join!(afar.get(&waiting), say);
    assert_eq!(
        each(&inbox.expect(200)["chats"][0]["lines"], "text"),
        ["PROCEED"]
    );
    afar.post(&distress.helpers_chat(), json!({"text": "PROCEEDING"}))
        .await
        .expect(201);
}

#[tokio::test]
async fn a_chat_outlives_a_restart() {
    let mut portal = Portal::training().await;
    let distress = Distress::begin(&portal).await;
    distress.add_the_helper().await;
    distress.act("chat", &[("text", "PROCEED")]).await;
    let ships = &distress.ships;
    ships
        .post(&distress.helpers_chat(), json!({"text": "PROCEEDING"}))
        .await
        .expect(201);
    portal.restart(Signal::SIGKILL);
    // The old client still holds connections to the killed process.
    let ships = User {
        token: ships.token.clone(),
        ..portal.stranger()
    };
    let inbox = ships.get("/ships/999000001/inbox").await.expect(200);
    assert_eq!(
        each(&inbox["chats"][0]["lines"], "text"),
        ["PROCEED", "PROCEEDING"]
    );
}

async fn upload_register(rcc: &User, file: &str) -> Answer {
    rcc.upload("/look-up/register", &[], "file", file).await
}

async fn register_the_trader(rcc: &User) {
    let file = "Vessel name;MMSI;IMO;Callsign;Mobile\n\
                Test Trader;999123456;IMO 9074729;xx1a;+870 773 111 222";
    upload_register(rcc, file).await.expect(303);
}

#[tokio::test]
async fn a_register_with_a_damaged_number_is_refused() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    upload_register(&rcc, "Name,IMO\nBAD,9074728")
        .await
        .says("check digit");
    upload_register(&rcc, "Name,MMSI\nBAD,9.99123E+08")
        .await
        .says("lost digits");
}

#[tokio::test]
async fn a_register_may_hold_numbers_as_a_spreadsheet_writes_them() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    let file = "Name;MMSI;IMO\nDressed;9.99123456E+08;9,074,729";
    upload_register(&rcc, file).await.expect(303);
    let imo = "select imo from vessels where ship = '999123456'";
    assert_eq!(portal.sql(imo).await, "9074729");
}

#[tokio::test]
async fn vessels_are_found_by_any_of_their_marks_and_each_look_up_is_audited() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    // The later entry for a vessel replaces the earlier.
    upload_register(&rcc, "Name;MMSI;IMO\nOld Name;999123456;9074729")
        .await
        .expect(303);
    register_the_trader(&rcc).await;
    for mark in ["trad", "999123456", "9074729", "XX1A", "870773111222"] {
        rcc.page(&format!("/look-up?vessel={mark}"))
            .await
            .says("Test Trader");
    }
    rcc.page("/look-up?vessel=9074728")
        .await
        .says("check digit");
    assert_eq!(
        portal
            .sql("select count(*) from audit where action = 'vessel.look-up'")
            .await,
        "6"
    );
}

#[tokio::test]
async fn a_position_from_an_ais_feed_reaches_the_look_up() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    register_the_trader(&rcc).await;
    let spool = scratch();
    let feed = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let mut command = allships();
    command.args([
        "listen",
        "--ais",
        "--url",
        &portal.url,
        "--spool",
        spool.path().to_str().unwrap(),
        &format!("tcp://{}", feed.local_addr().unwrap()),
    ]);
    let (listener, _) = launch(
        command
            .env("ALLSHIPS_TOKEN", rcc.machine("ais", "listen").await.token)
            .env("NO_PROXY", "127.0.0.1"),
        "Listening",
    );
    std::io::Write::write_all(
        &mut feed.accept().unwrap().0,
        b"noise\r\n!AIVDM,1,1,,A,1>pmb0?P1fNSCHQqwN`00001P000,0*60\r\n",
    )
    .unwrap();
    eventually("the fix arrives", async || {
        rcc.page("/look-up?vessel=999123456")
            .await
            .body
            .contains("10-30.00S 020-15.00W")
    })
    .await;
    end(listener);
}

#[tokio::test]
async fn a_ship_at_180_east_is_on_a_scene_at_180_west() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    let now = portal.advance(0).await.unix_timestamp();
    let fix = format!(
        "insert into fixes
         values ('234000001', point(180, 0), 10, 0, to_timestamp({now}), '')"
    );
    portal.sql(&fix).await;
    let found = rcc.get("/vessels/nearby?near=0,-180").await.expect(200);
    assert_eq!(found["items"][0]["minutes_to_scene"], 0);
}

#[tokio::test]
async fn nearby_agrees_with_trying_every_vessel_across_the_180th_meridian_and_at_the_poles() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    let now = portal.advance(0).await.unix_timestamp();
    let scatter = format!(
        "delete from fixes;
         select setseed(0.5);
         insert into fixes
         select n, point(random() * 360 - 180, asind(random() * 2 - 1)), random() * 45, 0,
                to_timestamp({now}), ''
         from generate_series(1, 20000) n"
    );
    portal.sql(&scatter).await;
    let all: Vec<(String, f64, f64, f32)> =
        sqlx::query_as("select ship, place[1], place[0], knots from fixes")
            .fetch_all(&mut portal.database().await)
            .await
            .unwrap();
    for scene in [
        (0.0, 180.0),
        (-40.0, -179.5),
        (90.0, 0.0),
        (-89.0, 170.0),
        (84.0, 179.0),
        (45.0, 10.0),
    ]
    .map(|(lat, lon)| Position::new(lat, lon))
    {
        let mut expected: Vec<_> = all
            .iter()
            .map(|(ship, lat, lon, knots)| {
                (
                    scene.miles_to(Position::new(*lat, *lon)) / f64::from(*knots).clamp(8.0, 40.0),
                    ship.as_str(),
                )
            })
            .collect();
        expected.sort_by(|one, other| one.0.total_cmp(&other.0));
        let found = rcc
            .get(&format!("/vessels/nearby?near={},{}", scene.lat, scene.lon))
            .await
            .expect(200);
        assert_eq!(
            each(&found["items"], "ship"),
            expected[..20]
                .iter()
                .map(|(_, ship)| *ship)
                .collect::<Vec<_>>(),
            "{scene}"
        );
    }
}
