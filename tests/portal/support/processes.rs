//! Running the binary, and finding its private Postgres.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::PASSWORD;

/// `OTHER_BUILD` names another, so that the benchmark can compare two.
pub fn program() -> String {
    std::env::var("OTHER_BUILD").unwrap_or_else(|_| env!("CARGO_BIN_EXE_allships").into())
}

pub fn allships() -> Command {
    let mut command = Command::new(program());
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
    let pid = postmaster(data_dir).unwrap();
    kill(pid, Signal::SIGQUIT).unwrap();
    pid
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
    let mut output = BufReader::new(process.stdout.take().unwrap());
    let mut greeting = String::new();
    while !greeting.contains(ready) {
        assert!(
            output.read_line(&mut greeting).unwrap() > 0,
            "it did not start: {greeting}"
        );
    }
    std::thread::spawn(move || std::io::copy(&mut output, &mut std::io::sink()));
    (process, greeting)
}

pub fn end(mut process: Child) {
    process.kill().unwrap();
    process.wait().unwrap();
}
