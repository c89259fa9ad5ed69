//! Posts an alarm, signed, to an address that a manager chose.

use std::net::{IpAddr, SocketAddr};
use std::sync::LazyLock;
use std::time::Duration;

use hmac::{Hmac, KeyInit, Mac};
use ipnet::IpNet;
use reqwest::Url;
use store::Store;
use time::OffsetDateTime;
use uuid::Uuid;

use super::Notifier;

/// A manager chooses the webhook's address, and must not be able to reach into the portal's own
/// network by it.
static NOT_PUBLIC: LazyLock<Vec<IpNet>> = LazyLock::new(|| {
    let networks = "0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 \
                    172.16.0.0/12 192.0.0.0/24 192.168.0.0/16 198.18.0.0/15 \
                    224.0.0.0/3 ::/3 2001::/32 2002::/16 4000::/2 8000::/1";
    networks
        .split_whitespace()
        .map(|network| network.parse().expect("a fixed list"))
        .collect()
});

/// What a provider's webhook is signed with. A new address gives a new one.
pub fn webhook_secret(store: &Store, provider: Uuid, webhook: &str) -> String {
    hex::encode(
        store
            .vault
            .key_for(&format!("webhook {provider} {webhook}")),
    )
}

fn is_public(address: IpAddr) -> bool {
    !NOT_PUBLIC
        .iter()
        .any(|network| network.contains(&address.to_canonical()))
}

impl Notifier {
    #[tracing::instrument(skip_all, fields(%provider))]
    pub(super) async fn post(
        &self,
        provider: Uuid,
        webhook: &str,
        body: String,
    ) -> Result<(), String> {
        let url = Url::parse(webhook).map_err(|fault| fault.to_string())?;
        let host = url.host_str().unwrap_or_default().to_owned();
        let found = tokio::net::lookup_host(format!(
            "{host}:{}",
            url.port_or_known_default().unwrap_or(443)
        ))
        .await;
        let addresses: Vec<SocketAddr> = found
            .map_err(|_| format!("The webhook's host, {host}, is not known."))?
            .collect();
        if !addresses.iter().all(|found| {
            is_public(found.ip())
                || self
                    .allowed
                    .iter()
                    .any(|network| network.contains(&found.ip()))
        }) {
            return Err(
                "The webhook is on a private network. The administrator can allow that \
                 with --webhook-network."
                    .into(),
            );
        }
        // Pinned to the addresses that were checked, and with no redirect to lead elsewhere.
        let client = reqwest::Client::builder()
            .no_proxy()
            .resolve_to_addrs(&host, &addresses)
            .redirect(reqwest::redirect::Policy::none())
            .timeout(Duration::from_secs(10));
        let stamp = OffsetDateTime::now_utc().unix_timestamp();
        let mac = Hmac::<sha2::Sha256>::new_from_slice(
            webhook_secret(&self.store, provider, webhook).as_bytes(),
        )
        .map_err(|fault| fault.to_string())?;
        let signature = format!(
            "t={stamp},v1={}",
            hex::encode(
                mac.chain_update(format!("{stamp}.{body}"))
                    .finalize()
                    .into_bytes()
            )
        );
        let request = client
            .build()
            .map_err(|fault| fault.to_string())?
            .post(url)
            .header("content-type", "application/json")
            .header("allships-signature", signature);
        let status = request
            .body(body)
            .send()
            .await
            .map_err(|fault| format!("The webhook failed: {}.", fault.without_url()))?
            .status();
        if status.is_success() {
            Ok(())
        } else {
            Err(format!("The webhook answered {status}."))
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_public_addresses_count_as_public() {
        let is_public = |address: &str| super::is_public(address.parse().unwrap());
        assert!(["203.0.113.9", "2001:db8::1"].into_iter().all(is_public));
        assert!(
            ![
                "127.0.0.1",
                "10.1.1.1",
                "169.254.0.1",
                "::1",
                "::ffff:192.168.0.1",
                "fd00::1"
            ]
            .into_iter()
            .any(is_public)
        );
    }
}
