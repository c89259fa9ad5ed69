use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};

use nix::sys::signal::Signal;

use crate::support::*;

/// A digest of each table's rows.
async fn tables(portal: &Portal) -> BTreeMap<String, String> {
    let mut digests = BTreeMap::new();
    for table in portal
        .sql("select string_agg(tablename, ' ') from pg_tables where schemaname = 'public'")
        .await
        .split(' ')
    {
        let rows = match table {
            "broadcasts" => "select to_jsonb(b) - 'due_at' - 'version' as row,
                                    coalesce(b.due_at, p.due_at)
                             from broadcasts b
                             left join paused_broadcasts p on broadcast_id = id"
                .into(),
            "audit" | "audit_heads" => format!(
                "select * from {table} where chain <> '{}'",
                uuid::Uuid::nil()
            ),
            "installation" => "select mode, key_mark, clock_offset_us from installation".into(),
            _ => format!("select * from {table}"),
        };
        let digest = format!(
            "select count(*) || ' ' || md5(coalesce(string_agg(t::text, '' order by t::text), ''))
             from ({rows}) t"
        );
        digests.insert(table.into(), portal.sql(&digest).await);
    }
    digests
}

fn restored_from(backup: &str) -> tempfile::TempDir {
    let home = scratch();
    let (status, said) = run(
        &[
            "restore",
            backup,
            "--data-dir",
            home.path().join("data").to_str().unwrap(),
        ],
        "",
    );
    assert!(status == 0 && said.contains("  messages"), "{said}");
    home
}

/// Something in nearly every table.
async fn a_days_work(portal: &Portal) {
    let admin = portal.user("admin").await;
    let navarea = portal.user("navarea").await;
    let rcc = portal.user("rcc").await;
    navarea
        .submit("/office", &[("publishes", "yes"), ("no_warnings", "draft")])
        .await
        .expect(303);
    navarea
        .submit(
            "/templates",
            &[
                ("name", "Own"),
                ("kind", "navigational-warning"),
                ("text", "{WHAT}"),
            ],
        )
        .await
        .expect(303);
    navarea
        .submit("/alarms/settings", &[("emails", "watch@example.org")])
        .await
        .expect(303);
    portal.fault("one-stage", "babble", "air", 1).await;
    navarea
        .issue(with(
            warning("WRECK IN 42-10N 069-20W. KEEP CLEAR."),
            json!({"networks": []}),
        ))
        .await;
    let alert = admin
        .machine("network", "network")
        .await
        .post(
            "/alerts",
            json!({"mmsi": "999000001", "lat": 42, "lon": -68}),
        )
        .await
        .expect(201);
    let incident = format!("/rescue/incidents/{}", text(&alert["incident"]));
    for (action, words) in [
        ("acknowledge", ""),
        ("chat", "Are you there?"),
        ("message", "Help is coming"),
    ] {
        rcc.submit(
            &format!("{incident}/{action}"),
            &[("text", words), ("ship", "999000001")],
        )
        .await
        .expect(303);
    }
    let now = portal.advance(12 * HOUR).await;
    navarea
        .issue(with(
            warning("WAITING"),
            json!({"start_at": iso(now + time::Duration::HOUR)}),
        ))
        .await;
}

/// Killed, the portal leaves its Postgres running, and nothing writing to it.
fn kill_and_back_up(portal: &mut Portal) -> String {
    let file = portal.home.path().join("backup");
    let file = file.to_str().unwrap();
    portal.stop(Signal::SIGKILL);
    let (status, said) =
        portal.command(&["backup", file, "--database-url", &portal.database_url()]);
    assert_eq!(status, 0, "{said}");
    file.into()
}

async fn stop_postgres(portal: &Portal) {
    let cluster = store::Cluster::start(&portal.data_dir()).await.unwrap();
    cluster.stop().await.unwrap();
}

async fn move_to_a_restored_copy(portal: &mut Portal, backup: &str) {
    let restored = restored_from(backup);
    stop_postgres(portal).await;
    portal.home = restored;
}

