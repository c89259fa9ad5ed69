//! Taking a message off the air.

use serde::Deserialize;
use time::OffsetDateTime;
use uuid::Uuid;
use validator::Validate;

use crate::web::right::Enter;
use crate::web::{Done, Path, Reply, User, ValidForm, field};

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Cancellation {
    #[serde(alias = "")]
    Now,
    Later,
    /// The repeats stop, and the message stays in force.
    Silence,
}

#[derive(Deserialize, Validate)]
pub struct CancelForm {
    #[serde(rename = "do")]
    cancellation: Cancellation,
}

/// Only a later cancellation has a time.
#[derive(Deserialize, Validate)]
pub struct LaterForm {
    #[serde(deserialize_with = "field::time")]
    at: OffsetDateTime,
}

pub async fn cancel(
    user: User<Enter>,
    Path(id): Path<Uuid>,
    ValidForm(form): ValidForm<CancelForm>,
    later: Reply<ValidForm<LaterForm>>,
) -> Reply<Done> {
    let notice = match form.cancellation {
        Cancellation::Now => {
            desk::cancel(&user.store, &user.actor, id, None).await?;
            "It is being taken off the air.".into()
        }
        Cancellation::Later => {
            let ValidForm(LaterForm { at }) = later?;
            desk::cancel(&user.store, &user.actor, id, Some(at)).await?;
            let at = sheet::show_time(at);
            format!("It will be taken off the air at {at} UTC.")
        }
        Cancellation::Silence => {
            desk::leave_the_air(&user.store, &user.actor, id).await?;
            "Its repeats are being stopped. It stays in force.".into()
        }
    };
    Ok(Done::to(format!("/messages/{id}"), notice))
}

#[cfg(test)]
mod tests {
    use desk::Fields;

    use super::*;
    use crate::web::input;

    fn posted(action: &str) -> store::Result<Cancellation> {
        let mut fields = Fields::default();
        fields.set("do", action);
        Ok(input::read::<CancelForm>(&fields)?.cancellation)
    }

    #[test]
    fn a_misspelt_action_is_refused() {
        assert!(matches!(posted("latter"), Err(store::Error::Refused(_))));
    }

    #[test]
    fn no_action_cancels_now() {
        assert!(matches!(posted(""), Ok(Cancellation::Now)));
    }
}
