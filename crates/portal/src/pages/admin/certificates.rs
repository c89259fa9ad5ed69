//! Recording and revoking a provider's certificates.

use accounts::{Certificate, certificates};
use axum::body::Bytes;
use axum_typed_multipart::TryFromMultipart;
use chart::Navarea;
use serde::{Deserialize, Deserializer};
use time::Date;
use uuid::Uuid;
use validator::Validate;

use super::{page_of, provider};
use crate::web::download::Download;
use crate::web::right::{Administer, Oversee};
use crate::web::{Done, Path, Reply, Routes, Upload, User, ValidForm, field};

pub fn routes() -> Routes {
    Routes::signed_in()
        .post_upload("/admin/providers/{id}/certificates", record, provider::show)
        .post("/admin/certificates/{id}/revoke", revoke)
        .get("/certificates/{id}/scan", download_scan)
}

#[derive(Deserialize, Validate)]
struct CertificateForm {
    number: String,
    #[serde(deserialize_with = "date")]
    issued_on: Date,
    #[serde(deserialize_with = "optional_date")]
    ends_on: Option<Date>,
    #[serde(deserialize_with = "field::ticked")]
    msi: bool,
    #[serde(deserialize_with = "field::ticked")]
    sar: bool,
    #[serde(deserialize_with = "areas")]
    areas: Vec<Navarea>,
    #[serde(deserialize_with = "coastal_areas")]
    coastal_areas: Vec<(Navarea, char)>,
}

#[derive(Default, TryFromMultipart)]
struct CertificateFiles {
    #[form_data(limit = "unlimited")]
    scan: Option<Bytes>,
}

fn date<'de, D: Deserializer<'de>>(field: D) -> Result<Date, D::Error> {
    field::read_with(field, |typed| sheet::read_date(typed, None))
}

fn optional_date<'de, D: Deserializer<'de>>(field: D) -> Result<Option<Date>, D::Error> {
    field::read_optional_with(field, |typed| sheet::read_date(typed, None))
}

fn areas<'de, D: Deserializer<'de>>(field: D) -> Result<Vec<Navarea>, D::Error> {
    field::read_with(field, certificates::read_areas)
}

fn coastal_areas<'de, D: Deserializer<'de>>(field: D) -> Result<Vec<(Navarea, char)>, D::Error> {
    field::read_with(field, certificates::read_coastal_areas)
}

async fn record(
    user: User<Administer>,
    Path(provider): Path<Uuid>,
    ValidForm(form): ValidForm<CertificateForm>,
    Upload(files): Upload<CertificateFiles>,
) -> Reply<Done> {
    let mut certificate = Certificate::new(&form.number, form.issued_on);
    certificate.ends_on = form.ends_on;
    certificate.msi = form.msi;
    certificate.sar = form.sar;
    certificate.areas = form.areas;
    certificate.coastal_areas = form.coastal_areas;
    let scan = files.scan.as_deref().filter(|scan| !scan.is_empty());
    certificates::record(&user.store, &user.actor, provider, &certificate, scan).await?;
    Ok(Done::to(page_of(provider), "The certificate is recorded."))
}

async fn revoke(user: User<Administer>, Path(id): Path<Uuid>) -> Reply<Done> {
    let provider = certificates::revoke(&user.store, &user.actor, id).await?;
    let notice =
        "The certificate is revoked. To stop its queued messages too, suspend the provider.";
    Ok(Done::to(page_of(provider), notice))
}

async fn download_scan(user: User<Oversee>, Path(id): Path<Uuid>) -> Reply<Download> {
    let (media, content) = certificates::scan(&user.store, &user.actor, id).await?;
    let extension = media.rsplit('/').next().unwrap_or_default();
    Ok(Download {
        name: format!("certificate.{extension}"),
        media,
        content,
    })
}
