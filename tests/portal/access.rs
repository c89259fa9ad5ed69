//! Every route, as every role. A route without a row in `access.txt` fails the test.

use std::collections::BTreeSet;

use crate::support::*;

/// Makes a fresh record of the NAVAREA coordinator's for a placeholder in a path, since some
/// routes use one up.
async fn record(portal: &Portal, owner: &User, name: &str) -> String {
    match name {
        "provider" => portal.provider_of("navarea").await,
        "rcc" => portal.provider_of("rcc").await,
        "message" => text(&owner.issue(warning("TEXT")).await["id"]).into(),
        "broadcast" => {
            portal
                .sql("select id from broadcasts order by id desc")
                .await
        }
        "gateway" => portal.sql("select id from gateways").await,
        "incident" => {
            let rcc = portal.user("rcc").await;
            let opened = rcc
                .submit("/rescue/alerts", &[("once", &store::new_secret())])
                .await;
            opened.location().replace("/rescue/incidents/", "")
        }
        "alarm" => {
            owner.issue(warning("TEXT")).await;
            insert_row(portal, name).await.unwrap()
        }
        "certificate" => {
            let id = insert_row(portal, name).await.unwrap();
            let scan = format!("insert into certificate_scans values ('{id}', 'image/png', '')");
            portal.sql(&scan).await;
            id
        }
        _ => insert_row(portal, name)
            .await
            .unwrap_or_else(|| name.into()),
    }
}

/// The new row's id, or none if the name is no kind of record.
async fn insert_row(portal: &Portal, name: &str) -> Option<String> {
    let provider = format!("'{}'", portal.provider_of("navarea").await);
    let (into, values) = match name {
        "draft" => (
            "drafts (id, provider_id, fields, saved_at)",
            format!("{provider}, '{{}}', now()"),
        ),
        "import" => (
            "waiting_imports",
            format!(
                "{provider}, (select id from users where username = 'navarea'), '[]', false, now()"
            ),
        ),
        "list" => (
            "mailing_lists",
            format!("{provider}, gen_random_uuid(), '{{}}', '{{}}', '{{}}', now()"),
        ),
        "person" => (
            "users (id, provider_id, username, name, role)",
            format!("{provider}, gen_random_uuid(), 'Someone', 'viewer'"),
        ),
        "key" => (
            "service_keys",
            "(select id from users where username = 'feed'),
             uuid_send(gen_random_uuid()), '{}'"
                .into(),
        ),
        "session" => (
            "sessions (id, user_id, expires_at, source, agent)",
            "(select id from users where username = 'navarea'), now(), '', ''".into(),
        ),
        "contingency" => {
            let deputy = portal.provider_of("rcc2").await;
            (
                "contingencies",
                format!("{provider}, '{deputy}', now(), now()"),
            )
        }
        "area" => (
            "named_areas",
            format!("{provider}, 'coastal', gen_random_uuid(), 4, 'Z'"),
        ),
        "template" => (
            "templates",
            format!("{provider}, gen_random_uuid(), 'met-warning', ''"),
        ),
        "to-ship" | "from-ship" => {
            let rcc = portal.provider_of("rcc").await;
            let from_ship = name == "from-ship";
            (
                "priority_messages",
                format!("'{rcc}', null, '999000001', {from_ship}, 'safety', 'TEXT', null, now()"),
            )
        }
        "receiver" => (
            "receivers",
            format!(
                "{provider}, gen_random_uuid(), (select settings from receivers limit 1),
                 now(), now(), now()"
            ),
        ),
        "alarm" => (
            "alarms",
            format!(
                "{provider}, 'still-on-air', gen_random_uuid(), null,
                 (select id from broadcasts order by id desc limit 1), '', now()"
            ),
        ),
        "handover" => (
            "handovers",
            format!("{provider}, now(), 'navarea', 'Anna', ''"),
        ),
        "certificate" => (
            "certificates",
            format!("{provider}, gen_random_uuid(), now(), null, false, true, '{{}}', '{{}}'"),
        ),
        _ => return None,
    };
    let insert = format!("insert into {into} values (gen_random_uuid(), {values}) returning id");
    Some(portal.sql(&insert).await)
}

fn rows() -> Vec<Vec<&'static str>> {
    include_str!("access.txt")
        .lines()
        .filter(|line| !line.starts_with('#') && !line.is_empty())
        .map(|line| line.split_whitespace().collect())
        .collect()
}

#[test]
fn every_route_has_its_row() {
    let listed: BTreeSet<String> = rows()
        .iter()
        .map(|row| format!("{} {}", row[1], row[2]))
        .collect();
    let routed: BTreeSet<String> = portal::all_routes().into_iter().collect();
    assert_eq!(
        listed.symmetric_difference(&routed).collect::<Vec<_>>(),
        Vec::<&String>::new(),
        "each route needs its row"
    );
}

#[tokio::test]
async fn every_route_lets_in_only_whom_it_should() {
    let portal = Portal::training().await;
    let owner = portal.user("navarea").await;
    let admin = portal.user("admin").await;
    let users = [
        ('S', portal.stranger()),
        ('K', owner.machine("feed", "read send listen").await),
        ('N', admin.machine("network", "network").await),
        ('V', portal.colleague("navarea", "viewer", "viewer").await),
        (
            'O',
            portal.colleague("navarea", "operator", "operator").await,
        ),
        ('M', portal.user("navarea").await),
        ('X', portal.user("metarea").await),
        ('R', portal.user("rcc").await),
        ('A', admin),
    ];
    let mut wrong = Vec::new();
    for row in &rows() {
        let mut admitted = String::new();
        let mut path = None;
        for (letter, user) in &users {
            if path.is_none() {
                let mut parts = Vec::new();
                let mut names = row[3..].iter();
                for part in row[2].split('/') {
                    parts.push(if part.starts_with('{') {
                        record(&portal, &owner, names.next().unwrap()).await
                    } else {
                        part.into()
                    });
                }
                path = Some(parts.join("/"));
            }
            let target = path.as_deref().unwrap();
            let answer = match (row[1], target.strip_prefix("/api/v1")) {
                ("GET", _) => user.page(target).await,
                (_, Some(target)) => user.post(target, json!({})).await,
                _ => user.submit(target, &[]).await,
            };
            assert!(answer.status < 500, "{row:?} as {letter}: {answer:?}");
            if ![401, 403, 404].contains(&answer.status) {
                admitted.push(*letter);
                path = path.filter(|_| row[1] == "GET");
            }
        }
        let expected = if row[0] == "all" {
            "SKNVOMXRA"
        } else {
            row[0].trim_matches('-')
        };
        if admitted != expected {
            wrong.push(format!(
                "{} {}: let in {admitted}, not {expected}",
                row[1], row[2]
            ));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
