//! What the commands make of arguments as people type them, and what they say.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use crate::support::*;

const FORECAST: &str = "1:31:04:01:00\nSECURITE\nGALE WARNING.\n";

#[test]
fn check_takes_a_header_in_place_of_a_file() {
    for header in ["1:31:04:11:00", "1,31,04,11,00", "1 31 04 11 00"] {
        let arguments: Vec<_> = ["check"].into_iter().chain(header.split(' ')).collect();
        let (status, said) = run(&arguments, "");
        assert!(
            status == 0 && said.contains("1:31:04:11:00: can be sent"),
            "{said}"
        );
    }
}

#[test]
fn check_explains_a_header_that_lacks_a_code() {
    let (status, said) = run(&["check", "1:31:04:11"], "");
    assert!(status == 1 && said.contains("cannot be sent"), "{said}");
}

#[test]
fn check_still_reports_a_missing_file() {
    let (status, said) = run(&["check", "2026-03-14 10:30.txt"], "");
    assert!(status == 1 && said.contains("cannot be read"), "{said}");
}

#[test]
fn read_says_how_to_give_it_a_text() {
    let (_, said) = run(&["read", "WRECK IN 43-10N 069-20W"], "");
    assert!(said.contains("standard input"), "{said}");
}

#[test]
fn read_calls_a_circle_a_circle() {
    let (_, said) = run(&["read", "-"], "FIRING WITHIN 5 MILES OF 43-10N 069-20W.");
    assert!(said.contains("circle of 5.00 NM"), "{said}");
}

#[test]
fn help_lists_only_the_flags_that_a_command_uses() {
    for command in [
        "backup",
        "restore",
        "vessels",
        "doctor",
        "audit verify",
        "account reset",
    ] {
        let arguments: Vec<_> = command.split(' ').chain(["--help"]).collect();
        let (_, said) = run(&arguments, "");
        assert!(
            said.contains("--data-dir") && !said.contains("--proxy"),
            "{said}"
        );
        assert_eq!(said.contains("--smtp-url"), command == "doctor", "{said}");
    }
}

#[test]
fn a_flag_that_is_not_listed_is_still_accepted() {
    let home = scratch();
    let data_dir = home.path().to_str().unwrap();
    let (status, said) = run(&["doctor", "--log-json", "--data-dir", data_dir], "");
    assert!(status == 1 && said.contains("no database"), "{said}");
}

#[test]
fn an_address_that_is_no_web_address_is_wrong_usage() {
    let (status, said) = run(&["send", "--url", "ftp://127.0.0.1", "-"], "");
    assert!(
        status == 2 && said.contains("write it as https://"),
        "{said}"
    );
}

fn send(url: &str, token: &str) -> (i32, String) {
    let mut command = allships();
    command.args(["send", "--url", url, "-"]);
    command
        .env("ALLSHIPS_TOKEN", token)
        .env("NO_PROXY", "127.0.0.1");
    finish(&mut command, FORECAST)
}

#[tokio::test]
async fn send_takes_an_address_with_no_scheme() {
    let portal = Portal::training().await;
    let token = portal.user("metarea").await.token;
    let (status, said) = send(portal.url.trim_start_matches("http://"), &token);
    assert!(status == 0 && said.starts_with("Issued"), "{said}");
}

#[tokio::test]
async fn a_repeated_send_says_that_nothing_was_sent() {
    let portal = Portal::training().await;
    let token = portal.user("metarea").await.token;
    send(&portal.url, &token);
    let (status, said) = send(&portal.url, &token);
    assert!(status == 0 && said.starts_with("Not sent again"), "{said}");
}

#[tokio::test]
async fn a_ship_names_an_area_in_words() {
    let portal = Portal::training().await;
    for (account, order) in [("navarea", warning("WRECK.")), ("rcc", relay())] {
        let order = with(order, json!({"networks": ["safetynet2"]}));
        portal.user(account).await.issue(order).await;
    }
    portal.advance(1).await;
    let air = json!(portal.air().await);
    let headers = each(&air, "header").join("\n");
    assert!(headers.contains("NavBroadcast area 4"), "{headers}");
    assert!(headers.contains("SARBroadcast circle "), "{headers}");
}

fn write_program(path: &Path, body: &str) {
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, format!("#!/bin/sh\n{body}\n")).unwrap();
    std::fs::set_permissions(path, std::fs::Permissions::from_mode(0o755)).unwrap();
}

/// In a copy of the project with an old Rust, where every installer only says that it was called.
fn run_script(arguments: &[&str]) -> String {
    let home = scratch();
    let project = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let lock = "crates/bundled/package-lock.json";
    for file in [
        "scripts/run",
        "scripts/prerequisites",
        "Cargo.toml",
        "Cargo.lock",
        lock,
    ] {
        let copy = home.path().join(file);
        std::fs::create_dir_all(copy.parent().unwrap()).unwrap();
        std::fs::copy(project.join(file), copy).unwrap();
    }
    let programs = home.path().join(".cargo/bin");
    for name in ["apt-get", "sudo", "rustup", "curl"] {
        write_program(&programs.join(name), &format!("echo called {name} \"$@\""));
    }
    write_program(&programs.join("rustc"), "echo rustc 1.60.0");
    write_program(&programs.join("allships"), "echo \"$@\"");
    let build = "mkdir -p target/release; cp .cargo/bin/allships target/release";
    write_program(&programs.join("cargo"), build);
    let mut command = Command::new("bash");
    command.arg(home.path().join("scripts/run")).args(arguments);
    let (status, said) = finish(command.env("HOME", home.path()), "");
    assert_eq!(status, 0, "{said}");
    said
}

#[test]
fn the_run_script_says_what_it_will_install_before_it_does() {
    let said = run_script(&[]);
    let (before, _) = said.split_once("called ").unwrap();
    for thing in ["Rust 1.", "Rust crates", "npm packages"] {
        assert!(before.contains(thing), "{said}");
    }
}

#[test]
fn the_run_script_starts_the_scenario_unless_told_not_to() {
    assert!(run_script(&["--log-json"]).ends_with("serve --training --scenario --log-json\n"));
    assert!(run_script(&["--no-scenario"]).ends_with("serve --training\n"));
}
