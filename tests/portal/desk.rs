//! The list in force, approval, standing orders, files and the public side.

use std::process::Command;

use reqwest::Method;

use crate::support::*;

#[tokio::test]
async fn a_preview_notices_the_twin_of_a_warning_in_force() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    navarea.issue(warning("OLD LIGHT UNLIT.")).await;
    let preview = navarea
        .post("/messages/preview", warning("Old light\nunlit."))
        .await;
    assert_eq!(each(&preview.expect(200)["problems"], "code"), ["twin"]);
}

#[tokio::test]
async fn a_text_cancels_what_it_names_and_then_itself() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let now = portal.advance(0).await;
    let old = navarea.issue(warning("OLD LIGHT UNLIT.")).await;
    portal.advance(8 * HOUR).await;
    let year = now.year() % 100;
    let end = msi::time_group(now + time::Duration::hours(20));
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
    assert_eq!(portal.heard("OLD LIGHT").await.len(), 3);
    assert_eq!(portal.heard("NEW LIGHT").await.len(), 3);
    navarea
        .page(&message_page(&old))
        .await
        .says("cancelled by NAVAREA IV 2/");
}

#[tokio::test]
async fn cancelling_drafts_the_cancelling_message() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let gone = navarea.issue(warning("BUOY ADRIFT.")).await;
    navarea.cancel(&gone, json!({})).await.expect(200);
    let cancelling = navarea
        .page(&format!("/drafts/{}", text(&gone["id"])))
        .await
        .lacks("not in force")
        .find(r"CANCEL NAVAREA IV 1/\d+ AND THIS MSG\.");
    let sent = navarea.issue(warning(&cancelling)).await;
    assert_eq!(sent["broadcasts"].as_array().unwrap().len(), 1);
    navarea.page("/").await.lacks("AND THIS MSG");
}

#[tokio::test]
async fn an_old_warning_comes_up_for_review_until_it_is_silenced() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let wreck = navarea.issue(warning("WRECK.")).await;
    navarea.page("/").await.lacks("42 days");
    portal.advance(43 * 24 * HOUR).await;
    navarea.page("/").await.says("42 days");
    let cancel = format!("{}/cancel", message_page(&wreck));
    navarea.save(&cancel, &[("do", "silence")]).await;
    portal.advance(1).await;
    navarea.page("/").await.lacks("42 days").says("WRECK");
}

#[tokio::test]
async fn a_reissue_cancels_the_original_and_drops_its_old_cancellations() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let wreck = navarea
        .issue(warning("1. WRECK.\n2. CANCEL NAVAREA IV 9/20."))
        .await;
    navarea
        .page(&format!("{}/copy?as=reissue", message_page(&wreck)))
        .await
        .says("1. WRECK.\n2. CANCEL NAVAREA IV 1/")
        .lacks("9/20");
}

#[tokio::test]
async fn an_unknown_way_to_cancel_is_refused_and_cancels_nothing() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let wreck = navarea.issue(warning("WRECK.")).await;
    let cancel = format!("{}/cancel", message_page(&wreck));
    navarea
        .submit(&cancel, &[("do", "latter")])
        .await
        .expect(422);
    portal.advance(8 * HOUR).await;
    // At once, six minutes later, and in the slot at 10:00.
    assert_eq!(portal.heard("WRECK").await.len(), 3);
    navarea.page("/").await.says("WRECK");
}

#[tokio::test]
async fn a_report_passed_on_reaches_the_coordinators_desk() {
    let portal = Portal::training().await;
    let rcc = portal.user("rcc").await;
    let navarea = portal.user("navarea").await;
    let coordinator = portal.provider_of("navarea").await;
    let report = [
        ("to", coordinator.as_str()),
        ("kind", "piracy-attack"),
        ("text", "SKIFFS SIGHTED"),
    ];
    rcc.save("/pass", &report).await;
    navarea
        .page("/")
        .await
        .says("SKIFFS SIGHTED")
        .says("From Exercise RCC Atlantic");
}

