use reqwest::Method;

use crate::support::*;

fn code(secret: &str, steps_on: i64) -> String {
    let totp = totp_rs::Builder::new()
        .with_secret(totp_rs::Secret::try_from_base32(secret).unwrap())
        .build()
        .unwrap();
    totp.generate((time::OffsetDateTime::now_utc().unix_timestamp() + 30 * steps_on) as u64)
        .to_string()
}

#[tokio::test]
async fn a_second_factor_guards_pages_and_tokens_alike() {
    let portal = Portal::training().await;
    let (manager, operator) = (
        portal.user("navarea").await,
        portal.colleague("navarea", "watch", "operator").await,
    );
    let secret = manager
        .page("/account")
        .await
        .find(r#"class="secret">(\w+)"#);
    let recovery = manager
        .submit(
            "/account/totp",
            &[("current", PASSWORD), ("code", &code(&secret, 0))],
        )
        .await
        .find(r"(\w{6}-\w{6}-\w{6}-\w{6})");
    let stranger = portal.stranger();
    let grant = async |code: &str| {
        stranger
            .post(
                "/token",
                json!({"username": "navarea", "password": PASSWORD, "code": code}),
            )
            .await
            .status
    };
    let next = code(&secret, 1);
    assert_eq!(
        [
            grant("").await,
            grant(&next).await,
            grant(&next).await,
            grant(&recovery).await,
            grant(&recovery).await
        ],
        [401, 200, 401, 200, 401]
    );
    stranger.sign_in("navarea", PASSWORD, "").await.expect(422);
    manager
        .submit("/office/totp", &[("requires_totp", "yes")])
        .await
        .expect(303);
    operator
        .post("/messages", warning("TEXT"))
        .await
        .says("second factor")
        .expect(403);
    operator.page("/account").await.expect(200);
}

#[tokio::test]
async fn guessing_is_slowed_reveals_no_names_and_locks_nobody_out() {
    let portal = Portal::start(&["--training", "--proxy", "127.0.0.1", "--allow-plain-http"]);
    let (officer, guesser) = (portal.user("rcc").await, portal.stranger());
    let guess = async |name: &str, password: &str, from: &str| {
        Answer::to(
            guesser
                .request(Method::POST, "/api/v1/token")
                .header("X-Forwarded-For", from)
                .json(&json!({"username": name, "password": password})),
        )
        .await
    };
    assert_eq!(
        guess("rcc", "wrong", "127.0.0.1").await.body,
        guess("nobody", "wrong", "127.0.0.1").await.body
    );
    eventually("a refusal", async || {
        guess("rcc", "wrong", "127.0.0.1").await.status == 429
    })
    .await;
    officer.sign_in("rcc", PASSWORD, "").await.expect(303);
    guess("rcc", PASSWORD, "192.0.2.7").await.expect(200);
    assert_eq!(
        portal
            .sql("select source from audit where action = 'sign-in' order by at desc")
            .await,
        "192.0.2.7"
    );
}

#[tokio::test]
async fn disabling_resetting_and_revoking_bite_at_once() {
    let portal = Portal::training().await;
    let (manager, operator) = (
        portal.user("navarea").await,
        portal.colleague("navarea", "watch", "operator").await,
    );
    let person = format!(
        "/person/{}",
        portal
            .sql("select id from users where username = 'watch'")
            .await
    );
    let link = manager
        .submit(&format!("{person}/reset"), &[])
        .await
        .find("/welcome/[\\w-]+");
    portal
        .stranger()
        .submit(&link, &[("password", "password1234")])
        .await
        .says("easy to guess");
    portal
        .stranger()
        .submit(&link, &[("password", PASSWORD)])
        .await
        .expect(303);
    portal
        .stranger()
        .submit(&link, &[("password", PASSWORD)])
        .await
        .expect(403);
    operator.get("/messages").await.expect(401);

    let operator = portal.user("watch").await;
    operator
        .submit(
            "/account/password",
            &[("current", PASSWORD), ("password", "nine buoys in a row")],
        )
        .await
        .expect(303);
    assert_eq!(
        (
            operator.page("/messages").await.status,
            operator.get("/messages").await.status
        ),
        (200, 401)
    );
    manager
        .submit(&format!("{person}/change"), &[("disabled", "yes")])
        .await
        .expect(303);
    operator.page("/messages").await.expect(401);

    let reader = manager.machine("archive", "read").await;
    assert_eq!(
        (
            reader.get("/messages").await.status,
            reader.post("/messages", warning("TEXT")).await.status
        ),
        (200, 403)
    );
    manager
        .submit(
            &manager.page("/people").await.find("/keys/[^/]+/revoke"),
            &[],
        )
        .await
        .expect(303);
    reader.get("/messages").await.expect(401);

    let (_, link) = run(
        &[
            "account",
            "reset",
            "admin",
            "--training",
            "--data-dir",
            portal.data_dir().to_str().unwrap(),
        ],
        "",
    );
    let link = &link[link.find("/welcome/").unwrap()..].trim();
    portal.stranger().page(link).await.expect(200);
    portal
        .sql("update account_links set expires_at = now()")
        .await;
    portal.stranger().page(link).await.expect(403);
}

#[tokio::test]
async fn the_audit_trail_shows_up_tampering() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    navarea.issue(warning("TEXT")).await;
    navarea
        .page("/audit?words=NAVAREA+IV+1")
        .await
        .says("message.issue")
        .lacks("Exercise RCC");
    let verify = || {
        run(
            &[
                "audit",
                "verify",
                "--data-dir",
                portal.data_dir().to_str().unwrap(),
            ],
            "",
        )
    };
    assert_eq!(verify().0, 0, "{}", verify().1);
    assert!(
        sqlx::raw_sql("delete from audit")
            .execute(&mut portal.database().await)
            .await
            .is_err()
    );
    let chain = portal.provider_of("navarea").await;
    for (change, verdict) in [
        (
            "delete from audit where action = 'message.issue'",
            "is missing",
        ),
        ("update audit set actor = 'x' where seq = 3", "entry 3 ("),
        ("delete from audit where seq = 2", "entry 2 is missing"),
    ] {
        portal
            .sql(&format!(
                "alter table audit disable trigger all; {change} and chain = '{chain}'"
            ))
            .await;
        let (status, said) = verify();
        assert!(
            status == 1 && said.contains(verdict) && said.matches("BROKEN").count() == 1,
            "{said}"
        );
    }
}
