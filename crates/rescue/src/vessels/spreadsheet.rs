//! Fills the register from a spreadsheet.

use std::fmt;

use accounts::{Actor, Right, audit};
use sheet::{Column, Row, Table, Unread, quoted};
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

/// So many of the parts left out are named in a notice.
const MOST_NAMED: usize = 10;

#[derive(Debug)]
#[non_exhaustive]
pub struct Imported {
    pub vessels: usize,
    /// The titles, columns and sheets that were not read.
    pub left_out: Vec<String>,
}

/// As a notice to the person who gave the file.
impl fmt::Display for Imported {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Vessels imported: {}.", self.vessels)?;
        if self.left_out.is_empty() {
            return Ok(());
        }
        let (named, others) = self.left_out.split_at(self.left_out.len().min(MOST_NAMED));
        write!(f, " Left out: {}", named.join("; "))?;
        if !others.is_empty() {
            write!(f, "; and {} more", others.len())?;
        }
        write!(f, ".")
    }
}

pub(crate) fn left_out(table: &Table) -> Vec<String> {
    let name = |unread: &Unread| format!("{}, {}", unread.place, quoted(&unread.text));
    table.unread().iter().map(name).collect()
}

pub(crate) fn read_mmsi(cell: &str) -> Result<String, String> {
    mmsi(&undressed(cell)?)
        .ok_or_else(|| format!("{} is not an MMSI. An MMSI has nine digits.", quoted(cell)))
}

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
                .ok_or("it is too long, or contains a control character.")
        })
    };
    let mmsi = row.optional("mmsi", read_mmsi)?;
    let imo = row.optional("imo", |cell| read_imo(&undressed(cell)?))?;
    let mobile = row.optional("mobile", |cell| {
        ship_name(&undressed(cell)?)
            .ok_or_else(|| format!("{} is not an Inmarsat mobile number.", quoted(cell)))
    })?;
    let call_sign = row.optional("call sign", |cell| {
        ship_name(cell).ok_or_else(|| format!("{} is not a call sign.", quoted(cell)))
    })?;
    let ship = mmsi
        .clone()
        .or(mobile.clone())
        .or(imo.as_ref().map(|imo| format!("IMO{imo}")))
        .or(call_sign.clone())
        .ok_or("it has no MMSI, Inmarsat mobile number, IMO number or call sign.")?;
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

/// As [`import_and_report`], but returns only how many.
pub async fn import(
    store: &Store,
    actor: &Actor,
    file: &[u8],
    progress: impl Fn(usize, usize),
) -> Result<usize> {
    Ok(import_and_report(store, actor, file, progress)
        .await?
        .vessels)
}

fn read_file(file: &[u8]) -> Result<(Vec<Vessel>, Imported)> {
    let table = Table::read(file, &COLUMNS, 1)?;
    let vessels = table.each(read_row)?;
    if vessels.is_empty() {
        return Err(Error::refuse(
            "nothing-read",
            "file",
            "The file has no vessel under its heading row. Check that it is the right file.",
        ));
    }
    let imported = Imported {
        vessels: vessels.len(),
        left_out: left_out(&table),
    };
    Ok((vessels, imported))
}

/// Adds and updates, all or nothing. `progress` is told of each batch.
#[tracing::instrument(skip_all)]
pub async fn import_and_report(
    store: &Store,
    actor: &Actor,
    file: &[u8],
    progress: impl Fn(usize, usize),
) -> Result<Imported> {
    if !actor.may(Right::Administer) {
        actor.need(Right::Rescue)?;
    }
    let file = file.to_vec();
    let (vessels, imported) = tokio::task::spawn_blocking(move || read_file(&file))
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
    audit::record(&mut tx, actor, "vessel.import", "", &imported.to_string()).await?;
    tx.commit().await?;
    Ok(imported)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_notice_names_what_was_left_out() {
        let (_, imported) = read_file(b"Our fleet\nname,mmsi,owner\nALPHA,999000001,Ada").unwrap();
        assert_eq!(
            imported.to_string(),
            "Vessels imported: 1. Left out: Line 1, \"Our fleet\"; Column 3, \"owner\"."
        );
    }

    #[test]
    fn a_heading_with_no_vessel_is_refused() {
        let why = read_file(b"name,mmsi\n").unwrap_err().to_string();
        assert!(why.contains("no vessel"));
    }
}
