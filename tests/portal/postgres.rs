//! Postgres as offices have it: other versions, narrow roles and PgBouncer.

mod pooler;

use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;

use sqlx::{AssertSqlSafe, Connection, Executor, PgConnection};
use store::Cluster;

use crate::support::*;

const FIXTURE: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/../../tests/fixtures/0.1.0.dump"
);

/// The office's own Postgres, which Allships reaches by a URL.
struct Server {
    cluster: Cluster,
    home: tempfile::TempDir,
}

impl Server {
    async fn start() -> Self {
        let home = scratch();
        let cluster = Cluster::start(home.path()).await.unwrap();
        Self { cluster, home }
    }

    fn url(&self, role: &str) -> String {
        cluster_url(self.home.path()).replacen("allships@", &format!("{role}@"), 1)
    }

    fn path(&self, name: &str) -> String {
        self.home.path().join(name).to_str().unwrap().into()
    }

    async fn execute(&self, statements: &str) {
        let mut connection = PgConnection::connect(&self.url("allships")).await.unwrap();
        connection.execute(AssertSqlSafe(statements)).await.unwrap();
    }

    fn run_on(&self, url: &str, arguments: &[&str]) -> (i32, String) {
        let place = ["--database-url", url, "--data-dir", &self.path("node")];
        run(&[arguments, &place].concat(), "")
    }

    fn run_as(&self, role: &str, arguments: &[&str]) -> (i32, String) {
        self.run_on(&self.url(role), arguments)
    }

    /// To Allships, and not to Postgres's own programs, it then seems to be Postgres 99.
    async fn pose_as_99(&self) {
        let pose = "create function public.current_setting(name text) returns text
                        language sql
                        return case name when 'server_version_num' then '990001'
                                         else pg_catalog.current_setting(name) end;
                    alter database postgres set search_path = public, pg_catalog";
        self.execute(pose).await;
    }

    async fn stop(self) {
        self.cluster.stop().await.unwrap();
    }
}

/// A folder with a program that gives this version, and otherwise runs this line.
fn stand_in(home: &tempfile::TempDir, name: &str, version: u32, line: &str) -> PathBuf {
    let folder = home.path().join(format!("bin-{version}"));
    std::fs::create_dir_all(&folder).unwrap();
    let script = format!(
        "#!/bin/sh\n[ \"$1\" = --version ] && echo '{name} (PostgreSQL) {version}.1' && exit\n\
         {line}\n"
    );
    std::fs::write(folder.join(name), script).unwrap();
    std::fs::set_permissions(folder.join(name), PermissionsExt::from_mode(0o755)).unwrap();
    folder
}

#[track_caller]
fn assert_refused((status, said): (i32, String), phrases: &[&str]) {
    assert_eq!(status, 1, "{said}");
    for words in phrases {
        assert!(said.contains(words), "no \"{words}\" in: {said}");
    }
}

#[tokio::test]
async fn backup_and_doctor_name_the_pg_dump_that_is_missing() {
    let server = Server::start().await;
    server.pose_as_99().await;
    let remedy = ["on Postgres 99", "postgresql-client-99", "--postgres-bin"];
    assert_refused(
        server.run_as("allships", &["backup", &server.path("backup")]),
        &remedy,
    );
    let examined = server.run_as("allships", &["doctor"]);
    assert!(examined.1.contains("FAULT  backup"), "{}", examined.1);
    assert_refused(examined, &remedy);
    assert!(!std::fs::exists(server.path("backup.part")).unwrap());
    server.stop().await;
}

#[tokio::test]
async fn backup_takes_the_nearest_pg_dump_that_is_new_enough_from_the_path() {
    let server = Server::start().await;
    server.pose_as_99().await;
    let folders = [98, 101, 100].map(|version| {
        stand_in(
            &server.home,
            "pg_dump",
            version,
            &format!("echo from {version}"),
        )
    });
    let mut backup = allships();
    backup
        .env("PATH", std::env::join_paths(folders).unwrap())
        .args(["backup", &server.path("backup")])
        .args(["--database-url", &server.url("allships")])
        .args(["--data-dir", &server.path("node")]);
    let (status, said) = finish(&mut backup, "");
    assert!(
        status == 0 && said.contains("may need Postgres 100"),
        "{said}"
    );
    assert_eq!(
        std::fs::read_to_string(server.path("backup")).unwrap(),
        "from 100\n"
    );
    server.stop().await;
}

