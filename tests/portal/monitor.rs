use std::collections::{BTreeMap, BTreeSet};

use hmac::{KeyInit, Mac};
use nix::sys::signal::Signal;
use rand::{RngExt, SeedableRng};
use tokio::net::TcpListener;
use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};

use crate::support::*;

async fn alarms(user: &User) -> Vec<Value> {
    user.get("/alarms").await.expect(200)["items"]
        .as_array()
        .unwrap()
        .clone()
}

async fn upload(user: &User, receiver: &str, log: &str) -> Value {
    user.post_file(&format!("/receivers/{receiver}/log"), log)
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
    let mut random = rand::rngs::StdRng::seed_from_u64(7);
    let mut live = Vec::new();
    let mut expected = BTreeSet::new();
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
    // Each alarm leads to its remedy. This is checked here because the week is long to set up.
    let ghost = by_kind["still-on-air"];
    navarea
        .submit(&format!("/alarms/{}/cancel-again", text(&ghost["id"])), &[])
        .await
        .expect(303);
    let words = text(&navarea.reload(&json!({"id": ghost["message_id"]})).await["text"]).to_owned();
    let before = portal.heard(&words).await.len();
    portal.advance(24 * HOUR).await;
    assert_eq!(portal.heard(&words).await.len(), before);
    navarea.page("/report").await.says("was not in contact");
}

async fn add_receiver_in_hawaii(navarea: &User) {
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
}

fn pacific(words: &str) -> Value {
    let changes = json!({
        "repetition": "16",
        "area": {"type": "navarea", "number": 12},
        "series": "NAVAREA XII",
    });
    with(warning(words), changes)
}

/// A day of traffic in the Pacific, and two logs of it. Each log holds one message of ours and one
/// of another's.
struct Logs {
    unconfirmed: Value,
    accepted: Value,
    /// Holds the unconfirmed message, and one in our series that we never sent.
    printout: String,
    /// Holds the accepted message, and a distress relay at the wrong priority.
    table: String,
}

async fn a_day_in_the_pacific(portal: &Portal, navarea: &User) -> Logs {
    add_receiver_in_hawaii(navarea).await;
    portal.fault("two-stage", "drop", "answer", 1).await;
    let unconfirmed = navarea.issue(pacific("DERELICT ADRIFT.")).await;
    let start = portal.advance(60).await;
    let accepted = navarea.issue(pacific("LIGHT UNLIT.")).await;
    navarea
        .issue(with(
            pacific("FAR AWAY."),
            json!({"area": {"type": "circle", "lat": 50, "lon": -170, "radius_nm": 50}}),
        ))
        .await;
    let now = portal.advance(25 * HOUR).await;

    let air = portal.air().await;
    let sequence = |words| {
        air.iter()
            .find(|one| text(&one["text"]).contains(words))
            .unwrap()["sequence"]
            .to_string()
    };
    let then = sheet::show_time(start);
    let today = sheet::show_time(now);
    let printout = format!(
        "{then}\n\
         MSG {} - NAV/METAREA Safety Call to Area: 12 - PosOk\n\
         {}\n\
         {today}\n\
         MSG 7 - NAV/METAREA Safety Call to Area: 12 - PosOk\n\
         NAVAREA XII 900/26\n\
         ALL CLEAR.",
        sequence("DERELICT"),
        text(&unconfirmed["text"])
    );
    let table = format!(
        "LES;Service;Priority;Date and time;Sequence number\n\
         902;NAV warning;Safety;{};{}\n\
         305;Distress relay;Urgency;{today};12",
        &then[2..],
        sequence("UNLIT")
    );
    Logs {
        unconfirmed,
        accepted,
        printout,
        table,
    }
}

impl Logs {
    async fn upload(&self, navarea: &User) {
        for log in [&self.table, &self.printout] {
            assert_eq!(upload(navarea, "hawaii", log).await["ours"], 1, "{log}");
        }
    }
}

