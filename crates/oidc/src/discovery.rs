//! The directory's addresses and keys. They are read again for each step of a sign-in, so a new key
//! works at once, and a withdrawn one stops at once.

use std::time::Instant;

use openidconnect::core::CoreProviderMetadata;
use openidconnect::{DiscoveryError, IssuerUrl};
use tokio::sync::Mutex;

use crate::http::{Http, PATIENCE, is_protected};
use crate::{Fault, causes};

/// One reading runs at a time, and those who wait share the next. So a flood at the portal does not
/// become a flood at the directory.
#[derive(Default)]
pub struct Discovery(Mutex<Option<Reading>>);

struct Reading {
    started: Instant,
    outcome: Result<CoreProviderMetadata, Fault>,
}

impl Discovery {
    pub async fn fresh(
        &self,
        issuer: &IssuerUrl,
        http: &Http,
    ) -> Result<CoreProviderMetadata, Fault> {
        let asked = Instant::now();
        let reading = async {
            let mut last = self.0.lock().await;
            if let Some(reading) = last.as_ref().filter(|reading| reading.started > asked) {
                return reading.outcome.clone();
            }
            let started = Instant::now();
            let outcome = read(issuer, http).await;
            *last = Some(Reading {
                started,
                outcome: outcome.clone(),
            });
            outcome
        };
        let too_slow = || Fault::Unreachable(format!("nothing came in {} s", PATIENCE.as_secs()));
        tokio::time::timeout(PATIENCE, reading)
            .await
            .map_err(|_| too_slow())?
    }
}

async fn read(issuer: &IssuerUrl, http: &Http) -> Result<CoreProviderMetadata, Fault> {
    let metadata = CoreProviderMetadata::discover_async(issuer.clone(), http)
        .await
        .map_err(|error| match error {
            DiscoveryError::Validation(why) => Fault::Setting(format!(
                "{why}. Write --oidc-issuer exactly as the directory does."
            )),
            other => Fault::Unreachable(causes(&other)),
        })?;
    let sign_in_page = metadata.authorization_endpoint().url();
    if !is_protected(sign_in_page, issuer.url()) {
        return Err(Fault::Unreachable(format!("{sign_in_page} is not HTTPS")));
    }
    Ok(metadata)
}