/// One warning is in force in area IV, and none in area XII.
async fn two_weeks_of_standing_orders(portal: &Portal) -> User {
    let navarea = portal.user("navarea").await;
    navarea.issue(warning("WRECK.")).await;
    let orders = [
        ("bulletin", "send"),
        ("bulletin_day", "2"),
        ("bulletin_hour", "8"),
        ("no_warnings", "send"),
        ("approval", "all"),
    ];
    navarea.save("/office", &orders).await;
    portal.advance(14 * 24 * HOUR).await;
    navarea
}

#[tokio::test]
async fn no_warnings_is_sent_in_each_slot_of_an_empty_area_until_it_is_only_drafted() {
    let portal = Portal::training().await;
    let navarea = two_weeks_of_standing_orders(&portal).await;
    assert_eq!(portal.heard("NO NAVAREA XII WARNINGS").await.len(), 28);
    assert_eq!(portal.heard("NO NAVAREA IV WARNINGS").await.len(), 0);
    assert!(portal.heard("NO NAVAREA XII").await[0].starts_with("1030 POR"));

    navarea.save("/office", &[("no_warnings", "draft")]).await;
    portal.advance(24 * HOUR).await;
    navarea.page("/").await.says("Prepared on schedule");
    assert_eq!(portal.heard("NO NAVAREA XII WARNINGS").await.len(), 28);
}

#[tokio::test]
async fn the_list_in_force_is_sent_each_week() {
    let portal = Portal::training().await;
    let navarea = two_weeks_of_standing_orders(&portal).await;
    let lists = navarea
        .get("/messages?words=iv+warnings+in+force")
        .await
        .expect(200);
    let texts = each(&lists["items"], "text");
    let with_the_wreck = texts.iter().filter(|text| text.contains("SERIES: 1."));
    assert_eq!(with_the_wreck.count(), 2, "{lists}");
}

/// Two warnings that can be imported, and two that cannot.
async fn import(portal: &Portal, navarea: &User, query: &str) -> Value {
    let year = portal.advance(0).await.year();
    let file = format!(
        "reference,text\n\
         NAVAREA IV 417/{year},M/V ADA AGROUND 43-10N 069-20W.\n\
         NAVAREA XII 3/21,TRACKLINE JOINING 50N 179E AND 50N 170W.\n\
         HYDROLANT 1/21,X\n\
         NAVAREA IV 5/21,CANCEL THIS MSG 010000Z JAN 22."
    );
    navarea
        .post_file(&format!("/imports{query}"), &file)
        .await
        .expect(200)
}

#[tokio::test]
async fn a_trial_import_says_what_it_would_skip_and_stores_nothing() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let trial = import(&portal, &navarea, "").await;
    let is_taken: Vec<_> = each(&trial["items"], "skipped")
        .into_iter()
        .map(str::is_empty)
        .collect();
    assert_eq!(is_taken, [true, true, false, false]);
    assert_eq!(portal.sql("select count(*) from messages").await, "0");
}

#[tokio::test]
async fn a_second_import_skips_what_is_already_here() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    import(&portal, &navarea, "?commit=true").await;
    let again = import(&portal, &navarea, "?commit=true").await;
    assert_eq!(again["items"][0]["skipped"], "It is already in the portal.");
}

#[tokio::test]
async fn an_import_carries_on_the_series_and_broadcasts_nothing() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    import(&portal, &navarea, "?commit=true").await;
    portal.advance(24 * HOUR).await;
    assert!(portal.heard("").await.is_empty());
    let next = navarea.issue(warning("NEXT")).await;
    assert_eq!(next["reference"]["number"], 418);
}

#[tokio::test]
async fn messages_are_found_by_words_number_and_place() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    import(&portal, &navarea, "?commit=true").await;
    navarea.issue(warning("NEXT")).await;
    for (query, number) in [
        ("words=aground+ada", 417),
        ("number=3/21", 3),
        ("number=418", 418),
        ("near=50N+175W", 3),
        ("near=50,178&miles=60", 3),
        ("near=43,-69&show=in-force", 417),
    ] {
        let found = navarea.get(&format!("/messages?{query}")).await.expect(200);
        assert_eq!(found["items"].as_array().unwrap().len(), 1, "{query}");
        assert_eq!(found["items"][0]["reference"]["number"], number, "{query}");
    }
}

