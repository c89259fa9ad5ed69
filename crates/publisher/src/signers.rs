//! The certificate and key with which a provider signs its exchange sets.

mod files;
mod keyring;

use accounts::{Actor, Provider, Right, audit, providers};
use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::signature::EcdsaKeyPair;
use sqlx::PgConnection;
use store::{Error, Mode, Result, Store};
use time::OffsetDateTime;
use uuid::Uuid;

use files::{Credentials, Facts};
pub(crate) use keyring::{Keyring, keyring};

/// What may be shown of the signer in use.
#[derive(Debug)]
#[non_exhaustive]
pub struct Installed {
    pub name: String,
    pub issuer: String,
    pub ends_at: OffsetDateTime,
}

pub(crate) struct Signer {
    pub id: Uuid,
    key: EcdsaKeyPair,
}

impl Signer {
    /// In DER.
    pub fn sign(&self, content: &[u8]) -> Result<Vec<u8>> {
        let signature = self.key.sign(&SystemRandom::new(), content);
        Ok(signature.map_err(Error::caused_by)?.as_ref().into())
    }
}

/// It takes the place of the one before, whose key is erased.
#[tracing::instrument(skip_all, fields(%provider))]
pub async fn install(
    store: &Store,
    actor: &Actor,
    provider: Uuid,
    certificates: &[u8],
    key: &[u8],
) -> Result<Installed> {
    actor.need(Right::Administer)?;
    providers::get(store, provider).await?;
    let credentials = Credentials::read(certificates, key, OffsetDateTime::now_utc())?;
    let mut tx = store.pool.begin().await?;
    sqlx::query!(
        "update signers
         set sealed_key = null
         where provider_id = $1",
        provider
    )
    .execute(&mut *tx)
    .await?;
    if !insert(store, &mut tx, provider, &credentials).await? {
        let why = "Someone has installed another certificate since you opened this page. Check \
                   that one first.";
        return Err(Error::Conflict(why.into()));
    }
    let installed = Installed::from(credentials.facts);
    let until = format!("until {}", installed.ends_at.date());
    let name = &installed.name;
    audit::record_for(
        &mut tx,
        actor,
        Some(provider),
        "signer.install",
        name,
        &until,
    )
    .await?;
    tx.commit().await?;
    Ok(installed)
}

/// False if the provider has one in use.
async fn insert(
    store: &Store,
    tx: &mut PgConnection,
    provider: Uuid,
    credentials: &Credentials,
) -> Result<bool> {
    let id = Uuid::now_v7();
    let inserted = sqlx::query!(
        "insert into signers (id, provider_id, certificates, sealed_key, ends_at)
         values ($1, $2, $3, $4, $5)
         on conflict do nothing",
        id,
        provider,
        &credentials.certificates,
        store.vault.seal(id.as_bytes(), &credentials.key),
        credentials.facts.ends_at
    );
    Ok(inserted.execute(tx).await?.rows_affected() == 1)
}

pub async fn installed(store: &Store, provider: Uuid) -> Result<Option<Installed>> {
    let own = sqlx::query_scalar!(
        r#"select certificates[1] as "own!"
           from signers
           where provider_id = $1 and sealed_key is not null"#,
        provider
    )
    .fetch_optional(&store.pool)
    .await?;
    Ok(own.and_then(|der| Facts::of(&der)).map(Installed::from))
}

/// In training, it makes one if there is none.
pub(crate) async fn in_use(store: &Store, provider: &Provider) -> Result<Signer> {
    if let Some(signer) = stored(store, provider.id).await? {
        return Ok(signer);
    }
    if store.mode == Mode::Training {
        let credentials = Credentials::for_training()?;
        insert(
            store,
            &mut *store.pool.acquire().await?,
            provider.id,
            &credentials,
        )
        .await?;
    }
    let signer = stored(store, provider.id).await?;
    signer.ok_or(Error::NotFound("signed exchange set"))
}

async fn stored(store: &Store, provider: Uuid) -> Result<Option<Signer>> {
    let row = sqlx::query!(
        r#"select id, sealed_key as "sealed_key!"
           from signers
           where provider_id = $1 and sealed_key is not null"#,
        provider
    )
    .fetch_optional(&store.pool)
    .await?;
    let Some(row) = row else {
        return Ok(None);
    };
    let key = store.vault.unseal(row.id.as_bytes(), &row.sealed_key)?;
    Ok(Some(Signer {
        id: row.id,
        key: files::key_pair(&key).map_err(Error::caused_by)?,
    }))
}

impl From<Facts> for Installed {
    fn from(facts: Facts) -> Self {
        Self {
            name: facts.name,
            issuer: facts.issuer,
            ends_at: facts.ends_at,
        }
    }
}
