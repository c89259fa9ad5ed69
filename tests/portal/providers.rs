use reqwest::Method;

use crate::support::*;

#[tokio::test]
async fn suspension_bites_at_once_and_leaves_the_air_for_a_decision() {
    let portal = Portal::training().await;
    let (admin, navarea) = (portal.user("admin").await, portal.user("navarea").await);
    let (page, machine) = (
        format!("/admin/providers/{}", portal.provider_of("navarea").await),
        navarea.machine("feed", "send").await,
    );
    let repeating = navarea
        .issue(with(warning("REPEATING"), json!({"repetition": "16"})))
        .await;
    let queued = navarea
        .issue(with(
            warning("QUEUED"),
            json!({"start_at": iso(portal.advance(0).await + time::Duration::HOUR)}),
        ))
        .await;
    admin
        .submit(
            &format!("{page}/standing"),
            &[("standing", "suspended"), ("reason", "Misuse")],
        )
        .await
        .expect(303);
    assert_eq!(
        (
            navarea.post("/messages", warning("MORE")).await.status,
            machine.post("/messages", warning("MORE")).await.status,
            navarea.page("/compose").await.status
        ),
        (403, 403, 403)
    );
    portal.advance(13 * HOUR).await;
    assert_eq!(
        (
            portal.heard("REPEATING").await.len(),
            text(&navarea.reload(&queued).await["state"])
        ),
        (2, "held")
    );
    admin.page(&page).await.says("REPEATING").says("QUEUED");
    admin
        .submit(&format!("/messages/{}/cancel", text(&repeating["id"])), &[])
        .await
        .expect(303);
    admin
        .submit(
            &format!("{page}/standing"),
            &[("standing", "revoked"), ("reason", "Misuse")],
        )
        .await
        .expect(303);
    assert_eq!(
        (
            navarea.get("/messages").await.status,
            machine.get("/messages").await.status,
            navarea.page("/messages").await.status
        ),
        (401, 401, 401)
    );
    portal.advance(24 * HOUR).await;
    assert_eq!(
        (
            portal.heard("REPEATING").await.len(),
            portal.heard("QUEUED").await.len()
        ),
        (2, 0)
    );
}

#[tokio::test]
async fn a_rescue_centre_sends_msi_only_while_it_holds_a_certificate() {
    let portal = Portal::training().await;
    let (admin, rcc) = (portal.user("admin").await, portal.user("rcc").await);
    let (page, order) = (
        format!("/admin/providers/{}", portal.provider_of("rcc").await),
        with(warning("WRECK"), json!({"series": null})),
    );
    rcc.post("/messages", order.clone())
        .await
        .says("no MSI certificate");
    rcc.page("/compose").await.lacks("Navigational warning");
    let certificate = [
        ("number", "77"),
        ("issued_on", "1 Jan 2026"),
        ("msi", "yes"),
        ("areas", "iv"),
    ];
    admin
        .upload(
            &format!("{page}/certificates"),
            &certificate,
            "scan",
            "<script>",
        )
        .await
        .says("PDF, PNG or JPEG")
        .says("1 Jan 2026");
    admin
        .upload(
            &format!("{page}/certificates"),
            &certificate,
            "scan",
            "%PDF-1.4",
        )
        .await
        .expect(303);
    rcc.issue(order.clone()).await;
    let scan = rcc.page("/office").await.find("/certificates/([^/]+)/scan");
    rcc.page(&format!("/certificates/{scan}/scan"))
        .await
        .says("%PDF");
    admin
        .submit(&format!("/admin/certificates/{scan}/revoke"), &[])
        .await
        .expect(303);
    rcc.post("/messages", order).await.expect(422);
    rcc.issue(with(
        relay(),
        json!({"area": {"type": "circle", "lat": -40, "lon": 80, "radius_nm": 200}}),
    ))
    .await;
}

#[tokio::test]
async fn a_deputy_acts_in_the_providers_series_for_the_period_alone() {
    let portal = Portal::training().await;
    let (navarea, rcc) = (portal.user("navarea").await, portal.user("rcc").await);
    let issue = async || {
        Answer::to(
            rcc.request(Method::POST, "/api/v1/messages")
                .header("Acting-For", "Exercise NAVAREA Coordinator")
                .json(&warning("STANDING IN")),
        )
        .await
    };
    issue().await.expect(403);
    let until = iso(portal.advance(0).await + time::Duration::HOUR);
    navarea
        .submit(
            "/office/contingencies",
            &[
                ("deputy", &portal.provider_of("rcc").await),
                ("ends_at", &until),
            ],
        )
        .await
        .expect(303);
    let message = navarea.reload(&issue().await.expect(201)).await;
    assert_eq!(
        (&message["reference"]["number"], text(&message["author"])),
        (&json!(1), "rcc (Exercise RCC Atlantic)")
    );
    for user in [&navarea, &rcc] {
        user.page("/audit?words=message.issue")
            .await
            .says("rcc (Exercise RCC Atlantic for Exercise NAVAREA Coordinator)");
    }
    rcc.submit(
        &format!("/act-for/{}", portal.provider_of("navarea").await),
        &[],
    )
    .await
    .expect(303);
    rcc.page("/messages").await.says("STANDING IN");
    rcc.page("/people").await.expect(403);
    portal.advance(2 * HOUR).await;
    issue().await.expect(403);
    rcc.page("/messages").await.lacks("STANDING IN");
}

