//! The statement that finds a filter's messages. It is built for each request: one statement with
//! every filter optional would get one poor plan for all.

use chart::{Position, Zone};
use sqlx::postgres::PgArguments;
use sqlx::{Arguments, AssertSqlSafe, Encode, Postgres, Type};
use store::{Error, Result, Store};
use time::OffsetDateTime;
use uuid::Uuid;

use super::number::Wanted;
use super::{Filter, Show, box_round};

/// So many of the newest show whether a word or a place is common.
const SAMPLE: i64 = 500;
/// At most so many of the newest are read through before the indexes are asked.
const RECENT: i64 = 5000;
const LONGEST_NUMBER: usize = 100;

#[derive(Clone, Copy, PartialEq)]
enum Way {
    AmongNewest(i64),
    Indexed,
}

/// Values reach the statement only through here, never in its text.
#[derive(Default)]
struct Values(PgArguments);

impl Values {
    /// Returns its placeholder, such as `$3`.
    fn bind<'a>(&mut self, value: impl Encode<'a, Postgres> + Type<Postgres>) -> Result<String> {
        self.0.add(value).map_err(sqlx::Error::Encode)?;
        Ok(format!("${}", self.0.len()))
    }
}

/// The newest first. What is common fills a page from the newest few, and what is not is found
/// quickly by its index. Left to choose, the planner can take a rare word for a common one, and read
/// the whole archive.
pub(super) async fn ids(
    store: &Store,
    provider: Uuid,
    filter: &Filter,
    limit: i64,
) -> Result<Vec<Uuid>> {
    let find = |way| find(store, provider, filter, way, limit);
    let mut may_be_common = filter.number.trim().is_empty()
        && !matches!(filter.show, Some(Show::OnAir | Show::Trouble));
    if may_be_common && (!filter.words.is_empty() || filter.near.is_some()) {
        let sample = find(Way::AmongNewest(SAMPLE)).await?;
        if sample.len() as i64 == limit {
            return Ok(sample);
        }
        let expected = sample.len() as i64 * RECENT / SAMPLE;
        may_be_common = expected > limit / 2;
    }
    if may_be_common {
        let recent = find(Way::AmongNewest(RECENT)).await?;
        if recent.len() as i64 == limit {
            return Ok(recent);
        }
    }
    find(Way::Indexed).await
}

async fn find(
    store: &Store,
    provider: Uuid,
    filter: &Filter,
    way: Way,
    limit: i64,
) -> Result<Vec<Uuid>> {
    let mut values = Values::default();
    let provider = values.bind(provider)?;
    let period = period(filter, &provider, &mut values)?.join(" and ");
    let wanted = wanted(filter, &provider, store.clock.now(), &mut values)?;
    let wanted = if wanted.is_empty() {
        "true".into()
    } else {
        wanted.join(" and ")
    };
    let only_recent = match way {
        Way::AmongNewest(count) => format!("order by issued_at desc, id desc limit {count}"),
        Way::Indexed => String::new(),
    };
    // The offset hides the order from the planner.
    let fence = if way == Way::Indexed { "offset 0" } else { "" };
    let limit = values.bind(limit)?;
    let statement = format!(
        "select id
         from (
             select id, issued_at
             from (select * from messages where {period} {only_recent}) period
             where {wanted}
             {fence}
         ) found
         order by issued_at desc, id desc
         limit {limit}"
    );
    let query = sqlx::query_scalar_with(AssertSqlSafe(statement), values.0).persistent(false);
    Ok(query.fetch_all(&store.pool).await?)
}

/// The conditions that mark out a stretch of the provider's archive.
fn period(filter: &Filter, provider: &str, values: &mut Values) -> Result<Vec<String>> {
    let mut conditions = vec![format!("provider_id = {provider}")];
    if let Some(from) = filter.from {
        conditions.push(format!("issued_at >= {}", values.bind(from)?));
    }
    if let Some(before) = filter.before {
        conditions.push(format!("issued_at < {}", values.bind(before)?));
    }
    if let Some(after) = filter.after {
        let after = values.bind(after)?;
        conditions.push(format!(
            "(issued_at, id) < ((select issued_at from messages where id = {after}), {after})"
        ));
    }
    Ok(conditions)
}

