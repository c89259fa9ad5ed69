//! `allships key rotate`.

use std::collections::{BTreeMap, BTreeSet};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use nix::sys::signal::Signal;
use sqlx::{AssertSqlSafe, Connection, Executor, PgConnection};
use store::rotation::SEALED;
use store::{Cluster, Vault};

use crate::support::*;

const NEW_KEY: &str = "a new key of more than thirty-two characters";

/// A live portal on a database of its own, with a secret of every kind. Its node is stopped.
struct Site {
    portal: Portal,
    cluster: Cluster,
    webhook_secret: String,
    _cluster_home: tempfile::TempDir,
}

impl Site {
    async fn new() -> Self {
        let home = scratch();
        let cluster = Cluster::start(home.path()).await.unwrap();
        let mut portal = Portal::on_database(&cluster_url(home.path()));
        let webhook_secret = store_secrets(&portal).await;
        portal.stop(Signal::SIGTERM);
        Self {
            portal,
            cluster,
            webhook_secret,
            _cluster_home: home,
        }
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = allships();
        command
            .args(arguments)
            .args(["--database-url", &self.portal.database_url()])
            .arg("--data-dir")
            .arg(self.portal.data_dir());
        command
    }

    fn rotation(&self) -> Command {
        self.command(&["key", "rotate"])
    }

    /// The node starts, and so has found a key that opens what the database holds.
    async fn assert_it_serves(&mut self) {
        self.portal.restart(Signal::SIGTERM);
        assert_eq!(webhook_secret(&self.portal).await, self.webhook_secret);
        self.portal.stop(Signal::SIGTERM);
    }

    /// Kills a rotation where it waits for what `obstacle` locks.
    async fn cut_at(&self, obstacle: &str) {
        let mut holder = self.portal.database().await;
        holder
            .execute(AssertSqlSafe(format!("begin; {obstacle}")))
            .await
            .unwrap();
        let rotation = self.rotation().spawn().unwrap();
        let waiting = "select count(*) from pg_locks where not granted";
        eventually(obstacle, async || self.portal.sql(waiting).await == "1").await;
        end(rotation);
        holder.close().await.unwrap();
        let locks = "select count(*) from pg_locks where locktype = 'advisory'";
        eventually("its session ends", async || {
            self.portal.sql(locks).await == "0"
        })
        .await;
    }

    async fn close(self) {
        drop(self.portal);
        self.cluster.stop().await.unwrap();
    }
}

async fn store_secrets(portal: &Portal) -> String {
    let profile = gateway::SHIPPED[0].1.into();
    let station = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("tcp://{}", station.local_addr().unwrap());
    let (admin, office) = portal.open_office(&[("LES", profile, address)]).await;
    // The page offers a second factor, which is then stored.
    office.page("/account").await.expect(200);
    let page = format!(
        "/admin/providers/{}/signer",
        portal.provider_of("office").await
    );
    admin.install_signer(&page, time::Duration::days(400)).await;
    let webhook = format!("http://{}/alarms", station.local_addr().unwrap());
    office
        .save("/alarms/settings", &[("webhook", &webhook)])
        .await;
    webhook_secret(portal).await
}

