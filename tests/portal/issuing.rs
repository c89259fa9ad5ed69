use nix::sys::signal::Signal;
use reqwest::Method;

use crate::support::*;

#[tokio::test]
async fn a_warning_goes_at_once_then_on_schedule_until_it_is_cancelled() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let message = navarea
        .issue(warning("Buoy “Ada” adrift in 43°10'N 069°20'W."))
        .await;
    portal.advance(24 * HOUR).await;
    navarea.cancel(&message, json!({})).await.expect(200);
    portal.advance(48 * HOUR).await;
    let expected = [
        "0300 AOR-W 0:1:31:04:11:00",
        "0306 AOR-W 0:1:31:04:11:00",
        "1000 AOR-W 0:1:31:04:16:00",
        "2200 AOR-W 0:1:31:04:16:00",
    ];
    assert_eq!(portal.heard("BUOY \"ADA\" ADRIFT").await, expected);
    let message = navarea.reload(&message).await;
    assert_eq!(
        (
            text(&message["state"]),
            each(&message["broadcasts"], "state")
        ),
        ("cancelled", vec!["finished", "cancelled"])
    );
    navarea
        .page(&format!("/messages/{}", text(&message["id"])))
        .await
        .says("accepted it as")
        .says("stopped");
}

#[tokio::test]
async fn a_start_and_a_cancellation_can_wait() {
    let portal = Portal::training().await;
    let (now, navarea, metarea) = (
        portal.advance(0).await,
        portal.user("navarea").await,
        portal.user("metarea").await,
    );
    let after = |minutes| iso(now + time::Duration::minutes(minutes));
    let hourly = navarea
        .issue(with(
            warning("HOURLY"),
            json!({"repetition": "12", "start_at": after(60), "cancel_at": after(600)}),
        ))
        .await;
    navarea
        .cancel(&hourly, json!({"at": after(700)}))
        .await
        .says("cannot run longer")
        .expect(422);
    navarea
        .cancel(&hourly, json!({"at": after(200)}))
        .await
        .expect(200);
    let never = navarea
        .issue(with(warning("NEVER"), json!({"start_at": after(60)})))
        .await;
    navarea.cancel(&never, json!({})).await.expect(200);
    metarea.issue(json!({"kind": "met-forecast", "area": {"type": "metarea", "number": 4}, "text": "FAIR", "wait_for_slot": true})).await;
    portal.advance(24 * HOUR).await;
    assert_eq!(
        portal.heard("HOURLY").await,
        ["0400", "0500", "0600"].map(|at| format!("{at} AOR-W 0:1:31:04:12:00"))
    );
    assert_eq!(portal.heard("FAIR").await, ["0430 AOR-W 0:1:31:04:01:00"]);
    assert!(portal.heard("NEVER").await.is_empty());
}

#[tokio::test]
async fn numbers_have_no_gaps_or_twins_and_start_again_each_year() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let mut tasks = tokio::task::JoinSet::new();
    for n in 0..40 {
        // Each key comes twice, and every fifth order is refused.
        let order = with(
            warning(&format!("LIGHT {} UNLIT.", n / 2)),
            json!({"repetition": if n / 2 % 5 == 0 { "65" } else { "01" }}),
        );
        tasks.spawn(Answer::to(
            navarea
                .request(Method::POST, "/api/v1/messages")
                .header("Idempotency-Key", n / 2)
                .json(&order),
        ));
    }
    let mut numbers: Vec<_> = tasks
        .join_all()
        .await
        .iter()
        .filter(|answer| answer.status != 422)
        .map(|answer| answer.expect(201)["reference"]["number"].as_i64().unwrap())
        .collect();
    numbers.sort();
    assert_eq!(numbers, (1..=16).flat_map(|n| [n, n]).collect::<Vec<_>>());
    Answer::to(
        navarea
            .request(Method::POST, "/api/v1/messages")
            .header("Idempotency-Key", 1)
            .json(&warning("OTHER")),
    )
    .await
    .says("key-reused");
    let year = portal.advance(366 * 24 * HOUR).await.year();
    assert_eq!(
        navarea.issue(warning("NEW YEAR")).await["text"],
        format!("NAVAREA IV 1/{}\nNEW YEAR", year % 100)
    );
}

#[tokio::test]
async fn a_refusal_names_the_field_and_stores_nothing() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    for (change, field) in [
        (json!({"priority": "distress"}), "priority"),
        (json!({"area": {"type": "navarea", "number": 10}}), "area"),
        (
            json!({"area": {"type": "circle", "lat": 1e300, "lon": 0, "radius_nm": 5}}),
            "area",
        ),
        (json!({"text": "A\nNNNN\nB"}), "text"),
        (json!({"text": "ШТОРМ"}), "text"),
        (json!({"series": "HYDROLANT"}), "series"),
        (json!({"cancel_at": "2020-01-01T00:00:00Z"}), "cancel_at"),
        (json!({"start_at": "9999-12-31T23:59:59-12:00"}), "start_at"),
        (json!({"kind": "rumour"}), "kind"),
    ] {
        let answer = navarea
            .post("/messages", with(warning("TEXT"), change))
            .await;
        assert_eq!(
            answer.expect(422)["problems"][0]["field"],
            field,
            "{}",
            answer.body
        );
        assert_eq!(answer.headers["content-type"], "application/problem+json");
    }
    navarea
        .post("/messages", warning(&"A".repeat(2 << 20)))
        .await
        .expect(413);
    navarea
        .post("/messages/preview", warning("TEXT"))
        .await
        .expect(200);
    assert_eq!(
        navarea.issue(warning("TEXT")).await["reference"]["number"],
        1
    );
    let change = sqlx::raw_sql("update messages set text = 'OTHER'")
        .execute(&mut portal.database().await)
        .await;
    assert!(change.unwrap_err().to_string().contains("never changes"));
}