/// The conditions that a message within that stretch must meet.
fn wanted(
    filter: &Filter,
    provider: &str,
    now: OffsetDateTime,
    values: &mut Values,
) -> Result<Vec<String>> {
    let mut conditions = Vec::new();
    if let Some(show) = filter.show {
        conditions.push(shown(show, provider, now, values)?);
    }
    if let Some(kind) = filter.kind {
        conditions.push(format!("kind = {}", values.bind(kind.name())?));
    }
    if let Some(priority) = filter.priority {
        conditions.push(format!("priority = {}", values.bind(priority.name())?));
    }
    if let Some(subject) = filter.subject {
        let code = values.bind(i32::from(subject.code()))?;
        conditions.push(format!(
            "elements->>'subject' is not null and (elements->>'subject')::int = {code}"
        ));
    }
    if filter.active_now {
        conditions.push(shown(Show::InForce, provider, now, values)?);
        conditions.push(format!("is_active(elements, {})", values.bind(now)?));
    }
    if filter.words.len() > 200 {
        return Err(Error::refuse(
            "bad-value",
            "words",
            "Search for 200 characters at most.",
        ));
    }
    if filter.words.contains(char::is_alphanumeric) {
        conditions.push(has_words(&filter.words, values)?);
    }
    if !filter.number.trim().is_empty() {
        conditions.push(has_number(&filter.number, values)?);
    }
    if let Some((position, miles)) = filter.near {
        conditions.push(is_near(position, miles, values)?);
    }
    Ok(conditions)
}

fn shown(show: Show, provider: &str, now: OffsetDateTime, values: &mut Values) -> Result<String> {
    Ok(match show {
        Show::InForce => {
            let now = values.bind(now)?;
            format!("in_force_until > {now} and start_at <= {now}")
        }
        Show::Ended => format!("in_force_until <= {}", values.bind(now)?),
        Show::OnAir => format!(
            "id in (select message_id
                    from broadcasts
                    where provider_id = {provider} and state not in ('finished', 'cancelled'))"
        ),
        Show::Trouble => {
            let now = values.bind(now)?;
            format!(
                "id in (select message_id
                        from troubles
                        where provider_id = {provider} and since <= {now} and until > {now})"
            )
        }
    })
}

/// Words that are a whole reference also find that warning, however the reference is spelt.
fn has_words(typed: &str, values: &mut Values) -> Result<String> {
    let text = egc::Converted::from_typed(typed).text;
    let words = values.bind(text.replace(|c: char| !c.is_alphanumeric(), " "))?;
    let has_words = format!("words @@ plainto_tsquery('simple', {words})");
    let is_reference = |wanted: &Wanted| wanted.year.is_some() && typed.contains('/');
    Ok(match Wanted::read(typed).filter(is_reference) {
        Some(wanted) => format!("({has_words} or {})", is_numbered(wanted, values)?),
        None => has_words,
    })
}

fn has_number(typed: &str, values: &mut Values) -> Result<String> {
    let wanted = (typed.len() <= LONGEST_NUMBER).then(|| Wanted::read(typed));
    let Some(wanted) = wanted.flatten() else {
        return Err(Error::refuse(
            "bad-value",
            "number",
            "Write the number as 418, 418/26 or NAVAREA IV 418/26, in 100 characters at most.",
        ));
    };
    is_numbered(wanted, values)
}

fn is_numbered(wanted: Wanted, values: &mut Values) -> Result<String> {
    let number = values.bind(wanted.number)?;
    let mut conditions = vec![format!("series is not null and number = {number}")];
    if let Some(year) = wanted.year {
        conditions.push(format!("year = {}", values.bind(year)?));
    }
    for spellings in wanted.series {
        let spellings = values.bind(spellings)?;
        conditions.push(format!(
            "string_to_array(replace(series, '-', ' '), ' ') && {spellings}"
        ));
    }
    Ok(conditions.join(" and "))
}

fn is_near(position: Position, miles: f64, values: &mut Values) -> Result<String> {
    if !(0.0..=3000.0).contains(&miles) {
        return Err(Error::refuse(
            "bad-value",
            "miles",
            "The distance is from 0 to 3000 NM.",
        ));
    }
    let outline: Vec<_> = Zone::circle(position, miles)
        .boundary()
        .chain([position])
        .collect();
    let bounds = values.bind(box_round(&outline))?;
    // Either box may run east past 180.
    let mut overlaps = Vec::new();
    for turn in [-360.0_f64, 0.0, 360.0] {
        let turn = values.bind(turn)?;
        overlaps.push(format!("bounds && ({bounds}::box + point({turn}, 0))"));
    }
    Ok(format!("({})", overlaps.join(" or ")))
}
