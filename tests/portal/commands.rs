use crate::support::*;

#[test]
fn check_shows_a_good_message_as_it_will_be_sent() {
    let (status, said) = run(
        &["check", "-"],
        "EGC 1, 1, 31, 01, 11, 00\nBuoy adrift.\nNNNN\n",
    );
    assert!(
        status == 0
            && said.contains("1:1:31:01:11:00: can be sent")
            && said.contains("BUOY ADRIFT."),
        "{said}"
    );
}

#[test]
fn check_gives_a_verdict_for_each_line_and_fails_if_one_is_bad() {
    let (status, said) = run(
        &["check", "--lines", "--json", "-"],
        "distress-relay\t2:14:39N059W200:11:00\n1:31:04:11:00\n",
    );
    let verdicts: Vec<Value> = said
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert_eq!(status, 1);
    assert_eq!(verdicts[0]["problems"][0]["field"], "C1");
    assert_eq!(verdicts[1]["ok"], true);
}

#[test]
fn check_refuses_an_unknown_kind() {
    assert_eq!(run(&["check", "--kind", "rumour", "-"], "").0, 2);
}

#[test]
fn read_takes_a_file_from_windows() {
    let (status, said) = run(
        &["read", "--json", "-"],
        b"NAVAREA IV 5/26\r\nWRECK IN 43\xB010,5'N 069\xB020,0'W.\r\n",
    );
    let warning = &serde_json::from_str::<Value>(&said).unwrap()["warnings"][0];
    assert_eq!(status, 0);
    assert_eq!(warning["reference"]["number"], 5);
    assert_eq!(warning["positions"][0]["lat"], 43.175);
}

#[test]
fn plain_http_is_refused_beyond_loopback() {
    let home = scratch();
    let config = home.path().join("allships.toml");
    for (settings, complaint) in [
        ("listen = '0.0.0.0:0'", "Plain HTTP"),
        ("proxy = ['10.0.0.1']", "--public-url"),
        ("lisen = 1", "line 1"),
    ] {
        std::fs::write(&config, settings).unwrap();
        let (status, said) = run(&["serve", "--config", config.to_str().unwrap()], "");
        assert!(status == 2 && said.contains(complaint), "{said}");
    }
}

#[tokio::test]
async fn over_its_own_tls_the_portal_keeps_browsers_to_https() {
    let home = scratch();
    let made = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    let [certificate, key] =
        ["cert.pem", "key.pem"].map(|name| home.path().join(name).to_str().unwrap().to_owned());
    std::fs::write(&certificate, made.cert.pem()).unwrap();
    std::fs::write(&key, made.signing_key.serialize_pem()).unwrap();
    let portal = Portal::start(&["--tls-cert", &certificate, "--tls-key", &key]);
    let client = reqwest::Client::builder()
        .no_proxy()
        .tls_certs_only([reqwest::Certificate::from_der(made.cert.der()).unwrap()])
        .build()
        .unwrap();
    let stranger = User {
        client,
        ..portal.stranger()
    };
    let page = stranger.page("/sign-in").await;
    let cookie = page.headers["set-cookie"].to_str().unwrap();
    assert!(
        cookie.starts_with("__Host-")
            && cookie.contains("Secure")
            && page.headers.contains_key("strict-transport-security")
    );
}

#[tokio::test]
async fn a_live_portal_starts_with_no_training_and_no_accounts() {
    let portal = Portal::start(&[]);
    let stranger = portal.stranger();
    stranger.page("/sign-in").await.lacks("Training");
    stranger.get("/training/air").await.expect(404);
    assert_eq!(portal.sql("select count(*) from users").await, "0");
    assert!(portal.greeting.contains("/welcome/"));
}
