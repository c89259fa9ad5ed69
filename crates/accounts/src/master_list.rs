//! The master list of providers as CSV: a row for each certificate.

use std::collections::HashMap;

use sheet::{Column, DateOrder, Row, Table, read_date, read_flag};
use store::{Error, Result, Store};

use crate::certificates::{self, read_areas, read_coastal_areas};
use crate::{Actor, Certificate, Provider, Right, Stage, Standing, audit, providers};

const MOST_ROWS: usize = 5000;
const COLUMNS: [Column; 14] = [
    &["name", "provider"],
    &["kind", "type"],
    &["country"],
    &["contact"],
    &["stage"],
    &["standing", "status"],
    &["certificate", "certificate number"],
    &["issued", "issued on", "date"],
    &["ends", "ends on", "expires"],
    &["msi"],
    &["sar"],
    &["areas", "area"],
    &["coastal areas"],
    &["revoked"],
];

pub async fn export(store: &Store, actor: &Actor) -> Result<Vec<u8>> {
    actor.need(Right::Administer)?;
    let mut rows = Vec::new();
    let flag = |set: bool| String::from(if set { "yes" } else { "no" });
    for provider in providers::all(store).await? {
        for held in provider
            .certificates
            .iter()
            .map(Some)
            .chain(provider.certificates.is_empty().then_some(None))
        {
            let cell = |show: &dyn Fn(&Certificate) -> String| held.map(show).unwrap_or_default();
            rows.push([
                provider.name.clone(),
                provider.kind.to_string(),
                provider.country.clone(),
                provider.contact.clone(),
                provider.stage.to_string(),
                provider.standing.to_string(),
                cell(&|held| held.number.clone()),
                cell(&|held| held.issued_on.to_string()),
                cell(&|held| {
                    held.ends_on
                        .map(|last| last.to_string())
                        .unwrap_or_default()
                }),
                cell(&|held| flag(held.msi)),
                cell(&|held| flag(held.sar)),
                cell(&Certificate::area_list),
                cell(&Certificate::coastal_list),
                cell(&|held| flag(held.revoked)),
            ]);
        }
    }
    Ok(sheet::write_csv(COLUMNS.map(|names| names[0]), rows))
}

/// One provider for each row, with that row's certificate.
pub fn read(file: &[u8]) -> Result<Vec<Provider>> {
    let table = Table::read(file, &COLUMNS, 2)?;
    if table.rows().count() > MOST_ROWS {
        return Err(Error::refuse(
            "too-many",
            "file",
            format!("The limit is {MOST_ROWS} rows. Import the list in parts."),
        ));
    }
    let order = table.date_order(&["issued", "ends"]);
    Ok(table.each(|row| read_row(row, order))?)
}

fn read_row(row: Row, order: Option<DateOrder>) -> Result<Provider, String> {
    let mut provider = Provider::new(row.get("name"), row.read("kind", str::parse)?)
        .with_country(row.get("country"))
        .with_contact(row.get("contact"));
    provider.stage = row
        .optional("stage", str::parse)?
        .unwrap_or(Stage::Authorized);
    provider.standing = row
        .optional("standing", str::parse)?
        .unwrap_or(Standing::Active);
    if let Some(number) = row.optional("certificate", str::parse::<String>)? {
        let certificate = Certificate {
            ends_on: row.optional("ends", |date| read_date(date, order))?,
            msi: row.read("msi", read_flag)?,
            sar: row.read("sar", read_flag)?,
            areas: row.optional("areas", read_areas)?.unwrap_or_default(),
            coastal_areas: row
                .optional("coastal areas", read_coastal_areas)?
                .unwrap_or_default(),
            revoked: row.read("revoked", read_flag)?,
            ..Certificate::new(&number, row.read("issued", |date| read_date(date, order))?)
        };
        certificate.check().map_err(|why| why.to_string())?;
        provider.certificates.push(certificate);
    }
    provider
        .checked()
        .map_err(|why| format!("under name, country or contact: {why}"))
}

/// All or nothing; returns how many providers. Known ones are matched by name, and a file never
/// lifts a suspension or a revocation.
#[tracing::instrument(skip_all)]
pub async fn import(store: &Store, actor: &Actor, file: &[u8]) -> Result<usize> {
    actor.need(Right::Administer)?;
    let mut known: HashMap<_, _> = providers::all(store)
        .await?
        .into_iter()
        .map(|provider| (provider.name.to_lowercase(), provider))
        .collect();
    let mut tx = store.pool.begin().await?;
    let mut seen = std::collections::HashSet::new();
    for mut provider in read(file)? {
        let before = known
            .entry(provider.name.to_lowercase())
            .or_insert_with(|| provider.clone());
        provider.id = before.id;
        if provider.country.is_empty() {
            provider.country.clone_from(&before.country);
        }
        if provider.contact.is_empty() {
            provider.contact.clone_from(&before.contact);
        }
        providers::write(&mut tx, actor, &provider).await?;
        for certificate in &provider.certificates {
            certificates::write(&mut tx, actor, provider.id, certificate).await?;
        }
        before.stage = before.stage.max(provider.stage);
        before.standing = before.standing.max(provider.standing);
        let registered = provider.stage == Stage::Registered && provider.can_register(store);
        sqlx::query!(
            "update providers
             set standing = $2, stage = case when $3 then 'registered' else stage end
             where id = $1",
            provider.id,
            before.standing.name(),
            registered
        )
        .execute(&mut *tx)
        .await?;
        let detail = format!(
            "{}, {}",
            if registered {
                "registered"
            } else {
                "stage unchanged"
            },
            before.standing
        );
        audit::record_for(
            &mut tx,
            actor,
            Some(provider.id),
            "provider.import",
            &provider.name,
            &detail,
        )
        .await?;
        seen.insert(provider.id);
    }
    tx.commit().await?;
    Ok(seen.len())
}
