//! The portal's own TLS certificate, which can be replaced while the portal runs.

use std::io::{IsTerminal, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use axum_server::tls_rustls::RustlsConfig;
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;

use crate::causes::told;
use crate::settings::Settings;

const PAUSE: Duration = Duration::from_secs(1);
const WHAT_IS_NEEDED: &str =
    "--tls-cert and --tls-key must be readable PEM files that belong together";

struct Files {
    chain: PathBuf,
    key: PathBuf,
}

/// The content is compared and not the time, so a link that is swapped counts as a change.
#[derive(Clone, PartialEq)]
struct Pair {
    chain: Vec<u8>,
    key: Vec<u8>,
}

impl Files {
    async fn read(&self) -> Result<Pair> {
        Ok(Pair {
            chain: read(&self.chain).await?,
            key: read(&self.key).await?,
        })
    }
}

async fn read(path: &Path) -> Result<Vec<u8>> {
    let content = tokio::fs::read(path).await;
    content.with_context(|| format!("{} cannot be read", path.display()))
}

/// From the start on, so that `systemctl reload` never stops a node. Without TLS, a portal in a
/// terminal still ends with that terminal.
pub fn survive_hangup(settings: &Settings) -> Result<()> {
    if settings.tls_cert.is_some() || !std::io::stdin().is_terminal() {
        // The handler stays when the stream is dropped.
        drop(signal(SignalKind::hangup())?);
    }
    Ok(())
}

/// Loads the files, and again whenever they change or SIGHUP comes.
pub async fn follow(chain: &Path, key: &Path, stopping: CancellationToken) -> Result<RustlsConfig> {
    let files = Files {
        chain: chain.into(),
        key: key.into(),
    };
    let mut hangups = signal(SignalKind::hangup())?;
    let mut in_use = files.read().await.context(WHAT_IS_NEEDED)?;
    let config = RustlsConfig::from_pem(in_use.chain.clone(), in_use.key.clone())
        .await
        .context(WHAT_IS_NEEDED)?;
    let served = config.clone();
    tokio::spawn(stopping.run_until_cancelled_owned(async move {
        let mut before = None;
        let mut last_complaint = String::new();
        loop {
            let is_asked = tokio::time::timeout(PAUSE, hangups.recv()).await.is_ok();
            let found = files.read().await;
            let now = found.as_ref().ok().cloned();
            // Files that are still changing are being written.
            let has_settled = now == before;
            let is_new = now.as_ref() != Some(&in_use);
            before = now;
            if !is_new || is_asked {
                last_complaint.clear();
            }
            let is_due = is_asked || (is_new && has_settled);
            if !is_due {
                continue;
            }
            match async { replace(&served, found?).await }.await {
                Ok(pair) => in_use = pair,
                Err(fault) if told(&fault) == last_complaint => {}
                Err(fault) => {
                    last_complaint = told(&fault);
                    tracing::error!("the old TLS certificate stays in use: {last_complaint}");
                }
            }
        }
    }));
    Ok(config)
}

async fn replace(served: &RustlsConfig, pair: Pair) -> Result<Pair> {
    let config = RustlsConfig::from_pem(pair.chain.clone(), pair.key.clone())
        .await
        .context(WHAT_IS_NEEDED)?;
    let der = own_certificate(&pair.chain)?;
    let (_, certificate) =
        x509_parser::parse_x509_certificate(&der).map_err(|fault| anyhow!("{fault}"))?;
    let validity = certificate.validity();
    ensure!(
        validity.is_valid(),
        "the new one is valid only from {} to {}",
        validity.not_before,
        validity.not_after
    );
    served.reload_from_config(config.get_inner());
    tracing::info!(
        "the TLS certificate is loaded, and lasts until {}",
        validity.not_after
    );
    Ok(pair)
}

/// The first in the file, as DER.
fn own_certificate(chain: &[u8]) -> Result<Vec<u8>> {
    let mut blocks = x509_parser::pem::Pem::iter_from_buffer(chain).map_while(Result::ok);
    let own = blocks.find(|block| block.label == "CERTIFICATE");
    Ok(own.context("the file holds no certificate")?.contents)
}

/// Under `--tls-self-signed`, where the portal would otherwise refuse to start.
pub fn sign_own_if_needed(settings: &mut Settings) -> Result<()> {
    if !settings.tls_self_signed || !settings.is_unprotected() || settings.tls_key.is_some() {
        return Ok(());
    }
    let chain = settings.data_dir().join("self-signed.crt");
    let key = settings.data_dir().join("self-signed.key");
    if !chain.exists() {
        sign_own(settings, &chain, &key)
            .with_context(|| format!("{} cannot be made", chain.display()))?;
    }
    let digest = store::digest(own_certificate(&std::fs::read(&chain)?)?);
    let fingerprint: Vec<_> = digest.iter().map(|byte| format!("{byte:02X}")).collect();
    println!(
        "The TLS certificate is self-signed, so browsers will warn. Its SHA-256 fingerprint is {}. \
         For real use, give --tls-cert and --tls-key, or name a --proxy.",
        fingerprint.join(":")
    );
    settings.tls_cert = Some(chain);
    settings.tls_key = Some(key);
    Ok(())
}

fn sign_own(settings: &Settings, chain: &Path, key: &Path) -> Result<()> {
    let mut names = vec!["localhost".to_owned(), "127.0.0.1".to_owned()];
    let public_url = settings.public_url.as_deref().unwrap_or_default();
    if let Ok(url) = url::Url::parse(public_url) {
        names.extend(
            url.host_str()
                .map(|host| host.trim_matches(['[', ']']).to_owned()),
        );
    }
    let made = rcgen::generate_simple_self_signed(names)?;
    std::fs::create_dir_all(settings.data_dir())?;
    // The certificate comes last and whole, so that a start that is cut short makes both again.
    let part = chain.with_added_extension("part");
    write_private(key, &made.signing_key.serialize_pem())?;
    write_private(&part, &made.cert.pem())?;
    Ok(std::fs::rename(part, chain)?)
}

fn write_private(path: &Path, text: &str) -> std::io::Result<()> {
    let mut file = std::fs::OpenOptions::new()
        .write(true)
        .create(true)
        .truncate(true)
        .mode(0o600)
        .open(path)?;
    file.write_all(text.as_bytes())?;
    file.sync_all()
}
