//! Where Postgres's programs are installed, and which version to take.

use std::cmp::Reverse;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::{Error, Result};

/// Finds one of Postgres's programs: of the given major version if that is installed, or else the
/// newest.
pub fn postgres_program(name: &str, version: Option<&str>) -> Result<PathBuf> {
    let programs = Programs::from_environment();
    let exact = version
        .and_then(major_version)
        .and_then(|version| programs.exactly(name, version).ok());
    let program = exact.or_else(|| programs.installed(name).next());
    let program = program.ok_or_else(|| programs.missing(name, None))?;
    Ok(program.path)
}

/// 18 for `18.1`, `18beta1` or `pg_dump (PostgreSQL) 18.1 (Debian 18.1-1)`.
pub fn major_version(text: &str) -> Option<u32> {
    let mut numbers = text.split(|letter: char| !letter.is_ascii_digit());
    numbers.find(|digits| !digits.is_empty())?.parse().ok()
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Program {
    pub path: PathBuf,
    /// The major version, as the program itself gives it.
    pub version: u32,
}

impl Program {
    fn at(path: PathBuf) -> Option<Self> {
        let said = Command::new(&path)
            .arg("--version")
            .stdin(Stdio::null())
            .output()
            .ok()?;
        let version = major_version(&String::from_utf8_lossy(&said.stdout))?;
        Some(Self { path, version })
    }
}

/// The folders to look in: the named one, those of packages with the newest first, and then PATH.
#[derive(Clone, Debug)]
pub struct Programs {
    named: Option<PathBuf>,
    usual: Vec<PathBuf>,
}

impl Programs {
    pub fn new(named: Option<&Path>) -> Self {
        let path = std::env::var_os("PATH").unwrap_or_default();
        let mut usual = packaged(Path::new("/usr"));
        usual.extend(std::env::split_paths(&path));
        // Absolute, since a cluster's programs run in its own folder.
        let named = named.and_then(|folder| std::path::absolute(folder).ok());
        let usual = usual.iter().flat_map(std::path::absolute).collect();
        Self { named, usual }
    }

    pub fn from_environment() -> Self {
        let named = std::env::var_os("ALLSHIPS_POSTGRES_BIN").map(PathBuf::from);
        Self::new(named.as_deref())
    }

    /// The `initdb` that makes a new private cluster, and so decides its version.
    pub fn for_new_cluster(&self) -> Result<Program> {
        let Some(folder) = &self.named else {
            let first = self.installed("initdb").next();
            return first.ok_or_else(|| self.missing("initdb", None));
        };
        Program::at(folder.join("initdb")).ok_or_else(|| {
            Error::Conflict(format!(
                "{} has no initdb that can be run. Give --postgres-bin the folder that holds \
                 Postgres's programs, such as /usr/lib/postgresql/18/bin.",
                folder.display()
            ))
        })
    }

    pub fn exactly(&self, name: &str, version: u32) -> Result<Program> {
        let found = self.installed(name).find(|found| found.version == version);
        found.ok_or_else(|| self.missing(name, Some(version)))
    }

    /// Of this version, or else the oldest that is newer: its output suits the most servers.
    pub fn at_least(&self, name: &str, version: u32) -> Result<Program> {
        self.exactly(name, version).or_else(|missing| {
            let newer = self.installed(name).filter(|found| found.version > version);
            newer.min_by_key(|found| found.version).ok_or(missing)
        })
    }

    fn installed(&self, name: &str) -> impl Iterator<Item = Program> {
        let folders = self.named.iter().chain(&self.usual);
        folders.filter_map(move |folder| Program::at(folder.join(name)))
    }

    fn missing(&self, name: &str, version: Option<u32>) -> Error {
        let Some(version) = version else {
            return Error::Conflict(format!(
                "Postgres's {name} was not found. Install Postgres (apt install postgresql), name \
                 its folder with --postgres-bin, or set DATABASE_URL to a running server."
            ));
        };
        let others: Vec<_> = self
            .installed(name)
            .map(|found| format!("{} is version {}", found.path.display(), found.version))
            .collect();
        let others = if others.is_empty() {
            String::new()
        } else {
            format!(" ({})", others.join("; "))
        };
        let package = match name {
            "pg_dump" | "pg_restore" => "postgresql-client",
            _ => "postgresql",
        };
        Error::Conflict(format!(
            "{name} of Postgres {version} was not found{others}. Install it (apt install \
             {package}-{version}), or name its folder with --postgres-bin."
        ))
    }
}

/// Debian's `lib/postgresql/18/bin` and Red Hat's `pgsql-18/bin`, the newest first.
fn packaged(usr: &Path) -> Vec<PathBuf> {
    let inside = |folder: PathBuf| fs::read_dir(folder).into_iter().flatten().flatten();
    let debian = inside(usr.join("lib/postgresql"));
    let red_hat = inside(usr.into())
        .filter(|entry| entry.file_name().to_string_lossy().starts_with("pgsql-"));
    let mut found: Vec<_> = debian.chain(red_hat).collect();
    found.sort_by_key(|entry| Reverse(major_version(&entry.file_name().to_string_lossy())));
    found.iter().map(|entry| entry.path().join("bin")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_major_version_is_read_however_it_is_written() {
        for text in [
            "18\n",
            "18beta1",
            "pgsql-18",
            "pg_dump (PostgreSQL) 18.1 (Debian 18.1-1.pgdg12+2)",
        ] {
            assert_eq!(major_version(text), Some(18), "{text}");
        }
    }

    #[test]
    fn packages_of_both_families_are_found_with_the_newest_first() {
        let usr = std::env::temp_dir().join(crate::new_secret());
        let newest_first = ["pgsql-18", "lib/postgresql/15", "pgsql-9.6"];
        for folder in newest_first.iter().chain(&["share"]) {
            fs::create_dir_all(usr.join(folder)).unwrap();
        }
        let found = packaged(&usr);
        fs::remove_dir_all(&usr).unwrap();
        assert_eq!(
            found,
            newest_first.map(|folder| usr.join(folder).join("bin"))
        );
    }
}
