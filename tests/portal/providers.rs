use crate::support::*;

async fn admin_page_of(portal: &Portal, manager: &str) -> String {
    format!("/admin/providers/{}", portal.provider_of(manager).await)
}

/// Of the NAVAREA coordinator.
async fn set_standing(portal: &Portal, standing: &str) {
    let path = format!("{}/standing", admin_page_of(portal, "navarea").await);
    let admin = portal.user("admin").await;
    admin
        .save(&path, &[("standing", standing), ("reason", "Misuse")])
        .await;
}

#[tokio::test]
async fn a_suspended_provider_can_send_nothing() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let machine = navarea.machine("feed", "send").await;
    set_standing(&portal, "suspended").await;
    navarea.post("/messages", warning("MORE")).await.expect(403);
    machine.post("/messages", warning("MORE")).await.expect(403);
    navarea.page("/compose").await.expect(403);
}

#[tokio::test]
async fn a_revoked_provider_is_signed_out_everywhere() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let machine = navarea.machine("feed", "send").await;
    set_standing(&portal, "revoked").await;
    navarea.get("/messages").await.expect(401);
    machine.get("/messages").await.expect(401);
    navarea.page("/messages").await.expect(401);
}

#[tokio::test]
async fn suspension_holds_the_queue_and_leaves_the_air_for_a_decision() {
    let portal = Portal::training().await;
    let admin = portal.user("admin").await;
    let navarea = portal.user("navarea").await;
    let repeating = navarea
        .issue(with(warning("REPEATING"), json!({"repetition": "16"})))
        .await;
    let queued = navarea
        .issue(with(
            warning("QUEUED"),
            json!({"start_at": iso(portal.advance(0).await + time::Duration::HOUR)}),
        ))
        .await;
    set_standing(&portal, "suspended").await;
    portal.advance(13 * HOUR).await;
    assert_eq!(portal.heard("REPEATING").await.len(), 2);
    assert_eq!(navarea.reload(&queued).await["state"], "held");
    let page = admin_page_of(&portal, "navarea").await;
    admin.page(&page).await.says("REPEATING").says("QUEUED");

    let cancel = format!("{}/cancel", message_page(&repeating));
    admin.save(&cancel, &[]).await;
    set_standing(&portal, "revoked").await;
    portal.advance(24 * HOUR).await;
    assert_eq!(portal.heard("REPEATING").await.len(), 2);
    assert_eq!(portal.heard("QUEUED").await.len(), 0);
}

/// Enters an MSI certificate for the rescue centre.
async fn certify(portal: &Portal, scan: &str) -> Answer {
    let path = format!("{}/certificates", admin_page_of(portal, "rcc").await);
    let certificate = [
        ("number", "77"),
        ("issued_on", "1 Jan 2026"),
        ("msi", "yes"),
        ("areas", "iv"),
    ];
    let admin = portal.user("admin").await;
    admin.upload(&path, &certificate, "scan", scan).await
}

async fn scanned_certificate(rcc: &User) -> String {
    rcc.page("/office").await.find("/certificates/([^/]+)/scan")
}

#[tokio::test]
async fn a_rescue_centre_sends_msi_only_while_it_holds_a_certificate() {
    let portal = Portal::training().await;
    let admin = portal.user("admin").await;
    let rcc = portal.user("rcc").await;
    let order = with(warning("WRECK"), json!({"series": null}));
    rcc.post("/messages", order.clone())
        .await
        .says("no MSI certificate");
    rcc.page("/compose").await.lacks("Navigational warning");
    certify(&portal, "%PDF-1.4").await.expect(303);
    rcc.issue(order.clone()).await;
    let revoke = format!(
        "/admin/certificates/{}/revoke",
        scanned_certificate(&rcc).await
    );
    admin.save(&revoke, &[]).await;
    rcc.post("/messages", order).await.expect(422);
    // Distress traffic needs no MSI certificate, in any area.
    let far_away = json!({"type": "circle", "lat": -40, "lon": 80, "radius_nm": 200});
    rcc.issue(with(relay(), json!({"area": far_away}))).await;
}

#[tokio::test]
async fn a_scan_of_another_type_is_refused_and_the_form_is_kept() {
    let portal = Portal::training().await;
    certify(&portal, "<script>")
        .await
        .says("PDF, PNG or JPEG")
        .says("1 Jan 2026");
}

#[tokio::test]
async fn a_provider_can_read_its_certificates_scan() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    certify(&portal, "%PDF-1.4").await.expect(303);
    let scan = format!("/certificates/{}/scan", scanned_certificate(&rcc).await);
    rcc.page(&scan).await.says("%PDF");
}

/// The rescue centre may then act for the NAVAREA coordinator.
async fn appoint_deputy_for_an_hour(portal: &Portal) {
    let until = iso(portal.advance(0).await + time::Duration::HOUR);
    let deputy = portal.provider_of("rcc").await;
    let navarea = portal.user("navarea").await;
    navarea
        .save(
            "/office/contingencies",
            &[("deputy", &deputy), ("ends_at", &until)],
        )
        .await;
}

async fn issue_as_deputy(rcc: &User) -> Answer {
    let order = warning("STANDING IN");
    rcc.order_with("Acting-For", "Exercise NAVAREA Coordinator", &order)
        .await
}

