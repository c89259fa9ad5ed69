//! How the text of a form's field becomes a value, for `#[serde(deserialize_with = "field::...")]`.

use std::fmt::Display;
use std::str::FromStr;

use serde::de::Error;
use serde::{Deserialize, Deserializer};
use time::{Duration, OffsetDateTime, Time};

/// For a field with a reader of its own.
pub fn read_with<'de, D: Deserializer<'de>, T, E: Display>(
    field: D,
    read: impl FnOnce(&str) -> Result<T, E>,
) -> Result<T, D::Error> {
    read(String::deserialize(field)?.trim()).map_err(Error::custom)
}

/// The same, for one that may be left empty.
pub fn read_optional_with<'de, D: Deserializer<'de>, T, E: Display>(
    field: D,
    read: impl FnOnce(&str) -> Result<T, E>,
) -> Result<Option<T>, D::Error> {
    read_with(field, |typed| {
        if typed.is_empty() {
            Ok(None)
        } else {
            read(typed).map(Some)
        }
    })
}

pub fn trimmed<'de, D: Deserializer<'de>>(field: D) -> Result<String, D::Error> {
    parsed(field)
}

pub fn ticked<'de, D: Deserializer<'de>>(field: D) -> Result<bool, D::Error> {
    Ok(!String::deserialize(field)?.is_empty())
}

/// Yes or no, however it is spelt. Empty is no.
pub fn flag<'de, D: Deserializer<'de>>(field: D) -> Result<bool, D::Error> {
    read_with(field, sheet::read_flag)
}

pub fn parsed<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
    field: D,
) -> Result<T, D::Error> {
    read_with(field, str::parse)
}

pub fn optional<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
    field: D,
) -> Result<Option<T>, D::Error> {
    read_optional_with(field, str::parse)
}

pub fn or_default<'de, D: Deserializer<'de>, T: FromStr<Err: Display> + Default>(
    field: D,
) -> Result<T, D::Error> {
    Ok(optional(field)?.unwrap_or_default())
}

/// Boxes under one name, or words with spaces between them.
pub fn several<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
    field: D,
) -> Result<Vec<T>, D::Error> {
    read_with(field, |values| {
        values.split_whitespace().map(str::parse).collect()
    })
}

pub fn optional_whole<'de, D: Deserializer<'de>, T: FromStr>(
    field: D,
) -> Result<Option<T>, D::Error> {
    read_optional_with(field, |typed| {
        typed.parse().map_err(|_| {
            format!(
                "{} is not a whole number that can be used here.",
                sheet::quoted(typed)
            )
        })
    })
}

pub fn time<'de, D: Deserializer<'de>>(field: D) -> Result<OffsetDateTime, D::Error> {
    read_with(field, |typed| sheet::read_time(typed, None))
}

pub fn optional_time<'de, D: Deserializer<'de>>(
    field: D,
) -> Result<Option<OffsetDateTime>, D::Error> {
    read_optional_with(field, |typed| sheet::read_time(typed, None))
}

/// The end of a period: a bare date takes in the whole of that day.
pub fn optional_end_time<'de, D: Deserializer<'de>>(
    field: D,
) -> Result<Option<OffsetDateTime>, D::Error> {
    read_optional_with(field, |typed| {
        sheet::read_time(typed, None).map(|at| {
            let is_bare_date = at.time() == Time::MIDNIGHT && !typed.contains(':');
            if is_bare_date { at + Duration::DAY } else { at }
        })
    })
}
