//! The register of vessels. It is for rescue centres alone, and each look-up is audited.

mod spreadsheet;

use std::collections::BTreeMap;

use accounts::{Actor, Right, audit};
use chart::Position;
use sheet::quoted;
use sqlx::PgConnection;
use store::{Error, Result, Store};
use time::OffsetDateTime;

use crate::Casualty;
use crate::casualty::ship_name;
pub use spreadsheet::{Imported, import, import_and_report};
pub(crate) use spreadsheet::{left_out, read_mmsi};

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Vessel {
    /// Its MMSI or, without one, its mobile number, IMO number or call sign.
    pub ship: String,
    pub name: Option<String>,
    pub mmsi: Option<String>,
    pub imo: Option<String>,
    pub call_sign: Option<String>,
    pub mobile: Option<String>,
    pub flag: Option<String>,
    pub kind: Option<String>,
}

/// Where a ship last was, and when.
pub type LastFix = (Position, OffsetDateTime);

/// Seven digits, of which the last checks the others.
pub fn read_imo(typed: &str) -> Result<String, String> {
    let number = typed
        .to_uppercase()
        .trim()
        .trim_start_matches("IMO")
        .trim()
        .trim_end_matches(".0")
        .to_owned();
    let digits: Vec<u32> = number.chars().map_while(|c| c.to_digit(10)).collect();
    match digits[..] {
        [ref body @ .., check] if digits.len() == 7 && number.len() == 7 => {
            let weighted = body.iter().zip((2..=7).rev());
            let sum: u32 = weighted.map(|(digit, weight)| digit * weight).sum();
            if sum % 10 == check {
                Ok(number)
            } else {
                Err(format!(
                    "{} fails its check digit, so one digit is wrong. Check it.",
                    quoted(typed)
                ))
            }
        }
        _ => Err(format!(
            "{} is not an IMO number. An IMO number has seven digits.",
            quoted(typed)
        )),
    }
}

pub(crate) struct Identity {
    /// What the ship is stored under.
    pub key: String,
    /// How people know it.
    pub label: String,
}

/// From its MMSI or mobile number.
pub(crate) async fn identify(store: &Store, typed: &str) -> Result<Identity> {
    let named = ship_name(typed).ok_or_else(|| {
        Error::refuse(
            "bad-value",
            "ship",
            "Name the ship by its MMSI or its Inmarsat mobile number.",
        )
    })?;
    let found = sqlx::query!(
        "select ship, name
         from vessels
         where ship = $1 or mobile = $1
         order by ship <> $1
         limit 1",
        named
    )
    .fetch_optional(&store.pool)
    .await?;
    let Some(found) = found else {
        return Ok(Identity {
            key: named.clone(),
            label: named,
        });
    };
    let label = match found.name {
        Some(name) => format!("{name} ({})", found.ship),
        None => found.ship.clone(),
    };
    Ok(Identity {
        key: found.ship,
        label,
    })
}

/// The ship's key, and the other number that an incident knows it by. A message sent just before
/// closing must still reach it, so a closed incident counts for a day.
pub(crate) async fn numbers_of(store: &Store, typed: &str) -> Result<Vec<String>> {
    let key = identify(store, typed).await?.key;
    let since = store.clock.now() - time::Duration::DAY;
    let mut numbers = sqlx::query_file_scalar!("src/vessels/numbers.sql", key, since)
        .fetch_all(&store.pool)
        .await?;
    numbers.push(key);
    Ok(numbers)
}

/// What the register knows of a casualty.
pub(crate) async fn known_of(store: &Store, reported: &Casualty) -> Result<Casualty> {
    let found = sqlx::query!(
        "select name, mmsi, imo, call_sign, mobile
         from vessels
         where ship = any($1) or mobile = any($1)
         order by ship <> all($1)
         limit 1",
        &reported.ships()
    );
    Ok(found
        .fetch_optional(&store.pool)
        .await?
        .map(|row| Casualty {
            name: row.name,
            mmsi: row.mmsi,
            imo: row.imo,
            call_sign: row.call_sign,
            mobile: row.mobile,
            ..Casualty::default()
        })
        .unwrap_or_default())
}

/// By name or the start of its words, MMSI, IMO number, call sign or mobile number; each with its
/// last fix.
#[tracing::instrument(skip_all)]
pub async fn search(
    store: &Store,
    actor: &Actor,
    typed: &str,
) -> Result<Vec<(Vessel, Option<LastFix>)>> {
    actor.need(Right::RescueRead)?;
    if typed.len() > 100 {
        return Err(Error::refuse(
            "bad-value",
            "vessel",
            "Search for 100 characters at most.",
        ));
    }
    audit::record(
        &mut *store.pool.acquire().await?,
        actor,
        "vessel.look-up",
        typed,
        "",
    )
    .await?;
    let words: Vec<_> = typed
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(|word| format!("{word}:*"))
        .collect();
    let rows = sqlx::query_file!(
        "src/vessels/search.sql",
        ship_name(typed),
        read_imo(typed).ok(),
        words.join(" & ")
    )
    .fetch_all(&store.pool)
    .await?;
    if let Some(why) = read_imo(typed)
        .err()
        .filter(|why| rows.is_empty() && why.contains("check digit"))
    {
        return Err(Error::refuse(
            "bad-value",
            "vessel",
            format!("As an IMO number, {why}"),
        ));
    }
    Ok(rows
        .into_iter()
        .map(|row| {
            let fix = row
                .lat
                .zip(row.lon)
                .map(|(lat, lon)| Position::new(lat, lon))
                .zip(row.at);
            (
                Vessel {
                    ship: row.ship,
                    name: row.name,
                    mmsi: row.mmsi,
                    imo: row.imo,
                    call_sign: row.call_sign,
                    mobile: row.mobile,
                    flag: row.flag,
                    kind: row.kind,
                },
                fix,
            )
        })
        .collect())
}

/// What the register says stands; AIS only fills its gaps.
pub(crate) async fn write(
    connection: &mut PgConnection,
    vessels: &[Vessel],
    registered: bool,
) -> Result<()> {
    let mut merged = BTreeMap::<&str, [Option<&str>; 7]>::new();
    for one in vessels {
        let fields = [
            &one.name,
            &one.mmsi,
            &one.imo,
            &one.call_sign,
            &one.mobile,
            &one.flag,
            &one.kind,
        ]
        .map(Option::as_deref);
        let kept = merged.entry(&one.ship).or_default();
        for (kept, new) in kept.iter_mut().zip(fields) {
            *kept = new.or(*kept);
        }
    }
    sqlx::query_file!(
        "src/vessels/write.sql",
        serde_json::json!(merged),
        registered
    )
    .execute(connection)
    .await?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_imo_number_is_read_with_its_prefix() {
        assert_eq!(read_imo("imo 9074729").unwrap(), "9074729");
    }

    #[test]
    fn a_wrong_digit_in_an_imo_number_is_caught() {
        assert!(read_imo("9074728").unwrap_err().contains("check digit"));
    }
}
