//! Refused requests in the audit trail.

use nix::sys::signal::Signal;

use crate::support::*;

/// Waits for the entry of this route, and gives who was refused and why.
async fn entry(portal: &Portal, route: &str) -> String {
    let query = format!(
        "select actor || ': ' || detail
         from audit
         where action = 'request.refuse' and subject = '{route}'"
    );
    eventually(route, async || !portal.sql(&query).await.is_empty()).await;
    portal.sql(&query).await
}

#[tokio::test]
async fn a_page_refused_by_role_is_in_the_providers_trail() {
    let portal = Portal::training().await;
    let viewer = portal.colleague("navarea", "viewer", "viewer").await;
    viewer.page("/compose").await.expect(403);
    let entry = entry(&portal, "GET /compose").await;
    assert!(entry.starts_with("viewer: This account may not"), "{entry}");
    let manager = portal.user("navarea").await;
    manager.page("/audit").await.says("GET /compose");
    assert_eq!(portal.command(&["audit", "verify"]).0, 0);
}

#[tokio::test]
async fn a_call_refused_by_scope_is_audited_without_its_body() {
    let portal = Portal::training().await;
    let manager = portal.user("navarea").await;
    let reader = manager.machine("archive", "read").await;
    reader.post("/messages", warning("TEXT")).await.expect(403);
    assert_eq!(
        entry(&portal, "POST /api/v1/messages").await,
        "archive: This account may not send or change messages. Ask your manager."
    );
}

#[tokio::test]
async fn a_refusal_by_certificate_is_audited_from_the_api_and_the_form() {
    let portal = Portal::training().await;
    let metarea = portal.user("metarea").await;
    metarea.post("/messages", warning("TEXT")).await.expect(422);
    let form = [
        ("kind", "navigational-warning"),
        ("once", "click"),
        ("number", "4"),
        ("text", "TEXT"),
    ];
    metarea.submit("/compose/send", &form).await.expect(422);
    for route in ["POST /api/v1/messages", "POST /compose/send"] {
        let entry = entry(&portal, route).await;
        assert!(entry.contains("may not send"), "{entry}");
    }
}

#[tokio::test]
async fn a_refusal_by_suspension_is_audited() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    portal
        .sql("update providers set standing = 'suspended'")
        .await;
    navarea.post("/messages", warning("TEXT")).await.expect(403);
    let entry = entry(&portal, "POST /api/v1/messages").await;
    assert!(entry.contains("suspended"), "{entry}");
}

#[tokio::test]
async fn a_strangers_link_is_not_written_down() {
    let portal = Portal::training().await;
    let stranger = portal.stranger();
    let fields = [("password", PASSWORD)];
    stranger.submit("/welcome/old", &fields).await.expect(403);
    let entry = entry(&portal, "POST /welcome/{secret}").await;
    assert!(entry.starts_with("stranger: This link has"), "{entry}");
}

#[tokio::test]
async fn a_flood_is_listed_once_and_counted_in_full_across_a_stop() {
    let mut portal = Portal::training().await;
    let admin = portal.user("admin").await;
    for _ in 0..200 {
        admin.get("/messages").await.expect(403);
    }
    portal.restart(Signal::SIGTERM);
    let listed = "select count(*) from audit where action = 'request.refuse'";
    let counted = "select sum(split_part(subject, ' ', 1)::int)
                   from audit
                   where action = 'request.refuse.more'";
    assert_eq!(portal.sql(listed).await, "1");
    assert_eq!(portal.sql(counted).await, "199");
}
