//! The upload of a form that has one file, in a field named `file`.

use axum::body::Bytes;
use axum_typed_multipart::TryFromMultipart;
use store::{Error, Result};

#[derive(Default, TryFromMultipart)]
pub struct OneFile {
    /// The route's limit applies.
    #[form_data(limit = "unlimited")]
    file: Option<Bytes>,
}

impl OneFile {
    /// A browser sends an empty file when none was chosen.
    pub fn optional(&self) -> Option<&[u8]> {
        self.file.as_deref().filter(|file| !file.is_empty())
    }

    pub fn required(&self) -> Result<&[u8]> {
        self.optional()
            .ok_or_else(|| Error::refuse("missing", "file", "Choose a file that is not empty."))
    }
}
