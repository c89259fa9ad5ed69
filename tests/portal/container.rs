//! The Dockerfile's `ENV`, `ENTRYPOINT` and `CMD`, run without Docker.

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use nix::sys::signal::{Signal, kill};
use nix::unistd::{Pid, User as Account, geteuid};

use crate::support::*;

const DOCKERFILE: &str = include_str!("../../Dockerfile");

fn instruction(name: &str) -> &'static str {
    let found = DOCKERFILE.lines().find_map(|line| line.strip_prefix(name));
    found.unwrap().trim()
}

/// With `root` for `/` and a free port. PATH holds the program alone, and there is no HOME.
fn default_command(root: &Path) -> Command {
    let words = |name| serde_json::from_str::<Vec<String>>(instruction(name)).unwrap();
    let words = [words("ENTRYPOINT"), words("CMD")].concat();
    let mut command = Command::new(&words[0]);
    command
        .args(&words[1..])
        .current_dir("/")
        .env_clear()
        .env("PATH", root)
        .env("ALLSHIPS_LOG", "error");
    for setting in instruction("ENV").split_whitespace() {
        let (name, value) = setting.split_once('=').unwrap();
        let value = value.replace("/data", root.join("data").to_str().unwrap());
        command.env(name, value.replace(":8080", ":0"));
    }
    std::fs::create_dir(root.join("data")).unwrap();
    let mut copy = Command::new("cp");
    copy.arg(env!("CARGO_BIN_EXE_allships")).arg(root);
    assert_eq!(finish(&mut copy, "").0, 0);
    if geteuid().is_root() {
        let nobody = Account::from_name("nobody").unwrap().unwrap();
        nix::unistd::chown(&root.join("data"), Some(nobody.uid), None).unwrap();
        command.uid(nobody.uid.as_raw()).gid(nobody.gid.as_raw());
    }
    command
}

#[test]
fn the_image_installs_the_server_for_its_private_cluster() {
    assert!(
        DOCKERFILE
            .split_whitespace()
            .any(|word| word == "postgresql")
    );
}

#[tokio::test]
async fn the_default_command_serves_a_live_portal_over_tls() {
    let root = scratch();
    let (mut process, greeting) = launch(&mut default_command(root.path()), " at http");
    let url = greeting.split_whitespace().last().unwrap();
    let certificate = std::fs::read(root.path().join("data/self-signed.crt")).unwrap();
    let client = reqwest::Client::builder()
        .no_proxy()
        .tls_certs_only([reqwest::Certificate::from_pem(&certificate).unwrap()])
        .build()
        .unwrap();
    let answer = client.get(format!("{url}/readyz")).send().await;
    kill(Pid::from_raw(process.id() as i32), Signal::SIGTERM).unwrap();
    assert_eq!(process.wait().unwrap().code(), Some(0));
    assert_eq!(answer.unwrap().status(), 200);
    for words in ["(live) is ready at https://", "/welcome/", "self-signed"] {
        assert!(greeting.contains(words), "{greeting}");
    }
}
