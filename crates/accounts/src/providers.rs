//! The register of providers.

use std::sync::Arc;

use egc::named;
use sqlx::PgConnection;
use store::field::{Checks, one_line, printable, tidied, validate};
use store::{Error, Result, Signal, Store};
use uuid::Uuid;
use validator::Validate;

use crate::{Actor, Certificate, Right, audit, certificate};

named! {
    pub enum ProviderKind {
        Navarea = "navarea", "NAVAREA coordinator";
        SubArea = "sub-area", "Sub-area coordinator";
        National = "national", "National coordinator";
        Metarea = "metarea", "METAREA coordinator";
        Rcc = "rcc", "Rescue coordination centre";
        IcePatrol = "ice-patrol", "International Ice Patrol";
    }
}

named! {
    pub enum Stage {
        Authorized = "authorized", "Authorized";
        Certified = "certified", "Certified";
        Registered = "registered", "Registered";
    }
}

named! {
    pub enum Standing {
        Active = "active", "Active";
        Suspended = "suspended", "Suspended";
        Revoked = "revoked", "Revoked";
    }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Provider {
    pub id: Uuid,
    pub name: String,
    pub kind: ProviderKind,
    pub country: String,
    pub contact: String,
    pub stage: Stage,
    pub standing: Standing,
    pub requires_totp: bool,
    pub certificates: Vec<Certificate>,
}

#[derive(Validate)]
struct Shape<'a> {
    #[validate(length(min = 1, max = 100), custom(function = "one_line"))]
    name: &'a str,
    #[validate(length(max = 60), custom(function = "one_line"))]
    country: &'a str,
    #[validate(length(max = 1000), custom(function = "printable"))]
    contact: &'a str,
}

#[derive(Validate)]
struct Grounds<'a> {
    #[validate(length(min = 1, max = 300), custom(function = "one_line"))]
    reason: &'a str,
}

impl Provider {
    pub fn new(name: &str, kind: ProviderKind) -> Self {
        Self {
            id: Uuid::now_v7(),
            name: name.into(),
            kind,
            country: String::new(),
            contact: String::new(),
            stage: Stage::Authorized,
            standing: Standing::Active,
            requires_totp: false,
            certificates: vec![],
        }
    }

    #[must_use]
    pub fn with_country(mut self, country: &str) -> Self {
        self.country = country.into();
        self
    }

    #[must_use]
    pub fn with_contact(mut self, contact: &str) -> Self {
        self.contact = contact.into();
        self
    }

    pub async fn at_revision(store: &Store, id: Uuid, revision: i64) -> Result<Arc<Self>> {
        store.cached(id, revision, get(store, id)).await
    }

    pub(crate) fn checked(&self) -> Result<Self> {
        let name = tidied(&self.name);
        let country = tidied(&self.country);
        let contact = tidied(&self.contact);
        let shape = Shape {
            name: &name,
            country: &country,
            contact: &contact,
        };
        let checks = Checks::of(&shape).in_order(&["name", "country", "contact"]);
        checks.finish_with(Some(Self {
            name,
            country,
            contact,
            ..self.clone()
        }))
    }

    /// A rescue centre can enrol without a certificate.
    pub fn can_register(&self, store: &Store) -> bool {
        let today = store.clock.now().date();
        self.kind == ProviderKind::Rcc
            || self
                .certificates
                .iter()
                .any(|certificate| certificate.is_valid_on(today))
    }
}

pub async fn get(store: &Store, id: Uuid) -> Result<Provider> {
    load(store, Some(id))
        .await?
        .pop()
        .ok_or(Error::NotFound("provider"))
}

/// By name.
pub async fn all(store: &Store) -> Result<Vec<Provider>> {
    load(store, None).await
}

pub async fn all_at_revision(store: &Store, revision: i64) -> Result<Arc<Vec<Provider>>> {
    store.cached(Uuid::nil(), revision, all(store)).await
}

