//! The button under a priority message that no station has.

use rescue::priority;
use uuid::Uuid;

use super::incident::page_of;
use crate::web::right::Rescue;
use crate::web::{Done, Path, Reply, User};

pub async fn send_again(user: User<Rescue>, Path(id): Path<Uuid>) -> Reply<Done> {
    let message = priority::send_again(&user.store, &user.actor, id).await?;
    let page = message.incident.map_or("/rescue".into(), page_of);
    Ok(Done::quietly(format!("{page}#exchanges")))
}
