//! Where a message comes from, if not straight from its sender.

use serde_json::json;
use store::{Error, Result, digest};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::Order;

#[derive(Default)]
pub(crate) struct Origin<'a> {
    pub once: Option<Once<'a>>,
    pub approves: Option<Reviewed<'a>>,
    /// A manager's standing order needs no approval.
    pub standing: bool,
    pub imported: Option<Imported>,
}

/// What makes a repeated request issue only one message.
pub(crate) struct Once<'a> {
    pub key: &'a str,
    pub order_hash: Vec<u8>,
}

/// The draft that a second person is approving, as it was when saved.
pub(crate) struct Reviewed<'a> {
    pub draft: Uuid,
    pub saved_at: OffsetDateTime,
    pub writer: &'a str,
}

/// A warning as its office first issued it.
#[derive(Clone, Copy)]
pub(crate) struct Imported {
    pub number: i32,
    pub year: i32,
    pub issued_at: OffsetDateTime,
}

impl<'a> Origin<'a> {
    pub fn keyed(key: Option<&'a str>, order: &Order) -> Result<Self> {
        let Some(key) = key else {
            return Ok(Self::default());
        };
        if key.is_empty() || key.len() > 200 {
            return Err(Error::refuse(
                "bad-value",
                "Idempotency-Key",
                "An idempotency key has 1 to 200 characters.",
            ));
        }
        let order_hash = digest(json!(order).to_string());
        Ok(Self {
            once: Some(Once { key, order_hash }),
            ..Self::default()
        })
    }
}
