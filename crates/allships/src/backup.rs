//! Backups, made and read by Postgres's own programs.

mod header;
mod schema;
mod tool;

use std::fs::File;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::process::Stdio;

use anyhow::{Context, Result, ensure};
use sqlx::{Connection, PgConnection};
use store::{Cluster, Program};

use crate::settings::{Database, Settings, name_of};
use header::Header;

/// While this table exists, a restore has not finished, and no node will start.
const UNFINISHED: &str = "unfinished_restore";

/// The `pg_dump` that suits a server.
struct Dumper {
    program: Program,
    server: u32,
}

impl Dumper {
    async fn find(database: &Database, settings: &Settings) -> Result<Self> {
        store::is_through_pooler(&database.options).await?;
        let server = store::server_version(&mut database.connect().await?).await?;
        let program = settings.programs().at_least("pg_dump", server);
        let program = program.with_context(|| format!("the database is on Postgres {server}"))?;
        Ok(Self { program, server })
    }

    fn warning(&self) -> Option<String> {
        let Self { program, server } = self;
        (program.version > *server).then(|| {
            format!(
                "pg_dump is version {0} and the database is on Postgres {server}, so a restore may \
                 need Postgres {0}. To avoid that, install postgresql-client-{server}.",
                program.version
            )
        })
    }
}

/// For `doctor`: all of a backup except the rows, so it proves the program, the login and the
/// right to read each table.
pub async fn rehearse(database: &Database, settings: &Settings) -> Result<String> {
    let dumper = Dumper::find(database, settings).await?;
    let mut command = tool::command(&dumper.program, settings)?;
    command.args(["--schema-only", "--lock-wait-timeout=30000"]);
    tool::run(command.stdout(Stdio::null())).await?;
    let found = format!("{} can read the database", dumper.program.path.display());
    Ok(match dumper.warning() {
        Some(warning) => format!("{found}. {warning}"),
        None => found,
    })
}

/// Safe while the portal runs.
pub async fn backup(path: &Path, settings: Settings) -> Result<bool> {
    ensure!(
        !path.exists(),
        "{} exists. Name a new file.",
        path.display()
    );
    let settings = settings.complete()?;
    let database = Database::visit(&settings).await?;
    let unfinished = path.with_added_extension("part");
    let outcome = async {
        let dumper = Dumper::find(&database, &settings).await?;
        let file = std::fs::OpenOptions::new()
            .write(true)
            .create(true)
            .truncate(true)
            .mode(0o600)
            .open(&unfinished)
            .with_context(|| format!("{} cannot be written", path.display()))?;
        let key_mark = database.key_mark().await?;
        let mut command = tool::command(&dumper.program, &settings)?;
        command.args(["--verbose", "--format=custom"]);
        tool::run(command.stdout(file.try_clone()?)).await?;
        file.sync_all()?;
        std::fs::rename(&unfinished, path)?;
        println!("The backup is in {}.", path.display());
        if let Some(name) = key_mark.as_deref().map(name_of) {
            println!("It needs the secret key {name} (secret.key), which is not in it.");
        }
        if let Some(warning) = dumper.warning() {
            println!("{warning}");
        }
        anyhow::Ok(true)
    }
    .await;
    std::fs::remove_file(&unfinished).ok();
    database.leave().await?;
    outcome
}

/// Only into an empty database.
pub async fn restore(path: &Path, settings: Settings) -> Result<bool> {
    let file = File::open(path).with_context(|| format!("{} cannot be read", path.display()))?;
    let mut settings = settings.complete()?;
    if let Some(header) = Header::of(&file) {
        choose_new_cluster(&mut settings, header)?;
    }
    let database = Database::start(&settings).await?;
    let outcome = fill(&database, &settings, file).await;
    let key_mark = database.key_mark().await;
    database.leave().await?;
    outcome?;
    println!(
        "Restored. Nothing from the backup is sent until each provider's operator has seen it."
    );
    if let Some(name) = key_mark?.as_deref().map(name_of) {
        println!(
            "Put the secret key {name} into the data directory, as secret.key. If the key was \
             changed after the backup, it is the file secret.key.old-{name}."
        );
    }
    Ok(true)
}

