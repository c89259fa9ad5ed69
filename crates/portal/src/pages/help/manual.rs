//! The pages and pictures of `docs/`. They are open to anyone, also to someone who cannot sign in.

use std::sync::LazyLock;

use askama::Template;
use store::Error;

use super::markdown::{Document, MANUAL};
use crate::web::download::{Cacheable, KnownVersions};
use crate::web::{Frame, Path, Reply, Routes, filters};

/// Daily work first. A page that is not named here comes after these.
const ORDER: [&str; 13] = [
    "training",
    "desk",
    "chart",
    "rescue",
    "monitoring",
    "reader",
    "publishing",
    "administration",
    "gateways",
    "operations",
    "security",
    "measurements",
    "architecture",
];

static CHAPTERS: LazyLock<Vec<Chapter>> = LazyLock::new(|| {
    let mut chapters: Vec<_> = Docs::iter().filter_map(|file| Chapter::of(&file)).collect();
    chapters.sort_by_key(|chapter| {
        let place = ORDER.iter().position(|name| *name == chapter.name);
        (place.unwrap_or(ORDER.len()), chapter.name.clone())
    });
    chapters
});

#[derive(rust_embed::Embed)]
#[folder = "../../docs"]
struct Docs;

struct Chapter {
    name: String,
    document: Document,
}

impl Chapter {
    fn of(file: &str) -> Option<Self> {
        let name = file.strip_suffix(".md")?.into();
        let document = Document::read(&String::from_utf8_lossy(&Docs::get(file)?.data));
        Some(Self { name, document })
    }
}

pub fn routes() -> Routes {
    Routes::signed_in()
        .get(MANUAL, contents)
        .get("/help/manual/{*name}", show)
}

#[derive(Template)]
#[template(path = "help/contents.html")]
struct ContentsPage<'a> {
    frame: &'a Frame,
    chapters: &'a [Chapter],
}

#[derive(Template)]
#[template(path = "help/chapter.html")]
struct ChapterPage<'a> {
    frame: &'a Frame,
    chapters: &'a [Chapter],
    shown: &'a Chapter,
}

async fn contents(frame: Frame) -> Reply {
    frame.show(&ContentsPage {
        frame: &frame,
        chapters: &CHAPTERS,
    })
}

async fn show(Path(name): Path<String>, known: KnownVersions, frame: Frame) -> Reply {
    let stem = name.trim_end_matches(".md");
    let Some(shown) = CHAPTERS.iter().find(|chapter| chapter.name == stem) else {
        return picture(&name, &known);
    };
    frame.show(&ChapterPage {
        frame: &frame,
        chapters: &CHAPTERS,
        shown,
    })
}

fn picture(name: &str, known: &KnownVersions) -> Reply {
    let file = Docs::get(name).ok_or(Error::NotFound("page"))?;
    Ok(known.answer(Cacheable {
        media: file.metadata.mimetype(),
        version: &hex::encode(&file.metadata.sha256_hash()[..12]),
        caching: "no-cache",
        content: file.data.to_vec().into(),
    }))
}
