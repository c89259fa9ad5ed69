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
pub(crate) struct Cache(Arc<Mutex<HashMap<(TypeId, Uuid), Kept>>>);

impl Store {
    /// Counts every change of settings, on any node.
    pub async fn revision(&self) -> Result<i64> {
        Ok(sqlx::query_scalar!("select revision from installation")
            .fetch_one(&self.pool)
            .await?)
    }

    /// Settings that are at least as new as `revision`, loaded only if the kept ones are older.
    pub async fn cached<T: Send + Sync + 'static>(
        &self,
        key: Uuid,
        revision: i64,
        load: impl Future<Output = Result<T>>,
    ) -> Result<Arc<T>> {
        let shelf = || self.cache.0.lock().unwrap_or_else(PoisonError::into_inner);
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
