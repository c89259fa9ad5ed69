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
            "Your centre is not being asked to take this incident over.".into(),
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
