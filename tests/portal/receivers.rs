//! Real receivers' logs, and `allships listen`.

use std::io::Write;

use crate::support::*;

const LOG: &str = "/receivers/Simulated AOR-W receiver/log";

fn forecast_numbered(number: u32, area: u32) -> String {
    format!("LES 901 – MSG {number} – MetWarn/Fore Safety Call to Area: {area} – PosOK\nCALM.\n")
}

/// The numbers of the flagged messages, after these logs have come one by one.
async fn flagged_after(navarea: &User, logs: &[String]) -> Vec<Value> {
    for log in logs {
        navarea.post_file(LOG, log).await.expect(200);
    }
    let flagged = navarea.get("/receptions?flagged=true").await.expect(200);
    let items = flagged["items"].as_array().unwrap();
    let number = |item: &Value| item["logged"]["sequence"].clone();
    items.iter().map(number).collect()
}

#[tokio::test]
async fn the_same_text_under_a_new_number_is_flagged_across_logs() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let logs = [
        forecast_numbered(7001, 4),
        forecast_numbered(7002, 4) + &forecast_numbered(7003, 5),
    ];
    assert_eq!(flagged_after(&navarea, &logs).await, ["7002"]);
    let page = navarea.page("/monitor").await;
    page.says("the same text came as message 7001");
}

#[tokio::test]
async fn a_refused_batch_is_kept_and_the_feed_goes_on() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let spool = scratch();
    let receiver = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let mut command = allships();
    command
        .args(["listen", "--receiver", "Simulated NAVTEX receiver"])
        .args(["--url", &portal.url])
        .arg("--spool")
        .arg(spool.path())
        .arg(format!("tcp://{}", receiver.local_addr().unwrap()))
        .env(
            "ALLSHIPS_TOKEN",
            navarea.machine("roof", "listen").await.token,
        )
        .env("NO_PROXY", "127.0.0.1");
    let (listener, _) = launch(&mut command, "Listening");
    let stream = b"2099-01-01 00:00\nZCZC GA10\nFROM THE FUTURE\nNNNN\nZCZC GA11\nKEPT\nNNNN";
    receiver.accept().unwrap().0.write_all(stream).unwrap();
    let second = "select logged->>'text' from receptions where logged->>'sequence' = 'GA11'";
    eventually("the second is delivered", async || {
        portal.sql(second).await == "KEPT"
    })
    .await;
    end(listener);
    let refused = std::fs::read_dir(spool.path().join("refused")).unwrap();
    assert_eq!(refused.count(), 2, "the batch and the reason");
}

#[tokio::test]
async fn alerts_in_a_pipe_are_posted_one_by_one() {
    let portal = Portal::training().await;
    let admin = portal.user("admin").await;
    let spool = scratch();
    let mut command = allships();
    command
        .args(["listen", "--alerts", "--url", &portal.url, "--spool"])
        .arg(spool.path())
        .arg("-")
        .env(
            "ALLSHIPS_TOKEN",
            admin.machine("feed", "network").await.token,
        )
        .env("NO_PROXY", "127.0.0.1");
    let alerts = r#"{"mmsi": "999123450", "nature": "FIRE"}{"mmsi": "999123451", "nature": "ICE"}"#;
    let (status, output) = finish(&mut command, alerts);
    assert_eq!(status, 0, "{output}");
    assert_eq!(portal.sql("select count(*) from incidents").await, "2");
}

#[tokio::test]
async fn a_time_that_ends_a_printouts_text_is_stored_with_it() {
    let portal = Portal::training().await;
    let log = "MSG 5202 - NAV Safety Call to Area: 4\n2026-03-02 10:00\n\
        FIRING UNTIL\n2026-03-09 18:00\n\
        MSG 5203 - NAV Safety Call to Area: 4\n2026-03-03 10:00\nCALM.\n";
    let path = "/receivers/Simulated%20AOR-W%20receiver/log";
    portal.user("navarea").await.post_file(path, log).await;
    let stored = "select logged->>'text' from receptions where logged::text like '%FIRING%'";
    assert_eq!(portal.sql(stored).await, "FIRING UNTIL\n2026-03-09 18:00");
}
