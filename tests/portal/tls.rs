//! A certificate is replaced while the portal runs.

use std::path::PathBuf;
use std::process::Child;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use rcgen::{CertificateParams, KeyPair};

use crate::support::*;

struct Pair {
    chain: String,
    key: String,
}

impl Pair {
    fn new() -> Self {
        Self::ending(time::OffsetDateTime::now_utc() + time::Duration::days(90))
    }

    fn ending(at: time::OffsetDateTime) -> Self {
        let key = KeyPair::generate().unwrap();
        let mut wish = CertificateParams::new(["127.0.0.1".to_owned()]).unwrap();
        wish.not_after = at;
        Self {
            chain: wish.self_signed(&key).unwrap().pem(),
            key: key.serialize_pem(),
        }
    }

    fn write(&self, folder: &std::path::Path) {
        std::fs::create_dir_all(folder).unwrap();
        std::fs::write(folder.join("chain.pem"), &self.chain).unwrap();
        std::fs::write(folder.join("key.pem"), &self.key).unwrap();
    }
}

/// Its files are behind the link `live`, as certbot and Kubernetes keep them.
struct Node {
    home: tempfile::TempDir,
    process: Child,
    url: String,
}

impl Node {
    fn start(pair: &Pair) -> Self {
        let home = scratch();
        pair.write(&home.path().join("first"));
        std::os::unix::fs::symlink("first", home.path().join("live")).unwrap();
        let mut command = allships();
        command
            .current_dir(&home)
            .args(["serve", "--listen", "127.0.0.1:0", "--data-dir", "data"])
            .args(["--tls-cert", "live/chain.pem", "--tls-key", "live/key.pem"])
            .env("ALLSHIPS_LOG", "allships=info")
            .stderr(std::fs::File::create(home.path().join("log")).unwrap());
        let (process, greeting) = launch(&mut command, " at http");
        let url = greeting.split_whitespace().last().unwrap().into();
        Self { home, process, url }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    fn signal(&self, with: Signal) {
        kill(Pid::from_raw(self.process.id() as i32), with).ok();
    }

    async fn serves(&self, pair: &Pair) -> bool {
        let client = reqwest::Client::builder()
            .no_proxy()
            .tls_certs_only([reqwest::Certificate::from_pem(pair.chain.as_bytes()).unwrap()])
            .build()
            .unwrap();
        client
            .get(format!("{}/readyz", self.url))
            .send()
            .await
            .is_ok()
    }

    async fn logs(&self, words: &str) {
        let log = || std::fs::read_to_string(self.path("log")).unwrap();
        eventually(words, async || log().contains(words)).await;
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        self.signal(Signal::SIGTERM);
        self.process.wait().ok();
    }
}

#[tokio::test]
async fn files_that_are_overwritten_are_loaded() {
    let [old, new] = [Pair::new(), Pair::new()];
    let node = Node::start(&old);
    new.write(&node.path("live"));
    eventually("the new one is served", async || node.serves(&new).await).await;
    assert!(!node.serves(&old).await);
}

#[tokio::test]
async fn a_link_that_is_swapped_is_followed() {
    let new = Pair::new();
    let node = Node::start(&Pair::new());
    new.write(&node.path("second"));
    std::os::unix::fs::symlink("second", node.path("next")).unwrap();
    std::fs::rename(node.path("next"), node.path("live")).unwrap();
    eventually("the new one is served", async || node.serves(&new).await).await;
}

#[tokio::test]
async fn a_bad_pair_is_logged_and_the_old_one_stays_until_a_good_one_comes() {
    let [old, new] = [Pair::new(), Pair::new()];
    let node = Node::start(&old);
    let put = |name: &str, text: &str| std::fs::write(node.path(name), text).unwrap();
    put("live/chain.pem", &new.chain[..200]);
    node.logs("failed to parse certificate").await;
    assert!(node.serves(&old).await);
    put("live/chain.pem", &new.chain);
    node.logs("KeyMismatch").await;
    assert!(node.serves(&old).await);
    std::fs::remove_file(node.path("live/key.pem")).unwrap();
    node.logs("key.pem cannot be read").await;
    assert!(node.serves(&old).await);
    Pair::ending(time::OffsetDateTime::now_utc() - time::Duration::DAY).write(&node.path("live"));
    node.logs("valid only from").await;
    assert!(node.serves(&old).await);
    new.write(&node.path("live"));
    eventually("the new one is served", async || node.serves(&new).await).await;
}

#[tokio::test]
async fn sighup_loads_the_files_again() {
    let pair = Pair::new();
    let node = Node::start(&pair);
    node.signal(Signal::SIGHUP);
    node.logs("the TLS certificate is loaded").await;
    assert!(node.serves(&pair).await);
}

#[test]
fn sighup_does_not_stop_a_service_without_tls() {
    let home = scratch();
    let mut command = allships();
    command
        .args(["serve", "--listen", "127.0.0.1:0", "--data-dir"])
        .arg(home.path())
        .stdin(std::process::Stdio::null());
    let (mut process, _) = launch(&mut command, " at http");
    for signal in [Signal::SIGHUP, Signal::SIGTERM] {
        kill(Pid::from_raw(process.id() as i32), signal).unwrap();
    }
    assert_eq!(process.wait().unwrap().code(), Some(0));
}
