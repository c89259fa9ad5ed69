//! A `DSE` sentence that comes apart from its `DSC` call, as on a slow or busy line.

use store::{Result, Store};
use time::Duration;

use super::Arrival;
use crate::forms::dsc;

/// A call waits so long for its expansion. After that, the expansion rings as unreadable.
const WAIT: Duration = Duration::minutes(5);
const MOST_IN_ONE_TEXT: usize = 100;

/// The alerts of a text, at least one. A lone expansion is read with its sender's last call.
pub(super) async fn arrivals_in(
    store: &Store,
    text: &str,
    key: Option<&str>,
) -> Result<Vec<Arrival>> {
    let now = store.clock.now();
    let mut rest = text.to_owned();
    let mut expanded = Vec::new();
    for lone in dsc::lone_expansions(text).iter().take(MOST_IN_ONE_TEXT) {
        let earlier = sqlx::query_file!("src/alerts/last_calls.sql", lone.sender, now - WAIT)
            .fetch_all(&store.pool)
            .await?;
        let found = earlier
            .iter()
            .find_map(|alert| Some((alert, lone.after_call_in(&alert.body)?)));
        let Some((call, whole)) = found else {
            continue;
        };
        for sentence in &lone.sentences {
            rest = rest.replacen(sentence, "", 1);
        }
        for mut arrival in Arrival::all_in(&whole, key, now) {
            arrival.expands = call.is_open.then_some(call.incident_id);
            expanded.push(arrival);
        }
    }
    let mut arrivals = Vec::new();
    if expanded.is_empty() || rest.contains(char::is_alphanumeric) {
        arrivals = Arrival::all_in(&rest, key, now);
    }
    arrivals.extend(expanded);
    arrivals.sort_by_key(|arrival| arrival.is_harmless);
    Ok(arrivals)
}