fn backup_from_99(home: &tempfile::TempDir) -> String {
    let mut bytes = std::fs::read(FIXTURE).unwrap();
    for place in 0..140 {
        if bytes[place..].starts_with(b"15.") {
            bytes[place..place + 2].copy_from_slice(b"99");
        }
    }
    let file = home.path().join("newer");
    std::fs::write(&file, bytes).unwrap();
    file.to_str().unwrap().into()
}

#[tokio::test]
async fn a_backup_from_a_newer_postgres_is_named_as_such() {
    let server = Server::start().await;
    let outcome = server.run_as("allships", &["restore", &backup_from_99(&server.home)]);
    assert_refused(outcome, &["from Postgres 99, which is newer"]);
    server.stop().await;
}

#[test]
fn no_private_cluster_is_made_that_is_too_old_for_the_backup() {
    let home = scratch();
    let data_dir = home.path().join("data");
    let mut restore = allships();
    restore
        .args(["restore", &backup_from_99(&home), "--data-dir"])
        .arg(&data_dir);
    assert_refused(
        finish(&mut restore, ""),
        &["from Postgres 99", "--postgres-bin"],
    );
    assert!(!data_dir.exists());
}

#[tokio::test]
async fn a_backup_that_is_cut_short_is_called_incomplete() {
    let server = Server::start().await;
    let bytes = std::fs::read(FIXTURE).unwrap();
    std::fs::write(server.path("half"), &bytes[..bytes.len() / 2]).unwrap();
    let outcome = server.run_as("allships", &["restore", &server.path("half")]);
    assert_refused(outcome, &["not a complete backup"]);
    server.stop().await;
}

#[test]
fn the_named_folder_makes_a_new_cluster() {
    let home = scratch();
    stand_in(&home, "pg_ctl", 99, "");
    let folder = stand_in(&home, "initdb", 99, "echo this is 99 >&2; exit 1");
    let mut serve = allships();
    serve
        .args(["serve", "--listen", "127.0.0.1:0", "--postgres-bin"])
        .arg(folder)
        .arg("--data-dir")
        .arg(home.path().join("data"));
    assert_refused(finish(&mut serve, ""), &["this is 99"]);
}

#[tokio::test]
async fn a_cluster_keeps_its_version_whatever_folder_is_named() {
    let home = scratch();
    let data_dir = home.path().join("data");
    std::fs::create_dir(&data_dir).unwrap();
    Cluster::start(&data_dir)
        .await
        .unwrap()
        .stop()
        .await
        .unwrap();
    let own = store::Programs::from_environment()
        .for_new_cluster()
        .unwrap();
    let mut doctor = allships();
    doctor
        .env("PATH", own.path.parent().unwrap())
        .args(["doctor", "--postgres-bin"])
        .arg(stand_in(&home, "pg_ctl", 99, "exit 1"))
        .arg("--data-dir")
        .arg(&data_dir);
    let (_, said) = finish(&mut doctor, "");
    assert!(said.contains("ok     backup"), "{said}");
}

#[test]
fn a_cluster_whose_version_is_not_installed_names_it() {
    let home = scratch();
    std::fs::create_dir_all(home.path().join("postgres/data")).unwrap();
    std::fs::write(home.path().join("postgres/data/PG_VERSION"), "99\n").unwrap();
    let outcome = finish(
        allships().args(["doctor", "--data-dir"]).arg(home.path()),
        "",
    );
    assert_refused(outcome, &["needs Postgres 99", "apt install postgresql-99"]);
}

