//! The desk's home page.

use desk::watch::{Watch, watch};

use super::chart::Drawing;
use crate::prelude::*;

pub async fn show(visit: &Visit) -> Reply {
    let (store, actor) = visit.signed_in()?;
    let (watch, mut drawing) = (watch(store, actor).await?, Drawing::default());
    for message in &watch.in_force {
        drawing.text(&msi::Reading::of(&message.text, None), &message.title());
    }
    page!(visit, "Watch", "watch.html", watch: Watch = watch, drawing: Drawing = drawing, name: &'a str = &actor.provider_for(Right::Read)?.name)
}
