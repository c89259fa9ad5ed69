//! Brings the tables up to date, or says why that cannot be done.

use sqlx::migrate::{MigrateError, Migrator};
use sqlx::{PgConnection, Row};

use crate::{Error, Result};

pub static MIGRATOR: Migrator = sqlx::migrate!("../../migrations");

const OLDEST_POSTGRES: u32 = 15;

/// The SQLSTATE codes for a missing right, and for no schema that the role may use.
const NO_RIGHT: [&str; 2] = ["42501", "3F000"];

/// The major version.
pub async fn server_version(connection: &mut PgConnection) -> Result<u32> {
    let version: i32 =
        sqlx::query_scalar("select current_setting('server_version_num')::int / 10000")
            .fetch_one(connection)
            .await?;
    Ok(version.unsigned_abs())
}

#[tracing::instrument(skip_all)]
pub async fn migrate(connection: &mut PgConnection) -> Result<()> {
    match MIGRATOR.run(&mut *connection).await {
        Ok(()) => Ok(()),
        Err(MigrateError::VersionMissing(_) | MigrateError::VersionMismatch(_))
            if !is_ours(connection).await? =>
        {
            Err(Error::Conflict(
                "This database belongs to another program. Name an empty one in DATABASE_URL."
                    .into(),
            ))
        }
        Err(MigrateError::VersionMissing(number)) => Err(Error::Conflict(format!(
            "The database is from a newer release of Allships: it has migration {number}, which \
             this release does not know. Install that release."
        ))),
        Err(MigrateError::Execute(fault) | MigrateError::ExecuteMigration(fault, _)) => {
            let fault = explain_refusal(connection, fault).await;
            let version = server_version(connection).await.unwrap_or(OLDEST_POSTGRES);
            Err(match fault {
                _ if version < OLDEST_POSTGRES => Error::Conflict(format!(
                    "The database is on Postgres {version}. Allships needs {OLDEST_POSTGRES} or \
                     later."
                )),
                Error::Database(fault) => not_migrated(&fault),
                explained => explained,
            })
        }
        Err(fault) => Err(not_migrated(&fault)),
    }
}

fn not_migrated(fault: &dyn std::fmt::Display) -> Error {
    Error::Internal(format!(
        "the database cannot be brought up to date: {fault}"
    ))
}

async fn is_ours(connection: &mut PgConnection) -> Result<bool> {
    let found = sqlx::query_scalar("select to_regclass('audit_heads') is not null");
    Ok(found.fetch_one(connection).await?)
}

/// If the role lacks a right, the error then says which statement gives it.
pub async fn explain_refusal(connection: &mut PgConnection, fault: sqlx::Error) -> Error {
    let code = fault.as_database_error().and_then(|fault| fault.code());
    if !code.is_some_and(|code| NO_RIGHT.contains(&&*code)) {
        return fault.into();
    }
    match missing_right(connection).await {
        Ok(Some(remedy)) => Error::Conflict(remedy),
        _ => fault.into(),
    }
}

async fn missing_right(connection: &mut PgConnection) -> sqlx::Result<Option<String>> {
    let found = sqlx::query(
        "select quote_ident(current_user) as role,
                quote_ident(current_database()) as database,
                quote_ident(n.nspname) as schema,
                has_schema_privilege(n.oid, 'usage')
                    and has_schema_privilege(n.oid, 'create') as may_create,
                quote_ident(r.rolname) as other_owner,
                coalesce(r.rolsuper, false) as is_owner_super
         from pg_namespace n
         left join pg_class c on c.relnamespace = n.oid
                             and c.relname = '_sqlx_migrations'
                             and not pg_has_role(c.relowner, 'usage')
         left join pg_roles r on r.oid = c.relowner
         where n.nspname = coalesce(current_schema(), 'public')",
    )
    .fetch_one(connection)
    .await?;
    let role: String = found.try_get("role")?;
    let database: String = found.try_get("database")?;
    let schema: String = found.try_get("schema")?;
    let other_owner: Option<String> = found.try_get("other_owner")?;
    let is_owner_super: bool = found.try_get("is_owner_super")?;
    let may_create: bool = found.try_get("may_create")?;
    let ask = format!("Ask the administrator of the database {database} to run this in it:");
    Ok(match other_owner {
        Some(owner) if is_owner_super => Some(format!(
            "The tables belong to the role {owner}, and not to {role}. Name {owner} in \
             DATABASE_URL. Or make a backup as {owner}, and restore it as {role} into an empty \
             database."
        )),
        Some(owner) => Some(format!(
            "The tables belong to the role {owner}, and not to {role}. {ask} GRANT {owner} TO \
             {role};"
        )),
        None if may_create => None,
        None => Some(format!(
            "The role {role} may not make tables in the schema {schema}. {ask} GRANT USAGE, \
             CREATE ON SCHEMA {schema} TO {role};"
        )),
    })
}
