//! Which broadcasts follow an alert that is parted from its incident.

use store::Result;
use uuid::Uuid;

use super::Held;
use crate::Casualty;
use crate::log::Change;

/// One of the two incidents that a parting leaves.
pub(crate) struct Side<'a> {
    pub id: Uuid,
    pub casualty: &'a Casualty,
    /// The incidents that its alerts were in before any joining.
    pub origins: Vec<Uuid>,
}

impl Side<'_> {
    fn signs(&self) -> Vec<String> {
        let mut signs = self.casualty.numbers();
        signs.extend(self.casualty.position.map(|at| at.to_string()));
        signs
    }

    /// Whether the text has a number or a position that is this side's alone.
    fn is_named_in(&self, text: &str, other: &Self) -> bool {
        let theirs = other.signs();
        let is_named = |sign: &String| !theirs.contains(sign) && text.contains(sign);
        self.signs().iter().any(is_named)
    }

    fn takes_from(&self, other: &Self, sent: &Held) -> bool {
        let is_from = |side: &Self| side.origins.contains(&sent.incident);
        if is_from(self) && !is_from(other) {
            return true;
        }
        self.is_named_in(&sent.text, other) && !other.is_named_in(&sent.text, self)
    }
}

/// Gives `parted` what was sent for it, so that its correction and its ending reach the same ships.
/// Returns how many broadcasts that is.
pub(crate) async fn divide(
    change: &mut Change<'_>,
    left: &Side<'_>,
    parted: &Side<'_>,
) -> Result<usize> {
    let all = Held::by(&mut *change.tx, left.id).await?;
    let (moved, kept): (Vec<_>, Vec<_>) = all.iter().partition(|one| parted.takes_from(left, one));
    if moved.is_empty() {
        return Ok(0);
    }
    let ids: Vec<_> = moved.iter().map(|one| one.id).collect();
    sqlx::query!(
        "insert into parted_broadcasts (message_id, incident_id)
         select unnest($1::uuid[]), $2
         on conflict (message_id) do update
         set incident_id = excluded.incident_id",
        &ids,
        parted.id
    )
    .execute(&mut *change.tx)
    .await?;
    for (side, sent) in [(left, &kept), (parted, &moved)] {
        // With none, the last relay's own text is compared. One that was stopped gives no place,
        // so a correction is offered.
        let last = sent.iter().rfind(|one| one.is_relay);
        let place = last.filter(|relay| relay.is_stopped).map(|_| "");
        sqlx::query!(
            "update incidents
             set relayed_place = $2
             where id = $1",
            side.id,
            place
        )
        .execute(&mut *change.tx)
        .await?;
    }
    Ok(moved.len())
}
