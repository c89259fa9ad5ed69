//! Sharing an incident with another centre, and handing it over.

use accounts::{Actor, Right};
use store::{Error, Result, Store};
use uuid::Uuid;

use crate::centres;
use crate::log::Change;

/// With `hand_over`, the other centre is also asked to take charge. Nothing changes until it
/// accepts.
#[tracing::instrument(skip_all, fields(%id))]
pub async fn share(
    store: &Store,
    actor: &Actor,
    id: Uuid,
    with: Uuid,
    hand_over: bool,
) -> Result<()> {
    let centres = centres::all(store, actor.revision).await?;
    let mut change = Change::by_leader(store, actor, id).await?;
    let other = centres.iter().find(|centre| {
        centre.provider.id == with && centre.is_on_watch() && Some(with) != actor.provider_id()
    });
    let name = &other
        .ok_or_else(|| {
            Error::refuse(
                "bad-value",
                "centre",
                "Choose another centre that is on watch.",
            )
        })?
        .provider
        .name;
    if change.bring_in(with).await? {
        change
            .log("shared", &format!("Shared with {name}."))
            .await?;
    }
    if hand_over {
        sqlx::query!(
            "update incidents
             set handover_to = $2
             where id = $1",
            id,
            with
        )
        .execute(&mut *change.tx)
        .await?;
        change
            .log("handover", &format!("Asked {name} to take charge."))
            .await?;
    }
    change.commit().await
}

#[tracing::instrument(skip_all, fields(%id))]
pub async fn answer_handover(store: &Store, actor: &Actor, id: Uuid, accept: bool) -> Result<()> {
    let centre = actor.provider_for(Right::Rescue)?.id;
    let mut change = Change::by_centre(store, actor, id).await?;
    if change.incident.handover_to != Some(centre) {
        return Err(Error::Conflict(
            "Nobody is asking your centre to take charge of this incident.".into(),
        ));
    }
    sqlx::query!(
        "update incidents
         set handover_to = null, centre_id = case when $3 then $2 else centre_id end
         where id = $1",
        id,
        centre,
        accept
    )
    .execute(&mut *change.tx)
    .await?;
    change
        .log(
            "handover",
            if accept {
                "Took charge."
            } else {
                "Declined to take charge."
            },
        )
        .await?;
    change.commit().await
}

/// The centre no longer sees the incident or its chat, and is not rung for it.
#[tracing::instrument(skip_all, fields(%id))]
pub async fn remove(store: &Store, actor: &Actor, id: Uuid, centre: Uuid) -> Result<()> {
    let centres = centres::all(store, actor.revision).await?;
    let mut change = Change::by_leader(store, actor, id).await?;
    let shares = change.incident.centres.contains(&centre) && Some(centre) != actor.provider_id();
    let Some(removed) = centres
        .iter()
        .find(|one| shares && one.provider.id == centre)
    else {
        let message = "Choose another centre that shares this incident.";
        return Err(Error::refuse("bad-value", "centre", message));
    };
    sqlx::query_file!("src/sharing/remove.sql", id, centre)
        .execute(&mut *change.tx)
        .await?;
    let words = format!("Removed {} from the incident.", removed.provider.name);
    change.log("shared", &words).await?;
    change.commit().await
}