#[tokio::test]
async fn the_form_needs_advice_acknowledged_and_sends_once() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let form = [
        ("kind", "navigational-warning"),
        ("priority", "urgency"),
        ("number", "4"),
        ("text", "WRECK."),
        ("once", "click"),
    ];
    let advice = navarea
        .submit("/compose/send", &form)
        .await
        .says("tick the box")
        .find(r#"name="advice" value="([^"]*)""#);
    let form = [&form[..], &[("acknowledged", "yes"), ("advice", &advice)]].concat();
    let (first, second) = tokio::join!(
        navarea.submit("/compose/send", &form),
        navarea.submit("/compose/send", &form)
    );
    assert_eq!(first.location(), second.location());
    assert_eq!(
        navarea.submit("/compose/send", &form).await.location(),
        first.location()
    );
    Answer::to(navarea.request(Method::POST, "/compose/send").form(&form))
        .await
        .says("WRECK.")
        .expect(409);
    Answer::to(
        navarea
            .request(Method::POST, "/compose/send")
            .header("Origin", "https://elsewhere.example")
            .form(&form),
    )
    .await
    .lacks("WRECK.")
    .expect(403);
    assert_eq!(portal.sql("select count(*) from messages").await, "1");
}

#[tokio::test]
async fn a_draft_keeps_even_what_is_wrong() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    navarea
        .submit(
            "/drafts",
            &[
                ("kind", "navigational-warning"),
                ("shape", "circle"),
                ("centre", "somewhere"),
                ("text", "HALF A THOUGHT"),
            ],
        )
        .await
        .expect(303);
    let draft = navarea.page("/drafts").await.find("/drafts/[0-9a-f-]+");
    navarea
        .page(&draft)
        .await
        .says("value=\"somewhere\"")
        .says("HALF A THOUGHT")
        .says("cannot be used");
}

#[tokio::test]
async fn what_was_issued_outlives_a_kill_and_pages_in_order() {
    let mut portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    for n in 1..=3 {
        navarea.issue(warning(&format!("LIGHT {n}"))).await;
    }
    portal.advance(HOUR).await;
    portal.restart(Signal::SIGKILL);
    portal.advance(8 * HOUR).await;
    assert_eq!(portal.heard("LIGHT 2").await.len(), 3);
    let navarea = portal.user("navarea").await;
    let first = navarea.get("/messages?limit=2").await.expect(200);
    let second = navarea
        .get(&format!("/messages?limit=2&after={}", text(&first["next"])))
        .await
        .expect(200);
    assert_eq!(
        (
            &first["items"][0]["reference"]["number"],
            &second["items"][0]["reference"]["number"],
            &second["next"]
        ),
        (&json!(3), &json!(1), &Value::Null)
    );
    assert_eq!(portal.stop(Signal::SIGTERM), Some(0));
    let (status, said) = run(
        &[
            "serve",
            "--listen",
            "127.0.0.1:0",
            "--data-dir",
            portal.data_dir().to_str().unwrap(),
        ],
        "",
    );
    assert!(
        status == 1 && said.contains("This is a training database"),
        "{said}"
    );
}

#[tokio::test]
async fn one_providers_lock_holds_no_others_message() {
    let portal = Portal::training().await;
    let (navarea, metarea) = (portal.user("navarea").await, portal.user("metarea").await);
    let mut frozen = portal.database().await;
    let lock = "begin; select from audit_heads where chain = (select provider_id from users where username = 'navarea') for update";
    sqlx::raw_sql(lock).execute(&mut frozen).await.unwrap();
    let held = tokio::spawn(async move { navarea.issue(warning("HELD UP")).await });
    eventually("it waits", async || {
        portal
            .sql("select count(*) from pg_locks where not granted")
            .await
            == "1"
    })
    .await;
    metarea.issue(json!({"kind": "met-forecast", "area": {"type": "metarea", "number": 4}, "text": "FAIR"})).await;
    assert!(!held.is_finished());
    drop(frozen);
    assert_eq!(held.await.unwrap()["reference"]["number"], 1);
}

#[tokio::test]
async fn the_openapi_document_spells_names_as_the_api_does() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let schemas = navarea.get("/openapi.json").await.expect(200)["components"]["schemas"].take();
    let message = navarea.issue(warning("WRECK")).await;
    for (schema, value) in [
        ("Kind", &message["kind"]),
        ("MessageState", &message["state"]),
        ("Region", &message["broadcasts"][0]["region"]),
    ] {
        assert!(
            schemas[schema]["enum"].as_array().unwrap().contains(value),
            "{value} is no {schema}"
        );
    }
    navarea
        .get("/messages?kind=")
        .await
        .says("kind is empty")
        .expect(422);
}
