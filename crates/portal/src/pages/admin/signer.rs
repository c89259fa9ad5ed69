//! Installing the certificate and key that sign a provider's S-124 exchange sets.

use axum::body::Bytes;
use axum_typed_multipart::TryFromMultipart;
use publisher::signers;
use uuid::Uuid;

use super::{page_of, provider};
use crate::web::right::Administer;
use crate::web::{Done, Path, Reply, Routes, Upload, User};

pub fn routes() -> Routes {
    Routes::signed_in().post_upload("/admin/providers/{id}/signer", install, provider::show)
}

#[derive(Default, TryFromMultipart)]
struct SignerFiles {
    #[form_data(limit = "unlimited")]
    certificate: Option<Bytes>,
    #[form_data(limit = "unlimited")]
    key: Option<Bytes>,
}

async fn install(
    user: User<Administer>,
    Path(provider): Path<Uuid>,
    Upload(files): Upload<SignerFiles>,
) -> Reply<Done> {
    let certificate = files.certificate.unwrap_or_default();
    let key = files.key.unwrap_or_default();
    let installed =
        signers::install(&user.store, &user.actor, provider, &certificate, &key).await?;
    let notice = format!("It signs with this until {}.", installed.ends_at.date());
    Ok(Done::to(page_of(provider), notice))
}
