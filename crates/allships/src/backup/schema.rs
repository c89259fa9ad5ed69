//! The schema that a backup's tables are in. `pg_restore` cannot put them into another.

use std::fs::File;
use std::io::Seek;

use anyhow::{Result, ensure};
use sqlx::{AssertSqlSafe, PgConnection, Row};
use store::Program;
use tokio::process::Command;

use crate::settings::Settings;

const USUAL: &str = "public";

/// A file that cannot be listed is left for the restore itself to explain.
pub async fn in_backup(pg_restore: &Program, mut file: &File) -> Result<String> {
    let mut list = Command::new(&pg_restore.path);
    let contents = list.arg("--list").stdin(file.try_clone()?).output().await?;
    file.rewind()?;
    let contents = String::from_utf8_lossy(&contents.stdout);
    let named = contents.lines().find_map(|entry| {
        let (_, table) = entry.split_once(" TABLE DATA ")?;
        Some(table.split_once(" _sqlx_migrations ")?.0)
    });
    Ok(named.unwrap_or(USUAL).into())
}

/// Makes it the schema of this role in a private cluster. Elsewhere that is the administrator's task.
pub async fn enter(connection: &mut PgConnection, settings: &Settings, schema: &str) -> Result<()> {
    let found = sqlx::query(
        "select coalesce(current_schema(), 'public') = $1 as is_current,
                format('CREATE SCHEMA IF NOT EXISTS %1$I AUTHORIZATION %2$I; '
                       || 'ALTER ROLE %2$I IN DATABASE %3$I SET search_path = %1$I;',
                       $1::text, current_user, current_database()) as remedy",
    )
    .bind(schema)
    .fetch_one(&mut *connection)
    .await?;
    if found.try_get("is_current")? {
        return Ok(());
    }
    let remedy: String = found.try_get("remedy")?;
    ensure!(
        settings.outside_database().is_none(),
        "the backup's tables are in the schema {schema}, which this role does not use. Ask the \
         database's administrator to run: {remedy}"
    );
    sqlx::raw_sql(AssertSqlSafe(remedy))
        .execute(&mut *connection)
        .await?;
    sqlx::query("select set_config('search_path', quote_ident($1), false)")
        .bind(schema)
        .execute(connection)
        .await?;
    Ok(())
}
