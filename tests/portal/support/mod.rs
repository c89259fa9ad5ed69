//! One line makes a portal and a user, and the user makes the requests.

mod exercise;
mod going_live;
mod mail;
mod orders;
mod portal;
mod processes;
mod user;

use std::time::Duration;

pub use serde_json::{Value, json};

pub use self::mail::mail_server;
pub use self::orders::*;
pub use self::portal::Portal;
pub use self::processes::*;
pub use self::user::{Answer, User};

pub const PASSWORD: &str = "seven gulls over a wreck";
pub const HOUR: i64 = 3600;

/// Waits for something that happens by real time. The limit keeps a broken test from hanging.
pub async fn eventually(what: &str, mut holds: impl AsyncFnMut() -> bool) {
    for _ in 0..1200 {
        if holds().await {
            return;
        }
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    panic!("never happened: {what}");
}