#[tokio::test]
async fn a_role_without_rights_is_told_the_grant_that_works() {
    let server = Server::start().await;
    server.execute("create role \"Watch\" login").await;
    let grant = "GRANT USAGE, CREATE ON SCHEMA public TO \"Watch\";";
    let serve = ["serve", "--listen", "127.0.0.1:0"];
    assert_refused(server.run_as("Watch", &serve), &[grant]);
    server
        .execute("revoke all on schema public from public")
        .await;
    assert_refused(server.run_as("Watch", &serve), &[grant]);
    assert_refused(server.run_as("Watch", &["restore", FIXTURE]), &[grant]);
    server.execute(grant).await;
    let (status, said) = server.run_as("Watch", &["restore", FIXTURE]);
    assert_eq!(status, 0, "{said}");
    server.stop().await;
}

#[tokio::test]
async fn a_role_that_does_not_own_the_tables_is_told_the_grant_that_works() {
    let server = Server::start().await;
    let roles = "create role one login; create role two login;
                 grant create on schema public to one, two";
    server.execute(roles).await;
    server.run_as("one", &["doctor"]);
    let grant = "GRANT one TO two;";
    assert_refused(server.run_as("two", &["doctor"]), &[grant, "FAULT  backup"]);
    server.execute(grant).await;
    let (_, said) = server.run_as("two", &["doctor"]);
    assert!(
        said.contains("ok     database") && said.contains("ok     backup"),
        "{said}"
    );
    server.stop().await;
}

/// A database as an administrator may prepare it: a schema for the role, and an extension.
async fn with_own_schema() -> Server {
    let server = Server::start().await;
    let prepared = "create role watch login;
                    create schema watch authorization watch;
                    create extension pg_stat_statements";
    server.execute(prepared).await;
    server
}

/// Returns the file's path, which lasts as long as the folder.
async fn backup_from_own_schema(folder: &tempfile::TempDir) -> String {
    let file = folder.path().join("backup").display().to_string();
    let server = with_own_schema().await;
    server.run_as("watch", &["doctor"]);
    let (status, said) = server.run_as("watch", &["backup", &file]);
    server.stop().await;
    assert_eq!(status, 0, "{said}");
    file
}

#[tokio::test]
async fn a_roles_own_schema_is_restored_beside_an_administrators_extension() {
    let folder = scratch();
    let file = backup_from_own_schema(&folder).await;
    let server = with_own_schema().await;
    let (status, said) = server.run_as("watch", &["restore", &file]);
    server.stop().await;
    assert_eq!(status, 0, "{said}");
}

#[tokio::test]
async fn a_roles_own_schema_is_restored_into_a_private_cluster() {
    let folder = scratch();
    let file = backup_from_own_schema(&folder).await;
    let data_dir = folder.path().join("data").display().to_string();
    let (status, said) = run(&["restore", &file, "--data-dir", &data_dir], "");
    assert_eq!(status, 0, "{said}");
}

#[tokio::test]
async fn a_backup_from_another_schema_names_the_statements_that_work() {
    let folder = scratch();
    let file = backup_from_own_schema(&folder).await;
    let server = Server::start().await;
    server.execute("create role other login").await;
    let (_, refusal) = server.run_as("other", &["restore", &file]);
    server
        .execute(refusal.split_once("to run: ").unwrap().1)
        .await;
    let (status, said) = server.run_as("other", &["restore", &file]);
    server.stop().await;
    assert_eq!(status, 0, "{said}");
}

#[tokio::test]
async fn only_a_database_of_a_newer_release_is_called_newer() {
    let server = Server::start().await;
    server.run_as("allships", &["doctor"]);
    let later = "insert into _sqlx_migrations values (9999, 'later', now(), true, '', 0)";
    server.execute(later).await;
    assert_refused(
        server.run_as("allships", &["doctor"]),
        &["from a newer release"],
    );
    server.execute("drop table audit_heads").await;
    assert_refused(server.run_as("allships", &["doctor"]), &["another program"]);
    server.stop().await;
}
