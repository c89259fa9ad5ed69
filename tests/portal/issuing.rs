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
    assert_eq!(message["state"], "cancelled");
    assert_eq!(
        each(&message["broadcasts"], "state"),
        ["finished", "cancelled"]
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
    let navarea = portal.user("navarea").await;
    let now = portal.advance(0).await;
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
        .says("cannot be extended")
        .expect(422);
    navarea
        .cancel(&hourly, json!({"at": after(200)}))
        .await
        .expect(200);
    portal.advance(24 * HOUR).await;
    assert_eq!(
        portal.heard("HOURLY").await,
        ["0400", "0500", "0600"].map(|at| format!("{at} AOR-W 0:1:31:04:12:00"))
    );
}

#[tokio::test]
async fn what_is_cancelled_before_its_start_never_goes() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let start_at = iso(portal.advance(0).await + time::Duration::HOUR);
    let never = navarea
        .issue(with(warning("NEVER"), json!({"start_at": start_at})))
        .await;
    navarea.cancel(&never, json!({})).await.expect(200);
    portal.advance(24 * HOUR).await;
    assert!(portal.heard("NEVER").await.is_empty());
}

#[tokio::test]
async fn a_forecast_can_wait_for_its_slot() {
    let portal = Portal::training().await;
    let metarea = portal.user("metarea").await;
    metarea
        .issue(with(forecast("FAIR"), json!({"wait_for_slot": true})))
        .await;
    portal.advance(24 * HOUR).await;
    assert_eq!(portal.heard("FAIR").await, ["0430 AOR-W 0:1:31:04:01:00"]);
}

#[tokio::test]
async fn numbers_have_no_gaps_or_twins() {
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
}

#[tokio::test]
async fn twins_among_other_messages_get_their_advice_and_leave_no_gap() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    navarea.issue(warning("LIGHT UNLIT.")).await;
    let mut tasks = tokio::task::JoinSet::new();
    for n in 0..12 {
        let words = match n % 3 {
            0 => "LIGHT UNLIT.".into(),
            _ => format!("BUOY {n} UNLIT."),
        };
        let request = navarea.request(Method::POST, "/api/v1/messages");
        tasks.spawn(Answer::to(request.json(&warning(&words))));
    }
    let mut numbers = Vec::new();
    for answer in tasks.join_all().await {
        let message = answer.expect(201);
        let is_advised = each(&message["problems"], "code").contains(&"twin");
        assert_eq!(is_advised, text(&message["text"]).contains("LIGHT"));
        numbers.push(message["reference"]["number"].as_i64().unwrap());
    }
    numbers.sort();
    assert_eq!(numbers, Vec::from_iter(2..=13));
}

#[tokio::test]
async fn a_key_cannot_be_used_again_for_another_order() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let order = async |words| {
        navarea
            .order_with("Idempotency-Key", "1", &warning(words))
            .await
    };
    order("LIGHT UNLIT.").await.expect(201);
    order("OTHER").await.says("key-reused");
}

#[tokio::test]
async fn numbers_start_again_each_year() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let old = navarea
        .issue(with(warning("OLD YEAR"), json!({"repetition": "01"})))
        .await;
    assert_eq!(old["reference"]["number"], 1);
    let year = portal.advance(366 * 24 * HOUR).await.year();
    assert_eq!(
        navarea.issue(warning("NEW YEAR")).await["text"],
        format!("NAVAREA IV 1/{}\nNEW YEAR", year % 100)
    );
}

#[tokio::test]
async fn a_refusal_names_the_field_and_uses_no_number() {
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
    let next = navarea.issue(warning("TEXT")).await;
    assert_eq!(next["reference"]["number"], 1);
}

#[tokio::test]
async fn a_preview_uses_no_number() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    navarea
        .post("/messages/preview", warning("TEXT"))
        .await
        .expect(200);
    assert_eq!(
        navarea.issue(warning("TEXT")).await["reference"]["number"],
        1
    );
}

#[tokio::test]
async fn the_database_refuses_to_change_an_issued_text() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    navarea.issue(warning("TEXT")).await;
    let change = sqlx::raw_sql("update messages set text = 'OTHER'")
        .execute(&mut portal.database().await)
        .await;
    assert!(change.unwrap_err().to_string().contains("never changes"));
}

/// A wreck is seldom urgent, so this form draws advice.
const URGENT_WRECK: [(&str, &str); 5] = [
    ("kind", "navigational-warning"),
    ("priority", "urgency"),
    ("number", "4"),
    ("text", "WRECK."),
    ("once", "click"),
];

