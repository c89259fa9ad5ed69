//! Browser libraries and Natural Earth's coastline. They are fetched at build time, so a running
//! portal fetches nothing.
//!
//! Start at `build.rs`, which gathers the files that this crate embeds.

macro_rules! fetched {
    ($path:literal) => {
        include_bytes!(concat!(env!("OUT_DIR"), "/", $path))
    };
}

/// At 1:110 million, as GeoJSON: enough to tell what is far inland.
pub static COARSE_LAND: &[u8] = fetched!("land-110m.json");

/// `coast.js` writes the call, with the names of the pieces that it has cut.
macro_rules! files_with {
    ($($piece:literal),*) => {
        &[
            (
                "leaflet.js",
                "text/javascript",
                fetched!("node_modules/leaflet/dist/leaflet.js"),
            ),
            (
                "leaflet.css",
                "text/css",
                fetched!("node_modules/leaflet/dist/leaflet.css"),
            ),
            (
                "leaflet-licence.txt",
                "text/plain",
                fetched!("node_modules/leaflet/LICENSE"),
            ),
            (
                "geoman.js",
                "text/javascript",
                fetched!("node_modules/@geoman-io/leaflet-geoman-free/dist/leaflet-geoman.min.js"),
            ),
            (
                "geoman.css",
                "text/css",
                fetched!("node_modules/@geoman-io/leaflet-geoman-free/dist/leaflet-geoman.css"),
            ),
            (
                "geoman-licence.txt",
                "text/plain",
                fetched!("node_modules/@geoman-io/leaflet-geoman-free/LICENSE"),
            ),
            ("land.json", "application/json", fetched!("land-50m.json")),
            $(($piece, "application/json", fetched!($piece)),)*
        ]
    };
}

/// Each file's name, media type and content.
pub static FILES: &[(&str, &str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/files.rs"));
