//! Where Postgres's programs are installed.

use std::fs;
use std::path::PathBuf;

use crate::{Error, Result};

/// Finds one of Postgres's programs: of the given major version if that is installed, or else the
/// newest.
pub fn postgres_program(name: &str, version: Option<&str>) -> Result<PathBuf> {
    let installed = fs::read_dir("/usr/lib/postgresql")
        .into_iter()
        .flatten()
        .flatten();
    let mut versions: Vec<u32> = installed
        .filter_map(|entry| entry.file_name().to_str()?.parse().ok())
        .collect();
    versions.sort_by_key(|found| {
        (
            version != Some(&found.to_string()),
            std::cmp::Reverse(*found),
        )
    });
    let debian = versions
        .into_iter()
        .map(|found| PathBuf::from(format!("/usr/lib/postgresql/{found}/bin")));
    let path = std::env::var_os("PATH").unwrap_or_default();
    let places = std::env::var_os("ALLSHIPS_POSTGRES_BIN")
        .map(PathBuf::from)
        .into_iter()
        .chain(debian)
        .chain(std::env::split_paths(&path));
    let mut programs = places.map(|directory| directory.join(name));
    programs.find(|program| program.is_file()).ok_or_else(|| {
        Error::Conflict(format!(
            "Postgres's {name} was not found. Install Postgres (apt install postgresql), \
             name its directory in \
             ALLSHIPS_POSTGRES_BIN, or set DATABASE_URL to a running server."
        ))
    })
}
