//! Warnings by e-mail. Letters are queued from what has been issued, and never while issuing.

use accounts::{Actor, Mailer, Right, audit, providers};
use desk::Message;
use msi::{Subject, time_group};
use store::field::{Checks, one_line};
use store::{Duty, Error, Mode, Result, Store};
use time::{Duration, OffsetDateTime};
use uuid::Uuid;
use validator::Validate;

/// What happened longer ago than this, while no node ran, is no news.
const NEWS_FOR: Duration = Duration::days(7);
/// The pause doubles from a minute, so the last attempt is after about 17 hours.
const MOST_ATTEMPTS: i32 = 11;
const MOST_SHOWN: i64 = 100;

/// Queues and sends the letters.
pub struct Postman {
    pub store: Store,
    pub mailer: Mailer,
}

struct Letter {
    id: Uuid,
    message_id: Uuid,
    /// `issued`, `cancelled` or `passed`.
    news: String,
    address: String,
    remark: String,
}

/// A letter that the mail server has not taken.
#[derive(Debug)]
#[non_exhaustive]
pub struct Unsent {
    pub message_id: Uuid,
    pub title: String,
    pub address: String,
    pub fault: String,
    /// None once it is given up.
    pub due_at: Option<OffsetDateTime>,
}

#[async_trait::async_trait]
impl Duty for Postman {
    async fn catch_up(&self) -> Result<()> {
        if !self.mailer.is_set_up() || self.store.mode == Mode::Training {
            return Ok(());
        }
        let now = self.store.clock.now();
        let bulletin = i32::from(Subject::IN_FORCE_BULLETIN.code());
        sqlx::query_file!("src/letters/queue.sql", now, now - NEWS_FOR, bulletin)
            .execute(&self.store.pool)
            .await?;
        sqlx::query_file!("src/letters/neighbours.sql", now, now - NEWS_FOR)
            .execute(&self.store.pool)
            .await?;
        while let Some(letter) = self.claim().await? {
            let fault = self.send(&letter).await?.err();
            sqlx::query!(
                "update letters
                 set fault = $2,
                     sent_at = case when $2::text is null then now() end,
                     due_at = case when $2 is not null and attempts < $3 then due_at end
                 where id = $1",
                letter.id,
                fault,
                MOST_ATTEMPTS
            )
            .execute(&self.store.pool)
            .await?;
        }
        Ok(())
    }

    fn only_observes(&self) -> bool {
        true
    }
}

impl Postman {
    /// The time of its next attempt is also its lease.
    async fn claim(&self) -> Result<Option<Letter>> {
        let query = sqlx::query_as!(
            Letter,
            "update letters
             set attempts = attempts + 1,
                 due_at = now() + interval '1 minute' * 2 ^ attempts
             where id = (select id
                         from letters
                         where due_at <= now()
                         order by due_at, message_id
                         limit 1
                         for update skip locked)
             returning id, message_id, news, address, remark"
        );
        Ok(query.fetch_optional(&self.store.pool).await?)
    }

    async fn send(&self, letter: &Letter) -> Result<Result<(), String>> {
        let mut found = Message::load(&self.store, &[letter.message_id]).await?;
        let message = found.pop().ok_or(Error::NotFound("message"))?;
        let office = providers::get(&self.store, message.provider_id).await?.name;
        let subject = subject(letter, &message);
        let body = body(letter, &message, &office);
        Ok(self.mailer.send(&letter.address, &subject, &body).await)
    }
}

fn subject(letter: &Letter, message: &Message) -> String {
    let title = message.title();
    match (letter.news.as_str(), &message.elements.general_area) {
        ("cancelled", _) => format!("Cancelled: {title}"),
        (_, Some(area)) => format!("{title}: {area}"),
        (_, None) => title,
    }
}

fn body(letter: &Letter, message: &Message, office: &str) -> String {
    let mut paragraphs = Vec::new();
    if !letter.remark.is_empty() {
        paragraphs.push(letter.remark.clone());
    }
    // Also on a letter that was held up until after the cancellation.
    if let Some(at) = message.cancel_at.filter(|_| message.has_ended) {
        paragraphs.push(format!("This warning ended at {}.", time_group(at)));
    }
    paragraphs.push(format!(
        "{}\n{}",
        time_group(message.start_at),
        message.text
    ));
    paragraphs.extend(message.translation.iter().map(|other| other.text.clone()));
    paragraphs.push(format!(
        "-- \nSent by {office}. Ships must still watch the broadcasts."
    ));
    paragraphs.join("\n\n")
}

#[derive(Validate)]
struct Passing<'a> {
    #[validate(length(max = 500), custom(function = "one_line"))]
    remark: &'a str,
}

/// Passes a warning to a neighbour who is not on this portal.
#[tracing::instrument(skip_all, fields(message_id = %id))]
pub async fn pass(
    store: &Store,
    actor: &Actor,
    mailer: &Mailer,
    id: Uuid,
    address: &str,
    remark: &str,
) -> Result<()> {
    let provider = actor.provider_for(Right::Send)?;
    let message = Message::get(store, actor, id).await?;
    let remark = remark.trim();
    let mut checks = Checks::of(&Passing { remark });
    if !Mailer::is_address(address) {
        checks.refuse(
            "address",
            "Give one e-mail address, such as name@example.org.",
        );
    } else if !mailer.is_set_up() || store.mode == Mode::Training {
        checks.refuse(
            "address",
            "This portal sends no mail. Copy the text into your own e-mail program.",
        );
    }
    checks.finish()?;
    let mut tx = store.pool.begin().await?;
    sqlx::query!(
        "insert into letters (id, provider_id, message_id, news, address, remark)
         values ($1, $2, $3, 'passed', $4, $5)",
        Uuid::now_v7(),
        provider.id,
        id,
        address,
        format!("{} passes this warning to you. {remark}", provider.name)
    )
    .execute(&mut *tx)
    .await?;
    audit::record(&mut tx, actor, "message.pass", address, &message.title()).await?;
    Ok(tx.commit().await?)
}

/// The newest hundred.
pub async fn unsent(store: &Store, actor: &Actor) -> Result<Vec<Unsent>> {
    let query = sqlx::query_as!(
        Unsent,
        r#"select message_id, split_part(text, E'\n', 1) as "title!",
                  address, fault as "fault!", due_at
           from letters l
           join messages m on m.id = message_id
           where l.provider_id = $1 and sent_at is null and fault is not null
           order by message_id desc, address
           limit $2"#,
        actor.provider_for(Right::Read)?.id,
        MOST_SHOWN
    );
    Ok(query.fetch_all(&store.pool).await?)
}
