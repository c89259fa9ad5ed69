//! The list in force, approval, standing orders, files and the public side.

use reqwest::Method;

use crate::support::*;

fn page_of(message: &Value) -> String {
    format!("/messages/{}", text(&message["id"]))
}

#[tokio::test]
async fn a_text_cancels_what_it_names_and_then_itself() {
    let portal = Portal::training().await;
    let (navarea, now) = (portal.user("navarea").await, portal.advance(0).await);
    let old = navarea.issue(warning("OLD LIGHT UNLIT.")).await;
    assert_eq!(
        each(
            &navarea
                .post("/messages/preview", warning("Old light\nunlit."))
                .await
                .expect(200)["problems"],
            "code"
        ),
        ["twin"]
    );
    portal.advance(8 * HOUR).await;
    let (year, end) = (
        now.year() % 100,
        msi::time_group(now + time::Duration::hours(20)),
    );
    let words = format!(
        "1. NEW LIGHT.\n2. CANCEL NAVAREA IV 1/{year}, 77/{year}.\n3. CANCEL THIS MSG {end}."
    );
    navarea
        .submit(
            "/compose/review",
            &[
                ("kind", "navigational-warning"),
                ("number", "4"),
                ("text", &words),
            ],
        )
        .await
        .says(&format!("<dt>Cancels</dt><dd><b>NAVAREA IV 1/{year}<"));
    assert_eq!(
        each(&navarea.issue(warning(&words)).await["problems"], "code"),
        ["not-in-force"]
    );
    navarea.page("/").await.says("NEW LIGHT").lacks("OLD LIGHT");
    portal.advance(72 * HOUR).await;
    assert_eq!(
        (
            portal.heard("OLD LIGHT").await.len(),
            portal.heard("NEW LIGHT").await.len()
        ),
        (3, 3)
    );
    navarea
        .page(&page_of(&old))
        .await
        .says("cancelled by NAVAREA IV 2/");
}

#[tokio::test]
async fn cancelling_drafts_the_cancelling_message_and_old_warnings_come_up() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let (gone, kept) = (
        navarea.issue(warning("BUOY ADRIFT.")).await,
        navarea
            .issue(warning("1. WRECK.\n2. CANCEL NAVAREA IV 9/20."))
            .await,
    );
    navarea.cancel(&gone, json!({})).await.expect(200);
    let cancelling = navarea
        .page(&format!("/drafts/{}", text(&gone["id"])))
        .await
        .lacks("not in force")
        .find(r"CANCEL NAVAREA IV 1/\d+ AND THIS MSG\.");
    assert_eq!(
        navarea.issue(warning(&cancelling)).await["broadcasts"]
            .as_array()
            .unwrap()
            .len(),
        1
    );
    navarea
        .page("/")
        .await
        .lacks("AND THIS MSG")
        .lacks("42 days");
    portal.advance(43 * 24 * HOUR).await;
    navarea.page("/").await.says("42 days");
    navarea
        .page(&format!("{}/copy?as=reissue", page_of(&kept)))
        .await
        .says("1. WRECK.\n2. CANCEL NAVAREA IV 2/")
        .lacks("9/20");
    navarea
        .submit(&format!("{}/cancel", page_of(&kept)), &[("do", "silence")])
        .await
        .expect(303);
    portal.advance(1).await;
    navarea.page("/").await.lacks("42 days").says("WRECK");
}

