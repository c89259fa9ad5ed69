//! A real PgBouncer, with its default settings.

use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};

use super::{FIXTURE, Server, assert_refused};
use crate::support::*;

struct PgBouncer {
    process: Child,
    url: String,
}

impl PgBouncer {
    /// As the owner of the server's folder, and with its socket there.
    async fn before(server: &Server, pool_mode: &str) -> Self {
        let folder = server.path("postgres");
        let settings = format!(
            "[databases]
             * = host={folder}
             [pgbouncer]
             unix_socket_dir = {folder}
             auth_type = trust
             auth_file = {folder}/users
             pool_mode = {pool_mode}\n"
        );
        let lines: Vec<_> = settings.split('\n').map(str::trim).collect();
        std::fs::write(format!("{folder}/pgbouncer.ini"), lines.join("\n")).unwrap();
        std::fs::write(format!("{folder}/users"), "\"allships\" \"\"\n").unwrap();
        let process = Command::new("/usr/sbin/pgbouncer")
            .args(["--quiet", "pgbouncer.ini"])
            .current_dir(&folder)
            .uid(std::fs::metadata(&folder).unwrap().uid())
            .spawn()
            .expect("PgBouncer is installed: apt install pgbouncer");
        let socket = format!("{folder}/.s.PGSQL.6432");
        let is_ready = async || std::os::unix::net::UnixStream::connect(&socket).is_ok();
        eventually("PgBouncer listens", is_ready).await;
        let url = format!("{}&port=6432", server.url("allships"));
        Self { process, url }
    }
}

impl Drop for PgBouncer {
    fn drop(&mut self) {
        self.process.kill().ok();
        self.process.wait().ok();
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn in_session_mode_a_busy_node_leaves_room_for_doctor_and_backup() {
    let server = Server::start().await;
    let pooler = PgBouncer::before(&server, "session").await;
    let portal = Portal::start(&["--training", "--database-url", &pooler.url]);
    let navarea = std::sync::Arc::new(portal.user("navarea").await);
    let mut burst = tokio::task::JoinSet::new();
    for number in 0..32 {
        let navarea = navarea.clone();
        burst.spawn(async move { navarea.issue(warning(&format!("WRECK {number}"))).await });
    }
    burst.join_all().await;
    portal.user("rcc").await.issue(relay()).await;
    assert!(!portal.heard("MAYDAY").await.is_empty());
    let (_, said) = server.run_on(&pooler.url, &["doctor", "--training"]);
    assert!(said.contains("ok     backup"), "{said}");
    let (status, said) = server.run_on(&pooler.url, &["backup", &server.path("backup")]);
    assert_eq!(status, 0, "{said}");
    drop(portal);
    server.stop().await;
}

#[tokio::test]
async fn a_pooler_is_told_from_postgres_itself() {
    let server = Server::start().await;
    let pooler = PgBouncer::before(&server, "session").await;
    let is_pooler = async |url: &str| {
        let options: sqlx::postgres::PgConnectOptions = url.parse().unwrap();
        store::is_through_pooler(&options.extra_float_digits(None))
            .await
            .unwrap()
    };
    // The first use leaves connections in its pool, as a node's first questions do.
    is_pooler(&pooler.url).await;
    assert!(is_pooler(&pooler.url).await);
    assert!(!is_pooler(&server.url("allships")).await);
    server.stop().await;
}

#[tokio::test]
async fn in_session_mode_a_backup_is_restored() {
    let server = Server::start().await;
    let pooler = PgBouncer::before(&server, "session").await;
    let (status, said) = server.run_on(&pooler.url, &["restore", FIXTURE]);
    assert_eq!(status, 0, "{said}");
    server.stop().await;
}

#[tokio::test]
async fn transaction_mode_is_refused_with_the_remedy() {
    let server = Server::start().await;
    let pooler = PgBouncer::before(&server, "transaction").await;
    for arguments in [
        &["serve", "--listen", "127.0.0.1:0"][..],
        &["doctor"],
        &["backup", &server.path("backup")],
    ] {
        assert_refused(
            server.run_on(&pooler.url, arguments),
            &["pool_mode = session"],
        );
    }
    server.stop().await;
}
