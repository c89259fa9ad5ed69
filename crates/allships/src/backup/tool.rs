//! Runs `pg_dump` or `pg_restore` on the database that the settings name.

use std::process::Stdio;

use anyhow::{Context, Result, ensure};
use store::{Cluster, Program};
use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::process::Command;

use crate::settings::Settings;

pub fn command(program: &Program, settings: &Settings) -> Result<Command> {
    let mut command = Command::new(&program.path);
    command
        .args(["--no-owner", "--no-privileges", "--no-password"])
        .env("LC_ALL", "C");
    if let Some(url) = settings.outside_database() {
        // The password goes in the environment, where other users cannot list it.
        let mut url = url::Url::parse(url)?;
        let password = url.password().map(percent_decoded);
        url.set_password(None).ok();
        command
            .envs(password.map(|password| ("PGPASSWORD", password)))
            .args(["--dbname", url.as_str()]);
    } else {
        let options = Cluster::options(&settings.data_dir());
        let socket = options
            .get_socket()
            .context("the private cluster has a socket")?;
        command
            .env("PGHOST", socket)
            .args(["--port", "5432"])
            .args(["--username", "allships"])
            .args(["--dbname", "postgres"]);
    }
    Ok(command)
}

fn percent_decoded(password: &str) -> String {
    let as_form = format!("={}", password.replace('+', "%2B").replace('&', "%26"));
    let fields = url::form_urlencoded::parse(as_form.as_bytes());
    fields.map(|(_, plain)| plain).collect()
}

/// Under `--verbose`, it names each table as it is reached.
pub async fn run(command: &mut Command) -> Result<()> {
    let mut child = command.stderr(Stdio::piped()).spawn()?;
    let mut lines = BufReader::new(child.stderr.take().context("its output")?).lines();
    let mut complaint = Vec::new();
    while let Some(line) = lines.next_line().await? {
        // The lines after an error hold its details.
        if line.contains(": error: ") || !complaint.is_empty() {
            complaint.push(line.trim().to_owned());
        } else if let Some((_, table)) = line.split_once("table \"")
            && let Some((_, table)) = table.split_once('.')
            && (line.contains("data for") || line.contains("contents of"))
        {
            eprintln!("  {}", table.trim_end_matches('"'));
        }
    }
    let status = child.wait().await?;
    if complaint.is_empty() {
        complaint.push(format!("the program ended with {status}"));
    }
    complaint.truncate(3);
    ensure!(status.success(), "{}", complaint.join(" "));
    Ok(())
}
