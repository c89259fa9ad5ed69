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

#[tokio::test]
async fn an_alert_finds_its_centre_and_none_is_dropped() {
    let portal = Portal::training().await;
    let network = network(&portal).await;
    let alert = async |body: Value| network.post("/alerts", body).await.expect(201);
    let pacific = alert(json!({"id": "1", "mmsi": "999000003", "lat": 30, "lon": 179.9})).await;
    assert_eq!(pacific["centre"], "Exercise RCC Pacific");
    for again in [
        json!({"id": "1"}),
        json!({"id": "2", "mmsi": 999000003, "lat": 30.5, "lon": -179.9, "nature": "FIRE"}),
    ] {
        assert_eq!(alert(again).await["incident"], pacific["incident"]);
    }
    portal
        .user("rcc2")
        .await
        .page(&page_of(&pacific))
        .await
        .says("EXERCISE CHARLIE, CALL SIGN EX3")
        .says("30-30.00N 179-54.00W")
        .says("A further alert");
    for odd in [
        json!({}),
        json!({"lat": 91, "lon": "east", "name": "A\u{0}"}),
        json!("SOS"),
        json!({"lat": -50, "lon": 10, "mmsi": [1]}),
    ] {
        assert_eq!(alert(odd).await["centre"], "Exercise RCC Atlantic");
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
    rcc.page(&page_of(&pacific)).await.expect(404);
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
    let (rcc, backup) = (portal.user("rcc").await, portal.user("rcc2").await);
    let page = page_of(
        &network(&portal)
            .await
            .post("/alerts", json!({"name": "ADA", "lat": 40, "lon": -50}))
            .await
            .expect(201),
    );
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

#[tokio::test]
async fn the_phase_sets_the_priority_and_closing_silences_every_centres_traffic() {
    let portal = Portal::training().await;
    let (rcc, other) = (portal.user("rcc").await, portal.user("rcc2").await);
    let page = rcc
        .submit(
            "/rescue/alerts",
            &[("name", "ADA"), ("phase", "alert"), ("position", "40N 50W")],
        )
        .await
        .location();
    let search = [
        ("shape", "rectangle"),
        ("corner", "38 -52"),
        ("height", "4"),
        ("width", "4"),
        ("text", "OVERDUE"),
        ("once", "a"),
    ];
    for _ in 0..2 {
        rcc.submit(&format!("{page}/coordination"), &search)
            .await
            .expect(303);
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
    assert_eq!(
        (
            portal.heard("LOOK OUT").await.len(),
            portal.heard("SEELONCE").await.len()
        ),
        (1, 2)
    );
}

#[tokio::test]
async fn a_chat_keeps_to_its_members_crosses_nodes_and_outlives_a_restart() {
    let mut portal = Portal::training().await;
    let (ships, rcc) = (network(&portal).await, portal.user("rcc").await);
    let alert = ships
        .post(
            "/alerts",
            json!({"mmsi": "999000001", "lat": 42, "lon": -68}),
        )
        .await
        .expect(201);
    let (page, chat) = (
        page_of(&alert),
        format!("/ships/999000005/chats/{}", text(&alert["incident"])),
    );
    ships
        .post(&chat, json!({"text": "UNASKED"}))
        .await
        .expect(404);
    assert_eq!(
        ships
            .post("/ships/999000005/messages", json!({"text": "ETA 2 HOURS"}))
            .await
            .expect(201)["incident"],
        alert["incident"]
    );
    rcc.submit(&format!("{page}/member"), &[("ship", "999000005")])
        .await
        .expect(303);

    let second = Portal::start(&["--training", "--database-url", &portal.database_url()]);
    let afar = User {
        url: second.url.clone(),
        ..ships.clone()
    };
    let waiting = format!(
        "/ships/999000005/inbox?since={}",
        text(&afar.get("/ships/999000005/inbox").await.expect(200)["version"])
    );
    let say = format!("{page}/chat");
    let (inbox, _) = tokio::join!(afar.get(&waiting), rcc.submit(&say, &[("text", "PROCEED")]));
    assert_eq!(
        each(&inbox.expect(200)["chats"][0]["lines"], "text"),
        ["PROCEED"]
    );
    afar.post(&chat, json!({"text": "PROCEEDING"}))
        .await
        .expect(201);
    drop(second);

    portal.restart(Signal::SIGKILL);
    let (ships, rcc) = (
        User {
            url: portal.url.clone(),
            ..ships
        },
        portal.user("rcc").await,
    );
    assert_eq!(
        each(
            &ships.get("/ships/999000001/inbox").await.expect(200)["chats"][0]["lines"],
            "text"
        ),
        ["PROCEED", "PROCEEDING"]
    );
    rcc.submit(
        &format!("{page}/member"),
        &[("ship", "999000005"), ("do", "remove")],
    )
    .await
    .expect(303);
    assert_eq!(
        ships.get("/ships/999000005/inbox").await.expect(200)["chats"],
        json!([])
    );
}

#[tokio::test]
async fn vessels_are_found_by_any_of_their_marks_and_each_look_up_is_audited() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    rcc.upload("/look-up/register", &[], "file", "Name,IMO\nBAD,9074728")
        .await
        .says("check digit");
    rcc.upload(
        "/look-up/register",
        &[],
        "file",
        "Name,MMSI\nBAD,9.99123E+08",
    )
    .await
    .says("lost digits");
    rcc.upload(
        "/look-up/register",
        &[],
        "file",
        "Name;MMSI;IMO\nDressed;9.99123456E+08;9,074,729",
    )
    .await
    .expect(303);
    assert_eq!(
        portal
            .sql("select imo from vessels where ship = '999123456'")
            .await,
        "9074729"
    );
    rcc.upload(
        "/look-up/register",
        &[],
        "file",
        "Vessel name;MMSI;IMO;Callsign;Mobile\nTest Trader;999123456;IMO 9074729;xx1a;+870 773 111 222",
    )
    .await
    .expect(303);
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

    let (spool, feed) = (
        scratch(),
        std::net::TcpListener::bind("127.0.0.1:0").unwrap(),
    );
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
    let (mut listener, _) = launch(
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
    listener.kill().and_then(|()| listener.wait()).unwrap();
}

#[tokio::test]
async fn nearby_agrees_with_trying_every_vessel_across_the_180th_meridian_and_at_the_poles() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    let now = portal.advance(0).await.unix_timestamp();
    portal.sql(&format!("delete from fixes; select setseed(0.5); insert into fixes select n, point(random() * 360 - 180, asind(random() * 2 - 1)), random() * 45, 0, to_timestamp({now}), '' from generate_series(1, 20000) n")).await;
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
