//! All the certificates that a provider has signed under, named as a catalogue refers to them.

use std::collections::HashMap;

use base64::prelude::{BASE64_STANDARD, Engine};
use msi::exchange::set::Certificate;
use store::{Result, Store};
use uuid::Uuid;

use super::files::Facts;

#[derive(Default)]
pub(crate) struct Keyring {
    certificates: Vec<Certificate>,
    /// Each signer's own, by its place in the list.
    own: HashMap<Uuid, usize>,
}

pub(crate) async fn keyring(store: &Store, provider: Uuid) -> Result<Keyring> {
    // The oldest first, so that a certificate keeps its name when a namesake follows it.
    let signers = sqlx::query!(
        "select id, certificates
         from signers
         where provider_id = $1
         order by id",
        provider
    )
    .fetch_all(&store.pool)
    .await?;
    let mut keyring = Keyring::default();
    for signer in signers {
        let places: Vec<_> = signer
            .certificates
            .iter()
            .map(|der| keyring.add(der))
            .collect();
        keyring
            .own
            .extend(places.first().map(|own| (signer.id, *own)));
    }
    Ok(keyring)
}

impl Keyring {
    fn add(&mut self, der: &[u8]) -> usize {
        let encoded = BASE64_STANDARD.encode(der);
        let place = self.certificates.len();
        if let Some(known) = self
            .certificates
            .iter()
            .position(|one| one.encoded == encoded)
        {
            return known;
        }
        let facts = Facts::of(der);
        let mut id = facts
            .as_ref()
            .map(|facts| facts.name.clone())
            .unwrap_or_default();
        if id.is_empty() || self.certificates.iter().any(|one| one.id == id) {
            id = format!("{id}:{}", place + 1);
        }
        self.certificates.push(Certificate {
            id,
            issuer: facts.map(|facts| facts.issuer).unwrap_or_default(),
            encoded,
        });
        place
    }

    pub fn certificates(&self) -> Vec<Certificate> {
        self.certificates.clone()
    }

    fn of(&self, signer: Uuid) -> Option<&Certificate> {
        self.certificates.get(*self.own.get(&signer)?)
    }

    pub fn certificate_id(&self, signer: Uuid) -> String {
        self.of(signer)
            .map(|own| own.id.clone())
            .unwrap_or_default()
    }

    /// The issuer at the top of the signer's chain.
    pub fn scheme_administrator(&self, signer: Uuid) -> String {
        let issuer_of =
            |below: &&Certificate| self.certificates.iter().find(|one| one.id == below.issuer);
        let chain = std::iter::successors(self.of(signer), issuer_of);
        let top = chain.take(self.certificates.len()).last();
        top.map(|top| top.issuer.clone()).unwrap_or_default()
    }
}
