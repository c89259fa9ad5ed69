//! The register of vessels. It is for rescue centres alone, and each look-up is audited.

use std::collections::BTreeMap;

use accounts::{Actor, Right, audit};
use chart::Position;
use sheet::{Column, Row, Table, quoted};
use sqlx::PgConnection;
use store::{Error, Result, Store};
use time::OffsetDateTime;

use crate::Casualty;
use crate::casualty::{mmsi, ship_name};

const MOST_ROWS: usize = 500_000;
const COLUMNS: [Column; 7] = [
    &["name", "vessel name", "ship name", "vessel", "ship"],
    &["mmsi", "mmsi number"],
    &["imo", "imo number", "imo no"],
    &["call sign"],
    &["mobile", "mobile number", "imn", "inmarsat number", "phone"],
    &["flag"],
    &["type", "ship type", "vessel type"],
];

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
            let fits = body
                .iter()
                .zip((2..=7).rev())
                .map(|(digit, weight)| digit * weight)
                .sum::<u32>()
                % 10
                == check;
            fits.then_some(number).ok_or_else(|| {
                format!(
                    "{} fails its check digit, so one digit is wrong. Check it.",
                    quoted(typed)
                )
            })
        }
        _ => Err(format!(
            "{} is no IMO number, which has seven digits.",
            quoted(typed)
        )),
    }
}

/// How a ship is keyed, and how people know it, from its MMSI or mobile number.
pub(crate) async fn identify(store: &Store, typed: &str) -> Result<(String, String)> {
    let named = ship_name(typed).ok_or_else(|| {
        Error::refuse(
            "bad-value",
            "ship",
            "Name the ship by its MMSI or its mobile number.",
        )
    })?;
    let found = sqlx::query!(
        "select ship, name from vessels where ship = $1 or mobile = $1 order by ship <> $1 limit 1",
        named
    )
    .fetch_optional(&store.pool)
    .await?;
    Ok(found.map_or((named.clone(), named), |found| {
        (
            found.ship.clone(),
            found.name.map_or(found.ship.clone(), |name| {
                format!("{name} ({})", found.ship)
            }),
        )
    }))
}

