//! Work that only one node may do at a time.

use std::pin::pin;
use std::task::Poll;
use std::time::Duration;

use store::Result;
use tokio::time::Instant;

/// Real time, by the database's clock. The holder renews it while the dialogue lasts.
pub const LEASE: Duration = Duration::from_secs(12);

/// Runs the work while renewing the lease, and drops it if the job is lost. The time is looked at
/// before every step, so that a node woken from a freeze says nothing more to the station until it
/// knows that the job is still its own.
pub async fn while_held<T, Renewal: Future<Output = Result<bool>>>(
    mut renewed_at: Instant,
    renew: impl Fn() -> Renewal,
    work: impl Future<Output = T>,
) -> Option<T> {
    let mut work = pin!(work);
    let mut check_at = renewed_at + LEASE / 4;
    loop {
        let step = std::future::poll_fn(|context| {
            if Instant::now() < check_at {
                work.as_mut().poll(context).map(Some)
            } else {
                Poll::Ready(None)
            }
        });
        if let Ok(Some(done)) = tokio::time::timeout_at(check_at, step).await {
            return Some(done);
        }
        let asked_at = Instant::now();
        match tokio::time::timeout(LEASE / 6, renew()).await {
            Ok(Ok(true)) => renewed_at = asked_at,
            Ok(Ok(false)) => return None,
            _ if renewed_at.elapsed() > LEASE * 3 / 4 => return None,
            _ => {}
        }
        check_at = Instant::now() + LEASE / 4;
    }
}
