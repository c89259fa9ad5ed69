//! Certificates of the IMO's EGC Coordinating Panel, and their scans.

use sqlx::PgConnection;

use store::{Error, Result, Store};
use uuid::Uuid;

pub use crate::certificate::{Certificate, read_areas, read_coastal_areas};
use crate::{Actor, Right, audit, providers};

pub const SCAN_LIMIT: usize = 10 << 20;

/// Records it, or corrects the provider's certificate of the same number. An authorized provider
/// becomes certified.
#[tracing::instrument(skip_all, fields(%provider))]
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
        let media_type = media_type_of(scan)?;
        sqlx::query!(
            "insert into certificate_scans (certificate_id, media_type, content)
             values ($1, $2, $3)
             on conflict (certificate_id) do update
             set media_type = $2, content = $3",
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
    let id = sqlx::query_file_scalar!(
        "src/certificates/write.sql",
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
#[tracing::instrument(skip_all, fields(%id))]
pub async fn revoke(store: &Store, actor: &Actor, id: Uuid) -> Result<Uuid> {
    actor.need(Right::Administer)?;
    let mut tx = store.pool.begin().await?;
    let revoked = sqlx::query!(
        "update certificates
         set revoked_at = coalesce(revoked_at, now())
         where id = $1
         returning provider_id, number",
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
    let found = sqlx::query!(
        "select provider_id, media_type, content
         from certificate_scans
         join certificates on id = certificate_id
         where id = $1",
        id
    )
    .fetch_optional(&store.pool)
    .await?
    .ok_or(Error::NotFound("scan"))?;
    actor.oversees(Some(found.provider_id))?;
    Ok((found.media_type, found.content))
}

fn media_type_of(scan: &[u8]) -> Result<&'static str> {
    let fits = scan.len() <= SCAN_LIMIT;
    if fits && scan.starts_with(b"%PDF-") {
        Ok("application/pdf")
    } else if fits && scan.starts_with(b"\x89PNG") {
        Ok("image/png")
    } else if fits && scan.starts_with(b"\xFF\xD8\xFF") {
        Ok("image/jpeg")
    } else {
        Err(Error::refuse(
            "bad-scan",
            "scan",
            "The scan must be a PDF, PNG or JPEG file of 10 MB or less.",
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scan_is_known_by_its_first_bytes() {
        assert_eq!(media_type_of(b"%PDF-1.7").unwrap(), "application/pdf");
    }

    #[test]
    fn a_web_page_is_no_scan() {
        assert!(media_type_of(b"<html>").is_err());
    }
}
