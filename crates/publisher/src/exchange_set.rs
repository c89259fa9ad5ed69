//! `s124.zip`: the datasets in force, or those that have changed, with their signatures.

use base64::prelude::{BASE64_STANDARD, Engine};
use msi::exchange::set::{Entry, Set, Signature};
use store::{Error, Mode, Result, digest};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;

use crate::Publisher;
use crate::signers::{self, Keyring, Signer};

/// For so long a fileless cancellation stays in the catalogue.
const LISTED_FOR: Duration = Duration::days(365);

#[non_exhaustive]
pub struct ExchangeSet {
    pub zip: Vec<u8>,
    /// The same for as long as the entries are, although each catalogue has a new signature.
    pub version: String,
}

struct Wanted {
    id: Uuid,
    is_ended: bool,
    is_made: bool,
    is_signed: bool,
}

impl Publisher {
    /// All that is in force or, with a time, what has started or ended since then.
    #[tracing::instrument(skip_all, fields(provider = %self.provider.id))]
    pub async fn exchange_set(&self, since: Option<OffsetDateTime>) -> Result<ExchangeSet> {
        let now = self.store.clock.now();
        let signer = signers::in_use(&self.store, &self.provider).await?;
        let wanted = sqlx::query_file_as!(
            Wanted,
            "src/exchange_set/wanted.sql",
            self.provider.id,
            now,
            since,
            now - LISTED_FOR,
            signer.id
        )
        .fetch_all(&self.store.pool)
        .await?;
        self.make_and_sign(&wanted, &signer).await?;
        let keyring = signers::keyring(&self.store, self.provider.id).await?;
        let entries = self.entries(&wanted, &keyring).await?;
        let version = version_of(&entries, signer.id);
        let set = Set {
            identifier: format!("S124-{version}"),
            agency: self.provider.name.clone(),
            producer_code: self.producer_code().await?,
            made_at: now,
            exercise: self.store.mode == Mode::Training,
            scheme_administrator: keyring.scheme_administrator(signer.id),
            certificates: keyring.certificates(),
            entries,
        };
        let catalogue = set.catalogue();
        let signature = signature(&keyring, signer.id, &signer.sign(catalogue.as_bytes())?);
        let zip = set.zip(&catalogue, &signature).map_err(Error::caused_by)?;
        Ok(ExchangeSet { zip, version })
    }

    async fn make_and_sign(&self, wanted: &[Wanted], signer: &Signer) -> Result<()> {
        let lacking = |has: fn(&Wanted) -> bool| -> Vec<Uuid> {
            let new = wanted.iter().filter(|one| !one.is_ended && !has(one));
            new.map(|one| one.id).collect()
        };
        let unsigned = lacking(|one| one.is_signed);
        if unsigned.is_empty() {
            return Ok(());
        }
        for message in self.messages(&lacking(|one| one.is_made)).await? {
            self.make_dataset(&message).await?;
        }
        let datasets = sqlx::query!(
            "select message_id, content
             from datasets
             where message_id = any($1)",
            &unsigned
        )
        .fetch_all(&self.store.pool)
        .await?;
        let ids: Vec<_> = datasets.iter().map(|one| one.message_id).collect();
        let signatures = datasets.iter().map(|one| signer.sign(&one.content));
        sqlx::query!(
            "insert into dataset_signatures (signer_id, message_id, signature)
             select $1, *
             from unnest($2::uuid[], $3::bytea[])
             order by 2
             on conflict do nothing",
            signer.id,
            &ids,
            &signatures.collect::<Result<Vec<_>>>()?
        )
        .execute(&self.store.pool)
        .await?;
        Ok(())
    }

    async fn entries(&self, wanted: &[Wanted], keyring: &Keyring) -> Result<Vec<Entry>> {
        let ids: Vec<_> = wanted.iter().map(|one| one.id).collect();
        let ended: Vec<_> = wanted.iter().map(|one| one.is_ended).collect();
        let rows = sqlx::query_file!("src/exchange_set/entries.sql", &ids, &ended)
            .fetch_all(&self.store.pool)
            .await?;
        let entries = rows.into_iter().map(|row| Entry {
            file_name: row.file_name,
            content: row.content,
            hash: hex::encode(row.hash),
            at: row.at,
            signatures: std::iter::zip(row.signers, row.signatures)
                .map(|(signer, der)| signature(keyring, signer, &der))
                .collect(),
        });
        Ok(entries.collect())
    }
}

fn signature(keyring: &Keyring, signer: Uuid, der: &[u8]) -> Signature {
    Signature {
        certificate_id: keyring.certificate_id(signer),
        encoded: BASE64_STANDARD.encode(der),
    }
}

fn version_of(entries: &[Entry], signer: Uuid) -> String {
    let mut summary = signer.to_string();
    for entry in entries {
        summary += &entry.hash;
        summary.push(if entry.content.is_some() { '+' } else { '-' });
    }
    hex::encode(&digest(summary)[..12])
}
