use std::collections::{BTreeMap, BTreeSet};

use hmac::{KeyInit, Mac};
use rand::{RngExt, SeedableRng};
use reqwest::Method;

use crate::support::*;

async fn alarms(user: &User) -> Vec<Value> {
    user.get("/alarms").await.expect(200)["items"]
        .as_array()
        .unwrap()
        .clone()
}

async fn upload(user: &User, receiver: &str, log: &str) -> Value {
    Answer::to(
        user.request(Method::POST, &format!("/api/v1/receivers/{receiver}/log"))
            .body(log.to_owned()),
    )
    .await
    .expect(200)
}

/// Each alarm's kind, with each message that it has covered.
struct Week {
    expected: BTreeSet<(String, String)>,
    rung: BTreeSet<(String, String)>,
}

/// Four warnings a day for a week, each cancelled a day or two later.
async fn a_week(portal: &Portal, navarea: &User, faulty: bool) -> Week {
    let mut rung = BTreeSet::new();
    let mut note_alarms = async || {
        for alarm in alarms(navarea).await {
            for message in each(&alarm["messages"], "id")
                .into_iter()
                .chain([text(&alarm["message_id"])])
            {
                rung.insert((text(&alarm["kind"]).to_owned(), message.to_owned()));
            }
        }
    };
    let (mut random, mut live, mut expected) = (
        rand::rngs::StdRng::seed_from_u64(7),
        Vec::new(),
        BTreeSet::new(),
    );
    let mut faults = vec![
        ("drop", "not-heard"),
        ("stall", "not-heard"),
        ("babble", "corrupted"),
        ("ignore", "still-on-air"),
    ]
    .into_iter()
    .cycle();
    for turn in 0..28 {
        let fault =
            (faulty && turn < 18 && random.random_bool(0.5)).then(|| faults.next().unwrap());
        if let Some((mishap, _)) = fault.filter(|(mishap, _)| *mishap != "ignore") {
            portal.fault("one-stage", mishap, "air", 1).await;
        }
        let mut order = with(
            warning(&format!(
                "BUOY {turn} ADRIFT IN 42-{turn:02}N 069-20W. KEEP CLEAR."
            )),
            json!({"networks": ["inmarsat-c", "navtex"]}),
        );
        if fault.is_some_and(|(mishap, _)| mishap == "ignore") {
            // Only a station that cannot be asked gets away with that, so the other refuses once.
            portal.fault("one-stage", "refuse", "text", 1).await;
            order["repetition"] = json!("16");
        }
        let message = navarea.issue(order).await;
        expected.extend(fault.map(|(_, kind)| (kind.to_owned(), text(&message["id"]).to_owned())));
        live.push((message, fault));
        portal.advance(HOUR / 2).await;
        note_alarms().await;
        portal
            .advance(11 * HOUR / 2 + random.random_range(-600..600))
            .await;
        if live.len() > 4 {
            let (old, fault) = live.remove(0);
            if fault.is_some_and(|(mishap, _)| mishap == "ignore") {
                portal.fault("two-stage", "ignore", "cancel", 1).await;
            }
            navarea.cancel(&old, json!({})).await.expect(200);
        }
        if faulty && [23, 25].contains(&turn) {
            portal
                .fault("receivers", if turn == 23 { "drop" } else { "" }, "air", 0)
                .await;
            expected.insert(("receiver-quiet".into(), String::new()));
        }
        portal.advance(0).await;
        note_alarms().await;
    }
    Week { expected, rung }
}

#[tokio::test]
async fn a_clean_week_raises_no_alarm() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    a_week(&portal, &navarea, false).await;
    assert_eq!(alarms(&navarea).await, Vec::<Value>::new());
    let report = navarea.page("/report.csv?from=2026-01-01").await;
    let watched: u32 = report
        .find(r#""All","","28","28","0.0","[\d.]+","100.0","(\d+)","100.0""#)
        .parse()
        .unwrap();
    assert!(watched > 150, "{watched}");
}

#[tokio::test]
async fn in_a_week_of_faults_each_raises_its_alarm_and_nothing_else_does() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let Week { expected, rung } = a_week(&portal, &navarea, true).await;
    let raised = alarms(&navarea).await;
    assert_eq!(
        expected
            .iter()
            .map(|(kind, _)| kind)
            .collect::<BTreeSet<_>>()
            .len(),
        4
    );
    assert_eq!(rung, expected);
    assert_eq!(
        raised
            .iter()
            .filter(|alarm| alarm["kind"] == "receiver-quiet")
            .count(),
        2,
        "one for each receiver"
    );

    let by_kind: BTreeMap<_, _> = raised
        .iter()
        .map(|alarm| (text(&alarm["kind"]), alarm))
        .collect();
    navarea
        .page(&format!(
            "/messages/{}",
            text(&by_kind["corrupted"]["message_id"])
        ))
        .await
        .says("<del>")
        .says("Heard with differences");
    let ghost = by_kind["still-on-air"];
    navarea
        .submit(&format!("/alarms/{}/cancel-again", text(&ghost["id"])), &[])
        .await
        .expect(303);
    let words = text(&navarea.reload(&json!({"id": ghost["message_id"]})).await["text"]).to_owned();
    let before = portal.heard(&words).await.len();
    portal.advance(24 * HOUR).await;
    assert_eq!(portal.heard(&words).await.len(), before);
    navarea.page("/report").await.says("gave no sign of life");
}