#[tokio::test]
async fn an_ordinary_receivers_log_settles_the_unconfirmed() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let logs = a_day_in_the_pacific(&portal, &navarea).await;
    let kinds = async || json!(each(&json!(alarms(&navarea).await), "kind"));
    assert_eq!(kinds().await, json!(["unconfirmed"]));
    logs.upload(&navarea).await;
    navarea
        .cancel(&logs.unconfirmed, json!({}))
        .await
        .expect(200);
    portal.advance(HOUR).await;
    assert_eq!(
        navarea.reload(&logs.unconfirmed).await["state"],
        "cancelled"
    );
    assert_eq!(kinds().await, json!(["not-ours", "unconfirmed"]));
}

#[tokio::test]
async fn a_log_that_is_uploaded_again_adds_nothing() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let logs = a_day_in_the_pacific(&portal, &navarea).await;
    logs.upload(&navarea).await;
    assert_eq!(upload(&navarea, "hawaii", &logs.printout).await["new"], 0);
}

#[tokio::test]
async fn a_log_without_texts_shows_that_ours_was_heard() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let logs = a_day_in_the_pacific(&portal, &navarea).await;
    logs.upload(&navarea).await;
    portal.advance(HOUR).await;
    let path = format!("{}/hearings", message_page(&logs.accepted));
    let hearings = navarea.get(&path).await.expect(200);
    assert_eq!(each(&hearings["items"], "verdict"), ["heard"]);
}

#[tokio::test]
async fn a_log_shows_up_others_who_break_the_allocation_table() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let logs = a_day_in_the_pacific(&portal, &navarea).await;
    logs.upload(&navarea).await;
    portal.advance(HOUR).await;
    navarea.page("/monitor").await.says("have wrong codes");
}

async fn miss_a_forecast_and_lose_a_gateway(portal: &Portal) -> User {
    let metarea = portal.user("metarea").await;
    metarea
        .submit("/alarms/settings", &[("expects_forecasts", "yes")])
        .await
        .expect(303);
    portal.fault("iridium", "drop", "connect", 0).await;
    metarea
        .issue(with(forecast("FAIR"), json!({"wait_for_slot": true})))
        .await;
    portal.advance(4 * HOUR).await;
    metarea
}

#[tokio::test]
async fn a_missing_forecast_and_a_dead_gateway_ring() {
    let portal = Portal::training().await;
    let metarea = miss_a_forecast_and_lose_a_gateway(&portal).await;
    let raised = alarms(&metarea).await;
    assert_eq!(
        raised
            .iter()
            .map(|alarm| text(&alarm["kind"]))
            .collect::<BTreeSet<_>>(),
        ["forecast-missing", "gateway-down"].into()
    );
    assert_eq!(raised.len(), 2, "only area XII has no forecast: {raised:?}");
}

#[tokio::test]
async fn one_acknowledgement_silences_several_alarms() {
    let portal = Portal::training().await;
    let metarea = miss_a_forecast_and_lose_a_gateway(&portal).await;
    let raised = alarms(&metarea).await;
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

/// With signs that a mail's header and a URL must not take as they are.
const RECEIVER: &str = "Roof\u{2028}<1>";

async fn office_with_a_receiver(portal: &Portal) -> User {
    let (_, office) = portal.open_office(&[]).await;
    let receiver = [
        ("name", RECEIVER),
        ("network", "navtex"),
        ("position", "42N 70W"),
    ];
    office.save("/monitor/receivers", &receiver).await;
    office
}

async fn silence_the_receiver(portal: &Portal) {
    portal
        .sql("update receivers set alive_at = now() - interval '1 day'")
        .await;
}

struct Post {
    signature: String,
    body: String,
}

/// Its URL, and each post that it takes.
async fn webhook() -> (String, UnboundedReceiver<Post>) {
    let (sender, posts) = unbounded_channel();
    let take = async move |headers: axum::http::HeaderMap, body: String| {
        let signature = headers["allships-signature"].to_str().unwrap().to_owned();
        sender.send(Post { signature, body }).ok();
    };
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}/", listener.local_addr().unwrap());
    tokio::spawn(axum::serve(listener, axum::Router::new().fallback(take)).into_future());
    (url, posts)
}

