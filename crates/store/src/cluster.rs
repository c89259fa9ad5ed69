//! A private Postgres cluster in the data directory, for when there is no `DATABASE_URL`.

mod programs;

use std::convert::Infallible;
use std::fs::{self, File, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Duration;

use nix::unistd::{Uid, User, geteuid};
use sqlx::postgres::PgConnectOptions;
use sqlx::{Connection, PgConnection};
use tokio::process::Command;

use crate::{Error, Result, digest};
pub use programs::{Program, Programs, major_version, postgres_program};

/// No TCP at all: only the owner of the socket's directory, and root, can connect.
const SETTINGS: &str = "\nlisten_addresses = ''\ntimezone = 'UTC'\nlog_timezone = 'UTC'\n";

pub struct Cluster {
    home: PathBuf,
    /// Postgres refuses to run as root, so root lends it another account.
    runs_as: Option<User>,
    /// Of the version that made the cluster.
    pg_ctl: PathBuf,
    _lock: File,
}

impl Cluster {
    /// Creates it if it is missing, and takes over one that a killed portal left running.
    pub async fn start(data_dir: &Path) -> Result<Self> {
        Self::start_with(data_dir, &Programs::from_environment()).await
    }

    /// The major version of the cluster in this data directory, if there is one.
    pub fn version(data_dir: &Path) -> Option<u32> {
        major_version(&fs::read_to_string(data_dir.join("postgres/data/PG_VERSION")).ok()?)
    }

    /// As [`Self::start`], with these programs.
    #[tracing::instrument(skip_all)]
    pub async fn start_with(data_dir: &Path, programs: &Programs) -> Result<Self> {
        let failed = |fault| {
            Error::Internal(format!(
                "{} cannot be used: {fault}. Name another --data-dir.",
                data_dir.display()
            ))
        };
        let lock = File::create(data_dir.join("lock")).map_err(failed)?;
        lock.try_lock().map_err(|_| {
            Error::Conflict(format!(
                "Another Allships is using {}. Stop it, or name another --data-dir.",
                data_dir.display()
            ))
        })?;
        let data_dir = data_dir.canonicalize().map_err(failed)?;
        let runs_as = if geteuid().is_root() {
            Some(unprivileged(&data_dir)?)
        } else {
            None
        };
        let version = match Self::version(&data_dir) {
            Some(version) => version,
            None => programs.for_new_cluster()?.version,
        };
        let pg_ctl = programs.exactly("pg_ctl", version).map_err(|missing| {
            Error::Conflict(format!(
                "The database in {} needs Postgres {version}, and {missing}",
                data_dir.display()
            ))
        })?;
        let cluster = Self {
            home: data_dir.join("postgres"),
            runs_as,
            pg_ctl: pg_ctl.path,
            _lock: lock,
        };
        for directory in [&cluster.home, &socket_directory(&cluster.home)] {
            cluster.own(directory).map_err(failed)?;
        }
        if !cluster.home.join("data").exists() {
            cluster.create(&programs.for_new_cluster()?.path).await?;
        }
        cluster.launch().await?;
        Ok(cluster)
    }

    /// How to reach the cluster in this data directory, whoever started it.
    pub fn options(data_dir: &Path) -> PgConnectOptions {
        let home = data_dir
            .canonicalize()
            .unwrap_or_else(|_| data_dir.into())
            .join("postgres");
        options(&home)
    }

    /// Starts it again whenever it has gone, as after a kill for lack of memory or a crash on a
    /// full disk.
    pub async fn keep_running(&self) -> Infallible {
        loop {
            tokio::time::sleep(Duration::from_secs(2)).await;
            if let Err(fault) = self.launch().await {
                tracing::error!("the private Postgres does not start: {fault}");
            }
        }
    }

    #[tracing::instrument(skip_all)]
    pub async fn stop(self) -> Result<()> {
        self.run(&self.pg_ctl, &["stop", "-D", "data", "-m", "fast"])
            .await
    }

    fn own(&self, directory: &Path) -> std::io::Result<()> {
        let owner = self
            .runs_as
            .as_ref()
            .map_or(geteuid(), |user| user.uid)
            .as_raw();
        match fs::symlink_metadata(directory) {
            Ok(found) if found.is_dir() && (found.uid() == owner || directory == self.home) => {}
            Ok(_) => {
                return Err(std::io::Error::other(format!(
                    "{} belongs to someone else",
                    directory.display()
                )));
            }
            Err(_) => fs::create_dir(directory)?,
        }
        fs::set_permissions(directory, Permissions::from_mode(0o700))?;
        chown(directory, Some(owner), None)
    }

    /// Under another name first, so that a creation cut short is never taken for a cluster.
    async fn create(&self, initdb: &Path) -> Result<()> {
        let fresh = self.home.join("fresh");
        fs::remove_dir_all(&fresh).ok();
        self.run(
            initdb,
            &[
                "-D",
                "fresh",
                "-U",
                "allships",
                "-A",
                "trust",
                "-E",
                "UTF8",
                "--locale=C.UTF-8",
                "-k",
            ],
        )
        .await?;
        let settings = fresh.join("postgresql.conf");
        fs::read_to_string(&settings)
            .and_then(|defaults| fs::write(&settings, defaults + SETTINGS))
            .and_then(|()| fs::rename(fresh, self.home.join("data")))
            .map_err(Error::caused_by)
    }

    async fn launch(&self) -> Result<()> {
        let socket = format!(
            "-p 5432 -k '{}'",
            socket_directory(&self.home)
                .to_string_lossy()
                .replace('\'', r"'\''")
        );
        let mut outcome = Ok(());
        // A server killed a moment ago needs a little time to let go of its shared memory.
        for _ in 0..20 {
            if let Ok(connection) = PgConnection::connect_with(&options(&self.home)).await {
                return Ok(connection.close().await?);
            }
            self.clear_dead_locks();
            outcome = self
                .run(
                    &self.pg_ctl,
                    &[
                        "start", "-D", "data", "-l", "log", "-t", "600", "-o", &socket,
                    ],
                )
                .await;
            if outcome.is_ok() {
                break;
            }
            tokio::time::sleep(Duration::from_millis(250)).await;
        }
        outcome.map_err(|fault| {
            Error::Internal(format!("{fault}\nSee {}.", self.home.join("log").display()))
        })
    }

    /// Postgres takes an unreaped zombie, common in containers, for a running server.
    fn clear_dead_locks(&self) {
        for lock in [
            self.home.join("data/postmaster.pid"),
            socket_directory(&self.home).join(".s.PGSQL.5432.lock"),
        ] {
            let pid = fs::read_to_string(&lock)
                .ok()
                .and_then(|text| text.lines().next()?.parse::<u32>().ok());
            let stat = pid.and_then(|pid| fs::read_to_string(format!("/proc/{pid}/stat")).ok());
            if stat.is_some_and(|stat| stat.contains(") Z ") || !stat.contains("(post")) {
                fs::remove_file(lock).ok();
            }
        }
    }

    async fn run(&self, program: &Path, arguments: &[&str]) -> Result<()> {
        let mut command = Command::new(program);
        let program = program.display();
        // Its own process group, so that Ctrl-C reaches the portal, which then stops Postgres in
        // good order.
        command
            .args(arguments)
            .current_dir(&self.home)
            .stdin(Stdio::null())
            .process_group(0);
        if let Some(user) = &self.runs_as {
            command.uid(user.uid.as_raw()).gid(user.gid.as_raw());
        }
        let output = command
            .output()
            .await
            .map_err(|fault| Error::Internal(format!("{program} cannot be run: {fault}")))?;
        if output.status.success() {
            return Ok(());
        }
        let complaint = String::from_utf8_lossy(&output.stderr);
        Err(Error::Internal(format!(
            "{program} failed: {}",
            complaint.trim()
        )))
    }
}

fn options(home: &Path) -> PgConnectOptions {
    PgConnectOptions::new_without_pgpass()
        .socket(socket_directory(home))
        .port(5432)
        .username("allships")
        .database("postgres")
}

/// A socket's path holds only about a hundred bytes, and Postgres reads a comma in it as a list.
fn socket_directory(home: &Path) -> PathBuf {
    let path = home.to_string_lossy();
    if path.len() < 85 && !path.contains(',') {
        return home.into();
    }
    PathBuf::from(format!(
        "/tmp/allships-{}",
        &hex::encode(digest(&*path))[..16]
    ))
}

fn unprivileged(data_dir: &Path) -> Result<User> {
    // A cluster keeps its owner, so that a command under sudo does not take it from the service.
    let owner = fs::metadata(data_dir.join("postgres/data"))
        .ok()
        .map(|found| Uid::from_raw(found.uid()))
        .filter(|owner| !owner.is_root())
        .and_then(|owner| User::from_uid(owner).ok().flatten());
    let user = owner.or_else(|| {
        ["postgres", "nobody"]
            .into_iter()
            .find_map(|name| User::from_name(name).ok().flatten())
    });
    let user = user.ok_or_else(|| {
        Error::internal("Postgres cannot run as root. Start Allships as another user.")
    })?;
    let found = fs::metadata(data_dir).map_err(Error::caused_by)?;
    if found.uid() != user.uid.as_raw() {
        fs::set_permissions(data_dir, Permissions::from_mode(found.mode() | 0o011))
            .map_err(Error::caused_by)?;
    }
    let shut = |found: fs::Metadata| found.mode() & 0o001 == 0 && found.uid() != user.uid.as_raw();
    match data_dir
        .ancestors()
        .find(|directory| fs::metadata(directory).is_ok_and(shut))
    {
        None => Ok(user),
        Some(directory) => Err(Error::Conflict(format!(
            "Under root, Postgres runs as \"{}\", who may not enter {}. Name a --data-dir \
             such as /var/lib/allships, \
             or start Allships as another user.",
            user.name,
            directory.display()
        ))),
    }
}
