//! What leaves by other ways than radio: S-124 datasets and exchange sets, CAP alerts and mail.
//!
//! Start at [`Publisher`], one provider's public side. The formats are in `msi::exchange`, and
//! nothing here can delay a broadcast.

mod alerts;
mod datasets;
mod exchange_set;
pub mod letters;
pub mod lists;
pub mod signers;

use accounts::Provider;
use desk::public::{self, Published};
use store::{Error, Result, Store};
use uuid::Uuid;

pub use exchange_set::ExchangeSet;

#[non_exhaustive]
pub struct Publisher {
    store: Store,
    pub provider: Provider,
    /// Of its public page.
    pub url: String,
}

impl Publisher {
    /// Not found, unless the provider publishes.
    pub async fn of(store: &Store, provider: Uuid, url: String) -> Result<Self> {
        Ok(Self {
            store: store.clone(),
            provider: public::publisher(store, provider).await?,
            url,
        })
    }

    pub async fn in_force(&self, selection: public::Selection) -> Result<Vec<Published>> {
        public::selected(&self.store, &self.provider, &self.url, selection).await
    }

    /// In force or not.
    pub async fn message(&self, id: Uuid) -> Result<Published> {
        let mut found = self.messages(&[id]).await?;
        found.pop().ok_or(Error::NotFound("warning"))
    }

    async fn messages(&self, ids: &[Uuid]) -> Result<Vec<Published>> {
        public::load(&self.store, &self.provider, &self.url, ids).await
    }
}
