//! An S-100 exchange set of S-124 datasets: the ZIP file that a ship's chart display loads.

use std::io::{Cursor, Write};

use askama::Template;
use time::OffsetDateTime;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::{clock, stamp};

const DATASETS: &str = "S100_ROOT/S-124/DATASET_FILES";

pub struct Set {
    pub identifier: String,
    pub agency: String,
    pub producer_code: String,
    pub made_at: OffsetDateTime,
    pub exercise: bool,
    /// The name of the authority that ships trust.
    pub scheme_administrator: String,
    pub certificates: Vec<Certificate>,
    pub entries: Vec<Entry>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Certificate {
    pub id: String,
    pub issuer: String,
    /// DER, in base64.
    pub encoded: String,
}

pub struct Entry {
    pub file_name: String,
    /// None for a fileless cancellation.
    pub content: Option<Vec<u8>>,
    /// SHA-256, in hex.
    pub hash: String,
    /// When it was issued, or cancelled.
    pub at: OffsetDateTime,
    pub signatures: Vec<Signature>,
}

/// ECDSA on P-384, over the SHA-384 of a whole file.
pub struct Signature {
    pub certificate_id: String,
    /// DER, in base64.
    pub encoded: String,
}

#[derive(Template)]
#[template(path = "catalogue.xml")]
struct Catalogue<'a> {
    set: &'a Set,
}

#[derive(Template)]
#[template(path = "catalogue-signature.xml")]
struct CatalogueSignature<'a> {
    set: &'a Set,
    signature: &'a Signature,
}

impl Set {
    /// `CATALOG.XML`, which is to be signed as it is.
    pub fn catalogue(&self) -> String {
        Catalogue { set: self }.to_string()
    }

    pub fn zip(&self, catalogue: &str, signature: &Signature) -> std::io::Result<Vec<u8>> {
        let signed = CatalogueSignature {
            set: self,
            signature,
        };
        let options = SimpleFileOptions::default()
            .compression_method(CompressionMethod::Deflated)
            .compression_level(Some(1));
        let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
        let mut add = |name: &str, content: &[u8]| {
            zip.start_file(name, options)?;
            zip.write_all(content)
        };
        add("S100_ROOT/CATALOG.XML", catalogue.as_bytes())?;
        add("S100_ROOT/CATALOG.SIGN", signed.to_string().as_bytes())?;
        for entry in &self.entries {
            if let Some(content) = &entry.content {
                add(&format!("{DATASETS}/{}", entry.file_name), content)?;
            }
        }
        Ok(zip.finish()?.into_inner())
    }
}
