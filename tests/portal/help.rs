//! The manual and the API reference, as the portal serves them.

use std::collections::{BTreeMap, BTreeSet};

use regex::Regex;

use crate::support::*;

fn all_found(pattern: &str, page: &str) -> BTreeSet<String> {
    let pattern = Regex::new(pattern).unwrap();
    let found = pattern.captures_iter(page);
    found.map(|found| found[1].to_owned()).collect()
}

#[tokio::test]
async fn every_link_and_picture_of_the_manual_leads_somewhere() {
    let portal = Portal::training().await;
    let reader = portal.user("navarea").await;
    let mut pages = BTreeMap::new();
    let mut links = vec!["/help/manual".to_owned()];
    while let Some(link) = links.pop() {
        let (path, anchor) = link.split_once('#').unwrap_or((&link, "main"));
        if !pages.contains_key(path) {
            let page = reader.page(path).await;
            assert_eq!(page.status, 200, "{link}");
            let within = all_found(r#"(?:href|src)="(/help/[^"]*|#[^"]+)""#, &page.body);
            links.extend(within.into_iter().map(|to| match to.strip_prefix('#') {
                Some(anchor) => format!("{path}#{anchor}"),
                None => to,
            }));
            pages.insert(path.to_owned(), page.body);
        }
        let page = &pages[path];
        let is_picture = !page.starts_with("<!doctype");
        let has_anchor = page.contains(&format!(r#"id="{anchor}""#));
        assert!(is_picture || has_anchor, "{link}");
    }
    assert!(pages.len() > 12, "{:?}", pages.keys());
}

#[tokio::test]
async fn a_live_portal_shows_its_manual_and_reference_to_someone_who_cannot_sign_in() {
    let portal = Portal::start(&[]);
    let stranger = portal.stranger();
    stranger.page("/help/manual/desk").await.says("<table>");
    let reference = stranger.page("/help/api").await;
    reference.says("/messages/preview").lacks("/training/air");
    stranger.page("/help/manual/no-such-page").await.expect(404);
}

#[tokio::test]
async fn the_reference_says_of_every_operation_whom_it_lets_in() {
    let portal = Portal::training().await;
    let reference = portal.stranger().page("/help/api").await;
    let rows = include_str!("access.txt").lines();
    for row in rows.filter(|row| row.contains(" /api/v1/") && !row.contains("openapi")) {
        let row: Vec<_> = row.split_whitespace().collect();
        let path = regex::escape(row[2].trim_start_matches("/api/v1"));
        let heading = format!("{}</span> {path}</h3>", row[1]);
        let said = reference.find(&format!("(?s){heading}.*?Who may call it:</b> ([^<]*)"));
        let start = match row[0] {
            "all" => "Anyone. No token",
            "KNVOMXRA" => "Anyone who has",
            "KVOM" | "KVOMXR" => "A provider’s people",
            "KOM" | "KOMXR" => "An operator",
            "MXR" => "A provider’s manager",
            "N" | "NR" => "A key with the network",
            "R" => "A rescue centre",
            other => panic!("say in the reference who {other} are"),
        };
        assert!(said.starts_with(start), "{row:?}: {said}");
    }
}
