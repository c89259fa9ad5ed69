//! One incident's page, and all that is done from it.
//!
//! Each action loads the incident before it looks at its form, so that another centre is told only
//! that there is no such incident.

mod broadcast;
mod charge;
mod offers;
mod page;
mod record;
mod regroup;
mod ships;

use uuid::Uuid;

use crate::web::{Done, Routes};
use page::{show, sitrep};

pub fn routes() -> Routes {
    Routes::signed_in()
        .get("/rescue/incidents/{id}", show)
        .get("/rescue/incidents/{id}/sitrep", sitrep)
        .post_form("/rescue/incidents/{id}/relay", broadcast::relay, show)
        .post_form("/rescue/incidents/{id}/correction", broadcast::relay, show)
        .post_form(
            "/rescue/incidents/{id}/coordination",
            broadcast::coordination,
            show,
        )
        .post_form(
            "/rescue/incidents/{id}/general-call",
            broadcast::general_call,
            show,
        )
        .post_form(
            "/rescue/incidents/{id}/acknowledge",
            charge::acknowledge,
            show,
        )
        .post_form("/rescue/incidents/{id}/share", charge::share, show)
        .post_form("/rescue/incidents/{id}/accept", charge::accept, show)
        .post_form("/rescue/incidents/{id}/decline", charge::decline, show)
        .post_form("/rescue/incidents/{id}/close", charge::close, show)
        .post_form("/rescue/incidents/{id}/details", record::correct, show)
        .post_form("/rescue/incidents/{id}/position", record::place, show)
        .post_form(
            "/rescue/incidents/{id}/disputed",
            record::accept_disputed,
            show,
        )
        .post_form("/rescue/incidents/{id}/join", regroup::join, show)
        .post_form("/rescue/incidents/{id}/part", regroup::part, show)
        .post_form("/rescue/incidents/{id}/unshare", charge::unshare, show)
        .post_form("/rescue/incidents/{id}/note", record::add_note, show)
        .post_form("/rescue/incidents/{id}/chat", ships::say, show)
        .post_form("/rescue/incidents/{id}/ships", ships::add, show)
        .post_form("/rescue/incidents/{id}/member", ships::set_member, show)
        .post_form("/rescue/incidents/{id}/message", ships::write, show)
}

pub fn page_of(incident: Uuid) -> String {
    format!("/rescue/incidents/{incident}")
}

/// To the part of the page that has just changed.
fn back_to(incident: Uuid, section: &str) -> Done {
    Done::quietly(format!("{}#{section}", page_of(incident)))
}
