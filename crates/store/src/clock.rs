use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use time::{Duration, OffsetDateTime};

use crate::{Result, Signal};

/// The one clock that is handed down: UTC, plus however far an exercise has been advanced.
#[derive(Clone, Debug, Default)]
pub struct Clock {
    offset_us: Arc<AtomicI64>,
}

impl Clock {
    /// To the microsecond, so that a time comes back from Postgres as it went in.
    pub fn now(&self) -> OffsetDateTime {
        let now = OffsetDateTime::now_utc() + self.offset();
        now - Duration::nanoseconds((now.nanosecond() % 1000).into())
    }

    pub fn offset(&self) -> Duration {
        Duration::microseconds(self.offset_us.load(Ordering::SeqCst))
    }

    /// The clock never goes back: a smaller offset than the present one is ignored.
    pub fn advance_to(&self, offset: Duration) {
        self.offset_us
            .fetch_max(offset.whole_microseconds() as i64, Ordering::SeqCst);
    }
}

/// Work that falls due by the clock. An exercise steps from one due time to the next.
#[async_trait::async_trait]
pub trait Duty: Send + Sync {
    /// Does all that is due, and returns when it is done.
    async fn catch_up(&self) -> Result<()>;

    /// Far from the end of a long jump, the exercise is not followed `closely`, and need not stop
    /// for mere routine.
    async fn next_due(&self, _closely: bool) -> Result<Option<OffsetDateTime>> {
        Ok(None)
    }

    /// It sends nothing to ships, and looks back over whatever time has passed.
    fn only_observes(&self) -> bool {
        false
    }

    /// The signal on which it does not wait for its next turn.
    fn woken_by(&self) -> Option<Signal> {
        None
    }
}

/// A time in JSON that Postgres is to read.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub struct Stamp(#[serde(with = "time::serde::rfc3339")] pub OffsetDateTime);
