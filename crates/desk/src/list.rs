//! Finding a provider's messages, the newest first.

use accounts::{Actor, Right};
use chart::Position;
use egc::{Kind, Priority, named};
use serde::Serialize;
use sqlx::{Postgres, QueryBuilder};
use store::{Error, Result, Store};
use time::OffsetDateTime;
use uuid::Uuid;

use crate::Message;

pub const LONGEST_PAGE: i64 = 500;
/// So many of the newest are read through before the indexes are asked.
const RECENT: i64 = 5000;

named! {
    pub enum Show {
        InForce = "in-force", "In force";
        OnAir = "on-air", "On the air or waiting to go";
        Trouble = "trouble", "In trouble";
        Ended = "ended", "Cancelled or ended";
    }
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Filter {
    pub show: Option<Show>,
    pub kind: Option<Kind>,
    pub priority: Option<Priority>,
    /// All of them must be in the text.
    pub words: String,
    /// `418`, `418/26` or `NAVAREA IV 418/26`.
    pub number: String,
    /// A position, and a distance in nautical miles.
    pub near: Option<(Position, f64)>,
    pub from: Option<OffsetDateTime>,
    pub before: Option<OffsetDateTime>,
    /// The `next` of the page before.
    pub after: Option<Uuid>,
}

#[derive(Debug, Serialize, utoipa::ToSchema)]
#[schema(as = MessagePage)]
#[non_exhaustive]
pub struct Page {
    pub items: Vec<Message>,
    pub next: Option<Uuid>,
}

impl From<Show> for Filter {
    fn from(show: Show) -> Self {
        Self {
            show: Some(show),
            ..Self::default()
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Way {
    Recent,
    Indexed,
}

impl Filter {
    /// Up to its limit. Built for each request: one statement with every filter optional would get one poor plan for all.
    fn query(
        &self,
        provider: Uuid,
        now: OffsetDateTime,
        way: Way,
    ) -> Result<QueryBuilder<Postgres>> {
        let mut query = QueryBuilder::new(
            "select id from (select id, issued_at from (select * from messages where provider_id = ",
        );
        query.push_bind(provider);
        self.from
            .map(|from| query.push(" and issued_at >= ").push_bind(from));
        self.before
            .map(|before| query.push(" and issued_at < ").push_bind(before));
        if let Some(after) = self.after {
            query
                .push(" and (issued_at, id) < ((select issued_at from messages where id = ")
                .push_bind(after);
            query.push("), ").push_bind(after).push(")");
        }
        if way == Way::Recent {
            query
                .push(" order by issued_at desc, id desc limit ")
                .push_bind(RECENT);
        }
        query.push(") period where true");
        let among = " and id in (select message_id from broadcasts where provider_id = ";
        match self.show {
            Some(Show::InForce) => query.push(" and in_force_until > ").push_bind(now),
            Some(Show::Ended) => query.push(" and in_force_until <= ").push_bind(now),
            Some(Show::OnAir) => query
                .push(among)
                .push_bind(provider)
                .push(" and state not in ('finished', 'cancelled'))"),
            Some(Show::Trouble) => {
                query
                    .push(" and id in (select message_id from troubles where provider_id = ")
                    .push_bind(provider);
                query
                    .push(" and since <= ")
                    .push_bind(now)
                    .push(" and until > ")
                    .push_bind(now)
                    .push(")")
            }
            None => &mut query,
        };
        for (column, name) in [
            ("kind", self.kind.map(Kind::name)),
            ("priority", self.priority.map(Priority::name)),
        ] {
            name.map(|name| query.push(format!(" and {column} = ")).push_bind(name));
        }
        self.search(&mut query)?;
        // The offset hides the order from the planner.
        query.push(if way == Way::Indexed { " offset 0" } else { "" });
        query.push(") found order by issued_at desc, id desc limit ");
        Ok(query)
    }
    fn search(&self, query: &mut QueryBuilder<Postgres>) -> Result<()> {
        if self.words.len() > 200 {
            return Err(Error::refuse(
                "bad-value",
                "words",
                "Search for 200 characters at most.",
            ));
        } else if self.words.contains(char::is_alphanumeric) {
            let words = egc::Converted::from_typed(&self.words)
                .text
                .replace(|c: char| !c.is_alphanumeric(), " ");
            query
                .push(" and words @@ plainto_tsquery('simple', ")
                .push_bind(words)
                .push(")");
        }
        match (
            self.number.trim().parse::<i32>(),
            msi::Reference::read(&self.number),
        ) {
            _ if self.number.trim().is_empty() => {}
            (Ok(number), _) => {
                _ = query
                    .push(" and series is not null and number = ")
                    .push_bind(number)
            }
            (_, Some(found)) => {
                query
                    .push(" and number = ")
                    .push_bind(found.number)
                    .push(" and year = ")
                    .push_bind(found.year);
                _ = if found.series.is_empty() {
                    query.push(" and series is not null")
                } else {
                    query.push(" and series = ").push_bind(found.series)
                };
            }
            _ => {
                return Err(Error::refuse(
                    "bad-value",
                    "number",
                    "Write the number as 418, 418/26 or NAVAREA IV 418/26.",
                ));
            }
        }
        if let Some((position, miles)) = self.near {
            if !(0.0..=3000.0).contains(&miles) {
                return Err(Error::refuse(
                    "bad-value",
                    "miles",
                    "The distance is from 0 to 3000 NM.",
                ));
            }
            let outline: Vec<_> = chart::Zone::circle(position, miles)
                .boundary()
                .chain([position])
                .collect();
            query.push(" and (false");
            for turn in [-360.0, 0.0, 360.0] {
                query
                    .push(" or bounds && (")
                    .push_bind(box_round(&outline))
                    .push("::box + point(")
                    .push_bind(turn)
                    .push(", 0))");
            }
            query.push(")");
        }
        Ok(())
    }
}

/// As Postgres writes a box. It runs east past 180 rather than the long way round.
pub(crate) fn box_round(outline: &[Position]) -> Option<String> {
    chart::extent(outline)
        .map(|[south, west, north, east]| format!("({west},{south}),({east},{north})"))
}

pub async fn list(store: &Store, actor: &Actor, filter: &Filter, limit: i64) -> Result<Page> {
    of_provider(store, actor.provider_for(Right::Read)?.id, filter, limit).await
}

/// What an administrator must decide on when a provider is suspended or revoked.
pub async fn still_on_air(store: &Store, actor: &Actor, provider: Uuid) -> Result<Page> {
    actor.need(Right::Administer)?;
    of_provider(store, provider, &Show::OnAir.into(), LONGEST_PAGE).await
}

pub(crate) async fn of_provider(
    store: &Store,
    provider: Uuid,
    filter: &Filter,
    limit: i64,
) -> Result<Page> {
    if !(1..=LONGEST_PAGE).contains(&limit) {
        return Err(Error::refuse(
            "bad-value",
            "limit",
            format!("A page holds 1 to {LONGEST_PAGE} messages."),
        ));
    }
    let mut ids = Vec::new();
    // What is common fills a page from the newest few, and what is not is found quickly by its index. Left to choose,
    // the planner can take a rare word for a common one, and read the whole archive.
    for way in [Way::Recent, Way::Indexed] {
        let is_needless =
            way == Way::Recent && matches!(filter.show, Some(Show::OnAir | Show::Trouble));
        if ids.len() as i64 <= limit && !is_needless {
            let mut query = filter.query(provider, store.clock.now(), way)?;
            ids = query
                .push_bind(limit + 1)
                .build_query_scalar()
                .persistent(false)
                .fetch_all(&store.pool)
                .await?;
        }
    }
    let more = ids.drain((limit as usize).min(ids.len())..).count() > 0;
    Ok(Page {
        next: ids.last().copied().filter(|_| more),
        items: Message::load(store, &ids).await?,
    })
}
