//! Every route, as every role. A route without a row in `access.txt` fails the test.

use std::collections::BTreeSet;

use crate::support::*;

/// Makes a fresh record of the NAVAREA coordinator's for a placeholder in a path, since some routes use one up.
async fn record(portal: &Portal, owner: &User, name: &str) -> String {
    let provider = format!("'{}'", portal.provider_of("navarea").await);
    let other = format!("'{}'", portal.provider_of("rcc2").await);
    let insert = async |into: &str, values: &str| {
        portal
            .sql(&format!(
                "insert into {into} values (gen_random_uuid(), {values}) returning id"
            ))
            .await
    };
    match name {
        "provider" => provider.replace('\'', ""),
        "message" => text(&owner.issue(warning("TEXT")).await["id"]).into(),
        "broadcast" => portal.sql("select id from broadcasts order by id desc").await,
        "draft" => insert("drafts (id, provider_id, fields, saved_at)", &format!("{provider}, '{{}}', now()")).await,
        "person" => {
            insert(
                "users (id, provider_id, username, name, role)",
                &format!("{provider}, gen_random_uuid(), 'Someone', 'viewer'"),
            )
            .await
        }
        "key" => {
            insert("service_keys", "(select id from users where username = 'feed'), uuid_send(gen_random_uuid()), '{}'")
                .await
        }
        "session" => {
            insert(
                "sessions (id, user_id, expires_at, source, agent)",
                "(select id from users where username = 'navarea'), now(), '', ''",
            )
            .await
        }
        "contingency" => insert("contingencies", &format!("{provider}, {other}, now(), now()")).await,
        "area" => insert("named_areas", &format!("{provider}, 'coastal', gen_random_uuid(), 4, 'Z'")).await,
        "template" => insert("templates", &format!("{provider}, gen_random_uuid(), 'met-warning', ''")).await,
        "rcc" => portal.provider_of("rcc").await,
        "incident" => portal
            .user("rcc")
            .await
            .submit("/rescue/alerts", &[("once", &store::new_secret())])
            .await
            .location()
            .replace("/rescue/incidents/", ""),
        "to-ship" | "from-ship" => {
            let values = format!(
                "'{}', null, '999000001', {}, 'safety', 'TEXT', null, now()",
                portal.provider_of("rcc").await,
                name == "from-ship"
            );
            insert("priority_messages", &values).await
        }
        "receiver" => {
            insert(
                "receivers",
                &format!(
                    "{provider}, gen_random_uuid(), (select settings from receivers limit 1), now(), now(), now()"
                ),
            )
            .await
        }
        "alarm" => {
            owner.issue(warning("TEXT")).await;
            insert("alarms", &format!("{provider}, 'still-on-air', gen_random_uuid(), null, (select id from broadcasts order by id desc limit 1), '', now()")).await
        }
        "gateway" => portal.sql("select id from gateways").await,
        "certificate" => {
            let id = insert(
                "certificates",
                &format!("{provider}, gen_random_uuid(), now(), null, false, true, '{{}}', '{{}}'"),
            )
            .await;
            portal
                .sql(&format!(
                    "insert into certificate_scans values ('{id}', 'image/png', '') returning certificate_id"
                ))
                .await
        }
        literal => literal.into(),
    }
}

#[tokio::test]
async fn every_route_lets_in_only_whom_it_should() {
    let rows: Vec<Vec<&str>> = include_str!("access.txt")
        .lines()
        .filter(|line| !line.starts_with('#') && !line.is_empty())
        .map(|line| line.split_whitespace().collect())
        .collect();
    let listed: BTreeSet<String> = rows
        .iter()
        .map(|row| format!("{} {}", row[1], row[2]))
        .collect();
    let routed: BTreeSet<String> = portal::all_routes().into_iter().collect();
    assert_eq!(
        listed.symmetric_difference(&routed).collect::<Vec<_>>(),
        Vec::<&String>::new(),
        "each route needs its row"
    );

    let portal = Portal::training().await;
    let (owner, admin) = (portal.user("navarea").await, portal.user("admin").await);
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
    for row in &rows {
        let (mut admitted, mut path) = (String::new(), None);
        for (letter, user) in &users {
            if path.is_none() {
                let (mut parts, mut names) = (Vec::new(), row[3..].iter());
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
