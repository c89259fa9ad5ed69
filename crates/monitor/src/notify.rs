//! Sends alarms out, by e-mail and by signed webhook.

mod webhook;

use accounts::{Actor, Mailer, Right, audit};
use ipnet::IpNet;
use reqwest::Url;
use serde_json::json;
use sqlx::types::Json;
use store::field::{one_line, tidied, validate};
use store::{Duty, Mode, Result, Store};
use time::OffsetDateTime;
use time::format_description::well_known::Rfc3339;
use uuid::Uuid;
use validator::{Validate, ValidationError};

use crate::alarms::{Facts, Kind};
pub use webhook::webhook_secret;

const MOST_ATTEMPTS: i32 = 10;

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    pub emails: Vec<String>,
    pub webhook: String,
    /// A forecast is due at each scheduled time.
    pub expects_forecasts: bool,
}

#[derive(Validate)]
struct Shape<'a> {
    #[validate(custom(function = "ten_addresses_at_most"))]
    emails: &'a [String],
    #[validate(
        length(max = 500),
        custom(function = "one_line"),
        custom(function = "web_address_or_empty")
    )]
    webhook: &'a str,
}

fn ten_addresses_at_most(emails: &[String]) -> Result<(), ValidationError> {
    if emails.len() <= 10 && emails.iter().all(|email| Mailer::is_address(email)) {
        return Ok(());
    }
    let words = "Give up to ten addresses such as watch@example.org, with spaces between them.";
    Err(ValidationError::new("email").with_message(words.into()))
}

fn web_address_or_empty(typed: &str) -> Result<(), ValidationError> {
    let is_web = Url::parse(typed).is_ok_and(|url| ["http", "https"].contains(&url.scheme()));
    if is_web || typed.is_empty() {
        return Ok(());
    }
    let words = "A webhook's address must have the form https://host/path.";
    Err(ValidationError::new("url").with_message(words.into()))
}

impl Settings {
    pub fn new(emails: Vec<String>, webhook: &str) -> Self {
        Self {
            emails,
            webhook: webhook.into(),
            expects_forecasts: false,
        }
    }

    #[must_use]
    pub fn expecting_forecasts(mut self, expects: bool) -> Self {
        self.expects_forecasts = expects;
        self
    }

    pub async fn of(store: &Store, actor: &Actor) -> Result<Self> {
        let found = sqlx::query_as!(
            Self,
            r#"select
                   emails,
                   webhook,
                   forecasts_checked_until is not null as "expects_forecasts!"
               from alarm_settings
               where provider_id = $1"#,
            actor.provider_for(Right::Manage)?.id
        );
        Ok(found.fetch_optional(&store.pool).await?.unwrap_or_default())
    }

    #[tracing::instrument(skip_all)]
    pub async fn save(&self, store: &Store, actor: &Actor) -> Result<()> {
        let provider = actor.provider_for(Right::Manage)?.id;
        let webhook = tidied(&self.webhook);
        validate(&Shape {
            emails: &self.emails,
            webhook: &webhook,
        })?;
        let mut tx = store.pool.begin().await?;
        sqlx::query!(
            "insert into alarm_settings as s (
                 provider_id, emails, webhook, forecasts_checked_until
             )
             values ($1, $2, $3, $4)
             on conflict (provider_id) do update
             set
                 emails = $2,
                 webhook = $3,
                 forecasts_checked_until = case
                     when $4 is not null then coalesce(s.forecasts_checked_until, $4)
                 end",
            provider,
            &self.emails,
            webhook,
            self.expects_forecasts.then(|| store.clock.now())
        )
        .execute(&mut *tx)
        .await?;
        audit::record(&mut tx, actor, "alarms.set", "", &self.emails.join(" ")).await?;
        Ok(tx.commit().await?)
    }
}

pub struct Notifier {
    pub store: Store,
    pub mailer: Mailer,
    /// Private networks that a webhook may reach after all.
    pub allowed: Vec<IpNet>,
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
        let raised_at = self.raised_at.format(&Rfc3339).ok();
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
            "raised_at": raised_at,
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
            "update alarms
             set unsent = $2, send_fault = $3
             where id = $1 and send_at = $4",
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