#[tokio::test]
async fn the_master_list_goes_out_and_comes_back() {
    let portal = Portal::training().await;
    let admin = portal.user("admin").await;
    let saved = b"Providers 2026\r\nName;Type;Stage;Certificate;Issued;MSI;Areas\r\nS\xF8fart;National coordinator;registered;9;31.01.2026;x;I, XIX\r\n";
    admin
        .upload("/admin/import", &[], "file", &saved[..])
        .await
        .expect(303);
    let exported = admin
        .page("/admin/providers.csv")
        .await
        .says(r#""Søfart","national","","","registered","active","9","2026-01-31","","yes","no","I XIX""#)
        .body
        .clone();
    admin
        .upload("/admin/import", &[], "file", exported.clone())
        .await
        .expect(303);
    admin
        .upload(
            "/admin/import",
            &[],
            "file",
            "name,kind\nGood,rcc\nBad,pirate",
        )
        .await
        .says("Line 3");
    assert_eq!(admin.page("/admin/providers.csv").await.body, exported);
}

#[tokio::test]
async fn users_text_stays_text() {
    const HOSTILE: &str = "=1+1<b>\"';--";
    let portal = Portal::training().await;
    let (admin, navarea, id) = (
        portal.user("admin").await,
        portal.user("navarea").await,
        portal.provider_of("navarea").await,
    );
    let page = format!("/admin/providers/{id}");
    for (path, fields) in [
        (
            page.clone(),
            vec![
                ("name", HOSTILE),
                ("kind", "navarea"),
                ("country", HOSTILE),
                ("contact", HOSTILE),
            ],
        ),
        (
            format!("{page}/certificates"),
            vec![
                ("number", HOSTILE),
                ("issued_on", "2026-01-01"),
                ("sar", "yes"),
            ],
        ),
        (
            format!("{page}/standing"),
            vec![("standing", "active"), ("reason", HOSTILE)],
        ),
        (
            format!("{page}/areas"),
            vec![
                ("kind", "fixed-area"),
                ("name", HOSTILE),
                ("area", "4"),
                ("corner", "40 -70"),
                ("height", "1"),
                ("width", "1"),
            ],
        ),
        (
            format!("/admin/gateways/{id}"),
            vec![
                ("name", HOSTILE),
                ("address", "simulator:one-stage"),
                ("regions", "POR"),
                ("profile", gateway::SHIPPED[0].1),
            ],
        ),
    ] {
        admin.submit(&path, &fields).await.expect(303);
    }
    admin
        .submit(
            &format!("/people/{id}"),
            &[
                ("name", "A\r\nBcc: x@example.org"),
                ("username", "a"),
                ("role", "viewer"),
            ],
        )
        .await
        .says("one line");
    admin
        .submit(
            &format!("/people/{id}"),
            &[("name", HOSTILE), ("username", "a"), ("role", "viewer")],
        )
        .await
        .lacks(HOSTILE)
        .expect(200);
    navarea
        .submit("/drafts", &[("text", HOSTILE)])
        .await
        .expect(303);
    let message = format!(
        "/messages/{}",
        text(
            &navarea
                .issue(with(
                    warning(HOSTILE),
                    json!({"area": {"type": "fixed-area", "name": HOSTILE}})
                ))
                .await["id"]
        )
    );
    portal.advance(0).await;
    for (user, paths) in [
        (
            &admin,
            [
                "/admin/providers",
                &page,
                "/admin/gateways",
                "/audit",
                "/training",
            ],
        ),
        (
            &navarea,
            ["/messages", &message, "/drafts", "/office", "/people"],
        ),
    ] {
        for path in paths {
            user.page(path).await.says("=1+1&#60;").lacks("1+1<");
        }
    }
    for path in ["/audit.csv", "/admin/providers.csv"] {
        admin
            .page(path)
            .await
            .says("\"'=1+1<b>\"\"';--\"")
            .lacks("\"=1+1");
    }
    admin
        .page(&format!(
            "/admin/gateways/{}",
            portal
                .sql("select id from gateways where name like '%Alpha'")
                .await
        ))
        .await
        .lacks(&format!("\"{}\"", simulator::PASSWORD));
    assert_eq!(
        portal
            .sql("select count(*) from gateways where position('simulated' in credentials) > 0")
            .await,
        "0"
    );
    admin
        .submit(
            &format!("/admin/gateways/{id}"),
            &[
                ("name", "Real"),
                ("address", "tcp://127.0.0.1:9"),
                ("regions", "POR"),
                ("profile", gateway::SHIPPED[0].1),
            ],
        )
        .await
        .says("only the simulator");
}
