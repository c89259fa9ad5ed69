//! Profiles that have been read. Compiling one's patterns takes longer than most dialogues do.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use egc::Problem;
use gateway::Profile;

const MOST_KEPT: usize = 200;

static BY_TEXT: Mutex<BTreeMap<String, Profile>> = Mutex::new(BTreeMap::new());

pub(crate) fn read(text: &str) -> Result<Profile, Problem> {
    let kept = || BY_TEXT.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(profile) = kept().get(text) {
        return Ok(profile.clone());
    }
    let profile = Profile::read(text)?;
    let mut kept = kept();
    if kept.len() >= MOST_KEPT {
        kept.clear();
    }
    kept.insert(text.into(), profile.clone());
    Ok(profile)
}
