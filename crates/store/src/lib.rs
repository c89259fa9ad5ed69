//! What every part with state shares: the database, the clock and the vault.
//!
//! Start at [`Store`], which is handed to every action, and at [`Error`], which each returns.
//! [`field`] checks what users type, and [`Signal`] tells pages and other nodes of a change.

mod batch;
mod cache;
mod clock;
mod cluster;
mod error;
pub mod field;
mod look_up;
mod open;
mod pool;
mod pooler;
pub mod rotation;
mod schema;
mod signal;
mod vault;

pub use batch::Batch;
pub use clock::{Clock, Duty, Stamp};
pub use cluster::{Cluster, Program, Programs, major_version, postgres_program};
pub use error::{Error, Result, read};
pub use look_up::LookUp;
pub use open::{Mode, Store};
pub use pooler::is_through_pooler;
pub use schema::{MIGRATOR, explain_refusal, migrate, server_version};
pub use signal::Signal;
pub use vault::{Vault, digest, new_secret};

/// Lets an enum made by `egc::named!` stand in a text column.
#[macro_export]
macro_rules! column {
    ($($type:ty),+) => {$(
        impl sqlx::Type<sqlx::Postgres> for $type {
            fn type_info() -> sqlx::postgres::PgTypeInfo {
                <str as sqlx::Type<sqlx::Postgres>>::type_info()
            }
        }

        impl<'r> sqlx::Decode<'r, sqlx::Postgres> for $type {
            fn decode(
                value: sqlx::postgres::PgValueRef<'r>,
            ) -> std::result::Result<Self, sqlx::error::BoxDynError> {
                Ok(value.as_str()?.parse()?)
            }
        }
    )+};
}
