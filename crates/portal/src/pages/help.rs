//! The allocation table and the repetition codes, straight from the types that enforce them.

use crate::prelude::*;

pub fn routes(routes: &mut Routes) {
    routes.get("/help", Right::Enter, async |visit: Visit| {
        page!(visit, "Codes", "help.html")
    });
}