#[tokio::test]
async fn a_deputy_acts_in_the_providers_series_for_the_period_alone() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let rcc = portal.user("rcc").await;
    issue_as_deputy(&rcc).await.expect(403);
    appoint_deputy_for_an_hour(&portal).await;
    let message = navarea
        .reload(&issue_as_deputy(&rcc).await.expect(201))
        .await;
    assert_eq!(message["reference"]["number"], 1);
    assert_eq!(message["author"], "rcc (Exercise RCC Atlantic)");
    portal.advance(2 * HOUR).await;
    issue_as_deputy(&rcc).await.expect(403);
}

#[tokio::test]
async fn a_deputys_action_is_in_both_audit_trails() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let rcc = portal.user("rcc").await;
    appoint_deputy_for_an_hour(&portal).await;
    issue_as_deputy(&rcc).await.expect(201);
    for user in [&navarea, &rcc] {
        user.page("/audit?words=message.issue")
            .await
            .says("rcc (Exercise RCC Atlantic for Exercise NAVAREA Coordinator)");
    }
}

#[tokio::test]
async fn a_deputy_sees_the_messages_for_the_period_and_never_the_people() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    appoint_deputy_for_an_hour(&portal).await;
    issue_as_deputy(&rcc).await.expect(201);
    let act_for = format!("/act-for/{}", portal.provider_of("navarea").await);
    rcc.save(&act_for, &[]).await;
    rcc.page("/messages").await.says("STANDING IN");
    rcc.page("/people").await.expect(403);
    portal.advance(2 * HOUR).await;
    rcc.page("/messages").await.lacks("STANDING IN");
}

#[tokio::test]
async fn the_master_list_goes_out_and_comes_back() {
    let portal = Portal::training().await;
    let admin = portal.user("admin").await;
    let saved = b"Providers 2026\r\n\
                  Name;Type;Stage;Certificate;Issued;MSI;Areas\r\n\
                  S\xF8fart;National coordinator;registered;9;31.01.2026;x;I, XIX\r\n";
    admin
        .upload("/admin/import", &[], "file", &saved[..])
        .await
        .expect(303);
    let exported = admin
        .page("/admin/providers.csv")
        .await
        .says(concat!(
            r#""Søfart","national","","","registered","active","#,
            r#""9","2026-01-31","","yes","no","I XIX""#
        ))
        .body
        .clone();
    admin
        .upload("/admin/import", &[], "file", exported.clone())
        .await
        .expect(303);
    assert_eq!(admin.page("/admin/providers.csv").await.body, exported);
}

#[tokio::test]
async fn a_master_list_with_a_bad_line_changes_nothing() {
    let portal = Portal::training().await;
    let admin = portal.user("admin").await;
    let exported = admin.page("/admin/providers.csv").await.body;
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

const HOSTILE: &str = "=1+1<b>\"';--";

/// Puts it in each of the administrator's fields for the NAVAREA coordinator.
async fn enter_hostile_text(portal: &Portal, admin: &User) {
    let id = portal.provider_of("navarea").await;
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
    let person = [("name", HOSTILE), ("username", "a"), ("role", "viewer")];
    admin
        .submit(&format!("/people/{id}"), &person)
        .await
        .lacks(HOSTILE)
        .expect(200);
}

#[tokio::test]
async fn users_text_stays_text_in_pages() {
    let portal = Portal::training().await;
    let admin = portal.user("admin").await;
    let navarea = portal.user("navarea").await;
    enter_hostile_text(&portal, &admin).await;
    navarea.save("/drafts", &[("text", HOSTILE)]).await;
    let area = json!({"area": {"type": "fixed-area", "name": HOSTILE}});
    let message = message_page(&navarea.issue(with(warning(HOSTILE), area)).await);
    let page = admin_page_of(&portal, "navarea").await;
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
}

#[tokio::test]
async fn users_text_stays_text_in_spreadsheets() {
    let portal = Portal::training().await;
    let admin = portal.user("admin").await;
    enter_hostile_text(&portal, &admin).await;
    for path in ["/audit.csv", "/admin/providers.csv"] {
        admin
            .page(path)
            .await
            .says("\"'=1+1<b>\"\"';--\"")
            .lacks("\"=1+1");
    }
}

#[tokio::test]
async fn a_persons_name_is_one_line() {
    let portal = Portal::training().await;
    let admin = portal.user("admin").await;
    let people = format!("/people/{}", portal.provider_of("navarea").await);
    let person = [
        ("name", "A\r\nBcc: x@example.org"),
        ("username", "a"),
        ("role", "viewer"),
    ];
    admin.submit(&people, &person).await.says("one line");
}

#[tokio::test]
async fn a_gateways_password_is_neither_shown_nor_stored_in_clear() {
    let portal = Portal::training().await;
    let admin = portal.user("admin").await;
    let id = portal
        .sql("select id from gateways where name like '%Alpha'")
        .await;
    admin
        .page(&format!("/admin/gateways/{id}"))
        .await
        .lacks(&format!("\"{}\"", simulator::PASSWORD));
    let in_clear = "select count(*) from gateways where position('simulated' in credentials) > 0";
    assert_eq!(portal.sql(in_clear).await, "0");
}

#[tokio::test]
async fn a_training_portal_takes_no_real_gateway() {
    let portal = Portal::training().await;
    let admin = portal.user("admin").await;
    let station = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("tcp://{}", station.local_addr().unwrap());
    let fields = [
        ("name", "Real"),
        ("address", &address),
        ("regions", "POR"),
        ("profile", gateway::SHIPPED[0].1),
    ];
    let page = format!("/admin/gateways/{}", uuid::Uuid::now_v7());
    admin
        .submit(&page, &fields)
        .await
        .says("only the simulator");
}
