//! A provider's mailing lists.

use accounts::{Actor, Mailer, Right, audit};
use msi::Subject;
use store::field::{Checks, one_line};
use store::{Error, Result, Store};
use uuid::Uuid;
use validator::Validate;

const MOST: i64 = 50;
const MOST_ADDRESSES: usize = 200;

#[derive(Clone, Debug, Default, Validate)]
#[non_exhaustive]
pub struct MailingList {
    pub id: Uuid,
    #[validate(length(min = 1, max = 80), custom(function = "one_line"))]
    pub name: String,
    pub addresses: Vec<String>,
    /// Empty for all, and for messages with no number.
    pub series: Vec<String>,
    /// Empty for all.
    pub subjects: Vec<Subject>,
}

/// From lines, or from a list as a mail program copies it: `Name <address>; address`.
pub fn read_addresses(typed: &str) -> Result<Vec<String>, String> {
    let mut addresses = Vec::new();
    for line in typed
        .split(['\n', ';'])
        .filter(|line| !line.trim().is_empty())
    {
        let words = line.split(|c: char| c.is_whitespace() || ",<>\"".contains(c));
        let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
        let has_names = line.contains('<');
        let meant: Vec<_> = words
            .iter()
            .filter(|word| !has_names || word.contains('@'))
            .collect();
        let wrong = meant.iter().find(|word| !Mailer::is_address(word));
        if let Some(wrong) = wrong
            .map(|word| **word)
            .or(meant.is_empty().then_some(line))
        {
            return Err(format!(
                "{} is not an e-mail address. Write one such as name@example.org on each line.",
                sheet::quoted(wrong.trim())
            ));
        }
        addresses.extend(meant.iter().map(|word| word.to_lowercase()));
    }
    addresses.sort();
    addresses.dedup();
    Ok(addresses)
}

pub async fn all(store: &Store, actor: &Actor) -> Result<Vec<MailingList>> {
    let rows = sqlx::query!(
        "select id, name, addresses, series, subjects
         from mailing_lists
         where provider_id = $1
         order by name",
        actor.provider_for(Right::Manage)?.id
    )
    .fetch_all(&store.pool)
    .await?;
    let subject = |code: i32| Subject::from_code(code.try_into().ok()?);
    let lists = rows.into_iter().map(|row| MailingList {
        id: row.id,
        name: row.name,
        addresses: row.addresses,
        series: row.series,
        subjects: row.subjects.into_iter().filter_map(subject).collect(),
    });
    Ok(lists.collect())
}

/// It gets what starts from now on.
#[tracing::instrument(skip_all, fields(list_id = %list.id))]
pub async fn save(store: &Store, actor: &Actor, list: &MailingList) -> Result<()> {
    let provider = actor.provider_for(Right::Manage)?.id;
    let mut checks = Checks::of(list);
    let is_sound = list.addresses.iter().all(|one| Mailer::is_address(one));
    if !is_sound || !(1..=MOST_ADDRESSES).contains(&list.addresses.len()) {
        checks.refuse(
            "addresses",
            format!("Give 1 to {MOST_ADDRESSES} e-mail addresses."),
        );
    }
    checks.finish()?;
    let subjects: Vec<i32> = list.subjects.iter().map(|one| one.code().into()).collect();
    let mut tx = store.pool.begin().await?;
    let saved = sqlx::query!(
        "insert into mailing_lists as l (id, provider_id, name, addresses, series, subjects, since)
         select $1, $2, $3, $4, $5, $6, $7
         where (select count(*) from mailing_lists where provider_id = $2 and id <> $1) < $8
         on conflict (id) do update
         set name = $3, addresses = $4, series = $5, subjects = $6
         where l.provider_id = $2",
        list.id,
        provider,
        list.name,
        &list.addresses,
        &list.series,
        &subjects,
        store.clock.now(),
        MOST
    )
    .execute(&mut *tx)
    .await
    .map_err(Error::if_taken(
        "name",
        "Another list has this name. Choose a new one.",
    ))?;
    if saved.rows_affected() == 0 {
        let why = format!("A provider has {MOST} lists at most. Remove one.");
        return Err(Error::refuse("too-many", "name", why));
    }
    let addresses = list.addresses.join(" ");
    audit::record(&mut tx, actor, "mailing-list.save", &list.name, &addresses).await?;
    Ok(tx.commit().await?)
}

#[tracing::instrument(skip_all, fields(list_id = %id))]
pub async fn remove(store: &Store, actor: &Actor, id: Uuid) -> Result<()> {
    let mut tx = store.pool.begin().await?;
    let name = sqlx::query_scalar!(
        "delete from mailing_lists
         where id = $1 and provider_id = $2
         returning name",
        id,
        actor.provider_for(Right::Manage)?.id
    )
    .fetch_optional(&mut *tx)
    .await?
    .ok_or(Error::NotFound("mailing list"))?;
    audit::record(&mut tx, actor, "mailing-list.remove", &name, "").await?;
    Ok(tx.commit().await?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_are_read_as_a_mail_program_copies_them() {
        let typed = "\"Port, North\" <North@example.org>; a@example.org,b@example.org\r\n\r\n";
        assert_eq!(
            read_addresses(typed).unwrap(),
            ["a@example.org", "b@example.org", "north@example.org"]
        );
    }

    #[test]
    fn a_mistyped_address_is_named() {
        for typed in ["a@example.org b.example.org", "Port <b.example.org>"] {
            assert!(read_addresses(typed).unwrap_err().contains("b.example.org"));
        }
    }
}
