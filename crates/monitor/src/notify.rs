//! Sends alarms out, by e-mail and by signed webhook.

use std::net::{IpAddr, SocketAddr};
use std::sync::LazyLock;
use std::time::Duration;

use accounts::{Actor, Mailer, Right, audit};
use hmac::{Hmac, KeyInit, Mac};
use ipnet::IpNet;
use reqwest::Url;
use serde_json::json;
use sqlx::types::Json;
use store::field::Checks;
use store::{Duty, Mode, Result, Store};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::alarms::{Facts, Kind};

const MOST_ATTEMPTS: i32 = 10;

/// A manager chooses the webhook's address, and must not be able to reach into the portal's own network by it.
static NOT_PUBLIC: LazyLock<Vec<IpNet>> = LazyLock::new(|| {
    let networks = "0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.0.0.0/24 192.168.0.0/16 198.18.0.0/15 \
                    224.0.0.0/3 ::/3 2001::/32 2002::/16 4000::/2 8000::/1";
    networks
        .split_whitespace()
        .map(|network| network.parse().expect("a fixed list"))
        .collect()
});

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    pub emails: Vec<String>,
    pub webhook: String,
    /// A forecast is due at each scheduled time.
    pub expects_forecasts: bool,
}

impl Settings {
    pub async fn of(store: &Store, actor: &Actor) -> Result<Self> {
        let found = sqlx::query_as!(
            Self,
            r#"select emails, webhook, forecasts_checked_until is not null as "expects_forecasts!" from alarm_settings where provider_id = $1"#,
            actor.provider_for(Right::Manage)?.id
        );
        Ok(found.fetch_optional(&store.pool).await?.unwrap_or_default())
    }

    pub async fn save(&self, store: &Store, actor: &Actor) -> Result<()> {
        let (provider, mut checks) = (actor.provider_for(Right::Manage)?.id, Checks::default());
        if self.emails.len() > 10 || !self.emails.iter().all(|email| Mailer::is_address(email)) {
            checks.refuse(
                "emails",
                "Give up to ten addresses such as watch@example.org, with spaces between them.",
            );
        }
        let webhook = checks.optional_line("webhook", &self.webhook, 500);
        if !webhook.is_empty()
            && !Url::parse(&webhook).is_ok_and(|url| ["http", "https"].contains(&url.scheme()))
        {
            checks.refuse(
                "webhook",
                "A webhook's address is written https://host/path.",
            );
        }
        checks.finish()?;
        let mut tx = store.pool.begin().await?;
        sqlx::query!(
            "insert into alarm_settings as s values ($1, $2, $3, $4) on conflict (provider_id) do update set emails = $2, webhook = $3,
                 forecasts_checked_until = case when $4 is not null then coalesce(s.forecasts_checked_until, $4) end",
            provider, &self.emails, webhook, self.expects_forecasts.then(|| store.clock.now())
        ).execute(&mut *tx).await?;
        audit::record(&mut tx, actor, "alarms.set", "", &self.emails.join(" ")).await?;
        Ok(tx.commit().await?)
    }
}

/// What a provider's webhook is signed with. A new address gives a new one.
pub fn webhook_secret(store: &Store, provider: Uuid, webhook: &str) -> String {
    hex::encode(
        store
            .vault
            .key_for(&format!("webhook {provider} {webhook}")),
    )
}

pub struct Notifier {
    pub store: Store,
    pub mailer: Mailer,
    /// Private networks that a webhook may reach after all.
    pub allowed: Vec<IpNet>,
}

fn is_public(address: IpAddr) -> bool {
    !NOT_PUBLIC
        .iter()
        .any(|network| network.contains(&address.to_canonical()))
}

impl Notifier {
    async fn post(&self, provider: Uuid, webhook: &str, body: String) -> Result<(), String> {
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
                "The webhook is on a private network. The administrator can allow that with --webhook-network.".into(),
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
        status
            .is_success()
            .then_some(())
            .ok_or_else(|| format!("The webhook answered {status}."))
    }
}

/// An alarm that has yet to go out.
struct Due {
    id: Uuid,
    provider_id: Uuid,
    provider: String,
    kind: Kind,
    detail: String,
    facts: Json<Facts>,
    message_id: Option<Uuid>,
    message_ids: Vec<Uuid>,
    gateway: Option<String>,
    telephone: Option<String>,
    raised_at: OffsetDateTime,
    unsent: Vec<String>,
    attempts: i32,
    send_at: OffsetDateTime,
    emails: Option<Vec<String>>,
    webhook: Option<String>,
}

impl Due {
    fn remedy(&self) -> &str {
        self.facts.remedy.as_deref().unwrap_or(self.kind.remedy())
    }

    fn mail(&self, url: &str) -> String {
        let telephone = self
            .telephone
            .as_ref()
            .map(|number| format!("The station's telephone: {number}\n\n"));
        format!(
            "{}\n\n{}\n\n{}The alarm is at {url}\n",
            self.detail,
            self.remedy(),
            telephone.unwrap_or_default()
        )
    }

    fn json(&self, url: &str) -> serde_json::Value {
        json!({
            "id": self.id,
            "provider": self.provider,
            "kind": self.kind,
            "detail": self.detail,
            "remedy": self.remedy(),
            "message_id": self.message_id,
            "message_ids": self.message_ids,
            "gateway": self.gateway,
            "telephone": self.telephone,
            "raised_at": self.raised_at.format(&time::format_description::well_known::Rfc3339).ok(),
            "url": url,
        })
    }
}

impl Notifier {
    async fn send(&self, alarm: Due) -> Result<()> {
        let url = self.mailer.url("/alarms");
        let is_owed = |way: &str| {
            self.store.mode == Mode::Live && alarm.unsent.iter().any(|unsent| unsent == way)
        };
        let mut failed_ways = Vec::new();
        let mut faults = Vec::new();
        let subject = format!("Allships alarm, {}: {}", alarm.provider, alarm.kind.label());
        for to in alarm.emails.iter().flatten().filter(|_| is_owed("mail")) {
            if let Err(fault) = self.mailer.send(to, &subject, &alarm.mail(&url)).await {
                failed_ways.push("mail".to_owned());
                faults.push(fault);
            }
        }
        if let Some(webhook) = alarm
            .webhook
            .as_ref()
            .filter(|webhook| !webhook.is_empty() && is_owed("webhook"))
            && let Err(fault) = self
                .post(alarm.provider_id, webhook, alarm.json(&url).to_string())
                .await
        {
            failed_ways.push("webhook".to_owned());
            faults.push(fault);
        }
        let unsent = if alarm.attempts < MOST_ATTEMPTS {
            &failed_ways[..]
        } else {
            &[]
        };
        // If `send_at` has moved, it has rung again meanwhile and must go out again.
        sqlx::query!(
            "update alarms set unsent = $2, send_fault = $3 where id = $1 and send_at = $4",
            alarm.id,
            unsent,
            faults.first(),
            alarm.send_at
        )
        .execute(&self.store.pool)
        .await?;
        Ok(())
    }
}

#[async_trait::async_trait]
impl Duty for Notifier {
    async fn catch_up(&self) -> Result<()> {
        let due = sqlx::query_file_as!(Due, "src/alarms/claim_unsent.sql")
            .fetch_all(&self.store.pool)
            .await?;
        futures_util::future::try_join_all(due.into_iter().map(|alarm| self.send(alarm))).await?;
        Ok(())
    }

    fn only_observes(&self) -> bool {
        true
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