async fn advice_on_the_urgent_wreck(navarea: &User) -> String {
    navarea
        .submit("/compose/send", &URGENT_WRECK)
        .await
        .says("tick the box")
        .find(r#"name="advice" value="([^"]*)""#)
}

fn acknowledging(advice: &str) -> Vec<(&str, &str)> {
    [
        &URGENT_WRECK[..],
        &[("acknowledged", "yes"), ("advice", advice)],
    ]
    .concat()
}

#[tokio::test]
async fn the_form_sends_once_when_its_advice_is_acknowledged() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let advice = advice_on_the_urgent_wreck(&navarea).await;
    let form = acknowledging(&advice);
    let (first, second) = tokio::join!(
        navarea.submit("/compose/send", &form),
        navarea.submit("/compose/send", &form)
    );
    assert_eq!(first.location(), second.location());
    assert_eq!(
        navarea.submit("/compose/send", &form).await.location(),
        first.location()
    );
    assert_eq!(portal.sql("select count(*) from messages").await, "1");
}

#[tokio::test]
async fn a_form_without_its_token_is_shown_again_and_not_sent() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let advice = advice_on_the_urgent_wreck(&navarea).await;
    let request = navarea
        .request(Method::POST, "/compose/send")
        .form(&acknowledging(&advice));
    Answer::to(request).await.says("WRECK.").expect(409);
    assert_eq!(portal.sql("select count(*) from messages").await, "0");
}

#[tokio::test]
async fn a_form_from_another_site_is_neither_shown_nor_sent() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let advice = advice_on_the_urgent_wreck(&navarea).await;
    let request = navarea
        .request(Method::POST, "/compose/send")
        .header("Origin", "https://elsewhere.example")
        .form(&acknowledging(&advice));
    Answer::to(request).await.lacks("WRECK.").expect(403);
    assert_eq!(portal.sql("select count(*) from messages").await, "0");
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

async fn issue_three_lights(navarea: &User) {
    for n in 1..=3 {
        navarea.issue(warning(&format!("LIGHT {n}"))).await;
    }
}

#[tokio::test]
async fn what_was_issued_outlives_a_kill() {
    let mut portal = Portal::training().await;
    issue_three_lights(&portal.user("navarea").await).await;
    portal.advance(HOUR).await;
    portal.restart(Signal::SIGKILL);
    portal.advance(8 * HOUR).await;
    assert_eq!(portal.heard("LIGHT 2").await.len(), 3);
    let navarea = portal.user("navarea").await;
    let kept = navarea.get("/messages").await.expect(200);
    assert_eq!(kept["items"].as_array().unwrap().len(), 3);
    assert_eq!(portal.stop(Signal::SIGTERM), Some(0));
}

#[tokio::test]
async fn messages_come_in_pages_with_the_newest_first() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    issue_three_lights(&navarea).await;
    let first = navarea.get("/messages?limit=2").await.expect(200);
    let second = navarea
        .get(&format!("/messages?limit=2&after={}", text(&first["next"])))
        .await
        .expect(200);
    assert_eq!(first["items"][0]["reference"]["number"], 3);
    assert_eq!(second["items"][0]["reference"]["number"], 1);
    assert_eq!(second["next"], Value::Null);
}

#[tokio::test]
async fn a_training_database_cannot_go_live() {
    let mut portal = Portal::training().await;
    portal.stop(Signal::SIGTERM);
    let (status, said) = portal.command(&["serve", "--listen", "127.0.0.1:0"]);
    assert!(
        status == 1 && said.contains("This is a training database"),
        "{said}"
    );
}

#[tokio::test]
async fn one_providers_lock_holds_no_others_message() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let metarea = portal.user("metarea").await;
    let mut frozen = portal.database().await;
    let lock = "begin;
                select from audit_heads
                where chain = (select provider_id from users where username = 'navarea')
                for update";
    sqlx::raw_sql(lock).execute(&mut frozen).await.unwrap();
    let held = tokio::spawn(async move { navarea.issue(warning("HELD UP")).await });
    eventually("it waits", async || {
        portal
            .sql("select count(*) from pg_locks where not granted")
            .await
            == "1"
    })
    .await;
    metarea.issue(forecast("FAIR")).await;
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
}

#[tokio::test]
async fn an_empty_filter_is_refused_by_name() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    navarea
        .get("/messages?kind=")
        .await
        .says("kind is empty")
        .expect(422);
}