/// A cluster keeps its version, so one that is too old for the backup must not be made at all.
fn choose_new_cluster(settings: &mut Settings, header: Header) -> Result<()> {
    if settings.outside_database().is_some() || Cluster::version(&settings.data_dir()).is_some() {
        return Ok(());
    }
    let programs = settings.programs();
    let usual = programs.for_new_cluster()?;
    if settings.postgres_bin.is_some() {
        return check_server(header, usual.version);
    }
    if usual.version < header.pg_dump {
        let newer = programs.at_least("initdb", header.pg_dump);
        match newer {
            Ok(initdb) => settings.postgres_bin = initdb.path.parent().map(Into::into),
            Err(_) if usual.version >= header.server => {}
            Err(missing) => {
                return Err(missing)
                    .context(format!("the backup is from Postgres {}", header.server));
            }
        }
    }
    Ok(())
}

fn check_server(header: Header, server: u32) -> Result<()> {
    ensure!(
        header.server <= server,
        "the backup is from Postgres {0}, which is newer than this Postgres {server}. Restore it \
         into Postgres {0} or later: name such a server in DATABASE_URL, or name a new --data-dir \
         and that version's folder with --postgres-bin.",
        header.server
    );
    Ok(())
}

async fn fill(database: &Database, settings: &Settings, file: File) -> Result<()> {
    store::is_through_pooler(&database.options).await?;
    let mut connection = database.connect().await?;
    let tables: Vec<String> = sqlx::query_scalar(
        "select tablename::text
         from pg_tables
         where schemaname = current_schema()",
    )
    .fetch_all(&mut connection)
    .await?;
    ensure!(
        tables.is_empty() || tables.iter().any(|table| table == UNFINISHED),
        "the database is not empty. Restore into a new --data-dir or a new database."
    );
    if tables.len() <= 1 {
        load(&mut connection, settings, file).await?;
    }
    store::migrate(&mut connection).await?;
    let mut tx = connection.begin().await?;
    desk::restored::hold(&mut tx).await?;
    sqlx::raw_sql("drop table unfinished_restore")
        .execute(&mut *tx)
        .await?;
    tx.commit().await?;
    sqlx::raw_sql("analyze").execute(&mut connection).await?;
    Ok(())
}

async fn load(connection: &mut PgConnection, settings: &Settings, file: File) -> Result<()> {
    let server = store::server_version(connection).await?;
    let header = Header::of(&file).unwrap_or(Header {
        server,
        pg_dump: server,
    });
    check_server(header, server)?;
    let program = settings.programs().at_least("pg_restore", header.pg_dump);
    let program =
        program.with_context(|| format!("the backup was made by pg_dump {}", header.pg_dump))?;
    let schema = schema::in_backup(&program, &file).await?;
    schema::enter(connection, settings, &schema).await?;
    let marker = sqlx::raw_sql("create table if not exists unfinished_restore ()");
    if let Err(fault) = marker.execute(&mut *connection).await {
        return Err(store::explain_refusal(connection, fault).await.into());
    }
    let mut command = tool::command(&program, settings)?;
    command.args(["--verbose", "--single-transaction"]);
    // The schema itself, and any extension, belong to the database's administrator.
    command.arg(format!("--schema={schema}"));
    tool::run(command.stdin(file)).await.map_err(|fault| {
        let said = fault.to_string();
        let cause = if program.version > server && said.contains("unrecognized configuration") {
            too_new_for(server, header, &program)
        } else if said.contains("could not execute query") || said.contains("connection") {
            "the database did not take the backup".into()
        } else {
            "this is not a complete backup of Allships".into()
        };
        fault.context(cause)
    })
}

fn too_new_for(server: u32, header: Header, pg_restore: &Program) -> String {
    if header.pg_dump > server {
        format!(
            "the backup was made by pg_dump {0}, which is newer than this Postgres {server}. \
             Restore it into Postgres {0} or later",
            header.pg_dump
        )
    } else {
        format!(
            "pg_restore {} is too new for this Postgres {server}. Install \
             postgresql-client-{server}, or name its folder with --postgres-bin",
            pg_restore.version
        )
    }
}
