//! One line makes a portal and a user, and the user makes the requests.

mod exercise;
mod user;

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
pub use serde_json::{Value, json};
use sqlx::{AssertSqlSafe, Connection, PgConnection};
use time::OffsetDateTime;
use time::format_description::well_known::Rfc3339;

pub use user::{Answer, User};

pub const PASSWORD: &str = "seven gulls over a wreck";
pub const HOUR: i64 = 3600;

pub struct Portal {
    pub url: String,
    /// What it printed before it was ready.
    pub greeting: String,
    pub home: tempfile::TempDir,
    arguments: Vec<String>,
    process: Child,
}

pub fn allships() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_allships"));
    command
        .env_remove("DATABASE_URL")
        .env("ALLSHIPS_TRAINING_PASSWORD", PASSWORD)
        .env("ALLSHIPS_LOG", "error");
    command
}

/// The exit status, and all that it wrote.
pub fn run(arguments: &[&str], input: impl AsRef<[u8]>) -> (i32, String) {
    finish(allships().args(arguments), input)
}

pub fn finish(command: &mut Command, input: impl AsRef<[u8]>) -> (i32, String) {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_ref()).ok();
    let output = child.wait_with_output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
    )
}

pub fn scratch() -> tempfile::TempDir {
    let home = tempfile::tempdir().unwrap();
    std::fs::set_permissions(&home, std::os::unix::fs::PermissionsExt::from_mode(0o755)).unwrap();
    home
}

pub fn postmaster(data_dir: &Path) -> Option<Pid> {
    let lock = std::fs::read_to_string(data_dir.join("postgres/data/postmaster.pid")).ok()?;
    lock.lines().next()?.parse().ok().map(Pid::from_raw)
}

pub fn crash_postgres(data_dir: &Path) -> Pid {
    postmaster(data_dir)
        .inspect(|pid| kill(*pid, Signal::SIGQUIT).unwrap())
        .unwrap()
}

pub fn cluster_url(data_dir: &Path) -> String {
    format!(
        "postgres://allships@localhost/postgres?host={}",
        data_dir.join("postgres").display()
    )
}

/// Starts it, and returns what it printed up to the line that holds these words.
pub fn launch(command: &mut Command, ready: &str) -> (Child, String) {
    let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
    let (mut output, mut greeting) = (
        BufReader::new(process.stdout.take().unwrap()),
        String::new(),
    );
    while !greeting.contains(ready) {
        assert!(
            output.read_line(&mut greeting).unwrap() > 0,
            "it did not start: {greeting}"
        );
    }
    std::thread::spawn(move || std::io::copy(&mut output, &mut std::io::sink()));
    (process, greeting)
}

impl Portal {
    /// In training, with the exercise clock at 03:00 on the next 10 March.
    pub async fn training() -> Self {
        let portal = Self::start_in(exercise::home().await, &["--training"]);
        let now = portal.advance(0).await;
        let start = now.replace_time(time::macros::time!(3:00));
        portal.advance((start - now).whole_seconds() + 1).await;
        portal
    }

    pub fn start(arguments: &[&str]) -> Self {
        Self::start_in(scratch(), arguments)
    }

    pub fn start_in(home: tempfile::TempDir, arguments: &[&str]) -> Self {
        let data_dir = home.path().join("data");
        let arguments: Vec<String> = [
            "serve",
            "--listen",
            "127.0.0.1:0",
            "--data-dir",
            data_dir.to_str().unwrap(),
        ]
        .iter()
        .chain(arguments)
        .map(|word| word.to_string())
        .collect();
        let (process, greeting) = launch(allships().args(&arguments), " at http");
        Self {
            url: greeting.split_whitespace().last().unwrap().into(),
            greeting,
            home,
            arguments,
            process,
        }
    }

    /// One of several live nodes.
    pub fn on_database(url: &str) -> Self {
        let home = scratch();
        std::fs::create_dir(home.path().join("data"))
            .and_then(|()| std::fs::write(home.path().join("data/secret.key"), PASSWORD.repeat(2)))
            .unwrap();
        Self::start_in(home, &["--database-url", url])
    }

    pub fn pid(&self) -> u32 {
        self.process.id()
    }

    pub fn signal(&self, with: Signal) {
        kill(Pid::from_raw(self.pid() as i32), with).ok();
    }

    pub fn data_dir(&self) -> PathBuf {
        self.home.path().join("data")
    }

    pub fn stop(&mut self, with: Signal) -> Option<i32> {
        if self.process.try_wait().unwrap().is_none() {
            self.signal(with);
        }
        self.process.wait().unwrap().code()
    }

