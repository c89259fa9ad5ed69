use std::sync::OnceLock;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use sqlx::postgres::PgConnectOptions;
use sqlx::{Connection, Executor, PgConnection, Row};
use store::{Cluster, Error, Store};

use super::{Key, Keys, Settings, Usage};

/// The database that the settings name, with the private cluster if this process started it.
pub struct Database {
    pub options: PgConnectOptions,
    cluster: Option<Cluster>,
    opened: OnceLock<Store>,
}

impl Database {
    fn new(options: PgConnectOptions, cluster: Option<Cluster>) -> Self {
        Self {
            // PgBouncer refuses it as a startup option.
            options: options.extra_float_digits(None),
            cluster,
            opened: OnceLock::new(),
        }
    }

    /// For `serve`, which makes what is missing.
    pub async fn start(settings: &Settings) -> Result<Self> {
        let data_dir = settings.data_dir();
        std::fs::create_dir_all(&data_dir).with_context(|| {
            format!(
                "{} cannot be made. Name another --data-dir",
                data_dir.display()
            )
        })?;
        if let Some(url) = settings.outside_database() {
            let options = url.parse::<PgConnectOptions>().map_err(|cause| {
                Usage(format!(
                    "DATABASE_URL must have the form postgres://user:password@host/database. \
                     This one cannot be read: {cause}."
                ))
            })?;
            return Ok(Self::new(options, None));
        }
        let cluster = Cluster::start_with(&data_dir, &settings.programs()).await?;
        Ok(Self::new(Cluster::options(&data_dir), Some(cluster)))
    }

    /// For the other commands, which share a running portal's cluster.
    pub async fn visit(settings: &Settings) -> Result<Self> {
        let data_dir = settings.data_dir();
        ensure!(
            settings.outside_database().is_some() || data_dir.join("postgres").exists(),
            "there is no database in {}. Give --data-dir or DATABASE_URL.",
            data_dir.display()
        );
        let is_in_use = |fault: &anyhow::Error| match fault.downcast_ref() {
            Some(Error::Conflict(why)) => why.starts_with("Another Allships"),
            _ => false,
        };
        match Self::start(settings).await {
            Err(fault) if is_in_use(&fault) => Ok(Self::new(Cluster::options(&data_dir), None)),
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

    pub async fn connect(&self) -> Result<PgConnection> {
        PgConnection::connect_with(&self.options)
            .await
            .context("the database does not answer")
    }

    /// Not prepared, so that a pooler in the wrong mode gets as far as the words about it.
    async fn ask(&self, question: &'static str) -> Result<bool> {
        let mut connection = self.connect().await?;
        let answer = connection.fetch_one(question).await?.try_get(0)?;
        connection.close().await?;
        Ok(answer)
    }

    /// The fingerprint of a live database's secret key. None for any other database, and for one
    /// that the role may not read: opening it says why.
    pub async fn key_mark(&self) -> Result<Option<String>> {
        let mut connection = self.connect().await?;
        let question = "select key_mark from installation where mode = 'live'";
        let row = connection.fetch_optional(question).await.ok().flatten();
        connection.close().await?;
        Ok(row.map(|row| row.try_get(0)).transpose()?)
    }

    /// Resolves if the secret key is changed under a node that was cut off from the database.
    pub async fn watch_key(&self, settings: &Settings) -> anyhow::Error {
        let mut last_complaint = None;
        loop {
            tokio::time::sleep(Duration::from_secs(2)).await;
            if let Some(store) = self.opened.get() {
                store.key_replaced().await;
                return anyhow!(
                    "The database's secret key was changed while this node was running, so the \
                     node has stopped. Give it the new key, and start it again."
                );
            }
            // A node on standby would otherwise find this out when its site is needed.
            if let Ok(Some(key_mark)) = self.key_mark().await {
                let fault = Keys::of(settings).opening(Some(&key_mark)).err();
                let complaint = fault.map(|fault| fault.to_string());
                if complaint != last_complaint
                    && let Some(why) = &complaint
                {
                    tracing::error!("this node cannot take over: {why}");
                }
                last_complaint = complaint;
            }
        }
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
        let key_mark = self.key_mark().await?;
        let secret_key = || {
            let key = Keys::of(settings).opening(key_mark.as_deref());
            key.map(Key::into_text)
                .map_err(|fault| Error::Conflict(crate::causes::told(&fault)))
        };
        let store = Store::open(self.options.clone(), settings.mode(), secret_key).await?;
        self.opened.set(store.clone()).ok();
        Ok(store)
    }

    pub async fn leave(self) -> Result<()> {
        if let Some(cluster) = self.cluster {
            cluster.stop().await?;
        }
        Ok(())
    }
}
