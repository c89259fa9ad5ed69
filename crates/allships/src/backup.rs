//! Backups, made and read by Postgres's own programs.

use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::process::Stdio;

use anyhow::{Context, Result, ensure};
use sqlx::{Connection, PgConnection};
use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::process::Command;

use crate::settings::{Database, Settings};

/// While this table exists, a restore has not finished, and no node will start.
const UNFINISHED: &str = "unfinished_restore";

async fn run(
    program: &str,
    settings: &Settings,
    connection: &mut PgConnection,
    arguments: &[&str],
    file: std::fs::File,
) -> Result<()> {
    let version: String =
        sqlx::query_scalar("select (current_setting('server_version_num')::int / 10000)::text")
            .fetch_one(connection)
            .await?;
    let mut command = Command::new(store::postgres_program(program, Some(&version))?);
    if let Some(url) = settings.database_url.as_ref().filter(|url| !url.is_empty()) {
        // The password goes in the environment, where other users cannot list it.
        let mut url = url::Url::parse(url)?;
        let password = url.password().map(|password| {
            url::form_urlencoded::parse(
                format!("={}", password.replace('+', "%2B").replace('&', "%26")).as_bytes(),
            )
            .map(|(_, plain)| plain)
            .collect::<String>()
        });
        url.set_password(None).ok();
        command
            .envs(password.map(|password| ("PGPASSWORD", password)))
            .args(["--dbname", url.as_str()]);
    } else {
        let options = store::Cluster::options(&settings.data_dir());
        command
            .env(
                "PGHOST",
                options
                    .get_socket()
                    .context("the private cluster has a socket")?,
            )
            .args([
                "--port",
                "5432",
                "--username",
                "allships",
                "--dbname",
                "postgres",
            ]);
    }
    if program == "pg_dump" {
        command.stdout(file)
    } else {
        command.stdin(file)
    };
    let mut child = command
        .args([
            "--verbose",
            "--no-owner",
            "--no-privileges",
            "--no-password",
        ])
        .args(arguments)
        .env("LC_ALL", "C")
        .stderr(Stdio::piped())
        .spawn()?;
    let mut lines = BufReader::new(child.stderr.take().context("its output")?).lines();
    let mut errors = String::new();
    while let Some(line) = lines.next_line().await? {
        match line
            .split_once("table \"public.")
            .filter(|_| line.contains("data for") || line.contains("contents of"))
        {
            Some((_, table)) => eprintln!("  {}", table.trim_end_matches('"')),
            None if line.contains("error") => errors += &line,
            None => {}
        }
    }
    ensure!(child.wait().await?.success(), "{errors}");
    Ok(())
}

/// Safe while the portal runs.
pub async fn backup(path: &Path, settings: Settings) -> Result<bool> {
    ensure!(
        !path.exists(),
        "{} exists. Name a new file.",
        path.display()
    );
    let settings = settings.complete()?;
    let unfinished = path.with_added_extension("part");
    let file = std::fs::OpenOptions::new()
        .write(true)
        .create(true)
        .truncate(true)
        .mode(0o600)
        .open(&unfinished)
        .with_context(|| format!("{} cannot be written", path.display()))?;
    let database = Database::visit(&settings).await?;
    let outcome = async {
        run(
            "pg_dump",
            &settings,
            &mut PgConnection::connect_with(&database.options).await?,
            &["--format=custom"],
            file.try_clone()?,
        )
        .await?;
        anyhow::Ok(
            file.sync_all()
                .and_then(|()| std::fs::rename(&unfinished, path))?,
        )
    }
    .await;
    std::fs::remove_file(&unfinished).ok();
    database.leave().await?;
    outcome?;
    println!(
        "The backup is in {}. A live database also needs its secret.key, which is not in it.",
        path.display()
    );
    Ok(true)
}

/// Only into an empty database.
pub async fn restore(path: &Path, settings: Settings) -> Result<bool> {
    let file =
        std::fs::File::open(path).with_context(|| format!("{} cannot be read", path.display()))?;
    let settings = settings.complete()?;
    let database = Database::start(&settings).await?;
    let outcome = async {
        let mut connection = PgConnection::connect_with(&database.options).await?;
        let tables: Vec<String> = sqlx::query_scalar(
            "select tablename::text
                 from pg_tables
                 where schemaname = 'public'",
        )
        .fetch_all(&mut connection)
        .await?;
        ensure!(
            tables.is_empty() || tables.iter().any(|table| table == UNFINISHED),
            "the database is not empty. Restore into a new --data-dir or a new database."
        );
        if tables.len() <= 1 {
            sqlx::raw_sql("create table if not exists unfinished_restore ()")
                .execute(&mut connection)
                .await?;
            run(
                "pg_restore",
                &settings,
                &mut connection,
                &["--single-transaction"],
                file,
            )
            .await
            .context("this is not a complete backup of Allships")?;
        }
        store::MIGRATOR
            .run(&mut connection)
            .await
            .context("the backup is from a newer release")?;
        let mut tx = connection.begin().await?;
        desk::restored::hold(&mut tx).await?;
        sqlx::raw_sql("drop table unfinished_restore")
            .execute(&mut *tx)
            .await?;
        tx.commit().await?;
        anyhow::Ok(sqlx::raw_sql("analyze").execute(&mut connection).await?)
    }
    .await;
    database.leave().await?;
    outcome?;
    println!(
        "Restored. Put secret.key into the data directory. Nothing from the backup is sent \
         until each provider's operator has seen it."
    );
    Ok(true)
}