#[tokio::test]
async fn an_alarm_goes_out_by_signed_webhook() {
    let (url, mut posts) = webhook().await;
    let portal = Portal::start(&["--webhook-network", "127.0.0.1"]);
    let office = office_with_a_receiver(&portal).await;
    office.save("/alarms/settings", &[("webhook", &url)]).await;
    silence_the_receiver(&portal).await;

    let Post { signature, body } = posts.recv().await.unwrap();
    let stamp = &signature[2..signature.find(',').unwrap()];
    let secret = office.page("/alarms").await.find(r#"class="secret">(\w+)"#);
    let mac = hmac::Hmac::<sha2::Sha256>::new_from_slice(secret.as_bytes())
        .unwrap()
        .chain_update(format!("{stamp}.{body}"));
    assert!(signature.ends_with(&hex::encode(mac.finalize().into_bytes())));
    assert!(body.contains("receiver-quiet"), "{body}");
}

#[tokio::test]
async fn a_webhook_on_a_private_network_that_is_not_allowed_is_refused() {
    let barred = TcpListener::bind("127.0.0.2:0").await.unwrap();
    let url = format!("http://{}/", barred.local_addr().unwrap());
    let portal = Portal::start(&["--webhook-network", "127.0.0.1"]);
    let office = office_with_a_receiver(&portal).await;
    office.save("/alarms/settings", &[("webhook", &url)]).await;
    silence_the_receiver(&portal).await;
    eventually("the private address is refused", async || {
        office
            .page("/alarms")
            .await
            .body
            .contains("private network")
    })
    .await;
}

#[tokio::test]
async fn an_alarm_goes_out_by_mail() {
    let (smtp, mut mails) = mail_server().await;
    let portal = Portal::start(&["--smtp-url", &smtp, "--mail-from", "allships@example.org"]);
    let office = office_with_a_receiver(&portal).await;
    office
        .save("/alarms/settings", &[("emails", "watch@example.org")])
        .await;
    silence_the_receiver(&portal).await;
    let mail = mails.recv().await.unwrap();
    assert!(
        mail.contains("Subject: Allships alarm, Office: Receiver quiet"),
        "{mail}"
    );
}

#[tokio::test]
async fn listen_keeps_what_it_hears_until_the_portal_is_back() {
    let mut portal = Portal::start(&[]);
    let office = office_with_a_receiver(&portal).await;
    let key = office.machine("roof", "listen").await.token;
    let spool = scratch();
    let receiver = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    portal.stop(Signal::SIGTERM);
    let mut command = allships();
    command
        .args(["listen", "--receiver", RECEIVER, "--url", &portal.url])
        .arg("--spool")
        .arg(spool.path())
        .arg(format!("tcp://{}", receiver.local_addr().unwrap()))
        .env("ALLSHIPS_TOKEN", key)
        .env("NO_PROXY", "127.0.0.1");
    let (listener, _) = launch(&mut command, "Listening");
    std::io::Write::write_all(
        &mut receiver.accept().unwrap().0,
        b"ZCZC GA10\r\nKEPT\r\nNNNN\r\n",
    )
    .unwrap();
    eventually("it is spooled", async || {
        std::fs::read_dir(&spool).unwrap().count() > 0
    })
    .await;
    portal.restart(Signal::SIGTERM);
    let logged = "select logged->>'text' from receptions where dated";
    eventually("it is delivered", async || {
        portal.sql(logged).await == "KEPT"
    })
    .await;
    end(listener);
}