async fn webhook_secret(portal: &Portal) -> String {
    let page = portal.user("office").await.page("/alarms").await;
    page.find(r#"class="secret">(\w+)"#)
}

fn key_file(portal: &Portal) -> PathBuf {
    portal.data_dir().join("secret.key")
}

fn key_of(portal: &Portal) -> String {
    std::fs::read_to_string(key_file(portal))
        .unwrap()
        .trim()
        .into()
}

fn name_of(key: &str) -> String {
    Vault::new(key).fingerprint()[..8].into()
}

/// Every sealed value, opened with this key.
async fn secrets(portal: &Portal, key: &str) -> BTreeMap<uuid::Uuid, Vec<u8>> {
    let mut opened = BTreeMap::new();
    for place in SEALED {
        let (table, column) = (place.table, place.column);
        let query = format!("select id, {column} from {table} where {column} is not null");
        let rows: Vec<(uuid::Uuid, Vec<u8>)> = sqlx::query_as(AssertSqlSafe(query))
            .fetch_all(&mut portal.database().await)
            .await
            .unwrap();
        assert!(!rows.is_empty(), "store_secrets puts nothing into {table}");
        for (id, sealed) in rows {
            opened.insert(id, Vault::new(key).unseal(id.as_bytes(), &sealed).unwrap());
        }
    }
    opened
}

fn succeed(command: &mut Command) -> String {
    let (status, said) = finish(command, "");
    assert_eq!(status, 0, "{said}");
    said
}

const ROTATIONS: &str = "select count(*) from audit where action = 'secret-key.rotate'";

#[tokio::test]
async fn on_the_private_cluster_every_secret_outlives_two_rotations() {
    let mut portal = Portal::start(&[]);
    let webhook = store_secrets(&portal).await;
    let first_key = key_of(&portal);
    let before = secrets(&portal, &first_key).await;
    portal.stop(Signal::SIGTERM);
    for _ in 0..2 {
        let (status, said) = portal.command(&["key", "rotate"]);
        assert!(status == 0 && said.contains("secret.key.old-"), "{said}");
    }
    portal.restart(Signal::SIGTERM);
    assert_ne!(key_of(&portal), first_key);
    assert_eq!(secrets(&portal, &key_of(&portal)).await, before);
    assert_eq!(webhook_secret(&portal).await, webhook);
    assert_eq!(portal.sql(ROTATIONS).await, "2");
    assert_eq!(portal.command(&["audit", "verify"]).0, 0);
    assert_eq!(key_file(&portal).metadata().unwrap().mode() & 0o777, 0o600);
}

#[tokio::test]
async fn sessions_and_service_keys_continue_and_tokens_end() {
    let mut portal = Portal::start(&[]);
    let (_, office) = portal.open_office(&[]).await;
    let machine = office.machine("reader", "read").await;
    portal.stop(Signal::SIGTERM);
    assert_eq!(portal.command(&["key", "rotate"]).0, 0);
    portal.restart(Signal::SIGTERM);
    for user in [&office, &machine] {
        // Its first request may still use a connection to the node that has stopped.
        let probe = || user.request(reqwest::Method::GET, "/readyz").send();
        eventually("it answers", async || probe().await.is_ok()).await;
    }
    office.page("/account").await.expect(200);
    machine.get("/messages").await.expect(200);
    office.get("/messages").await.expect(401);
}

#[tokio::test]
async fn a_rotation_that_is_cut_before_its_commit_loses_nothing() {
    let mut site = Site::new().await;
    let old_key = key_of(&site.portal);
    let before = secrets(&site.portal, &old_key).await;
    // A folder in the place of a file stops it at that file.
    let old_file = format!("secret.key.old-{}", name_of(&old_key));
    for name in ["secret.key.part", &old_file, "secret.key.new"] {
        let obstacle = site.portal.data_dir().join(name);
        std::fs::remove_file(&obstacle).ok();
        std::fs::create_dir(&obstacle).unwrap();
        assert_eq!(finish(&mut site.rotation(), "").0, 1, "{name}");
        std::fs::remove_dir(&obstacle).unwrap();
        assert_eq!(secrets(&site.portal, &key_of(&site.portal)).await, before);
    }
    std::fs::write(site.portal.data_dir().join("secret.key.part"), "half").unwrap();
    let tables = SEALED.iter().map(|place| place.table);
    for table in tables.chain(["kept_keys", "audit_heads"]) {
        site.cut_at(&format!("lock {table} in exclusive mode"))
            .await;
        assert_eq!(secrets(&site.portal, &key_of(&site.portal)).await, before);
    }
    site.assert_it_serves().await;
    succeed(&mut site.rotation());
    assert_ne!(key_of(&site.portal), old_key);
    assert_eq!(secrets(&site.portal, &key_of(&site.portal)).await, before);
    assert_eq!(site.portal.sql(ROTATIONS).await, "1");
    site.close().await;
}

#[tokio::test]
async fn a_rotation_that_is_cut_in_its_commit_is_finished_by_the_next() {
    let mut site = Site::new().await;
    let old_key = key_of(&site.portal);
    let before = secrets(&site.portal, &old_key).await;
    let slow_commit = "create function wait() returns trigger language plpgsql as
                           'begin perform pg_advisory_xact_lock(1); return null; end';
                       create constraint trigger wait after insert on kept_keys
                           initially deferred for each row execute function wait()";
    site.portal.sql(slow_commit).await;
    site.cut_at("select pg_advisory_xact_lock(1)").await;
    assert_eq!(site.portal.sql(ROTATIONS).await, "1");
    assert_eq!(key_of(&site.portal), old_key);
    site.assert_it_serves().await;
    let (_, said) = finish(&mut site.command(&["doctor"]), "");
    assert!(said.contains("FAULT  secret key"), "{said}");
    assert!(succeed(&mut site.rotation()).contains("already has the new key"));
    assert_eq!(secrets(&site.portal, &key_of(&site.portal)).await, before);
    assert_eq!(site.portal.sql(ROTATIONS).await, "1");
    site.close().await;
}

#[tokio::test]
async fn it_is_refused_while_a_node_runs() {
    let portal = Portal::start(&[]);
    let key = key_of(&portal);
    let listening = "select count(*) from pg_stat_activity where query = 'LISTEN \"allships\"'";
    eventually("it listens", async || portal.sql(listening).await == "1").await;
    let (status, said) = portal.command(&["key", "rotate"]);
    assert!(status == 1 && said.contains("Stop every node"), "{said}");
    assert_eq!(key_of(&portal), key);
    assert!(!portal.data_dir().join("secret.key.new").exists());
}

#[tokio::test]
async fn a_node_that_was_cut_off_during_a_rotation_stops() {
    let site = Site::new().await;
    let log = site.portal.home.path().join("log");
    let mut serve = site.command(&["serve", "--listen", "127.0.0.1:0"]);
    serve.stderr(std::fs::File::create(&log).unwrap());
    let (mut node, _) = launch(&mut serve, " at http");
    let pid = nix::unistd::Pid::from_raw(node.id() as i32);
    nix::sys::signal::kill(pid, Signal::SIGSTOP).unwrap();
    let cut_off = "select count(pg_terminate_backend(pid))
                   from pg_stat_activity
                   where backend_type = 'client backend' and pid <> pg_backend_pid()";
    eventually("it is cut off", async || {
        site.portal.sql(cut_off).await == "0"
    })
    .await;
    let (status, said) = finish(&mut site.rotation(), "");
    nix::sys::signal::kill(pid, Signal::SIGCONT).unwrap();
    assert_eq!(status, 0, "{said}");
    eventually("it stops", async || node.try_wait().unwrap().is_some()).await;
    assert_eq!(node.wait().unwrap().code(), Some(1));
    assert!(
        std::fs::read_to_string(log)
            .unwrap()
            .contains("Give it the new key")
    );
    site.close().await;
}

#[tokio::test]
async fn a_key_in_the_environment_changes_to_a_given_one_and_stays_off_the_disk() {
    let site = Site::new().await;
    let old_key = key_of(&site.portal);
    let before = secrets(&site.portal, &old_key).await;
    std::fs::remove_file(key_file(&site.portal)).unwrap();
    let mut rotation = site.rotation();
    let (status, said) = finish(rotation.env("ALLSHIPS_SECRET_KEY", &old_key), "");
    assert!(
        status == 2 && said.contains("ALLSHIPS_NEW_SECRET_KEY"),
        "{said}"
    );
    rotation.env("ALLSHIPS_NEW_SECRET_KEY", NEW_KEY);
    assert!(!succeed(&mut rotation).contains(NEW_KEY));
    assert!(succeed(&mut rotation).contains("already has the new key"));
    assert_eq!(secrets(&site.portal, NEW_KEY).await, before);
    assert_eq!(site.portal.data_dir().read_dir().unwrap().count(), 0);
    site.close().await;
}

#[tokio::test]
async fn a_node_with_the_old_key_is_told_which_key_it_needs() {
    let site = Site::new().await;
    let old_key = key_of(&site.portal);
    succeed(site.rotation().env("ALLSHIPS_NEW_SECRET_KEY", NEW_KEY));
    assert_eq!(key_of(&site.portal), NEW_KEY);
    let mut serve = site.command(&["serve", "--listen", "127.0.0.1:0"]);
    let (status, said) = finish(serve.env("ALLSHIPS_SECRET_KEY", old_key), "");
    assert!(status == 1 && said.contains(&name_of(NEW_KEY)), "{said}");
    site.close().await;
}

#[tokio::test]
async fn an_older_backup_opens_with_the_key_that_was_kept() {
    let site = Site::new().await;
    let file = site.portal.home.path().join("backup");
    let file = file.to_str().unwrap();
    succeed(&mut site.command(&["backup", file]));
    succeed(&mut site.rotation());
    let home = scratch();
    let data_dir = home.path().join("data");
    let said = succeed(
        allships()
            .args(["restore", file, "--data-dir"])
            .arg(&data_dir),
    );
    let needed = regex::Regex::new(r"secret\.key\.old-\w+").unwrap();
    let needed = site
        .portal
        .data_dir()
        .join(needed.find(&said).unwrap().as_str());
    std::fs::copy(needed, data_dir.join("secret.key")).unwrap();
    let restored = Portal::start_in(home, &[]);
    assert_eq!(webhook_secret(&restored).await, site.webhook_secret);
    site.close().await;
}

#[tokio::test]
async fn webhook_secrets_change_on_request() {
    let mut site = Site::new().await;
    succeed(&mut site.rotation());
    succeed(site.rotation().arg("--new-webhook-secrets"));
    site.portal.restart(Signal::SIGTERM);
    assert_ne!(webhook_secret(&site.portal).await, site.webhook_secret);
    site.close().await;
}

#[tokio::test]
async fn a_secret_that_was_already_damaged_is_named() {
    let site = Site::new().await;
    site.portal
        .sql("update gateways set credentials = 'x'")
        .await;
    assert!(succeed(&mut site.rotation()).contains("the credentials of the gateway LES"));
    site.close().await;
}

/// A new column of bytes goes into `SEALED` if the vault seals it, and otherwise here.
const NOT_SEALED: [&str; 5] = [
    "certificates",
    "content",
    "fingerprint",
    "signature",
    "wording",
];

#[tokio::test]
async fn no_sealed_column_is_forgotten() {
    let home = scratch();
    let cluster = Cluster::start(home.path()).await.unwrap();
    let mut connection = PgConnection::connect(&cluster_url(home.path()))
        .await
        .unwrap();
    store::migrate(&mut connection).await.unwrap();
    let columns: Vec<String> = sqlx::query_scalar(
        "select table_name || '.' || column_name
         from information_schema.columns
         where table_schema = 'public'
           and udt_name in ('bytea', '_bytea')
           and table_name not in ('_sqlx_migrations', 'kept_keys')
           and column_name not like '%hash%'
           and column_name <> all($1)
           and table_name || '.' || column_name <> 'sign_in_failures.key'",
    )
    .bind(&NOT_SEALED[..])
    .fetch_all(&mut connection)
    .await
    .unwrap();
    cluster.stop().await.unwrap();
    let listed = SEALED
        .iter()
        .map(|place| format!("{}.{}", place.table, place.column));
    assert_eq!(BTreeSet::from_iter(columns), BTreeSet::from_iter(listed));
}

fn count_vault_uses(path: &Path, crates: &Path, found: &mut BTreeMap<String, usize>) {
    if path.is_dir() {
        for entry in path.read_dir().unwrap() {
            count_vault_uses(&entry.unwrap().path(), crates, found);
        }
    } else if path.extension().is_some_and(|extension| extension == "rs") {
        let source = std::fs::read_to_string(path).unwrap();
        let uses = source.matches(".seal(").count() + source.matches(".key_for(").count();
        let name = path.strip_prefix(crates).unwrap().to_str().unwrap();
        if uses > 0 && !name.starts_with("store/") {
            *found
                .entry(name.split('/').next().unwrap().into())
                .or_default() += uses;
        }
    }
}

/// Before you add to this list, decide what a rotation does to the new use, and put that into
/// `docs/operations.md`.
#[test]
fn every_use_of_the_secret_key_is_known_to_the_rotation() {
    let known = [
        ("accounts", "second factors, in SEALED"),
        ("accounts", "signing tokens, which end"),
        ("accounts", "checking tokens"),
        ("accounts", "marks of known browsers, which are made again"),
        ("accounts", "built-in keys, in training alone"),
        ("monitor", "webhook secrets, which are kept"),
        ("publisher", "signing keys, in SEALED"),
        ("scheduler", "gateways' credentials, in SEALED"),
    ];
    let mut expected = BTreeMap::<String, usize>::new();
    for (name, _) in known {
        *expected.entry(name.to_owned()).or_default() += 1;
    }
    let crates = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let mut found = BTreeMap::new();
    count_vault_uses(crates, crates, &mut found);
    assert_eq!(found, expected);
}