    pub fn restart(&mut self, with: Signal) {
        self.stop(with);
        // On the same port, as a service comes back.
        (self.arguments[2], self.arguments[4]) = (
            self.url.rsplit('/').next().unwrap().into(),
            self.data_dir().to_str().unwrap().into(),
        );
        (self.process, self.greeting) = launch(allships().args(&self.arguments), " at http");
        self.url = self.greeting.split_whitespace().last().unwrap().into();
    }

    pub fn stranger(&self) -> User {
        User::new(&self.url)
    }

    /// Signed in to both the pages and the API.
    pub async fn user(&self, username: &str) -> User {
        let mut user = self.stranger();
        user.sign_in(username, PASSWORD, "").await.expect(303);
        user.token = user
            .post(
                "/token",
                json!({"username": username, "password": PASSWORD}),
            )
            .await
            .expect(200)["token"]
            .as_str()
            .unwrap()
            .into();
        user
    }

    /// The trainer keeps one token for the life of the database.
    async fn trainer(&self) -> User {
        let (mut user, kept) = (self.stranger(), self.home.path().join("token"));
        if !kept.exists() {
            std::fs::write(&kept, self.user("admin").await.token).unwrap();
        }
        user.token = std::fs::read_to_string(kept).unwrap();
        user
    }

    pub async fn advance(&self, seconds: i64) -> OffsetDateTime {
        moment(
            &self
                .trainer()
                .await
                .post("/training/clock", json!({"advance_seconds": seconds}))
                .await
                .expect(200)["now"],
        )
    }

    /// An empty mishap clears the fault, and 0 times means for good.
    pub async fn fault(&self, station: &str, mishap: &str, step: &str, times: u32) {
        let fault = (!mishap.is_empty()).then(
            || json!({"mishap": mishap, "step": step, "times": (times > 0).then_some(times)}),
        );
        self.trainer()
            .await
            .post(
                &format!("/training/stations/{station}"),
                json!({"fault": fault}),
            )
            .await
            .expect(200);
    }

    pub async fn air(&self) -> Vec<Value> {
        let (trainer, mut all) = (self.trainer().await, Vec::new());
        loop {
            let page = trainer
                .get(&format!("/training/air?limit=1000&after={}", all.len()))
                .await
                .expect(200);
            all.extend(page["items"].as_array().unwrap().clone());
            if page["next"].is_null() {
                return all;
            }
        }
    }

    /// Each Inmarsat C transmission of a text, as `0300 AOR-W 0:1:31:04:11:00`.
    pub async fn heard(&self, words: &str) -> Vec<String> {
        self.advance(0).await;
        let found = self
            .air()
            .await
            .into_iter()
            .filter(|one| one["network"] == "inmarsat-c" && text(&one["text"]).contains(words));
        found
            .map(|one| {
                format!(
                    "{} {} {}",
                    text(&one["at"])[11..16].replace(':', ""),
                    text(&one["region"]),
                    text(&one["header"])
                )
            })
            .collect()
    }

    pub fn database_url(&self) -> String {
        let given = self
            .arguments
            .iter()
            .find(|argument| argument.starts_with("postgres://"))
            .cloned();
        given.unwrap_or_else(|| cluster_url(&self.data_dir()))
    }

    pub async fn database(&self) -> PgConnection {
        PgConnection::connect(&self.database_url()).await.unwrap()
    }

    /// The first column of the first row, which must be text.
    pub async fn sql(&self, query: &str) -> String {
        let rows = sqlx::raw_sql(AssertSqlSafe(query))
            .fetch_all(&mut self.database().await)
            .await
            .unwrap_or_else(|fault| panic!("{query}: {fault}"));
        rows.first()
            .and_then(|row| sqlx::Row::get_unchecked(row, 0))
            .unwrap_or_default()
    }

    pub async fn provider_of(&self, username: &str) -> String {
        self.sql(&format!(
            "select provider_id from users where username = '{username}'"
        ))
        .await
    }

