//! Slows guessing down without letting anyone lock another out.
//!
//! A source is refused for a while; an account as a whole is only delayed. A device that has signed
//! in to the account before is counted by itself, so nothing that others do touches it.

use std::time::Duration;

use store::{Error, Result, Store, digest};

const FREE_FOR_ACCOUNT: i32 = 5;
const FREE_FOR_SOURCE: i32 = 30;
const LONGEST_WAIT: i64 = 300;
/// A program that guesses without a pause would otherwise keep Postgres busy with its refusals.
const REFUSAL_DELAY: Duration = Duration::from_millis(100);

pub(crate) struct Attempt {
    own: Vec<u8>,
    shared: Vec<Vec<u8>>,
}

/// Counts the attempt as failed from the start, so that parallel guesses gain nothing.
pub(crate) async fn begin(
    store: &Store,
    username: &str,
    source: &str,
    device: Option<&str>,
) -> Result<Attempt> {
    let source = network_of(source);
    let key = |parts: &[&str]| digest(parts.join("\n"));
    if let Some(device) = device {
        let attempt = Attempt {
            own: key(&["device", device]),
            shared: vec![],
        };
        count(store, &attempt.own, FREE_FOR_ACCOUNT).await?;
        return Ok(attempt);
    }
    let of_source = key(&["source", &source]);
    let of_account = key(&["account", username]);
    let own = key(&["pair", &source, username]);
    count(store, &of_source, FREE_FOR_SOURCE).await?;
    count(store, &own, FREE_FOR_ACCOUNT).await?;
    let failures = count(store, &of_account, i32::MAX).await?;
    if failures > FREE_FOR_ACCOUNT {
        tokio::time::sleep(
            Duration::from_millis(250) * (failures - FREE_FOR_ACCOUNT).min(12).unsigned_abs(),
        )
        .await;
    }
    Ok(Attempt {
        own,
        shared: vec![of_source, of_account],
    })
}

/// One IPv6 customer holds a whole /64.
fn network_of(source: &str) -> String {
    source.parse::<std::net::Ipv6Addr>().map_or_else(
        |_| source.into(),
        |address| format!("{:x}", address.to_bits() >> 64),
    )
}

async fn count(store: &Store, key: &[u8], free: i32) -> Result<i32> {
    let counted = sqlx::query_file!("src/throttle/count.sql", key, free, LONGEST_WAIT as f64)
        .fetch_one(&store.pool)
        .await?;
    let over = counted
        .before
        .unwrap_or(free)
        .saturating_sub(free)
        .clamp(0, 19);
    if let Some(failures) = counted.now {
        return Ok(failures);
    }
    tokio::time::sleep(REFUSAL_DELAY).await;
    Err(Error::TooMany {
        seconds: (2_i64 << over).min(LONGEST_WAIT).unsigned_abs(),
    })
}

impl Attempt {
    pub async fn succeeded(self, store: &Store) -> Result<()> {
        sqlx::query!("delete from sign_in_failures where key = $1", self.own)
            .execute(&store.pool)
            .await?;
        for key in self.shared {
            sqlx::query!(
                "update sign_in_failures
                 set count = greatest(count - 1, 0)
                 where key = $1",
                key
            )
            .execute(&store.pool)
            .await?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_of_one_ipv6_customer_are_one_source() {
        assert_eq!(network_of("2001:db8::1"), network_of("2001:db8::ffff"));
    }

    #[test]
    fn ipv4_neighbours_are_two_sources() {
        assert_ne!(network_of("192.0.2.1"), network_of("192.0.2.2"));
    }
}
