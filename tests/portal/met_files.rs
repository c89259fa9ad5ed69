//! Files as met offices write them, through the API.

use crate::support::*;

#[tokio::test]
async fn the_kind_of_a_file_comes_from_its_words_and_not_from_c4() {
    let portal = Portal::training().await;
    let metarea = portal.user("metarea").await;
    for (file, kind) in [
        ("1:31:04:11:00\nSEA FORECAST. WEST 4.\nNNNN", "met-forecast"),
        ("1:31:04:01:00\nGALE WARNING. WEST 8.\nNNNN", "met-warning"),
    ] {
        let message = metarea.post_text("/messages", file).await.expect(201);
        assert_eq!(message["kind"], kind);
    }
}

#[tokio::test]
async fn a_file_with_no_header_is_told_how_to_name_its_area() {
    let portal = Portal::training().await;
    let metarea = portal.user("metarea").await;
    let answer = metarea
        .post_text("/messages", "SEA FORECAST. WEST 4.")
        .await;
    answer.says("?area=4").expect(422);
}

#[tokio::test]
async fn a_file_with_no_header_goes_once_to_each_area_that_is_named() {
    let portal = Portal::training().await;
    let metarea = portal.user("metarea").await;
    for area in ["4", "XII", "4"] {
        let path = format!("/messages?area={area}");
        let file = "SEA FORECAST.\nWEST 4.";
        metarea.post_text(&path, file).await.expect(201);
    }
    let sent = metarea.get("/messages").await.expect(200);
    let areas = sent["items"].as_array().unwrap().iter();
    let areas: Vec<_> = areas.map(|one| &one["area"]["number"]).collect();
    assert_eq!(areas, [12, 4]);
}

#[tokio::test]
async fn a_cancel_line_after_nnnn_cancels_by_the_stations_reference() {
    let portal = Portal::training().await;
    let metarea = portal.user("metarea").await;
    let order = json!({"repetition": "16", "networks": ["inmarsat-c"]});
    let old = metarea.issue(with(met_warning("GALE."), order)).await;
    portal.advance(1).await;
    let held = metarea.reload(&old).await;
    let reference = text(&held["broadcasts"][0]["gateway_reference"]);
    let file = format!("1:31:04:11:00\nSTORM WARNING.\nNNNN\nCANCEL {reference}\n");
    let new = metarea.post_text("/messages", &file).await.expect(201);
    assert_eq!(new["text"], "STORM WARNING.");
    assert!(!metarea.is_in_force(&old).await);
}

#[tokio::test]
async fn a_cancel_line_that_names_nothing_does_not_stop_the_warning() {
    let portal = Portal::training().await;
    let metarea = portal.user("metarea").await;
    let file = "1:31:04:11:00\nSTORM WARNING.\nNNNN\nCANCEL 987654\n";
    let new = metarea.post_text("/messages", file).await.expect(201);
    assert_eq!(each(&new["problems"], "code"), ["not-in-force"]);
}
