//! Certificates of the IMO's EGC Coordinating Panel, and their scans.

use std::collections::HashMap;

use chart::Navarea;
use sqlx::PgConnection;
use store::field::Checks;
use store::{Error, Result, Store};
use time::Date;
use uuid::Uuid;

use crate::{Actor, Right, audit, providers};

pub const SCAN_LIMIT: usize = 10 << 20;

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Certificate {
    pub id: Uuid,
    pub number: String,
    pub issued_on: Date,
    /// Its last day.
    pub ends_on: Option<Date>,
    pub msi: bool,
    pub sar: bool,
    pub areas: Vec<Navarea>,
    pub coastal_areas: Vec<(Navarea, char)>,
    pub revoked: bool,
    pub has_scan: bool,
}

impl Certificate {
    pub fn new(number: &str, issued_on: Date) -> Self {
        Self {
            id: Uuid::now_v7(),
            number: number.trim().into(),
            issued_on,
            ends_on: None,
            msi: false,
            sar: false,
            areas: vec![],
            coastal_areas: vec![],
            revoked: false,
            has_scan: false,
        }
    }

    pub fn is_valid_on(&self, day: Date) -> bool {
        !self.revoked && self.issued_on <= day && self.ends_on.is_none_or(|last| day <= last)
    }

    pub fn services(&self) -> &'static str {
        match (self.msi, self.sar) {
            (true, true) => "MSI and SAR",
            (true, false) => "MSI",
            _ => "SAR",
        }
    }

    /// `IV XII`.
    pub fn area_list(&self) -> String {
        self.areas
            .iter()
            .map(Navarea::to_string)
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// `IV-A IV-B`.
    pub fn coastal_list(&self) -> String {
        self.coastal_areas
            .iter()
            .map(|(area, letter)| format!("{area}-{letter}"))
            .collect::<Vec<_>>()
            .join(" ")
    }

    pub(crate) fn check(&self) -> Result<()> {
        let mut checks = Checks::default();
        checks.line("number", &self.number, 60);
        if !self.msi && !self.sar {
            checks.refuse(
                "msi",
                "A certificate is for MSI, SAR or both. Tick at least one.",
            );
        } else if self.msi && self.areas.is_empty() && self.coastal_areas.is_empty() {
            checks.refuse(
                "areas",
                "An MSI certificate names its areas or coastal areas. Give at least one.",
            );
        }
        if self.ends_on.is_some_and(|last| last < self.issued_on) {
            checks.refuse(
                "ends_on",
                "It ends before it was issued. Correct one of the dates.",
            );
        }
        checks.finish()
    }
}

fn words(typed: &str) -> impl Iterator<Item = &str> {
    typed
        .split(|c: char| c.is_whitespace() || ",;/+".contains(c))
        .filter(|word| !word.is_empty())
}

/// `IV, XII` or `4 12`.
pub fn read_areas(typed: &str) -> Result<Vec<Navarea>, String> {
    let areas = words(typed).map(|word| {
        Navarea::read(word).ok_or_else(|| {
            format!(
                "{} is no area. Use I to XXI, or 1 to 21.",
                sheet::quoted(word)
            )
        })
    });
    Ok(areas
        .collect::<Result<std::collections::BTreeSet<_>, _>>()?
        .into_iter()
        .collect())
}

/// `IV-A, IV-B` or `04A 04B`.
pub fn read_coastal_areas(typed: &str) -> Result<Vec<(Navarea, char)>, String> {
    let read = |word: &str| {
        let letter = word.chars().last().filter(char::is_ascii_alphabetic)?;
        Some((
            Navarea::read(word[..word.len() - 1].trim_end_matches('-'))?,
            letter.to_ascii_uppercase(),
        ))
    };
    let areas = words(typed).map(|word| {
        read(word).ok_or_else(|| {
            format!(
                "{} is no coastal area. Write the area and its letter: IV-A.",
                sheet::quoted(word)
            )
        })
    });
    Ok(areas
        .collect::<Result<std::collections::BTreeSet<_>, _>>()?
        .into_iter()
        .collect())
}

pub(crate) async fn load(
    store: &Store,
    provider: Option<Uuid>,
) -> Result<HashMap<Uuid, Vec<Certificate>>> {
    let rows = sqlx::query!(
        r#"select c.*, exists(select from certificate_scans where certificate_id = c.id) as "has_scan!"
           from certificates c where $1::uuid is null or provider_id = $1 order by issued_on, number"#,
        provider
    )
    .fetch_all(&store.pool)
    .await?;
    let mut found = HashMap::<_, Vec<_>>::new();
    for row in rows {
        found.entry(row.provider_id).or_default().push(Certificate {
            areas: row.areas.into_iter().filter_map(Navarea::new).collect(),
            coastal_areas: read_coastal_areas(&row.coastal_areas.join(" "))
                .map_err(Error::Internal)?,
            id: row.id,
            number: row.number,
            issued_on: row.issued_on,
            ends_on: row.ends_on,
            msi: row.msi,
            sar: row.sar,
            revoked: row.revoked_at.is_some(),
            has_scan: row.has_scan,
        });
    }
    Ok(found)
}

