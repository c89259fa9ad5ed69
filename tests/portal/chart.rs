use reqwest::Method;

use crate::support::*;

const ORIGIN: &str = "http://127.0.0.1:9";

async fn with_background() -> Portal {
    let portal = Portal::training().await;
    let address = format!("{ORIGIN}/tiles/{{z}}/{{x}}/{{y}}.png");
    let admin = portal.user("admin").await;
    admin
        .save("/admin/chart/background", &[("address", &address)])
        .await;
    portal
}

async fn policy_of(user: &User, path: &str) -> String {
    let request = user
        .request(Method::GET, path)
        .header("accept", "text/html");
    let response = request.send().await.unwrap();
    let policy = &response.headers()["content-security-policy"];
    policy.to_str().unwrap().into()
}

#[tokio::test]
async fn a_background_widens_the_policy_for_pictures_from_its_origin_alone() {
    let portal = with_background().await;
    let navarea = portal.user("navarea").await;
    let usual = policy_of(&navarea, "/help").await;
    assert_eq!(
        policy_of(&navarea, "/compose").await,
        usual.replace("img-src", &format!("img-src {ORIGIN}"))
    );
}

#[tokio::test]
async fn a_stranger_is_not_told_of_the_background() {
    let portal = with_background().await;
    for path in ["/", "/compose", "/sign-in", "/public"] {
        let policy = policy_of(&portal.stranger(), path).await;
        assert!(!policy.contains(ORIGIN), "{path}: {policy}");
    }
}

#[tokio::test]
async fn a_cancelled_warning_leaves_the_chart() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    navarea.issue(warning("WRECK IN 36-00N 074-00W.")).await;
    let buoy = navarea.issue(warning("BUOY IN 37-00N 070-00W.")).await;
    let cancellation = format!("CANCEL {}.", title(&buoy));
    navarea.issue(warning(&cancellation)).await;
    let marks = navarea.page("/chart/in-force.json").await;
    marks.says("WRECK").lacks("BUOY");
}
