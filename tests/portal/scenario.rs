//! `--scenario`: its traffic, its things to try, and the training accounts on the sign-in page.

use std::collections::BTreeSet;
use std::process::{Child, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use reqwest::Method;
use sqlx::{Connection, PgConnection};

use crate::support::*;

const SCENARIO: [&str; 2] = ["--training", "--scenario"];
/// Messages, incidents, and alarms about a corrupted text.
const WHOLE: &str = "32 1 1";
const COUNTS: &str = "select concat_ws(' ',
    (select count(*) from messages),
    (select count(*) from incidents),
    (select count(*) from alarms where kind = 'corrupted'))";

async fn titles_done(user: &User) -> Vec<String> {
    let page = user.page("/training/tour").await;
    let title = regex::Regex::new(r#"(?s)<li class="done">.*?<h2>(.*?)</h2>"#).unwrap();
    let tags = regex::Regex::new(r"<[^>]*>| as \w+").unwrap();
    let titles = title.captures_iter(&page.body);
    titles
        .map(|title| tags.replace_all(&title[1], "").trim().to_owned())
        .collect()
}

#[tokio::test]
async fn the_warnings_are_varied_and_get_no_advice() {
    let portal = Portal::start(&SCENARIO);
    let list = portal.user("navarea").await.get("/messages").await;
    let list = list.expect(200);
    let warnings = list["items"].as_array().unwrap();
    let subjects: BTreeSet<_> = warnings.iter().map(|one| one["subject"].as_u64()).collect();
    assert_eq!(warnings.len(), 30);
    assert!(subjects.len() >= 12, "{subjects:?}");
    let advice = "select string_agg(advice::text, ' ') from messages where advice <> '[]'";
    assert_eq!(portal.sql(advice).await, "");
}

#[tokio::test]
async fn the_one_alarm_is_for_a_warning_that_was_really_heard_corrupted() {
    let portal = Portal::start(&SCENARIO);
    let navarea = portal.user("navarea").await;
    let alarms = navarea.get("/alarms").await.expect(200);
    assert_eq!(each(&alarms["items"], "kind"), ["corrupted"]);
    assert_eq!(alarms["items"][0]["message_count"], 1);
    let message = text(&alarms["items"][0]["message_id"]);
    let heard = format!(
        "select count(*) from receptions where differs and broadcast_id in
        (select id from broadcasts where message_id = '{message}')"
    );
    assert_eq!(portal.sql(&heard).await, "1");
}

#[tokio::test]
async fn a_second_start_adds_nothing() {
    let mut portal = Portal::start(&SCENARIO);
    portal.restart(Signal::SIGTERM);
    assert_eq!(portal.sql(COUNTS).await, WHOLE);
}

#[tokio::test]
async fn a_start_that_was_killed_is_finished_by_the_next() {
    let home = scratch();
    let data_dir = home.path().join("data");
    let mut command = allships();
    command
        .args(["serve", "--listen", "127.0.0.1:0"])
        .args(SCENARIO);
    command.arg("--data-dir").arg(&data_dir);
    let first = command.stdout(Stdio::null()).spawn().unwrap();
    eventually("the first message", async || {
        let Ok(mut database) = PgConnection::connect(&cluster_url(&data_dir)).await else {
            return false;
        };
        let found = sqlx::query("select from messages").fetch_optional(&mut database);
        found.await.is_ok_and(|row| row.is_some())
    })
    .await;
    end(first);
    let portal = Portal::start_in(home, &["--training"]);
    assert_eq!(portal.sql(COUNTS).await, WHOLE, "{}", portal.greeting);
}

#[tokio::test]
async fn a_database_with_traffic_of_its_own_is_left_alone() {
    let mut portal = Portal::training().await;
    portal.user("navarea").await.issue(warning("WRECK.")).await;
    portal.stop(Signal::SIGTERM);
    let home = std::mem::replace(&mut portal.home, scratch());
    let portal = Portal::start_in(home, &SCENARIO);
    assert!(portal.greeting.contains("already has traffic"));
    assert_eq!(portal.sql(COUNTS).await, "1 0 0");
}

#[test]
fn a_live_portal_refuses_the_scenario() {
    let home = scratch();
    let data_dir = home.path().to_str().unwrap();
    let (status, said) = run(&["serve", "--scenario", "--data-dir", data_dir], "");
    assert!(status == 2 && said.contains("Add --training"), "{said}");
}

#[tokio::test]
async fn each_task_is_ticked_by_the_learner_and_by_nothing_else() {
    let portal = Portal::start(&SCENARIO);
    let navarea = portal.user("navarea").await;
    let mut expected = Vec::new();
    let mut has_ticked = async |title: &'static str| {
        expected.push(title);
        assert_eq!(titles_done(&navarea).await, expected);
    };
    navarea.page("/training").await.says("SABLE");
    let own = navarea
        .issue(warning("BUOY ADRIFT OFF THE EXAMPLE BANK."))
        .await;
    has_ticked("Send a navigational warning").await;
    portal.advance(0).await;
    navarea.page("/training/ships/999000001").await.expect(200);
    has_ticked("Read your warning on a ship’s printer").await;
    let alarms = navarea.get("/alarms").await.expect(200);
    let resend = format!("/alarms/{}/resend", text(&alarms["items"][0]["id"]));
    navarea.post(&resend, json!({})).await.expect(200);
    has_ticked("Answer the alarm").await;
    navarea.cancel(&own, json!({})).await.expect(200);
    has_ticked("Cancel a warning").await;
    portal.user("rcc").await.issue(relay()).await;
    has_ticked("Relay a distress alert").await;
    let metarea = portal.user("metarea").await;
    metarea.issue(forecast("WEST 4.")).await;
    has_ticked("Send a forecast").await;
    portal.advance(60).await;
    has_ticked("Advance the exercise clock").await;
}