async fn met_feed(portal: &Portal) -> User {
    portal.user("metarea").await.machine("feed", "send").await
}

fn send(feed: &User, arguments: &[&str]) -> Command {
    let mut command = allships();
    command
        .args(["send", "--url", &feed.url])
        .args(arguments)
        .env("ALLSHIPS_TOKEN", &feed.token)
        .env("NO_PROXY", "127.0.0.1");
    command
}

#[tokio::test]
async fn a_met_offices_file_goes_once_however_often_it_is_sent() {
    let portal = Portal::training().await;
    let feed = met_feed(&portal).await;
    let file = "FZNT01 KWBC 230000\r\r\n\
                HSFAT1\r\r\n\
                CCODE/2:31:04:11:00/AOW+AOE/NWS/CCODE\r\r\n\
                HURRICANE FORCE WIND WARNING\r\r\n";
    let (status, first) = finish(&mut send(&feed, &["-"]), file);
    let (_, again) = finish(&mut send(&feed, &["-"]), file);
    assert_eq!(status, 0, "{first}");
    let id = first.split_whitespace().nth(2).unwrap();
    assert!(again.contains(id), "{again}");
    assert_eq!(portal.heard("HURRICANE").await.len(), 2);
}

#[tokio::test]
async fn send_fails_on_a_file_that_is_refused() {
    let portal = Portal::training().await;
    let feed = met_feed(&portal).await;
    let (status, said) = finish(&mut send(&feed, &["-"]), "1:31:04:65:00\nTEXT");
    assert_eq!(status, 1, "{said}");
}

#[tokio::test]
async fn a_watched_folder_sends_a_long_file_in_parts_and_sets_a_bad_one_aside() {
    let portal = Portal::training().await;
    let feed = met_feed(&portal).await;
    let folder = scratch();
    let (watcher, _) = launch(
        &mut send(&feed, &["--watch", folder.path().to_str().unwrap()]),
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
    end(watcher);
    assert_eq!(portal.heard("SEAS MODERATE").await.len(), 3);
    assert_eq!(portal.heard("PART 3 OF 3").await.len(), 1);
}

/// Returns the path of the provider's public list.
async fn publish(portal: &Portal, manager: &str) -> String {
    let office = portal.user(manager).await;
    office.save("/office", &[("publishes", "yes")]).await;
    format!("/public/{}", portal.provider_of(manager).await)
}

#[tokio::test]
async fn the_public_see_only_what_is_published() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let stranger = portal.stranger();
    let words = "WRECK <B> & BUOY IN AREA BOUND BY 43N 69W, 44N 69W, 44N 68W.";
    let wreck = navarea.issue(warning(words)).await;
    navarea
        .issue(with(warning("PRIVATE"), json!({"unlisted": true})))
        .await;
    let list = format!("/public/{}", portal.provider_of("navarea").await);
    stranger.page(&list).await.expect(404);
    publish(&portal, "navarea").await;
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
}

#[tokio::test]
async fn a_met_warning_is_published_as_cap() {
    let portal = Portal::training().await;
    let metarea = portal.user("metarea").await;
    let gale = metarea.issue(met_warning("GALE.")).await;
    let list = publish(&portal, "metarea").await;
    portal
        .stranger()
        .page(&format!("{list}/{}/cap.xml", text(&gale["id"])))
        .await
        .says("<status>Exercise")
        .says("<polygon>");
}

#[tokio::test]
async fn a_feeds_tag_holds_until_the_list_changes() {
    let portal = Portal::training().await;
    let navarea = portal.user("navarea").await;
    let stranger = portal.stranger();
    let wreck = navarea.issue(warning("WRECK.")).await;
    let list = publish(&portal, "navarea").await;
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
