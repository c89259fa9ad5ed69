//! Which distress alerts go to a rescue centre, and who backs it up.

use rescue::centres;
use serde::Deserialize;
use uuid::Uuid;
use validator::Validate;

use super::{page_of, provider};
use crate::web::file::OneFile;
use crate::web::right::Administer;
use crate::web::{Done, Path, Reply, Routes, Upload, User, ValidForm, field};

pub fn routes() -> Routes {
    Routes::signed_in().post_upload("/admin/providers/{id}/region", set_region, provider::show)
}

#[derive(Deserialize, Validate)]
struct RegionForm {
    #[serde(deserialize_with = "field::optional")]
    backup: Option<Uuid>,
    #[serde(deserialize_with = "field::ticked")]
    is_default: bool,
}

async fn set_region(
    user: User<Administer>,
    Path(id): Path<Uuid>,
    ValidForm(form): ValidForm<RegionForm>,
    Upload(region): Upload<OneFile>,
) -> Reply<Done> {
    centres::set(
        &user.store,
        &user.actor,
        id,
        region.optional(),
        form.backup,
        form.is_default,
    )
    .await?;
    Ok(Done::to(
        page_of(id),
        "Saved. New alerts are routed with these settings.",
    ))
}
