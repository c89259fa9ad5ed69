//! What an operator decides about broadcasts that are in trouble.

use desk::decisions::{self, Decision};
use serde::Deserialize;
use uuid::Uuid;
use validator::Validate;

use crate::web::notices::resent_notice;
use crate::web::right::{Enter, Send};
use crate::web::{Done, Path, Reply, User, ValidForm};

#[derive(Deserialize)]
pub struct BroadcastPath {
    id: Uuid,
    broadcast: Uuid,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Choice {
    #[serde(alias = "")]
    Adopt,
    Again,
    GiveUp,
}

#[derive(Deserialize, Validate)]
pub struct DecisionForm {
    #[serde(rename = "do")]
    choice: Choice,
    /// The station's, for a broadcast that it turns out to have.
    reference: String,
}

pub async fn decide(
    user: User<Enter>,
    Path(path): Path<BroadcastPath>,
    ValidForm(form): ValidForm<DecisionForm>,
) -> Reply<Done> {
    let decision = match form.choice {
        Choice::Adopt => Decision::Adopt(&form.reference),
        Choice::Again => Decision::SendAgain,
        Choice::GiveUp => Decision::GiveUp,
    };
    decisions::decide(&user.store, &user.actor, path.id, path.broadcast, decision).await?;
    Ok(Done::to(
        format!("/messages/{}", path.id),
        "Your decision is recorded.",
    ))
}

pub async fn resend(user: User<Send>, Path(id): Path<Uuid>) -> Reply<Done> {
    let resent = decisions::resend(&user.store, &user.actor, id).await?;
    Ok(Done::to(format!("/messages/{id}"), resent_notice(&resent)))
}

#[cfg(test)]
mod tests {
    use desk::Fields;

    use super::*;
    use crate::web::input;

    fn posted(action: &str) -> store::Result<Choice> {
        let mut fields = Fields::default();
        fields.set("do", action);
        Ok(input::read::<DecisionForm>(&fields)?.choice)
    }

    #[test]
    fn a_misspelt_decision_is_refused() {
        assert!(matches!(posted("giveup"), Err(store::Error::Refused(_))));
    }

    #[test]
    fn no_decision_adopts_the_reference() {
        assert!(matches!(posted(""), Ok(Choice::Adopt)));
    }
}