async fn load(store: &Store, id: Option<Uuid>) -> Result<Vec<Provider>> {
    let rows = sqlx::query!(
        r#"select
               id,
               name,
               kind as "kind: ProviderKind",
               country,
               contact,
               stage as "stage: Stage",
               standing as "standing: Standing",
               requires_totp
           from providers
           where $1::uuid is null or id = $1
           order by lower(name)"#,
        id
    )
    .fetch_all(&store.pool)
    .await?;
    let mut certificates = certificate::load(store, id).await?;
    Ok(rows
        .into_iter()
        .map(|row| Provider {
            certificates: certificates.remove(&row.id).unwrap_or_default(),
            id: row.id,
            name: row.name,
            kind: row.kind,
            country: row.country,
            contact: row.contact,
            stage: row.stage,
            standing: row.standing,
            requires_totp: row.requires_totp,
        })
        .collect())
}

/// Adds it, or changes its name, kind, country and contact.
#[tracing::instrument(skip_all)]
pub async fn save(store: &Store, actor: &Actor, provider: &Provider) -> Result<()> {
    actor.need(Right::Administer)?;
    let mut tx = store.pool.begin().await?;
    write(&mut tx, actor, &provider.checked()?).await?;
    Ok(tx.commit().await?)
}

pub(crate) async fn write(tx: &mut PgConnection, actor: &Actor, provider: &Provider) -> Result<()> {
    sqlx::query!(
        "insert into providers (id, name, kind, country, contact)
         values ($1, $2, $3, $4, $5)
         on conflict (id) do update
         set name = $2, kind = $3, country = $4, contact = $5",
        provider.id,
        provider.name,
        provider.kind.name(),
        provider.country,
        provider.contact
    )
    .execute(&mut *tx)
    .await
    .map_err(Error::if_taken(
        "name",
        "Another provider has this name. Choose another.",
    ))?;
    audit::record_for(
        tx,
        actor,
        Some(provider.id),
        "provider.save",
        &provider.name,
        provider.kind.label(),
    )
    .await
}

/// The last step, after which it can broadcast.
#[tracing::instrument(skip_all, fields(%id))]
pub async fn register(store: &Store, actor: &Actor, id: Uuid) -> Result<()> {
    actor.need(Right::Administer)?;
    let provider = get(store, id).await?;
    if !provider.can_register(store) {
        return Err(Error::refuse(
            "not-certified",
            "stage",
            "It has no valid certificate. Record one first.",
        ));
    }
    let mut tx = store.pool.begin().await?;
    sqlx::query!(
        "update providers
         set stage = 'registered'
         where id = $1",
        id
    )
    .execute(&mut *tx)
    .await?;
    audit::record_for(
        &mut tx,
        actor,
        Some(id),
        "provider.register",
        &provider.name,
        "",
    )
    .await?;
    Ok(tx.commit().await?)
}

/// Every request reads the standing, so a change reaches open sessions, tokens and keys at once.
#[tracing::instrument(skip_all, fields(%id))]
pub async fn set_standing(
    store: &Store,
    actor: &Actor,
    id: Uuid,
    standing: Standing,
    reason: &str,
) -> Result<()> {
    actor.need(Right::Administer)?;
    let provider = get(store, id).await?;
    let reason = tidied(reason);
    validate(&Grounds { reason: &reason })?;
    let mut tx = store.pool.begin().await?;
    sqlx::query!(
        "update providers
         set standing = $2
         where id = $1",
        id,
        standing.name()
    )
    .execute(&mut *tx)
    .await?;
    if standing == Standing::Revoked {
        sqlx::query!(
            "delete from sessions s using users u
             where u.id = s.user_id and u.provider_id = $1",
            id
        )
        .execute(&mut *tx)
        .await?;
    }
    audit::record_for(
        &mut tx,
        actor,
        Some(id),
        &format!("provider.{standing}"),
        &provider.name,
        &reason,
    )
    .await?;
    tx.commit().await?;
    store.signal(Signal::Watch(id));
    Ok(())
}

#[tracing::instrument(skip_all)]
pub async fn require_totp(store: &Store, actor: &Actor, required: bool) -> Result<()> {
    let provider = actor.provider_for(Right::Manage)?;
    if required {
        actor.need_own_totp()?;
    }
    let mut tx = store.pool.begin().await?;
    sqlx::query!(
        "update providers
         set requires_totp = $2
         where id = $1",
        provider.id,
        required
    )
    .execute(&mut *tx)
    .await?;
    audit::record(
        &mut tx,
        actor,
        "provider.totp",
        &provider.name,
        if required { "required" } else { "optional" },
    )
    .await?;
    Ok(tx.commit().await?)
}