/// What the register knows of a casualty.
pub(crate) async fn known_of(store: &Store, reported: &Casualty) -> Result<Casualty> {
    let found = sqlx::query!(
        "select name, mmsi, imo, call_sign, mobile from vessels where ship = any($1) or mobile = any($1) order by ship <> all($1) limit 1",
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

/// By name or the start of its words, MMSI, IMO number, call sign or mobile number; each with its last fix.
pub async fn search(
    store: &Store,
    actor: &Actor,
    typed: &str,
) -> Result<Vec<(Vessel, Option<(Position, OffsetDateTime)>)>> {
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
    let rows = sqlx::query!(
        r#"with found as (
               select ship, 0 as rank from vessels where ship = $1 or mobile = $1 or call_sign = $1 or imo = $2
               union all select ship, 0 from fixes where ship = $1
               union all (select ship, 1 from vessels where $3 <> '' and words_of(name) @@ to_tsquery('simple', $3) limit 500))
           select ship as "ship!", name, mmsi, imo, call_sign, mobile, flag, kind, place[1] as lat, place[0] as lon, at as "at?"
           from (select ship, min(rank) as rank from found group by ship) f left join vessels using (ship) left join fixes using (ship)
           order by rank, length(name), name limit 50"#, ship_name(typed), read_imo(typed).ok(), words.join(" & ")
    ).fetch_all(&store.pool).await?;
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

/// An identity that a spreadsheet took for a quantity, and wrote with separators, decimals or an exponent.
fn undressed(cell: &str) -> Result<String, String> {
    let dressed = cell.contains(['E', 'e', '.', ',', '\'']);
    if dressed {
        sheet::read_whole(cell).map(|number| number.to_string())
    } else {
        Ok(cell.into())
    }
}

fn read_row(row: Row) -> Result<Vessel, String> {
    let text = |column| {
        row.optional(column, |cell| {
            Some(cell.replace(char::is_whitespace, " "))
                .filter(|cell| cell.len() <= 200 && !cell.contains(char::is_control))
                .ok_or("it is too long, or holds a control character.")
        })
    };
    let mmsi = row.optional("mmsi", |cell| {
        mmsi(&undressed(cell)?)
            .ok_or_else(|| format!("{} is no MMSI, which has nine digits.", quoted(cell)))
    })?;
    let imo = row.optional("imo", |cell| read_imo(&undressed(cell)?))?;
    let mobile = row.optional("mobile", |cell| {
        ship_name(&undressed(cell)?).ok_or_else(|| format!("{} is no mobile number.", quoted(cell)))
    })?;
    let call_sign = row.optional("call sign", |cell| {
        ship_name(cell).ok_or_else(|| format!("{} is no call sign.", quoted(cell)))
    })?;
    let ship = mmsi
        .clone()
        .or(mobile.clone())
        .or(imo.as_ref().map(|imo| format!("IMO{imo}")))
        .or(call_sign.clone())
        .ok_or("it has no MMSI, mobile number, IMO number or call sign.")?;
    Ok(Vessel {
        ship,
        name: text("name")?,
        mmsi,
        imo,
        call_sign,
        mobile,
        flag: text("flag")?,
        kind: text("type")?,
    })
}

/// Adds and updates, all or nothing, and returns how many. `progress` is told of each batch.
pub async fn import(
    store: &Store,
    actor: &Actor,
    file: &[u8],
    progress: impl Fn(usize, usize),
) -> Result<usize> {
    if !actor.may(Right::Administer) {
        actor.need(Right::Rescue)?;
    }
    let file = file.to_vec();
    let read = move || {
        Table::read(&file, &COLUMNS, 1)
            .map_err(|problem| vec![problem])?
            .each(read_row)
    };
    let vessels = tokio::task::spawn_blocking(read)
        .await
        .map_err(Error::internal)??;
    if vessels.len() > MOST_ROWS {
        return Err(Error::refuse(
            "too-many",
            "file",
            format!("The limit is {MOST_ROWS} vessels. Import them in parts."),
        ));
    }
    let mut tx = store.pool.begin().await?;
    for (batch, before) in vessels.chunks(5000).zip((0..).step_by(5000)) {
        write(&mut tx, batch, true).await?;
        progress(before + batch.len(), vessels.len());
        store.progress(actor.user, before + batch.len(), vessels.len());
    }
    audit::record(
        &mut tx,
        actor,
        "vessel.import",
        "",
        &format!("{} vessels", vessels.len()),
    )
    .await?;
    tx.commit().await?;
    Ok(vessels.len())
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
        merged
            .entry(&one.ship)
            .or_default()
            .iter_mut()
            .zip(fields)
            .for_each(|(kept, new)| *kept = new.or(*kept));
    }
    sqlx::query!(
        "insert into vessels as v select key, value->>0, value->>1, value->>2, value->>3, value->>4, value->>5, value->>6, $2 from jsonb_each($1)
         on conflict (ship) do update set registered = v.registered or $2,
             name = coalesce(case when v.registered and not $2 then v.name end, excluded.name, v.name),
             imo = coalesce(case when v.registered and not $2 then v.imo end, excluded.imo, v.imo),
             call_sign = coalesce(case when v.registered and not $2 then v.call_sign end, excluded.call_sign, v.call_sign),
             mmsi = coalesce(excluded.mmsi, v.mmsi), mobile = coalesce(excluded.mobile, v.mobile),
             flag = coalesce(excluded.flag, v.flag), kind = coalesce(excluded.kind, v.kind)",
        serde_json::json!(merged), registered
    ).execute(connection).await?;
    Ok(())
}