    /// Takes a live portal to an administrator and the manager of a coordinator for area IV, with a route over these
    /// gateways: each a shipped profile's name, its text and an address.
    pub async fn open_office(&self, gateways: &[(&str, String, String)]) -> (User, User) {
        let link = self
            .greeting
            .lines()
            .find_map(|line| line.strip_prefix(&self.url))
            .unwrap();
        self.stranger()
            .submit(
                link,
                &[
                    ("username", "admin"),
                    ("name", "Administrator"),
                    ("password", PASSWORD),
                ],
            )
            .await
            .expect(303);
        let admin = self.user("admin").await;
        for (name, profile, address) in gateways {
            let fields = [
                ("name", *name),
                ("profile", profile),
                ("address", address),
                ("username", simulator::USERNAME),
                ("password", simulator::PASSWORD),
                ("regions", "AOR-W AOR-E"),
                ("enabled", "yes"),
            ];
            admin
                .submit(
                    &format!("/admin/gateways/{}", uuid::Uuid::now_v7()),
                    &fields,
                )
                .await
                .expect(303);
        }
        let office = self
            .enrol(
                &admin,
                "Office",
                "navarea",
                &gateways.iter().map(|(name, ..)| *name).collect::<Vec<_>>(),
            )
            .await;
        (admin, office)
    }

    /// Returns its manager, whose sign-in name is the provider's.
    pub async fn enrol(&self, admin: &User, name: &str, kind: &str, route: &[&str]) -> User {
        let page = admin
            .submit("/admin/providers", &[("name", name), ("kind", kind)])
            .await
            .location();
        let mut ranks = Vec::new();
        for (gateway, rank) in route.iter().zip(1..) {
            ranks.push((
                self.sql(&format!("select id from gateways where name = '{gateway}'"))
                    .await,
                format!("{rank}"),
            ));
        }
        for (action, fields) in [
            (
                "certificates",
                vec![
                    ("number", "1"),
                    ("issued_on", "2026-01-01"),
                    ("msi", "yes"),
                    ("areas", "IV"),
                ],
            ),
            ("register", vec![]),
            ("series", vec![("name", "NAVAREA IV")]),
            (
                "schedule",
                vec![("area", "4"), ("region", "AOR-W"), ("times", "1000 2200")],
            ),
            (
                "route",
                ranks
                    .iter()
                    .map(|(id, rank)| (id.as_str(), rank.as_str()))
                    .collect(),
            ),
        ] {
            admin
                .submit(&format!("{page}/{action}"), &fields)
                .await
                .expect(303);
        }
        let link = admin
            .submit(
                &page.replace("/admin/providers", "/people"),
                &[("username", name), ("name", name), ("role", "manager")],
            )
            .await
            .find("/welcome/[\\w-]+");
        self.stranger()
            .submit(&link, &[("password", PASSWORD)])
            .await
            .expect(303);
        self.user(name).await
    }

    /// Invited by a manager, with the password set through the link.
    pub async fn colleague(&self, manager: &str, username: &str, role: &str) -> User {
        let path = format!("/people/{}", self.provider_of(manager).await);
        let link = self
            .user(manager)
            .await
            .submit(
                &path,
                &[("username", username), ("name", username), ("role", role)],
            )
            .await
            .find("/welcome/[\\w-]+");
        self.stranger()
            .submit(&link, &[("password", PASSWORD)])
            .await
            .expect(303);
        self.user(username).await
    }
}

impl Drop for Portal {
    fn drop(&mut self) {
        if self.process.try_wait().unwrap().is_none() {
            self.signal(Signal::SIGCONT);
        }
        self.stop(Signal::SIGTERM);
    }
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

pub fn moment(value: &Value) -> OffsetDateTime {
    OffsetDateTime::parse(text(value), &Rfc3339).unwrap()
}

pub fn iso(at: OffsetDateTime) -> String {
    at.format(&Rfc3339).unwrap()
}

/// One field of each item.
pub fn each<'a>(items: &'a Value, field: &str) -> Vec<&'a str> {
    items
        .as_array()
        .into_iter()
        .flatten()
        .map(|item| text(&item[field]))
        .collect()
}

pub fn with(mut order: Value, changes: Value) -> Value {
    order
        .as_object_mut()
        .unwrap()
        .extend(changes.as_object().unwrap().clone());
    order
}

pub fn warning(text: &str) -> Value {
    json!({"kind": "navigational-warning", "area": {"type": "navarea", "number": 4}, "series": "NAVAREA IV", "text": text, "networks": ["inmarsat-c"]})
}

pub fn relay() -> Value {
    let area = json!({"type": "circle", "lat": 39, "lon": -59, "radius_nm": 200});
    json!({"kind": "distress-relay", "area": area, "text": "MAYDAY RELAY. YACHT SINKING IN 39-00N 059-00W.", "networks": ["inmarsat-c"]})
}

/// Waits for something that happens by real time. The limit only keeps a broken test from hanging.
pub async fn eventually(what: &str, mut holds: impl AsyncFnMut() -> bool) {
    for _ in 0..1200 {
        if holds().await {
            return;
        }
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    panic!("never happened: {what}");
}