#[tokio::test]
async fn approval_needs_a_second_person_and_distress_never_waits() {
    let portal = Portal::training().await;
    let (rcc, colleague) = (
        portal.user("rcc").await,
        portal.colleague("rcc", "second", "operator").await,
    );
    rcc.submit("/office", &[("approval", "people")])
        .await
        .expect(303);
    rcc.issue(relay()).await;
    let order = with(
        relay(),
        json!({"kind": "sar-coordination", "text": "SEARCH AREA"}),
    );
    let draft = format!(
        "/drafts/{}",
        text(&rcc.post("/messages", order.clone()).await.expect(202)["draft"])
    );
    let seen = colleague
        .page(&draft)
        .await
        .find(r#"name="seen" value="(\d+)""#);
    rcc.submit(&format!("{draft}/approve"), &[("seen", &seen)])
        .await
        .expect(403);
    colleague
        .submit(&format!("{draft}/approve"), &[("seen", "1")])
        .await
        .expect(409);
    assert!(portal.heard("SEARCH AREA").await.is_empty());
    colleague
        .page(
            &colleague
                .submit(&format!("{draft}/approve"), &[("seen", &seen)])
                .await
                .location(),
        )
        .await
        .says("approved, as rcc wrote it");
    assert_eq!(portal.heard("SEARCH AREA").await.len(), 2);

    let draft = format!(
        "/drafts/{}/return",
        text(&rcc.post("/messages", order).await.expect(202)["draft"])
    );
    colleague.submit(&draft, &[]).await.expect(422);
    colleague
        .submit(&draft, &[("reason", "Sent already")])
        .await
        .expect(303);
    rcc.page("/")
        .await
        .says("Sent back by second: Sent already");
    rcc.submit(
        "/pass",
        &[
            ("to", &portal.provider_of("navarea").await),
            ("kind", "piracy-attack"),
            ("text", "SKIFFS SIGHTED"),
        ],
    )
    .await
    .expect(303);
    portal
        .user("navarea")
        .await
        .page("/")
        .await
        .says("SKIFFS SIGHTED")
        .says("From Exercise RCC Atlantic");
}

#[tokio::test]
async fn standing_orders_send_the_weekly_list_and_no_warnings() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    navarea.issue(warning("WRECK.")).await;
    navarea
        .submit(
            "/office",
            &[
                ("bulletin", "send"),
                ("bulletin_day", "2"),
                ("bulletin_hour", "8"),
                ("no_warnings", "send"),
                ("approval", "all"),
            ],
        )
        .await
        .expect(303);
    portal.advance(14 * 24 * HOUR).await;
    assert_eq!(
        (
            portal.heard("NO NAVAREA XII WARNINGS").await.len(),
            portal.heard("NO NAVAREA IV WARNINGS").await.len()
        ),
        (28, 0)
    );
    assert!(portal.heard("NO NAVAREA XII").await[0].starts_with("1030 POR"));
    let lists = navarea
        .get("/messages?words=iv+warnings+in+force")
        .await
        .expect(200);
    assert_eq!(
        each(&lists["items"], "text")
            .iter()
            .filter(|text| text.contains("SERIES: 1."))
            .count(),
        2,
        "{lists}"
    );
    navarea
        .submit("/office", &[("no_warnings", "draft")])
        .await
        .expect(303);
    portal.advance(24 * HOUR).await;
    navarea.page("/").await.says("Prepared on schedule");
    assert_eq!(portal.heard("NO NAVAREA XII WARNINGS").await.len(), 28);
}

#[tokio::test]
async fn an_import_keeps_numbers_broadcasts_nothing_and_can_be_searched() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let year = portal.advance(0).await.year();
    let file = format!(
        "reference,text\nNAVAREA IV 417/{year},M/V ADA AGROUND 43-10N 069-20W.\nNAVAREA XII 3/21,TRACKLINE JOINING 50N 179E AND 50N 170W.\nHYDROLANT 1/21,X\nNAVAREA IV 5/21,CANCEL THIS MSG 010000Z JAN 22."
    );
    let import = async |query: &str| {
        Answer::to(
            navarea
                .request(Method::POST, &format!("/api/v1/imports{query}"))
                .body(file.clone()),
        )
        .await
        .expect(200)
    };
    assert_eq!(
        each(&import("").await["items"], "skipped")
            .iter()
            .map(|why| why.is_empty())
            .collect::<Vec<_>>(),
        [true, true, false, false]
    );
    assert_eq!(portal.sql("select count(*) from messages").await, "0");
    import("?commit=true").await;
    assert_eq!(
        import("?commit=true").await["items"][0]["skipped"],
        "It is already here."
    );
    portal.advance(24 * HOUR).await;
    assert!(portal.heard("").await.is_empty());
    assert_eq!(
        navarea.issue(warning("NEXT")).await["reference"]["number"],
        418
    );
    for (query, number) in [
        ("words=aground+ada", 417),
        ("number=3/21", 3),
        ("number=418", 418),
        ("near=50N+175W", 3),
        ("near=50,178&miles=60", 3),
        ("near=43,-69&show=in-force", 417),
    ] {
        let found = navarea.get(&format!("/messages?{query}")).await.expect(200);
        assert_eq!(
            (
                found["items"].as_array().unwrap().len(),
                &found["items"][0]["reference"]["number"]
            ),
            (1, &json!(number)),
            "{query}"
        );
    }
}

