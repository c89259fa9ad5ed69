//! Where the secret key is kept: outside the database, so that a copy of that alone gives away no
//! credentials.

use std::fs::{self, File, OpenOptions};
use std::io::{ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use store::Vault;

use super::Settings;

const VARIABLE: &str = "ALLSHIPS_SECRET_KEY";
const NEW_VARIABLE: &str = "ALLSHIPS_NEW_SECRET_KEY";
const SHORTEST: usize = 32;

#[derive(Clone, PartialEq)]
pub struct Key(String);

impl Key {
    pub fn random() -> Self {
        Self(store::new_secret())
    }

    fn checked(text: &str, place: &str) -> Result<Self> {
        ensure!(
            text.trim().len() >= SHORTEST,
            "{place}: the secret key must have {SHORTEST} characters or more"
        );
        Ok(Self(text.trim().into()))
    }

    fn in_variable(name: &str) -> Result<Option<Self>> {
        let text = std::env::var(name).ok();
        text.map(|text| Self::checked(&text, name)).transpose()
    }

    fn in_file(path: &Path) -> Result<Option<Self>> {
        let place = path.display().to_string();
        match fs::read_to_string(path) {
            Ok(text) => Self::checked(&text, &place).map(Some),
            Err(fault) if fault.kind() == ErrorKind::NotFound => Ok(None),
            Err(fault) => bail!("{place}: {fault}"),
        }
    }

    pub fn vault(&self) -> Vault {
        Vault::new(&self.0)
    }

    pub fn fits(&self, key_mark: &str) -> bool {
        self.vault().fingerprint() == key_mark
    }

    pub fn name(&self) -> String {
        name_of(&self.vault().fingerprint())
    }

    pub fn into_text(self) -> String {
        self.0
    }
}

/// What people call a key: the start of its fingerprint.
pub fn name_of(key_mark: &str) -> String {
    key_mark.chars().take(8).collect()
}

/// `secret.key`, with `secret.key.new` during a rotation and `secret.key.old-NAME` after one. Or
/// the two variables, and then no file is touched.
pub struct Keys {
    pub file: PathBuf,
    pub is_in_environment: bool,
}

impl Keys {
    pub fn of(settings: &Settings) -> Self {
        let file = settings.data_dir().join("secret.key");
        Self {
            // A link stays a link, and what it points to changes.
            file: file.canonicalize().unwrap_or(file),
            is_in_environment: std::env::var(VARIABLE).is_ok(),
        }
    }

    fn new_file(&self) -> PathBuf {
        self.file.with_added_extension("new")
    }

    pub fn old_file(&self, name: &str) -> PathBuf {
        self.file.with_added_extension(format!("old-{name}"))
    }

    pub fn current(&self) -> Result<Option<Key>> {
        if self.is_in_environment {
            Key::in_variable(VARIABLE)
        } else {
            Key::in_file(&self.file)
        }
    }

    /// The key that a rotation moves to: the one that was given, or else that of an earlier attempt.
    pub fn next(&self) -> Result<Option<Key>> {
        match Key::in_variable(NEW_VARIABLE)? {
            None if !self.is_in_environment => Key::in_file(&self.new_file()),
            given => Ok(given),
        }
    }

    /// The key of a database with this mark. For a new database, it makes one if there is none.
    pub fn opening(&self, key_mark: Option<&str>) -> Result<Key> {
        let current = self.current()?;
        let Some(key_mark) = key_mark else {
            return current.map_or_else(|| self.create(), Ok);
        };
        let staged = Key::in_file(&self.new_file()).ok().flatten();
        let mut known = [current, self.next().ok().flatten(), staged]
            .into_iter()
            .flatten();
        let fitting = known.find(|key| key.fits(key_mark));
        fitting.with_context(|| self.wrong_key(&name_of(key_mark)))
    }

    fn wrong_key(&self, name: &str) -> String {
        let old_file = self.old_file(name);
        let remedy = if old_file.exists() {
            format!(
                "That is an earlier key, and it is in {}.",
                old_file.display()
            )
        } else {
            format!(
                "It is secret.key on the node that made the database or last ran allships key \
                 rotate. For an older backup, it is secret.key.old-{name} there."
            )
        };
        let place = if self.is_in_environment {
            format!("Set {VARIABLE} to that key.")
        } else {
            format!(
                "Copy it to {}, or set {VARIABLE} to it.",
                self.file.display()
            )
        };
        format!("This node does not have the database's secret key, {name}. {remedy} {place}")
    }

    fn create(&self) -> Result<Key> {
        let key = Key::random();
        let write = || {
            let mut file = create_private(&self.file)?;
            writeln!(file, "{}", key.0)?;
            file.sync_all()?;
            self.folder()?.sync_all()
        };
        write().with_context(|| format!("{} cannot be written", self.file.display()))?;
        Ok(key)
    }

    fn folder(&self) -> std::io::Result<File> {
        File::open(self.file.parent().unwrap_or(Path::new(".")))
    }

    /// Keeps another rotation away from the files, for as long as the result is held.
    pub fn lock(&self) -> Result<File> {
        let folder = self.folder()?;
        // Some network disks cannot lock a folder. The database's lock then has to do.
        if matches!(folder.try_lock(), Err(fs::TryLockError::WouldBlock)) {
            bail!("Another allships key rotate is running. Wait until it ends.");
        }
        Ok(folder)
    }

    /// Puts both keys safely on the disk. No key is ever overwritten before it has a copy.
    pub fn stage(&self, new: &Key) -> Result<()> {
        if self.is_in_environment {
            return Ok(());
        }
        let staged = Key::in_file(&self.new_file())?;
        for old in [self.current()?, staged].into_iter().flatten() {
            if old != *new {
                self.write(&self.old_file(&old.name()), &old)?;
            }
        }
        self.write(&self.new_file(), new)
    }

    /// After the database has moved to the staged key.
    pub fn install(&self) -> Result<()> {
        if self.is_in_environment {
            return Ok(());
        }
        fs::rename(self.new_file(), &self.file)
            .and_then(|()| self.folder()?.sync_all())
            .with_context(|| {
                format!(
                    "The database has the new key, but {} is not replaced. Run this again",
                    self.file.display()
                )
            })
    }

    /// Whole or not at all. It is owned as `secret.key` is, or a service could not read what sudo
    /// wrote.
    fn write(&self, path: &Path, key: &Key) -> Result<()> {
        let part = self.file.with_added_extension("part");
        let write = || {
            fs::remove_file(&part).ok();
            let mut file = create_private(&part)?;
            if let Ok(model) = fs::metadata(&self.file) {
                if nix::unistd::geteuid().is_root() {
                    fchown(&file, Some(model.uid()), Some(model.gid()))?;
                }
                if file.metadata()?.gid() == model.gid() {
                    file.set_permissions(model.permissions())?;
                }
            }
            writeln!(file, "{}", key.0)?;
            file.sync_all()?;
            fs::rename(&part, path)?;
            self.folder()?.sync_all()
        };
        write().with_context(|| format!("{} cannot be written", path.display()))
    }
}

fn create_private(path: &Path) -> std::io::Result<File> {
    OpenOptions::new()
        .write(true)
        .create_new(true)
        .mode(0o600)
        .open(path)
}
