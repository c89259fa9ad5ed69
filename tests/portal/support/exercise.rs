//! A training portal: its data, made once and copied for each test, and the trainer's controls.

use std::io::Write;
use std::process::{Command, Stdio};

use nix::sys::signal::Signal;
use time::OffsetDateTime;
use time::macros::datetime;
use tokio::sync::OnceCell;

use super::{Portal, User, Value, json, moment, scratch, text};

/// A tar file, in memory so that nothing is left behind.
static PACKED: OnceCell<Vec<u8>> = OnceCell::const_new();

impl Portal {
    /// In training, with the exercise clock at 03:00 on the next 10 March.
    pub async fn training() -> Self {
        let portal = Self::start_in(home().await, &["--training"]);
        let now = portal.advance(0).await;
        let start = now.replace_time(time::macros::time!(3:00));
        portal.advance((start - now).whole_seconds() + 1).await;
        portal
    }

    /// The trainer keeps one token for the life of the database.
    async fn trainer(&self) -> User {
        let mut user = self.stranger();
        let kept = self.home.path().join("token");
        if !kept.exists() {
            std::fs::write(&kept, self.user("admin").await.token).unwrap();
        }
        user.token = std::fs::read_to_string(kept).unwrap();
        user
    }

    pub async fn advance(&self, seconds: i64) -> OffsetDateTime {
        let step = json!({"advance_seconds": seconds});
        let answer = self.trainer().await.post("/training/clock", step).await;
        moment(&answer.expect(200)["now"])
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
        let trainer = self.trainer().await;
        let mut all = Vec::new();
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
}

/// Its clock has run since midnight on the next 10 March. Series and reports start again at New
/// Year, which a test would otherwise cross when run in December.
async fn home() -> tempfile::TempDir {
    let packed = PACKED.get_or_init(prepare).await;
    let home = scratch();
    let mut tar = Command::new("tar")
        .args(["--extract", "--preserve-permissions"])
        .current_dir(home.path())
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    tar.stdin.take().unwrap().write_all(packed).unwrap();
    assert!(tar.wait().unwrap().success());
    home
}

async fn prepare() -> Vec<u8> {
    let mut portal = Portal::start(&["--training"]);
    let now = portal.advance(0).await;
    let march = |year| datetime!(2000-03-10 0:00 UTC).replace_year(year).unwrap();
    let start = march(now.year() + i32::from(march(now.year()) <= now));
    portal.advance((start - now).whole_seconds() + 1).await;
    portal.stop(Signal::SIGTERM);
    let tar = Command::new("tar")
        .args(["--create", "."])
        .current_dir(portal.home.path())
        .output()
        .unwrap();
    assert!(tar.status.success());
    tar.stdout
}
