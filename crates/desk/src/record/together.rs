//! Messages that are issued at the same moment share one commit.

use std::sync::Arc;

use scheduler::queue::{self, Intake};
use store::{Batch, Error, Result, Store};

use super::{Record, Stored, run_statement};

/// Past this wait for a lock, a batch breaks up, so that one provider's lock holds no other's
/// message.
const PATIENCE: &str = "100ms";

/// The records that wait for one commit, and the connection that makes it.
struct Together {
    batch: Batch<Arc<Record>, Fate>,
    store: Store,
}

#[derive(Clone)]
enum Fate {
    /// None if it was left out for its twin.
    Committed(Option<Stored>),
    /// The fault may be another's, so each tries again alone.
    RolledBack,
    Unknown(String),
}

pub(super) async fn commit(record: Record, store: &Store) -> Result<Option<Stored>> {
    // Always the same connection, whose server process then has all that it needs in the
    // processor's cache.
    let shared = store.shared(|| Together {
        batch: Batch::default(),
        store: store.apart_by_index(1),
    });
    let record = Arc::new(record);
    let commit = |records| commit_all(&shared.store, records);
    match shared.batch.join(record.clone(), commit).await? {
        Fate::Committed(stored) => Ok(stored),
        Fate::RolledBack => record.commit_alone(store).await,
        Fate::Unknown(why) => Err(Error::Database(sqlx::Error::Protocol(why))),
    }
}

async fn commit_all(store: &Store, records: Vec<Arc<Record>>) -> Vec<Fate> {
    let records: Vec<&Record> = records.iter().map(AsRef::as_ref).collect();
    let mut intake = Intake::default();
    for record in &records {
        match record.cleared_by {
            Some(revision) => intake.add_and_claim(store, &record.broadcasts, revision),
            None => intake.add(&record.broadcasts),
        }
    }
    let all_stored = match run_statement(&store.pool, &records, &intake, Some(PATIENCE)).await {
        Ok(all_stored) => all_stored,
        Err(sqlx::Error::Database(_)) => return vec![Fate::RolledBack; records.len()],
        Err(fault) => return vec![Fate::Unknown(fault.to_string()); records.len()],
    };
    let mut fates = Vec::new();
    let mut messages = Vec::new();
    for record in &records {
        let stored = all_stored.iter().find(|stored| stored.id == record.id);
        fates.push(Fate::Committed(stored.cloned()));
        messages.extend(stored.map(|stored| queue::Stored {
            id: stored.id,
            heading: stored.heading.as_deref(),
            text: &record.text,
            revision: stored.revision,
        }));
    }
    intake.hand_on(store, &messages).await;
    fates
}
