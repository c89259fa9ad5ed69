//! A page for a secret that is shown once and never again.

use askama::Template;

use super::filters;
use super::frame::Frame;

#[derive(Template)]
#[template(path = "shared/shown-once.html")]
pub struct ShownOncePage<'a> {
    pub frame: &'a Frame,
    pub title: &'a str,
    pub words: &'a str,
    pub secret: &'a str,
    /// Where to go afterwards.
    pub back: &'a str,
}
