//! The portal against the floor that its database sets, in one run on one machine: `scripts/bench`.

#[allow(dead_code, unused_imports, reason = "it is shared with the tests")]
#[path = "../tests/portal/support/mod.rs"]
mod support;

mod exchange;
mod log;
mod relay;
mod rig;

use std::process::Command;
use std::time::{Duration, Instant};

use nix::sys::signal::Signal;
use rig::{Rig, copy_latest, percentile, timed};
use support::*;

const ISSUING_SECONDS: u32 = 8;

fn once(text: &str) -> Value {
    with(warning(text), json!({"repetition": "01"}))
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let parts: Vec<String> = std::env::args()
        .skip(1)
        .filter(|part| !part.starts_with('-'))
        .collect();
    let wanted = |part: &str| parts.is_empty() || parts.iter().any(|wanted| wanted == part);
    // First, since it starts a portal of its own and needs a quiet machine.
    if wanted("slow-link") {
        slow_link();
    }
    let mut rig = Rig::new().await;
    let started = Instant::now();
    rig.portal.restart(Signal::SIGTERM);
    println!(
        "stop and start to ready, with its own Postgres: {:.2} s",
        started.elapsed().as_secs_f64()
    );
    // The client has to notice that its connections were closed.
    tokio::time::sleep(Duration::from_millis(100)).await;
    rig.office.page("/").await.expect(200);
    println!(
        "memory, idle: {} MB, of which {} MB are not the program's file",
        rig.memory("VmRSS"),
        rig.memory("RssAnon")
    );
    // Before the flood on sign-in, which leaves this source throttled.
    let archivist = rig
        .portal
        .enrol(&rig.admin, "archive", "navarea", &["Station"])
        .await;
    let listener = rig
        .portal
        .enrol(&rig.admin, "listener", "navarea", &["Station"])
        .await;
    let floor = [1, 16].map(|clients| rig.floor(clients));
    println!(
        "floor: {:.0} commits/s from 1 client, {:.0} from 16",
        floor[0], floor[1]
    );
    if wanted("latency") {
        latency(&rig, 1000.0 / floor[0]).await;
    }
    if wanted("preview") {
        preview(&rig).await;
    }
    if wanted("issue") {
        issue(&rig, floor[1]).await;
    }
    // Before the flood on sign-in, since it signs in.
    if wanted("exchange") {
        exchange::run(&rig).await;
    }
    if wanted("public") {
        public(&rig).await;
    }
    println!("memory, peak so far: {} MB", rig.memory("VmHWM"));
    if wanted("rescue") {
        rescue(&rig).await;
    }
    if wanted("log") {
        log::log(&rig, &listener).await;
    }
    if wanted("archive") {
        archive(&rig, &archivist).await;
    }
    drop(rig);
    if wanted("relay") {
        relay::run().await;
    }
}

fn slow_link() {
    let status = Command::new("node")
        .current_dir("../..")
        .args(["benches/slow-link.js", &program()])
        .status();
    assert!(status.unwrap().success());
}

async fn issue(rig: &Rig, floor: f64) {
    let mut offices = Vec::new();
    for n in 0..16 {
        offices.push(
            rig.portal
                .enrol(&rig.admin, &format!("office{n}"), "navarea", &["Station"])
                .await
                .token,
        );
    }
    for (who, tokens) in [
        ("16 providers", offices.clone()),
        ("one provider and series", vec![offices[0].clone(); 16]),
    ] {
        let started = Instant::now();
        let rate = rig.issue_for(&tokens, ISSUING_SECONDS);
        rig.drained().await;
        let delivered = rate * f64::from(ISSUING_SECONDS) / started.elapsed().as_secs_f64();
        println!(
            "16 clients, {who}: issued {rate:.0}/s, {:.2} of the floor; issued and delivered \
             {delivered:.0}/s, {:.2} of the floor",
            rate / floor,
            delivered / floor
        );
    }
}