/// Records it, or corrects the provider's certificate of the same number. An authorized provider becomes certified.
pub async fn record(
    store: &Store,
    actor: &Actor,
    provider: Uuid,
    certificate: &Certificate,
    scan: Option<&[u8]>,
) -> Result<()> {
    actor.need(Right::Administer)?;
    providers::get(store, provider).await?;
    certificate.check()?;
    let mut tx = store.pool.begin().await?;
    let id = write(&mut tx, actor, provider, certificate).await?;
    if let Some(scan) = scan {
        let known = [
            (&b"%PDF-"[..], "application/pdf"),
            (b"\x89PNG", "image/png"),
            (b"\xFF\xD8\xFF", "image/jpeg"),
        ];
        let found = known
            .iter()
            .find(|(magic, _)| scan.starts_with(magic) && scan.len() <= SCAN_LIMIT);
        let (_, media_type) = found.ok_or_else(|| {
            Error::refuse(
                "bad-scan",
                "scan",
                "The scan must be a PDF, PNG or JPEG file of 10 MB or less.",
            )
        })?;
        sqlx::query!(
            "insert into certificate_scans values ($1, $2, $3)
             on conflict (certificate_id) do update set media_type = $2, content = $3",
            id,
            media_type,
            scan
        )
        .execute(&mut *tx)
        .await?;
    }
    Ok(tx.commit().await?)
}

pub(crate) async fn write(
    tx: &mut PgConnection,
    actor: &Actor,
    provider: Uuid,
    certificate: &Certificate,
) -> Result<Uuid> {
    let areas: Vec<i16> = certificate
        .areas
        .iter()
        .map(|area| area.number().into())
        .collect();
    let coastal: Vec<_> = certificate
        .coastal_areas
        .iter()
        .map(|(area, letter)| format!("{:02}{letter}", area.number()))
        .collect();
    let id = sqlx::query_scalar!(
        "with certified as (update providers set stage = 'certified' where id = $2 and stage = 'authorized')
         insert into certificates as c values ($1, $2, $3, $4, $5, $6, $7, $8, $9, case when $10 then now() end)
         on conflict (provider_id, number) do update
         set issued_on = $4, ends_on = $5, msi = $6, sar = $7, areas = $8, coastal_areas = $9,
             revoked_at = coalesce(c.revoked_at, excluded.revoked_at)
         returning id",
        certificate.id,
        provider,
        certificate.number,
        certificate.issued_on,
        certificate.ends_on,
        certificate.msi,
        certificate.sar,
        &areas,
        &coastal,
        certificate.revoked
    )
    .fetch_one(&mut *tx)
    .await?;
    let end = certificate
        .ends_on
        .map_or("further notice".into(), |last| last.to_string());
    let detail = format!(
        "{} from {} to {end}: {} {}",
        certificate.services(),
        certificate.issued_on,
        certificate.area_list(),
        certificate.coastal_list()
    );
    audit::record_for(
        tx,
        actor,
        Some(provider),
        "certificate.record",
        &certificate.number,
        detail.trim(),
    )
    .await?;
    Ok(id)
}

/// Returns its provider.
pub async fn revoke(store: &Store, actor: &Actor, id: Uuid) -> Result<Uuid> {
    actor.need(Right::Administer)?;
    let mut tx = store.pool.begin().await?;
    let revoked = sqlx::query!(
        "update certificates set revoked_at = coalesce(revoked_at, now()) where id = $1 returning provider_id, number",
        id
    )
    .fetch_optional(&mut *tx)
    .await?
    .ok_or(Error::NotFound("certificate"))?;
    audit::record_for(
        &mut tx,
        actor,
        Some(revoked.provider_id),
        "certificate.revoke",
        &revoked.number,
        "",
    )
    .await?;
    tx.commit().await?;
    Ok(revoked.provider_id)
}

/// Its media type and content.
pub async fn scan(store: &Store, actor: &Actor, id: Uuid) -> Result<(String, Vec<u8>)> {
    let found = sqlx::query!("select provider_id, media_type, content from certificate_scans join certificates on id = certificate_id where id = $1", id)
        .fetch_optional(&store.pool).await?.ok_or(Error::NotFound("scan"))?;
    actor.oversees(Some(found.provider_id))?;
    Ok((found.media_type, found.content))
}
