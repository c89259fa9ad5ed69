use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;

use anyhow::{Context, Result, ensure};
use sqlx::postgres::PgConnectOptions;
use sqlx::{Connection, PgConnection};
use store::{Cluster, Error, Store};

use super::{Settings, Usage};

/// The database that the settings name, with the private cluster if this process started it.
pub struct Database {
    pub options: PgConnectOptions,
    cluster: Option<Cluster>,
}

impl Database {
    /// For `serve`, which makes what is missing.
    pub async fn start(settings: &Settings) -> Result<Self> {
        let data_dir = settings.data_dir();
        std::fs::create_dir_all(&data_dir).with_context(|| {
            format!(
                "{} cannot be made. Name another --data-dir",
                data_dir.display()
            )
        })?;
        match settings.database_url.as_ref().filter(|url| !url.is_empty()) {
            Some(url) => Ok(Self {
                options: url.parse().map_err(|cause| {
                    Usage(format!(
                        "DATABASE_URL must have the form postgres://user:password@host/database. \
                         This one cannot be read: {cause}."
                    ))
                })?,
                cluster: None,
            }),
            None => Ok(Self {
                cluster: Some(Cluster::start(&data_dir).await?),
                options: Cluster::options(&data_dir),
            }),
        }
    }

    /// For the other commands, which share a running portal's cluster.
    pub async fn visit(settings: &Settings) -> Result<Self> {
        let data_dir = settings.data_dir();
        ensure!(
            settings.database_url.is_some() || data_dir.join("postgres").exists(),
            "there is no database in {}. Give --data-dir or DATABASE_URL.",
            data_dir.display()
        );
        let is_in_use = |fault: &anyhow::Error| match fault.downcast_ref() {
            Some(Error::Conflict(why)) => why.starts_with("Another Allships"),
            _ => false,
        };
        match Self::start(settings).await {
            Err(fault) if is_in_use(&fault) => Ok(Self {
                options: Cluster::options(&data_dir),
                cluster: None,
            }),
            started => started,
        }
    }

    /// Nobody else watches over a private cluster.
    pub async fn keep_running(&self) -> std::convert::Infallible {
        match &self.cluster {
            Some(cluster) => cluster.keep_running().await,
            None => std::future::pending().await,
        }
    }

    async fn ask(&self, question: &'static str) -> Result<bool> {
        let mut connection = PgConnection::connect_with(&self.options)
            .await
            .context("the database does not answer")?;
        let answer = sqlx::query_scalar(question)
            .fetch_one(&mut connection)
            .await?;
        connection.close().await?;
        Ok(answer)
    }

    pub async fn is_standby(&self) -> Result<bool> {
        self.ask("select pg_is_in_recovery()").await
    }

    pub async fn open(&self, settings: &Settings) -> Result<Store> {
        ensure!(
            !self.is_standby().await?,
            "the database is a standby. Name the primary, or promote this one."
        );
        ensure!(
            self.ask("select to_regclass('unfinished_restore') is null")
                .await?,
            "a restore into this database did not finish. Run allships restore again."
        );
        Ok(Store::open(self.options.clone(), settings.mode(), || {
            secret_key(settings)
        })
        .await?)
    }

    pub async fn leave(self) -> Result<()> {
        if let Some(cluster) = self.cluster {
            cluster.stop().await?;
        }
        Ok(())
    }
}

/// It is kept outside the database, so that a copy of that alone gives away no credentials.
fn secret_key(settings: &Settings) -> store::Result<String> {
    let path = settings.data_dir().join("secret.key");
    let from_file = || {
        if !path.exists() {
            let mut file = std::fs::OpenOptions::new()
                .write(true)
                .create_new(true)
                .mode(0o600)
                .open(&path)?;
            writeln!(file, "{}", store::new_secret()).and_then(|()| file.sync_all())?;
        }
        std::fs::read_to_string(&path)
    };
    let key = std::env::var("ALLSHIPS_SECRET_KEY")
        .or_else(|_| from_file())
        .map_err(|fault| Error::Internal(format!("{}: {fault}", path.display())))?;
    if key.trim().len() < 32 {
        Err(Error::internal(
            "the secret key must have 32 characters or more",
        ))
    } else {
        Ok(key)
    }
}
