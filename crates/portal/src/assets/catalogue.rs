//! Every asset, and one hash of them all.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::Write;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

use axum::body::Bytes;
use flate2::Compression;
use flate2::write::GzEncoder;
use sha2::{Digest, Sha256};
use tokio::sync::OnceCell;

use super::imports::{imports_of, with_styles_included};

const VERSION_LENGTH: usize = 12;
const ALL_STYLES: &str = "site.css";
/// A debug build reads `static/` from disk, so that a change needs no rebuild.
const READS_DISK: bool = cfg!(debug_assertions);
const READ_AGAIN_AFTER: Duration = Duration::from_secs(1);
/// Unoptimised, the best level takes seconds for the coastline.
const LEVEL: Compression = Compression::new(if cfg!(debug_assertions) { 3 } else { 9 });

#[derive(rust_embed::Embed)]
#[folder = "../../static"]
struct Files;

/// What `bundled::FILES` is made from. Its lock file holds the hash of each package, so this stands
/// for megabytes that would otherwise be read into memory at every start.
#[derive(rust_embed::Embed)]
#[folder = "../bundled"]
#[metadata_only = true]
struct BundledSources;

pub struct Catalogue {
    version: String,
    assets: BTreeMap<String, Asset>,
}

pub struct Asset {
    pub media: String,
    pub content: Bytes,
    imports: Vec<String>,
    gzipped: OnceCell<Option<Bytes>>,
}

struct Latest {
    catalogue: Arc<Catalogue>,
    read_at: Instant,
}

static LATEST: LazyLock<Mutex<Latest>> = LazyLock::new(|| {
    Mutex::new(Latest {
        catalogue: Arc::new(Catalogue::read()),
        read_at: Instant::now(),
    })
});

pub fn is_version(segment: &str) -> bool {
    segment.len() == VERSION_LENGTH && segment.bytes().all(|byte| byte.is_ascii_hexdigit())
}

impl Catalogue {
    pub fn current() -> Arc<Self> {
        let mut latest = LATEST.lock().unwrap_or_else(PoisonError::into_inner);
        if READS_DISK && latest.read_at.elapsed() > READ_AGAIN_AFTER {
            let on_disk = Self::read();
            // Otherwise the old one stays, with the files that it has compressed.
            if on_disk.version != latest.catalogue.version {
                latest.catalogue = Arc::new(on_disk);
            }
            latest.read_at = Instant::now();
        }
        latest.catalogue.clone()
    }

    fn read() -> Self {
        let mut hash = Sha256::new();
        let mut assets = BTreeMap::new();
        for name in Files::iter() {
            let Some(file) = Files::get(&name) else {
                continue;
            };
            hash.update(name.as_bytes());
            hash.update(file.metadata.sha256_hash());
            let content = match file.data {
                Cow::Borrowed(content) => Bytes::from_static(content),
                Cow::Owned(content) => content.into(),
            };
            let mut asset = Asset::new(file.metadata.mimetype(), content);
            if name.ends_with(".js") {
                asset.imports = imports_of(&name, &String::from_utf8_lossy(&asset.content));
            }
            assets.insert(name.into_owned(), asset);
        }
        if let Some(list) = assets.get(ALL_STYLES) {
            let content_of = |name: &str| Some(assets.get(name)?.content.as_ref());
            let styles = with_styles_included(&String::from_utf8_lossy(&list.content), content_of);
            assets.insert(ALL_STYLES.into(), Asset::new("text/css", styles.into()));
        }
        let sources = BundledSources::iter().filter(|name| !name.starts_with("node_modules/"));
        for source in sources.filter_map(|name| BundledSources::get(&name)) {
            hash.update(source.metadata.sha256_hash());
        }
        for &(name, media, content) in bundled::FILES {
            hash.update(format!("{name} {}", content.len()));
            assets.insert(name.into(), Asset::new(media, Bytes::from_static(content)));
        }
        Self {
            version: hex::encode(&hash.finalize()[..VERSION_LENGTH / 2]),
            assets,
        }
    }

    pub fn version(&self) -> &str {
        &self.version
    }

    pub fn get(&self, name: &str) -> Option<&Asset> {
        self.assets.get(name)
    }

    pub fn url(&self, name: &str) -> String {
        format!("/static/{}/{name}", self.version)
    }

    /// What a module imports, and what those import in turn.
    pub fn all_imports<'a>(&'a self, module: &'a str) -> Vec<&'a str> {
        let mut found = vec![module];
        let mut next = 0;
        while let Some(&name) = found.get(next) {
            for import in self.get(name).into_iter().flat_map(|asset| &asset.imports) {
                if !found.contains(&import.as_str()) {
                    found.push(import);
                }
            }
            next += 1;
        }
        found.split_off(1)
    }
}

impl Asset {
    fn new(media: &str, content: Bytes) -> Self {
        Self {
            media: media.into(),
            content,
            imports: Vec::new(),
            gzipped: OnceCell::new(),
        }
    }

    /// Made at the first request, and kept. None if it is no smaller.
    pub async fn gzipped(&self) -> Option<Bytes> {
        let compress = async || {
            let content = self.content.clone();
            let task = tokio::task::spawn_blocking(move || gzip(&content));
            task.await.ok().flatten()
        };
        self.gzipped.get_or_init(compress).await.clone()
    }
}

fn gzip(content: &[u8]) -> Option<Bytes> {
    let mut encoder = GzEncoder::new(Vec::new(), LEVEL);
    encoder.write_all(content).ok()?;
    let gzipped = encoder.finish().ok()?.into_boxed_slice();
    (gzipped.len() < content.len()).then(|| gzipped.into())
}
