//! The embedded styles, scripts and coastline.

use std::borrow::Cow;

use axum::body::Bytes;
use store::Error;

use crate::web::download::{Cacheable, KnownVersions};
use crate::web::{Path, Reply, Routes};

#[derive(rust_embed::Embed)]
#[folder = "../../static"]
struct Files;

pub fn routes() -> Routes {
    Routes::open().get("/static/{*name}", file)
}

async fn file(Path(name): Path<String>, known: KnownVersions) -> Reply {
    let bundled = bundled::FILES.iter().find(|(listed, ..)| *listed == name);
    if let Some((_, media, content)) = bundled {
        return Ok(known.answer(Cacheable {
            media,
            version: &format!("{}-{}", env!("CARGO_PKG_VERSION"), content.len()),
            caching: "no-cache",
            content: Bytes::from_static(content),
        }));
    }
    let file = Files::get(&name).ok_or(Error::NotFound("file"))?;
    let content = match file.data {
        Cow::Borrowed(content) => Bytes::from_static(content),
        Cow::Owned(content) => content.into(),
    };
    Ok(known.answer(Cacheable {
        media: file.metadata.mimetype(),
        version: &hex::encode(&file.metadata.sha256_hash()[..12]),
        caching: "no-cache",
        content,
    }))
}
