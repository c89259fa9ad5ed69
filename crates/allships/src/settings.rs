//! Settings come from flags, then the environment, then one TOML file with the flags' names as its
//! keys.

mod database;
mod directory;
mod keys;

use std::net::{IpAddr, SocketAddr};
use std::path::PathBuf;

use accounts::Mailer;
use anyhow::Result;
use ipnet::IpNet;
use serde::Deserialize;

pub use database::Database;
pub use keys::{Key, Keys, name_of};

/// Wrong usage, for exit status 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(pub String);

#[derive(Clone, Default, clap::Args, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Settings {
    /// A TOML file with any of these settings
    #[arg(long, env = "ALLSHIPS_CONFIG")]
    #[serde(skip)]
    pub config: Option<PathBuf>,
    /// Simulated stations and ships, and built-in accounts
    #[arg(long, env = "ALLSHIPS_TRAINING")]
    pub training: bool,
    /// With --training: a new database starts with made-up traffic and a list of things to try
    #[arg(long, env = "ALLSHIPS_SCENARIO")]
    pub scenario: bool,
    /// The address and port to answer on [default: 127.0.0.1:8080]
    #[arg(long, env = "ALLSHIPS_LISTEN")]
    pub listen: Option<SocketAddr>,
    /// For the secret key, and the database if there is no --database-url
    #[arg(long, env = "ALLSHIPS_DATA_DIR")]
    pub data_dir: Option<PathBuf>,
    /// Without it, a private Postgres cluster runs in the data directory
    #[arg(long, env = "DATABASE_URL", hide_env_values = true)]
    pub database_url: Option<String>,
    /// A folder with Postgres's programs. A new private cluster gets their version
    #[arg(long, env = "ALLSHIPS_POSTGRES_BIN")]
    pub postgres_bin: Option<PathBuf>,
    /// The address that users type, for links in mail
    #[arg(long, env = "ALLSHIPS_PUBLIC_URL")]
    pub public_url: Option<String>,
    /// The certificate chain, in PEM
    #[arg(long, env = "ALLSHIPS_TLS_CERT")]
    pub tls_cert: Option<PathBuf>,
    /// Its private key, in PEM
    #[arg(long, env = "ALLSHIPS_TLS_KEY")]
    pub tls_key: Option<PathBuf>,
    /// Beyond loopback with no certificate and no proxy, serve TLS with a self-signed certificate
    #[arg(long, env = "ALLSHIPS_TLS_SELF_SIGNED")]
    pub tls_self_signed: bool,
    /// The address or network of a proxy that serves TLS in front. Only it is answered
    #[arg(long, env = "ALLSHIPS_PROXY", value_delimiter = ',')]
    pub proxy: Vec<String>,
    /// Serve plain HTTP beyond loopback, where passwords can be read by others
    #[arg(long, env = "ALLSHIPS_ALLOW_PLAIN_HTTP")]
    pub allow_plain_http: bool,
    /// Such as smtps://user:password@host
    #[arg(long, env = "ALLSHIPS_SMTP_URL", hide_env_values = true)]
    pub smtp_url: Option<String>,
    /// The sender of the portal's mail
    #[arg(long, env = "ALLSHIPS_MAIL_FROM")]
    pub mail_from: Option<String>,
    /// The address of an OpenID Connect directory through which people may also sign in
    #[arg(long, env = "ALLSHIPS_OIDC_ISSUER")]
    pub oidc_issuer: Option<String>,
    /// The portal's name at that directory
    #[arg(long, env = "ALLSHIPS_OIDC_CLIENT_ID")]
    pub oidc_client_id: Option<String>,
    /// Its secret. Give it in the environment or the file, where other users cannot see it
    #[arg(long, env = "ALLSHIPS_OIDC_CLIENT_SECRET", hide_env_values = true)]
    pub oidc_client_secret: Option<String>,
    /// What people call the directory, for its button [default: the issuer's host]
    #[arg(long, env = "ALLSHIPS_OIDC_NAME")]
    pub oidc_name: Option<String>,
    /// A private address or network that providers' alarm webhooks may reach
    #[arg(long, env = "ALLSHIPS_WEBHOOK_NETWORK", value_delimiter = ',')]
    pub webhook_network: Vec<String>,
    /// Log one JSON object a line. ALLSHIPS_LOG sets the level
    #[arg(long, env = "ALLSHIPS_LOG_JSON")]
    pub log_json: bool,
}

impl Settings {
    /// With the file's settings under those that were given.
    pub fn complete(self) -> Result<Self> {
        let Some(path) = &self.config else {
            return Ok(self);
        };
        let wrong = |why: &dyn std::fmt::Display| Usage(format!("{}: {why}", path.display()));
        let text = sheet::decode(&std::fs::read(path).map_err(|fault| wrong(&fault))?)
            .map_err(|fault| wrong(&fault))?;
        // Not the parser's own report, which would quote a line that may hold a password.
        let line = |fault: &toml::de::Error| {
            text[..fault.span().map_or(0, |span| span.start)]
                .matches('\n')
                .count()
                + 1
        };
        let file: Self = toml::from_str(&text)
            .map_err(|fault| wrong(&format!("line {}: {}", line(&fault), fault.message())))?;
        Ok(Self {
            training: self.training || file.training,
            scenario: self.scenario || file.scenario,
            log_json: self.log_json || file.log_json,
            listen: self.listen.or(file.listen),
            data_dir: self.data_dir.or(file.data_dir),
            database_url: self.database_url.or(file.database_url),
            postgres_bin: self.postgres_bin.or(file.postgres_bin),
            public_url: self.public_url.or(file.public_url),
            tls_cert: self.tls_cert.or(file.tls_cert),
            tls_key: self.tls_key.or(file.tls_key),
            tls_self_signed: self.tls_self_signed || file.tls_self_signed,
            proxy: if self.proxy.is_empty() {
                file.proxy
            } else {
                self.proxy
            },
            allow_plain_http: self.allow_plain_http || file.allow_plain_http,
            smtp_url: self.smtp_url.or(file.smtp_url),
            mail_from: self.mail_from.or(file.mail_from),
            oidc_issuer: self.oidc_issuer.or(file.oidc_issuer),
            oidc_client_id: self.oidc_client_id.or(file.oidc_client_id),
            oidc_client_secret: self.oidc_client_secret.or(file.oidc_client_secret),
            oidc_name: self.oidc_name.or(file.oidc_name),
            webhook_network: if self.webhook_network.is_empty() {
                file.webhook_network
            } else {
                self.webhook_network
            },
            ..self
        })
    }

