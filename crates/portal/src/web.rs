//! What every feature shares: extractors, layers, and the frame round a page. Nothing here imports
//! a feature.
//!
//! A handler is an ordinary axum handler. Its first argument says who may call it
//! (`User<right::Send>` on a page, `Client<right::Send>` in the API), and the others say what it
//! takes (`Path`, `ValidForm`, `ValidQuery`).

pub mod airings;
mod backdrop;
pub mod body;
pub mod caller;
pub mod choices;
pub mod cookies;
pub mod detach;
pub mod download;
pub mod exercise;
pub mod failure;
pub mod failure_page;
pub mod field;
pub mod file;
pub mod filters;
pub mod form;
pub mod frame;
pub mod input;
pub mod layers;
pub mod notices;
pub mod origin;
pub mod posted;
pub mod refused;
pub mod right;
pub mod routes;
pub mod search;
pub mod shown_once;
mod unread;
pub mod viewer;

pub use caller::{Client, Source, User};
pub use cookies::{Cookies, Done};
pub use failure::{Failure, Reply};
pub use form::Choices;
pub use frame::Frame;
pub use input::{Path, Upload, ValidForm, ValidQuery};
pub use routes::Routes;
pub use viewer::Viewer;