#[tokio::test]
async fn without_the_scenario_there_is_no_list() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    navarea.page("/training").await.lacks("Things to try");
}

/// A portal that has made up its own password.
struct Unlocked {
    process: Child,
    url: String,
    _home: tempfile::TempDir,
}

impl Unlocked {
    fn start(arguments: &[&str]) -> Self {
        let home = scratch();
        let mut command = allships();
        command.env_remove("ALLSHIPS_TRAINING_PASSWORD");
        command
            .args(["serve", "--listen", "127.0.0.1:0"])
            .args(arguments);
        command.arg("--data-dir").arg(home.path().join("data"));
        let (process, greeting) = launch(&mut command, " at http");
        Self {
            process,
            url: greeting.split_whitespace().last().unwrap().into(),
            _home: home,
        }
    }
}

impl Drop for Unlocked {
    fn drop(&mut self) {
        kill(Pid::from_raw(self.process.id() as i32), Signal::SIGTERM).ok();
        self.process.wait().ok();
    }
}

async fn enter(user: &User, account: &str) -> Answer {
    let fields = [("account", account), ("next", "/rescue")];
    user.submit("/training/sign-in", &fields).await
}

#[tokio::test]
async fn one_press_signs_in_but_only_on_the_portals_own_computer() {
    let portal = Unlocked::start(&SCENARIO);
    let user = User::new(&portal.url);
    let token = user.form_token().await;
    for (name, value) in [("host", "portal.example"), ("x-forwarded-for", "192.0.2.7")] {
        let request = user.request(Method::POST, "/training/sign-in");
        let cookie = format!("training-form={token}");
        let request = request.header(name, value).header("cookie", cookie);
        let answer = Answer::to(request.form(&[("account", "rcc"), ("_token", &token)])).await;
        answer.says("From another computer").expect(422);
    }
    enter(&user, "simulated-ships").await.expect(422);
    user.page("/rescue").await.expect(401);
    assert_eq!(enter(&user, "rcc").await.location(), "/rescue");
    user.page("/rescue").await.says("EXERCISE KILO");
}

#[tokio::test]
async fn a_portal_behind_a_proxy_asks_for_the_password() {
    let proxied = ["--proxy", "127.0.0.1", "--allow-plain-http"];
    let portal = Unlocked::start(&[&SCENARIO[..], &proxied].concat());
    enter(&User::new(&portal.url), "admin").await.expect(404);
}

#[tokio::test]
async fn a_password_that_the_operator_chose_is_asked_for_and_never_shown() {
    let portal = Portal::start(&SCENARIO);
    let user = portal.stranger();
    let page = user.page("/sign-in?username=rcc").await;
    page.says("Duty officer")
        .says(r#"value="rcc""#)
        .lacks(PASSWORD);
    enter(&user, "rcc").await.expect(404);
}

#[tokio::test]
async fn a_live_sign_in_page_offers_no_account() {
    let portal = Portal::start(&[]);
    let user = portal.stranger();
    user.page("/sign-in").await.lacks("navarea");
    enter(&user, "admin").await.expect(404);
}