#[tokio::test]
async fn an_ordinary_receivers_log_settles_the_unconfirmed_and_shows_up_others() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    navarea
        .submit(
            "/monitor/receivers",
            &[
                ("name", "Hawaii"),
                ("network", "inmarsat-c"),
                ("region", "POR"),
                ("position", "21N 158W"),
                ("quiet_minutes", "3000"),
            ],
        )
        .await
        .expect(303);
    let pacific = |words| {
        with(
            warning(words),
            json!({"repetition": "16", "area": {"type": "navarea", "number": 12}, "series": "NAVAREA XII"}),
        )
    };
    portal.fault("two-stage", "drop", "answer", 1).await;
    let unsure = navarea.issue(pacific("DERELICT ADRIFT.")).await;
    let start = portal.advance(60).await;
    let plain = navarea.issue(pacific("LIGHT UNLIT.")).await;
    navarea
        .issue(with(
            pacific("FAR AWAY."),
            json!({"area": {"type": "circle", "lat": 50, "lon": -170, "radius_nm": 50}}),
        ))
        .await;
    let now = portal.advance(25 * HOUR).await;
    assert_eq!(
        each(&json!(alarms(&navarea).await), "kind"),
        ["unconfirmed"]
    );

    let air = portal.air().await;
    let sequence = |words| {
        air.iter()
            .find(|one| text(&one["text"]).contains(words))
            .unwrap()["sequence"]
            .to_string()
    };
    let (then, today) = (sheet::show_time(start), sheet::show_time(now));
    let printout = format!(
        "{then}\nMSG {} - NAV/METAREA Safety Call to Area: 12 - PosOk\n{}\n{today}\nMSG 7 - NAV/METAREA Safety Call to Area: 12 - PosOk\nNAVAREA XII 900/26\nALL CLEAR.",
        sequence("DERELICT"),
        text(&unsure["text"])
    );
    let table = format!(
        "LES;Service;Priority;Date and time;Sequence number\n902;NAV warning;Safety;{};{}\n305;Distress relay;Urgency;{today};12",
        &then[2..],
        sequence("UNLIT")
    );
    assert_eq!(
        (
            upload(&navarea, "hawaii", &table).await["ours"].as_u64(),
            upload(&navarea, "hawaii", &printout).await["ours"].as_u64()
        ),
        (Some(1), Some(1))
    );
    assert_eq!(upload(&navarea, "hawaii", &printout).await["new"], 0);
    navarea.cancel(&unsure, json!({})).await.expect(200);
    portal.advance(HOUR).await;
    assert_eq!(navarea.reload(&unsure).await["state"], "cancelled");
    assert_eq!(
        each(
            &navarea
                .get(&format!("/messages/{}/hearings", text(&plain["id"])))
                .await
                .expect(200)["items"],
            "verdict"
        ),
        ["heard"]
    );
    assert_eq!(
        each(&json!(alarms(&navarea).await), "kind"),
        ["not-ours", "unconfirmed"]
    );
    navarea
        .page("/monitor")
        .await
        .says("break the allocation table");
}

#[tokio::test]
async fn a_missing_forecast_and_a_dead_gateway_ring() {
    let portal = Portal::training().await;
    let metarea = portal.user("metarea").await;
    metarea
        .submit("/alarms/settings", &[("expects_forecasts", "yes")])
        .await
        .expect(303);
    portal.fault("iridium", "drop", "connect", 0).await;
    metarea.issue(json!({"kind": "met-forecast", "area": {"type": "metarea", "number": 4}, "text": "FAIR", "wait_for_slot": true})).await;
    portal.advance(4 * HOUR).await;
    let raised = alarms(&metarea).await;
    assert_eq!(
        raised
            .iter()
            .map(|alarm| text(&alarm["kind"]))
            .collect::<BTreeSet<_>>(),
        ["forecast-missing", "gateway-down"].into()
    );
    assert_eq!(raised.len(), 2, "only area XII has no forecast: {raised:?}");
    metarea.page("/help").await.says("See all 2 alarms");
    metarea
        .submit(
            "/alarms/acknowledge",
            &[("alarms", &each(&json!(raised), "id").join(" "))],
        )
        .await
        .expect(303);
    metarea
        .page("/help")
        .await
        .lacks("banner alarm\" data-ring");
}