#[tokio::test]
async fn a_backup_comes_back_whole() {
    let mut portal = Portal::training().await;
    a_days_work(&portal).await;
    portal.stop(Signal::SIGKILL);
    let before = tables(&portal).await;
    let file = kill_and_back_up(&mut portal);
    if let Ok(fixture) = std::env::var("KEEP_FIXTURE") {
        std::fs::copy(&file, fixture).unwrap();
    }
    move_to_a_restored_copy(&mut portal, &file).await;
    let cluster = store::Cluster::start(&portal.data_dir()).await.unwrap();
    let changed: Vec<_> = tables(&portal)
        .await
        .into_iter()
        .filter(|(table, digest)| before[table] != *digest)
        .map(|(table, _)| table)
        .collect();
    assert_eq!(changed, ["paused_broadcasts", "restore_holds", "sessions"]);
    cluster.stop().await.unwrap();
}

#[tokio::test]
async fn a_restore_refuses_a_database_that_is_not_empty() {
    let mut portal = Portal::training().await;
    portal.user("navarea").await.issue(warning("WRECK")).await;
    let file = kill_and_back_up(&mut portal);
    let (_, said) = portal.command(&["restore", &file]);
    stop_postgres(&portal).await;
    assert!(said.contains("not empty"), "{said}");
}

#[tokio::test]
async fn a_restored_portal_sends_nothing_old_until_it_has_been_seen() {
    let mut portal = Portal::training().await;
    a_days_work(&portal).await;
    let file = kill_and_back_up(&mut portal);
    move_to_a_restored_copy(&mut portal, &file).await;
    portal.restart(Signal::SIGKILL);
    let navarea = portal.user("navarea").await;
    portal.user("rcc").await.issue(relay()).await;
    portal.advance(6 * HOUR).await;
    let air = portal.air().await;
    assert!(
        air.iter()
            .all(|one| !text(&one["text"]).contains("NAVAREA"))
    );
    assert!(!portal.heard("MAYDAY").await.is_empty());
    navarea
        .page("/restored")
        .await
        .says("was restored")
        .says("WAITING")
        .says("WRECK");
    navarea.submit("/restored", &[]).await.expect(303);
    assert_eq!(portal.heard("WAITING").await.len(), 1);
}

#[tokio::test]
async fn every_released_database_opens_whole() {
    let fixtures: Vec<_> =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/fixtures"))
            .unwrap()
            .collect();
    assert!(!fixtures.is_empty());
    for fixture in fixtures {
        let portal = Portal::start_in(
            restored_from(fixture.unwrap().path().to_str().unwrap()),
            &["--training"],
        );
        let navarea = portal.user("navarea").await;
        let rcc = portal.user("rcc").await;
        let messages = navarea.get("/messages").await.expect(200)["items"].take();
        assert_eq!(
            each(&messages, "text")
                .iter()
                .map(|text| text.lines().nth(1).unwrap())
                .collect::<Vec<_>>(),
            ["WAITING", "WRECK IN 42-10N 069-20W. KEEP CLEAR."]
        );
        assert_eq!(messages[1]["broadcasts"].as_array().unwrap().len(), 7);
        navarea
            .page(&format!("/messages/{}", text(&messages[1]["id"])))
            .await
            .says("accepted it as")
            .says("Heard with differences");
        for (path, words) in [
            ("/alarms", "watch@example.org"),
            ("/templates", "Own"),
            ("/drafts", "Prepared on schedule"),
            ("/monitor", "Simulated AOR-W receiver"),
            ("/office", "Public page"),
        ] {
            navarea.page(path).await.says(words);
        }
        rcc.page(
            &rcc.page("/rescue")
                .await
                .find("/rescue/incidents/[0-9a-f-]+"),
        )
        .await
        .says("Are you there?")
        .says("Help is coming");
        assert_eq!(navarea.issue(warning("AFRESH")).await["state"], "queued");
        assert_eq!(
            portal.heard("AFRESH").await.len(),
            1,
            "the gateways' credentials still open"
        );
        let (status, said) = portal.command(&["audit", "verify"]);
        assert_eq!(status, 0, "{said}");
    }
}

