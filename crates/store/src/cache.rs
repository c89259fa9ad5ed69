use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use uuid::Uuid;

use crate::{Result, Store};

struct Kept {
    revision: i64,
    value: Arc<dyn Any + Send + Sync>,
}

#[derive(Clone, Default)]
pub(crate) struct Cache {
    settings: Arc<Mutex<HashMap<(TypeId, Uuid), Kept>>>,
    shared: Arc<Mutex<HashMap<TypeId, Arc<dyn Any + Send + Sync>>>>,
}

impl Store {
    /// Counts every change of settings, on any node.
    pub async fn revision(&self) -> Result<i64> {
        Ok(sqlx::query_scalar!("select revision from installation")
            .fetch_one(&self.pool)
            .await?)
    }

    /// The one value of this type that all who use this store share. It is made at the first call.
    pub fn shared<T: Send + Sync + 'static>(&self, make: impl FnOnce() -> T) -> Arc<T> {
        let mut all = self
            .cache
            .shared
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let value = all
            .entry(TypeId::of::<T>())
            .or_insert_with(|| Arc::new(make()));
        value
            .clone()
            .downcast()
            .expect("it is kept under its own type")
    }

    /// Settings that are at least as new as `revision`, loaded only if the kept ones are older.
    pub async fn cached<T: Send + Sync + 'static>(
        &self,
        key: Uuid,
        revision: i64,
        load: impl Future<Output = Result<T>>,
    ) -> Result<Arc<T>> {
        let shelf = || {
            self.cache
                .settings
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        let key = (TypeId::of::<T>(), key);
        let kept = shelf()
            .get(&key)
            .filter(|kept| kept.revision >= revision)
            .map(|kept| kept.value.clone());
        if let Some(value) = kept.and_then(|value| value.downcast().ok()) {
            return Ok(value);
        }
        let value = Arc::new(Box::pin(load).await?);
        shelf().insert(
            key,
            Kept {
                revision,
                value: value.clone(),
            },
        );
        Ok(value)
    }
}
