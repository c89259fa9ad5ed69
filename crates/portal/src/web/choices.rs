//! Lists of choices that several forms offer.

use accounts::{Actor, Provider, Standing, providers};
use chart::Navarea;
use egc::Region;
use store::{Result, Store};

use super::form::Choices;

pub fn navareas() -> Choices {
    Navarea::all()
        .map(|area| (area.number().to_string(), area.to_string()))
        .collect()
}

pub fn regions() -> Choices {
    Region::ALL
        .iter()
        .map(|region| (region.to_string(), region.to_string()))
        .collect()
}

/// The other registered providers that pass a test.
pub async fn neighbours(
    store: &Store,
    actor: &Actor,
    keep: impl Fn(&Provider) -> bool,
) -> Result<Choices> {
    let providers = providers::all_at_revision(store, actor.revision).await?;
    let is_neighbour = |other: &&Provider| {
        Some(other.id) != actor.provider_id()
            && other.is_enrolled()
            && other.standing == Standing::Active
    };
    let neighbours = providers
        .iter()
        .filter(is_neighbour)
        .filter(|other| keep(other));
    Ok(neighbours
        .map(|other| (other.id.to_string(), other.name.clone()))
        .collect())
}

/// S-124's, by their names.
pub fn subjects() -> Choices {
    let mut subjects: Choices = msi::Subject::all()
        .map(|subject| (subject.to_string(), subject.label().into()))
        .collect();
    subjects.sort_by(|one, other| one.1.cmp(&other.1));
    subjects
}