#[tokio::test]
async fn while_the_database_is_away_pages_say_so_and_keep_what_was_typed() {
    let home = scratch();
    let cluster = store::Cluster::start(home.path()).await.unwrap();
    let portal = Portal::start(&["--training", "--database-url", &cluster_url(home.path())]);
    let navarea = portal.user("navarea").await;
    let form = [
        ("kind", "navigational-warning"),
        ("number", "4"),
        ("series", "NAVAREA IV"),
        ("text", "NOT TO BE LOST"),
        ("once", "click"),
    ];
    cluster.stop().await.unwrap();
    navarea
        .submit("/compose/send", &form)
        .await
        .says("The database is not available")
        .says("NOT TO BE LOST")
        .says(">Continue<")
        .expect(503);
    navarea.page("/readyz").await.expect(503);
    let cluster = store::Cluster::start(home.path()).await.unwrap();
    eventually("it comes back by itself", async || {
        navarea.submit("/compose/send", &form).await.status == 303
    })
    .await;
    drop(portal);
    cluster.stop().await.unwrap();
}

#[tokio::test]
async fn a_private_postgres_that_dies_is_started_again() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    navarea.issue(warning("BEFORE")).await;
    let crashed = crash_postgres(&portal.data_dir());
    eventually("another runs", async || {
        postmaster(&portal.data_dir()).is_some_and(|pid| pid != crashed)
    })
    .await;
    // For a second after the crash, a pooled connection may still be a dead one.
    let order = warning("AFTER");
    let after = async || navarea.order_with("Idempotency-Key", "after", &order).await;
    eventually("it takes a message", async || after().await.status != 503).await;
    assert_eq!(after().await.expect(201)["reference"]["number"], 2);
}

/// Sends a warning to a slow station, and tells the portal to stop before the station answers.
/// The station is gone when the portal is back.
async fn restart_in_mid_dialogue(portal: &mut Portal) {
    let station = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("tcp://{}", station.local_addr().unwrap());
    let (_, office) = portal
        .open_office(&[("Slow", gateway::SHIPPED[0].1.into(), address)])
        .await;
    office
        .issue(with(warning("TEXT"), json!({"repetition": "16"})))
        .await;
    let (mut line, _) = station.accept().unwrap();
    let mut heard = BufReader::new(line.try_clone().unwrap())
        .lines()
        .map(Result::unwrap);
    for (words, answer) in [
        ("USER: ", "allships"),
        ("PASSWORD: ", "simulated"),
        ("\r\n> ", "NNNN"),
    ] {
        line.write_all(words.as_bytes()).unwrap();
        heard.find(|heard| heard == answer).unwrap();
    }
    portal.signal(Signal::SIGTERM);
    eventually("it stops listening", async || {
        TcpStream::connect(&portal.url[7..]).is_err()
    })
    .await;
    line.write_all(b"Ref Number = 4711\r\n> ").unwrap();
    drop(station);
    portal.restart(Signal::SIGTERM);
}

#[tokio::test]
async fn a_shutdown_finishes_its_dialogue() {
    let mut portal = Portal::start(&[]);
    restart_in_mid_dialogue(&mut portal).await;
    assert_eq!(
        portal.sql("select gateway_reference from broadcasts").await,
        "4711"
    );
}

#[tokio::test]
async fn doctor_and_metrics_show_a_dead_gateway() {
    let mut portal = Portal::start(&[]);
    restart_in_mid_dialogue(&mut portal).await;
    let (status, said) = portal.command(&["doctor"]);
    assert_eq!(status, 1, "{said}");
    assert!(said.contains("ok     database"), "{said}");
    assert!(said.contains("FAULT  gateway Slow"), "{said}");
    let admin = portal.user("admin").await;
    let prometheus = admin.machine("prometheus", "metrics").await;
    prometheus
        .page("/metrics")
        .await
        .says("allships_gateway_up{gateway=\"Slow\"} 0")
        .says("allships_broadcasts{state=\"accepted\"} 1");
}