#[tokio::test]
async fn alarms_go_out_by_mail_and_signed_webhook_and_listen_waits_for_the_portal() {
    let (sender, mut posts) = tokio::sync::mpsc::unbounded_channel();
    let hook =
        axum::Router::new().fallback(async move |headers: axum::http::HeaderMap, body: String| {
            sender
                .send((
                    headers["allships-signature"].to_str().unwrap().to_owned(),
                    body,
                ))
                .unwrap()
        });
    let [allowed, barred] = [
        tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap(),
        tokio::net::TcpListener::bind("127.0.0.2:0").await.unwrap(),
    ];
    let [allowed_url, barred_url] =
        [&allowed, &barred].map(|listener| format!("http://{}/", listener.local_addr().unwrap()));
    tokio::spawn(axum::serve(allowed, hook).into_future());
    let (smtp, mut mails) = mail_server().await;
    let mut portal = Portal::start(&[
        "--webhook-network",
        "127.0.0.1",
        "--smtp-url",
        &smtp,
        "--mail-from",
        "allships@example.org",
    ]);
    let office = portal.open_office(&[]).await.1;
    office
        .submit(
            "/alarms/settings",
            &[("emails", "watch@example.org"), ("webhook", &allowed_url)],
        )
        .await
        .expect(303);
    office
        .submit(
            "/monitor/receivers",
            &[
                ("name", "Roof\u{2028}<1>"),
                ("network", "navtex"),
                ("position", "42N 70W"),
            ],
        )
        .await
        .expect(303);
    portal
        .sql("update receivers set alive_at = now() - interval '1 day'")
        .await;

    let (signature, body) = posts.recv().await.unwrap();
    let (stamp, secret) = (
        &signature[2..signature.find(',').unwrap()],
        office.page("/alarms").await.find(r#"class="secret">(\w+)"#),
    );
    let mac = hmac::Hmac::<sha2::Sha256>::new_from_slice(secret.as_bytes())
        .unwrap()
        .chain_update(format!("{stamp}.{body}"));
    assert!(
        signature.ends_with(&hex::encode(mac.finalize().into_bytes()))
            && body.contains("receiver-quiet")
    );
    assert!(
        mails
            .recv()
            .await
            .unwrap()
            .contains("Subject: Allships alarm, Office: Receiver quiet")
    );
    office
        .submit("/alarms/settings", &[("webhook", &barred_url)])
        .await
        .expect(303);
    portal.sql("update alarms set cleared_at = now()").await;
    eventually("the private address is refused", async || {
        office
            .page("/alarms")
            .await
            .body
            .contains("private network")
    })
    .await;

    let (spool, receiver, key) = (
        scratch(),
        std::net::TcpListener::bind("127.0.0.1:0").unwrap(),
        office.machine("roof", "listen").await.token,
    );
    portal.stop(nix::sys::signal::Signal::SIGTERM);
    let mut command = allships();
    command.args([
        "listen",
        "--receiver",
        "Roof\u{2028}<1>",
        "--url",
        &portal.url,
        "--spool",
        spool.path().to_str().unwrap(),
        &format!("tcp://{}", receiver.local_addr().unwrap()),
    ]);
    let (mut listener, _) = launch(
        command
            .env("ALLSHIPS_TOKEN", key)
            .env("NO_PROXY", "127.0.0.1"),
        "Listening",
    );
    std::io::Write::write_all(
        &mut receiver.accept().unwrap().0,
        b"ZCZC GA10\r\nKEPT\r\nNNNN\r\n",
    )
    .unwrap();
    eventually("it is spooled", async || {
        std::fs::read_dir(&spool).unwrap().count() > 0
    })
    .await;
    portal.restart(nix::sys::signal::Signal::SIGTERM);
    eventually("it is delivered", async || {
        portal
            .sql("select logged->>'text' from receptions where dated")
            .await
            == "KEPT"
    })
    .await;
    listener.kill().and_then(|()| listener.wait()).unwrap();
}

/// Its URL, and each mail that it takes.
async fn mail_server() -> (String, tokio::sync::mpsc::UnboundedReceiver<String>) {
    use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
    let (listener, (sender, mails)) = (
        tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap(),
        tokio::sync::mpsc::unbounded_channel(),
    );
    let url = format!("smtp://{}", listener.local_addr().unwrap());
    tokio::spawn(async move {
        let (reader, mut writer) = listener.accept().await?.0.into_split();
        let (mut lines, mut mail) = (BufReader::new(reader).lines(), None::<String>);
        writer.write_all(b"220 ready\r\n").await?;
        while let Some(line) = lines.next_line().await? {
            match (&mut mail, line.as_str()) {
                (None, "DATA") => {
                    mail = writer
                        .write_all(b"354 go on\r\n")
                        .await
                        .map(|()| Some(String::new()))?
                }
                (None, _) | (_, ".") => writer
                    .write_all(b"250 ok\r\n")
                    .await
                    .map(|()| _ = mail.take().map(|mail| sender.send(mail)))?,
                (Some(mail), _) => mail.extend([&line, "\n"]),
            }
        }
        std::io::Result::Ok(())
    });
    (url, mails)
}
