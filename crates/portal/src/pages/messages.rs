//! The list of messages, each one's page, and what can be done there.

mod cancel;
mod copy;
mod decide;
mod list;
mod show;
mod timeline;

use crate::web::Routes;

/// A message's page and its decisions ask only for `Enter`, because the desk decides who may: an
/// administrator too, for a provider that is suspended.
pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/messages", list::list)
        .get("/messages/{id}", show::show)
        .get("/messages/{id}/copy", copy::copy)
        .post_form("/messages/{id}/cancel", cancel::cancel, show::show)
        .post("/messages/{id}/resend", decide::resend)
        .post_form(
            "/messages/{id}/broadcasts/{broadcast}",
            decide::decide,
            show::show,
        )
}
