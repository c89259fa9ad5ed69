//! Fills the register from a spreadsheet.

use accounts::{Actor, Right, audit};
use sheet::{Column, Row, Table, quoted};
use store::{Error, Result, Store};

use super::{Vessel, read_imo, write};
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

/// An identity that a spreadsheet took for a quantity, and wrote with separators, decimals or an
/// exponent.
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
#[tracing::instrument(skip_all)]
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
        .map_err(Error::caused_by)??;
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
