//! A running portal: its process, its users and its database.

use std::path::PathBuf;
use std::process::Child;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use sqlx::{AssertSqlSafe, Connection, PgConnection};

use super::{PASSWORD, User, allships, cluster_url, json, launch, run, scratch};

pub struct Portal {
    pub url: String,
    /// What it printed before it was ready.
    pub greeting: String,
    pub home: tempfile::TempDir,
    arguments: Vec<String>,
    process: Child,
}

impl Portal {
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
        std::fs::create_dir(home.path().join("data")).unwrap();
        std::fs::write(home.path().join("data/secret.key"), PASSWORD.repeat(2)).unwrap();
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
        self.arguments[2] = self.url.rsplit('/').next().unwrap().into();
        self.arguments[4] = self.data_dir().to_str().unwrap().into();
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
        let credentials = json!({"username": username, "password": PASSWORD});
        let grant = user.post("/token", credentials).await.expect(200);
        user.token = grant["token"].as_str().unwrap().into();
        user
    }

    /// Runs a command of the binary on this portal's data.
    pub fn command(&self, arguments: &[&str]) -> (i32, String) {
        let data_dir = self.data_dir();
        let place = ["--data-dir", data_dir.to_str().unwrap()];
        run(&[arguments, &place].concat(), "")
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
}

impl Drop for Portal {
    fn drop(&mut self) {
        if self.process.try_wait().unwrap().is_none() {
            self.signal(Signal::SIGCONT);
        }
        self.stop(Signal::SIGTERM);
    }
}
