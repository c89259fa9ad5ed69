//! Requests that arrive together share their look-ups, and each must get its own answer.

use tokio::task::JoinSet;

use crate::support::*;

const ROUNDS: usize = 15;

#[tokio::test]
async fn each_caller_in_a_crowd_is_taken_for_itself() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let admin = portal.user("admin").await;
    let signed_out = portal.user("metarea").await;
    let end = "delete from sessions
               where user_id = (select id from users where username = 'metarea')";
    portal.sql(end).await;
    let mut crowd = JoinSet::new();
    for _ in 0..ROUNDS {
        for (user, status) in [(&navarea, 200), (&signed_out, 401), (&admin, 403)] {
            let user = user.clone();
            crowd.spawn(async move {
                let answer = user.post("/messages/preview", warning("TEXT")).await;
                answer.expect(status);
            });
        }
    }
    crowd.join_all().await;
}

#[tokio::test]
async fn only_the_twin_in_a_crowd_is_called_one() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    navarea.issue(warning("BUOY 0 ADRIFT.")).await;
    let mut crowd = JoinSet::new();
    for buoy in (0..3).cycle().take(3 * ROUNDS) {
        let user = navarea.clone();
        crowd.spawn(async move {
            let order = warning(&format!("BUOY {buoy} ADRIFT."));
            let preview = user.post("/messages/preview", order).await.expect(200);
            let is_twin = each(&preview["problems"], "code").contains(&"twin");
            assert_eq!(is_twin, buoy == 0, "{preview}");
        });
    }
    crowd.join_all().await;
}