async fn latency(rig: &Rig, commit_ms: f64) {
    let mut times = Vec::new();
    for n in 0..300 {
        times.push(
            rig.to_station(&rig.office, once(&format!("IDLE {n}")))
                .await,
        );
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
    let median = percentile(&mut times, 50);
    println!(
        "API call to the station, idle, median: {median:.2} ms, {:.1} floor commits",
        median / commit_ms
    );

    let later = with(
        once("BACKLOG"),
        json!({"start_at": iso(time::OffsetDateTime::now_utc() + time::Duration::HOUR)}),
    );
    rig.office.issue(later).await;
    copy_latest(&rig.portal, 14_000, "now() - interval '1 minute'", false).await;
    let mut times = Vec::new();
    let queued = "select count(*) from broadcasts where due_at <= now()";
    for n in 0..200 {
        times.push(
            rig.to_station(
                &rig.centre,
                with(
                    relay(),
                    json!({"text": format!("MAYDAY RELAY {n} 39N 059W"), "regions": ["AOR-W"]}),
                ),
            )
            .await,
        );
    }
    println!(
        "the same for a distress relay, with {} still queued before it, p99: {:.1} ms",
        rig.portal.sql(queued).await,
        percentile(&mut times, 99)
    );
    rig.drained().await;
}

async fn preview(rig: &Rig) {
    let area = |n: usize| {
        format!(
            "{}. FIRING IN AREA BOUND BY\n30-{n:02}.00N 060-10.00W, 31-{n:02}.00N 060-10.00W,\n\
             31-{n:02}.00N 061-10.00W, 30-{n:02}.00N 061-10.00W.\n",
            n + 1
        )
    };
    let text = (0..36).map(area).collect::<String>();
    let token = rig.office.form_token().await;
    let form = [
        ("_token", token.as_str()),
        ("kind", "navigational-warning"),
        ("text", &text[..4000]),
    ];
    let p99 = timed(500, async |_| {
        Answer::to(
            rig.office
                .request(reqwest::Method::POST, "/compose/preview")
                .form(&form),
        )
        .await
    })
    .await;
    println!("live preview of 4,000 characters with 140 positions, p99: {p99:.1} ms");
}

async fn public(rig: &Rig) {
    let publisher = rig
        .portal
        .enrol(&rig.admin, "publisher", "navarea", &["Station"])
        .await;
    publisher
        .submit("/office", &[("publishes", "yes")])
        .await
        .expect(303);
    for n in 0..60 {
        publisher
            .issue(once(&format!(
                "WARNING {n}. {}",
                "SURVEY IN PROGRESS, WIDE BERTH REQUESTED. ".repeat(9)
            )))
            .await;
    }
    let list = format!(
        "/public/{}/warnings.txt",
        rig.portal.provider_of("publisher").await
    );
    println!(
        "public list of 60 warnings: {:.0} requests/s",
        rig::rate_of(rig.wrk(&list, 5, ""))
    );
    let guess = r#"wrk.method = "POST"; wrk.body = '{"username": "centre", "password": "guess"}'"#;
    for (what, path, script) in [
        ("the public list", list.as_str(), ""),
        ("sign-in", "/api/v1/token", guess),
    ] {
        let flood = rig.wrk(path, 5, script);
        let mut times = Vec::new();
        for n in 0..150 {
            tokio::time::sleep(Duration::from_millis(15)).await;
            let text = format!("MAYDAY RELAY {what} {n} 39N 059W");
            let order = with(relay(), json!({"text": text, "regions": ["AOR-W"]}));
            times.push(rig.to_station(&rig.centre, order).await);
        }
        println!(
            "a distress relay during a flood on {what} ({:.0}/s), p99: {:.1} ms",
            rig::rate_of(flood),
            percentile(&mut times, 99)
        );
    }
}

async fn rescue(rig: &Rig) {
    // A third lie in one crowded sea.
    let place = "case when n % 3 = 0 then point(random() * 20, 45 + random() * 15)
                      else point(random() * 360 - 180, asind(random() * 2 - 1)) end";
    rig.portal
        .sql(&format!(
            "insert into fixes
             select n, {place}, random() * 22, 0, now(), ''
             from generate_series(1, 300000) n;
             insert into vessels (ship, name, registered)
             select ship, 'SHIP ' || ship, true
             from fixes;
             analyze"
        ))
        .await;
    let scene = |n: usize| {
        if n.is_multiple_of(3) {
            format!("{},{}", 46 + n % 13, 1 + n % 18)
        } else {
            format!(
                "{},{}",
                (n * 37 % 181) as i32 - 90,
                (n * 91 % 361) as i32 - 180
            )
        }
    };
    println!(
        "nearby among 300,000 vessels, p99: {:.1} ms",
        timed(500, async |n| rig
            .centre
            .get(&format!("/vessels/nearby?near={}", scene(n)))
            .await)
        .await
    );
    let key = rig.admin.machine("network", "network").await.token;
    let output = Command::new("node")
        .current_dir("../..")
        .args([
            "benches/alert-to-screen.js",
            &rig.portal.url,
            "centre",
            PASSWORD,
            &key,
        ])
        .output()
        .unwrap();
    let mut times: Vec<f64> = String::from_utf8_lossy(&output.stdout)
        .lines()
        .map(|line| line.parse().unwrap())
        .collect();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    println!(
        "alert to Chromium's screen, p99: {:.0} ms",
        percentile(&mut times, 99)
    );
}

async fn archive(rig: &Rig, office: &User) {
    let mut id = String::new();
    for n in 0..100 {
        id = text(
            &office
                .issue(warning(&format!(
                    "GULF OF MAINE.\nBUOY ADRIFT IN 43-{:02}.00N 069-20.00W. REPORT {n}.",
                    n % 60
                )))
                .await["id"],
        )
        .into();
    }
    for total in [100_000, 1_000_000] {
        let have: i64 = rig
            .portal
            .sql("select count(*) from messages")
            .await
            .parse()
            .unwrap();
        copy_latest(
            &rig.portal,
            (total - have).max(1),
            "now() - interval '1 day' - n * interval '5 minutes'",
            true,
        )
        .await;
        rig.portal.sql("vacuum analyze").await;
        rig.portal.sql("checkpoint").await;
        let mut line = format!("with {total} messages, p99:");
        for (what, path) in [
            ("watch list", "/".to_owned()),
            ("message", format!("/messages/{id}")),
            ("rare word", "/messages?words=w4242".into()),
            ("common word", "/messages?words=buoy+adrift".into()),
            ("number", "/messages?number=77".into()),
            ("place", "/messages?near=20N+50W".into()),
            (
                "day",
                format!(
                    "/messages?from={0}&to={0}",
                    time::OffsetDateTime::now_utc().date() - time::Duration::days(90)
                ),
            ),
        ] {
            line += &format!(
                " {what} {:.1} ms;",
                timed(200, async |_| office.page(&path).await).await
            );
        }
        println!("{line}");
    }
}
