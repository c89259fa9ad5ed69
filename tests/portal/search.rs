//! A search goes one of several ways, by how common its words are. Each must find the same.

use crate::support::*;

const PAGE: usize = 50;
const ARCHIVE: usize = 6000;

/// Message 1 is the newest. `words` is SQL that gives the text of message `n`.
async fn with_archive(words: &str) -> Portal {
    let portal = Portal::training().await;
    portal.user("navarea").await.issue(warning("MODEL")).await;
    let copies = format!(
        "insert into messages (id, provider_id, author_id, kind, priority, area, text,
                               series, number, year, advice, issued_at, start_at, elements)
         select gen_random_uuid(), provider_id, author_id, kind, priority, area, {words},
                'OLD', n, 2020, advice, issued_at - n * interval '1 hour', start_at, elements
         from messages, generate_series(1, {ARCHIVE}) n"
    );
    portal.sql(&copies).await;
    portal
}

async fn numbers_found(portal: &Portal, query: &str) -> Vec<usize> {
    let navarea = portal.user("navarea").await;
    let page = navarea.get(&format!("/messages?{query}")).await.expect(200);
    let items = page["items"].as_array().unwrap().iter();
    items
        .map(|message| message["reference"]["number"].as_u64().unwrap() as usize)
        .collect()
}

#[tokio::test]
async fn the_newest_are_found_first_however_common_the_word() {
    let spacings = [2, 20, 150, 1000];
    let words = spacings.map(|every| format!("case when n % {every} = 0 then 'W{every}' end"));
    let portal = with_archive(&format!("concat_ws(' ', 'BUOY', {})", words.join(", "))).await;
    for every in spacings {
        let newest: Vec<_> = (every..=ARCHIVE).step_by(every).take(PAGE).collect();
        let found = numbers_found(&portal, &format!("words=w{every}")).await;
        assert_eq!(found, newest, "one in {every}");
    }
}

#[tokio::test]
async fn a_word_that_has_fallen_out_of_use_is_found() {
    let portal = with_archive("case when n > 700 then 'ICE' else 'BUOY' end").await;
    let newest: Vec<_> = (701..).take(PAGE).collect();
    assert_eq!(numbers_found(&portal, "words=ice").await, newest);
}
