//! What the operator has said of an id. An answer that the API does not define proves nothing.

use std::collections::{BTreeMap, HashSet};

use reqwest::Method;
use serde_json::Value;

use super::session::{Failure, Session};
use super::wire::{self, Status};

const MOST_PAGES: usize = 1000;

#[derive(Default)]
struct Listing {
    /// None for a status that the API does not define.
    statuses: BTreeMap<String, Option<Status>>,
    /// It came to its end, and every entry had an id.
    is_whole: bool,
}

/// One round of questions.
pub(super) struct Enquiry<'a> {
    session: &'a mut Session,
    /// Read at most once, however many ids need it.
    everything: Option<Listing>,
}

impl<'a> Enquiry<'a> {
    pub fn new(session: &'a mut Session) -> Self {
        Self {
            session,
            everything: None,
        }
    }

    /// None if the operator does not know the id.
    pub async fn status(&mut self, id: &str) -> Result<Option<Status>, Failure> {
        match self
            .session
            .call(Method::GET, &["msi", id], &[], None)
            .await
        {
            Ok(answer) if wire::text(&answer.json["id"]).as_deref() == Some(id) => {
                wire::status(&answer.json)
                    .map(Some)
                    .ok_or_else(|| Failure::undefined("an unknown status"))
            }
            Ok(_) => Err(Failure::undefined("it is not about this message")),
            Err(Failure::BadRequest(words)) => self.status_in_list(id, words).await,
            Err(failure) => Err(failure),
        }
    }

    /// A 400 can mean many things. It means "unknown id" only if the whole list lacks the id too.
    async fn status_in_list(
        &mut self,
        id: &str,
        complaint: String,
    ) -> Result<Option<Status>, Failure> {
        let everything = match self.everything.take() {
            Some(everything) => everything,
            None => self.list(&[]).await.unwrap_or_default(),
        };
        let status = match everything.statuses.get(id) {
            Some(Some(status)) => Ok(Some(*status)),
            None if everything.is_whole => Ok(None),
            _ => Err(Failure::Unclear(complaint)),
        };
        self.everything = Some(everything);
        status
    }

    /// An id that is not among them may still be live.
    pub async fn live_ids(&mut self) -> Result<Vec<String>, Failure> {
        let listing = self
            .list(&[("status", "SCHEDULED"), ("status", "ACTIVE")])
            .await?;
        let live = listing
            .statuses
            .into_iter()
            .filter(|(_, status)| *status == Some(Status::Live));
        Ok(live.map(|(id, _)| id).collect())
    }

    async fn list(&mut self, filter: &[(&str, &str)]) -> Result<Listing, Failure> {
        let mut statuses = BTreeMap::new();
        let mut all_have_ids = true;
        let mut token: Option<String> = None;
        let mut tokens_seen = HashSet::new();
        for _ in 0..MOST_PAGES {
            let mut query = filter.to_vec();
            query.push(("limit", "100"));
            query.extend(token.as_deref().map(|token| ("continuationToken", token)));
            let page = self
                .session
                .call(Method::GET, &["msi"], &query, None)
                .await?
                .json;
            for msi in page["msis"]
                .as_array()
                .ok_or_else(|| Failure::undefined("a list without msis"))?
            {
                match wire::text(&msi["id"]) {
                    Some(id) => _ = statuses.insert(id, wire::status(msi)),
                    None => all_have_ids = false,
                }
            }
            let next = &page["continuationToken"];
            if *next == Value::Null || *next == "" {
                return Ok(Listing {
                    statuses,
                    is_whole: all_have_ids,
                });
            }
            token = wire::text(next).filter(|next| tokens_seen.insert(next.clone()));
            if token.is_none() {
                break;
            }
        }
        Ok(Listing {
            statuses,
            is_whole: false,
        })
    }
}
