//! A training portal's data, made once and copied for each test.

use std::io::Write;
use std::process::{Command, Stdio};

use nix::sys::signal::Signal;
use time::macros::datetime;
use tokio::sync::OnceCell;

use super::{Portal, scratch};

/// A tar file, in memory so that nothing is left behind.
static PACKED: OnceCell<Vec<u8>> = OnceCell::const_new();

/// Its clock has run since midnight on the next 10 March. Series and reports start again at New
/// Year, which a test would otherwise cross when run in December.
pub async fn home() -> tempfile::TempDir {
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