    /// Refuses a portal that would take passwords in the clear, unless it was told to.
    pub fn check_exposure(&self) -> Result<(), Usage> {
        let refuse = |why: &str| Err(Usage(why.into()));
        let public_url = self.public_url.as_deref().unwrap_or_default();
        if self.tls_cert.is_some() != self.tls_key.is_some() {
            refuse("TLS needs both --tls-cert and --tls-key.")
        } else if !public_url.is_empty()
            && !["http://", "https://"]
                .iter()
                .any(|scheme| public_url.starts_with(scheme))
        {
            refuse("--public-url must have the form https://host.")
        } else if !self.proxy.is_empty()
            && !public_url.starts_with("https://")
            && !self.allow_plain_http
        {
            refuse("Behind a proxy, give the https address that users type as --public-url.")
        } else if self.is_unprotected() {
            refuse(
                "Plain HTTP is allowed only on a loopback address. Give --tls-cert and --tls-key, \
                 name a --proxy, or give --allow-plain-http.",
            )
        } else {
            Ok(())
        }
    }

    /// Passwords would cross a network in the clear, and nobody has allowed that.
    pub fn is_unprotected(&self) -> bool {
        !self.listen().ip().is_loopback()
            && self.tls_cert.is_none()
            && self.proxy.is_empty()
            && !self.allow_plain_http
    }

    /// Its URL. None for the private cluster.
    pub fn outside_database(&self) -> Option<&str> {
        self.database_url.as_deref().filter(|url| !url.is_empty())
    }

    pub fn programs(&self) -> store::Programs {
        store::Programs::new(self.postgres_bin.as_deref())
    }

    /// Nothing says that anyone reaches the portal from another computer.
    pub fn is_local(&self) -> bool {
        self.listen().ip().is_loopback() && self.proxy.is_empty() && self.public_url.is_none()
    }

    pub fn listen(&self) -> SocketAddr {
        self.listen
            .unwrap_or(SocketAddr::from(([127, 0, 0, 1], 8080)))
    }

    pub fn public_url(&self, bound: SocketAddr) -> String {
        let host = if bound.ip().is_unspecified() {
            format!("localhost:{}", bound.port())
        } else {
            bound.to_string()
        };
        self.public_url.clone().unwrap_or_else(|| {
            format!(
                "{}://{host}",
                if self.tls_cert.is_some() {
                    "https"
                } else {
                    "http"
                }
            )
        })
    }

    pub fn proxies(&self) -> Result<Vec<IpNet>, Usage> {
        networks("--proxy", &self.proxy)
    }

    pub fn webhook_networks(&self) -> Result<Vec<IpNet>, Usage> {
        networks("--webhook-network", &self.webhook_network)
    }

    /// Training sends no mail, since it may reach nothing but the simulator.
    pub fn mailer(&self, bound: SocketAddr) -> Result<Mailer, Usage> {
        let mailer = Mailer::new(&self.public_url(bound));
        match self.smtp_url.as_ref().filter(|_| !self.training) {
            Some(url) => mailer
                .through(url, self.mail_from.as_deref().unwrap_or_default())
                .map_err(Usage),
            None => Ok(mailer),
        }
    }

    pub fn mode(&self) -> store::Mode {
        if self.training {
            store::Mode::Training
        } else {
            store::Mode::Live
        }
    }

    pub fn data_dir(&self) -> PathBuf {
        let variable = |name| {
            std::env::var_os(name)
                .filter(|value| !value.is_empty())
                .map(PathBuf::from)
        };
        let own =
            variable("XDG_DATA_HOME").or_else(|| Some(variable("HOME")?.join(".local/share")));
        // Root's home is shut to the account that Postgres runs as.
        let base = own
            .filter(|_| !nix::unistd::geteuid().is_root())
            .unwrap_or_else(|| "/var/lib".into());
        self.data_dir
            .clone()
            .unwrap_or_else(|| base.join("allships").join(self.mode().name()))
    }
}

fn networks(flag: &str, given: &[String]) -> Result<Vec<IpNet>, Usage> {
    let read = |one: &String| {
        one.parse()
            .or_else(|_| one.parse::<IpAddr>().map(IpNet::from))
    };
    given
        .iter()
        .map(|one| {
            read(one).map_err(|_| {
                Usage(format!(
                    "{flag} {one} is not an address. Write 10.0.0.5 or 10.0.0.0/24."
                ))
            })
        })
        .collect()
}
