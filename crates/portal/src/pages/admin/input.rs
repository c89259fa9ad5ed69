//! What several of the administrator's forms take.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::str::FromStr;

use serde::Deserialize;
use serde::de::value::{Error as ValueError, StrDeserializer};
use store::{Error, Result};
use validator::Validate;

use crate::web::field;

/// A form whose fields are named at run time, such as one for each gateway.
#[derive(Deserialize, Validate)]
#[serde(transparent)]
pub struct NamedFields {
    values: BTreeMap<String, String>,
}

impl NamedFields {
    pub fn read<T, E: Display>(
        &self,
        name: &str,
        read: impl FnOnce(&str) -> Result<T, E>,
    ) -> Result<T> {
        let typed = self.values.get(name).map_or("", |value| value.trim());
        read(typed).map_err(|why| {
            if typed.is_empty() {
                Error::refuse("missing", name, store::field::MISSING)
            } else {
                Error::refuse("bad-value", name, why.to_string())
            }
        })
    }

    pub fn optional_whole<T: FromStr>(&self, name: &str) -> Result<Option<T>> {
        self.read(name, |typed| {
            field::optional_whole(StrDeserializer::<ValueError>::new(typed))
        })
    }
}