#[tokio::test]
async fn a_met_offices_file_goes_as_it_is_once_and_in_parts_if_long() {
    let portal = Portal::training().await;
    let feed = portal.user("metarea").await.machine("feed", "send").await;
    let send = |arguments: &[&str]| {
        let mut command = allships();
        command
            .args(["send", "--url", &portal.url])
            .args(arguments)
            .env("ALLSHIPS_TOKEN", &feed.token)
            .env("NO_PROXY", "127.0.0.1");
        command
    };
    let file = "FZNT01 KWBC 230000\r\r\nHSFAT1\r\r\nCCODE/2:31:04:11:00/AOW+AOE/NWS/CCODE\r\r\nHURRICANE FORCE WIND WARNING\r\r\n";
    let (first, again) = (
        finish(&mut send(&["-"]), file),
        finish(&mut send(&["-"]), file),
    );
    assert_eq!(
        (first.0, first.1.lines().next()),
        (0, again.1.lines().next()),
        "{}",
        first.1
    );
    assert_eq!(portal.heard("HURRICANE").await.len(), 2);
    assert_eq!(finish(&mut send(&["-"]), "1:31:04:65:00\nTEXT").0, 1);

    let folder = scratch();
    let (mut watcher, _) = launch(
        &mut send(&["--watch", folder.path().to_str().unwrap()]),
        "Watching",
    );
    std::fs::write(
        folder.path().join("long"),
        format!(
            "WWHK80 VHHH 230000\n40:1:31:12:01:00\n{}",
            "SEAS MODERATE. WIND SW 4 TO 5.\n\n".repeat(1000)
        ),
    )
    .unwrap();
    std::fs::write(folder.path().join("bad"), "NO HEADER").unwrap();
    eventually("both are moved aside", async || {
        folder.path().join("done").exists() && folder.path().join("refused").exists()
    })
    .await;
    watcher.kill().and_then(|()| watcher.wait()).unwrap();
    assert_eq!(
        (
            portal.heard("SEAS MODERATE").await.len(),
            portal.heard("PART 3 OF 3").await.len()
        ),
        (3, 1)
    );
}

#[tokio::test]
async fn the_public_see_only_what_is_published() {
    let portal = Portal::training().await;
    let (navarea, metarea, stranger) = (
        portal.user("navarea").await,
        portal.user("metarea").await,
        portal.stranger(),
    );
    let [list, met_list] = [
        portal.provider_of("navarea").await,
        portal.provider_of("metarea").await,
    ]
    .map(|id| format!("/public/{id}"));
    let wreck = navarea
        .issue(warning(
            "WRECK <B> & BUOY IN AREA BOUND BY 43N 69W, 44N 69W, 44N 68W.",
        ))
        .await;
    navarea
        .issue(with(warning("PRIVATE"), json!({"unlisted": true})))
        .await;
    let gale =
        metarea.issue(json!({"kind": "met-warning", "area": {"type": "metarea", "number": 4}, "text": "GALE."})).await;
    stranger.page(&list).await.expect(404);
    for office in [&navarea, &metarea] {
        office
            .submit("/office", &[("publishes", "yes")])
            .await
            .expect(303);
    }
    for (name, words) in [
        ("warnings.txt", "WRECK <B>"),
        ("warnings.geojson", "\"Polygon\""),
        ("warnings.atom", "s124.gml"),
        (
            &format!("{}/s124.gml", text(&wreck["id"])),
            "&#60;B&#62; &#38; BUOY",
        ),
    ] {
        stranger
            .page(&format!("{list}/{name}"))
            .await
            .says(words)
            .lacks("PRIVATE");
    }
    stranger
        .page(&format!("{met_list}/{}/cap.xml", text(&gale["id"])))
        .await
        .says("<status>Exercise")
        .says("<polygon>");
    let feed = format!("{list}/warnings.txt");
    let tag = stranger.page(&feed).await.headers["etag"].clone();
    let status = async || {
        Answer::to(
            stranger
                .request(Method::GET, &feed)
                .header("If-None-Match", &tag),
        )
        .await
        .status
    };
    assert_eq!(status().await, 304);
    navarea.cancel(&wreck, json!({})).await.expect(200);
    eventually("the feed changes", async || status().await == 200).await;
    stranger.page(&feed).await.lacks("WRECK");
}
