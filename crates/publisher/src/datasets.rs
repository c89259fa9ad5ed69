//! A message's S-124 dataset. It is made when it is first asked for, and then keeps its bytes.

use desk::office::Office;
use desk::public::Published;
use desk::series::Series;
use msi::exchange::Notice;
use msi::exchange::s124::{self, Identifier, Particulars, Scope};
use msi::{Reading, Reference, Subject};
use store::{Error, Result, digest};

use crate::Publisher;

struct Numbered {
    series: String,
    number: i32,
    year: i32,
    subject: Option<i32>,
}

impl Publisher {
    pub async fn dataset(&self, message: &Published) -> Result<Vec<u8>> {
        let stored = || {
            let query = sqlx::query_scalar!(
                "select content
                 from datasets
                 where message_id = $1",
                message.id
            );
            query.fetch_optional(&self.store.pool)
        };
        if let Some(content) = stored().await? {
            return Ok(content);
        }
        self.make_dataset(message).await?;
        stored().await?.ok_or(Error::NotFound("document"))
    }

    pub(crate) async fn producer_code(&self) -> Result<String> {
        let revision = self.store.revision().await?;
        let office = Office::of(&self.store, self.provider.id, revision).await?;
        Ok(match office.producer_code.as_str() {
            "" => s124::NO_PRODUCER_CODE.into(),
            code => code.into(),
        })
    }

    /// Does nothing for a message that has none. Of two nodes, the first one's stands.
    pub(crate) async fn make_dataset(&self, message: &Published) -> Result<()> {
        if !desk::elements::applies_to(message.notice.kind) {
            return Ok(());
        }
        // A later cancellation is told by other means, since these bytes cannot change.
        let is_momentary = message.notice.ends_at <= Some(message.notice.issued_at);
        let notice = Notice {
            ends_at: message
                .expires_at
                .or(message.notice.ends_at.filter(|_| is_momentary)),
            ..message.notice.clone()
        };
        let Some(file) = s124::dataset(&notice, &self.particulars(message).await?) else {
            return Ok(());
        };
        sqlx::query!(
            "insert into datasets (message_id, file_name, content, hash, published_at)
             values ($1, $2, $3, $4, $5)
             on conflict do nothing",
            message.id,
            file.name,
            file.content.as_bytes(),
            digest(&file.content),
            self.store.clock.now()
        )
        .execute(&self.store.pool)
        .await?;
        Ok(())
    }

    async fn particulars(&self, message: &Published) -> Result<Particulars> {
        let revision = self.store.revision().await?;
        let known = desk::series::of(&self.store, self.provider.id, revision).await?;
        let notice = &message.notice;
        let mut particulars = Particulars::read_from(notice);
        particulars.producer_code = self.producer_code().await?;
        particulars.elements = message.elements.clone();
        particulars.translation.clone_from(&message.translation);
        particulars.empty_series = self.empty_series(notice, &known).await?;
        let own = notice.reference.as_ref().map(|own| &own.series);
        if let Some(series) = own.or(particulars.empty_series.as_ref()) {
            particulars.scope = scope_of(series, &known);
        }
        for listed in &mut particulars.in_force {
            *listed = Identifier::of(listed.reference().clone(), particulars.scope);
        }
        // What the portal cancelled, which the sender may have chosen against the text.
        let cancelled = sqlx::query_as!(
            Numbered,
            r#"select series as "series!", number as "number!", year as "year!",
                      (elements->>'subject')::int as subject
               from replacements
               join messages on id = replaced_id
               where replacement_id = $1 and series is not null and ends_at is null
               order by year, number"#,
            message.id
        )
        .fetch_all(&self.store.pool)
        .await?;
        if message.elements.subject.is_none() {
            let code = cancelled
                .iter()
                .find_map(|one| u16::try_from(one.subject?).ok());
            particulars.elements.subject = code.and_then(Subject::from_code);
        }
        particulars.cancels = cancelled.iter().map(|one| one.identifier(&known)).collect();
        Ok(particulars)
    }

    /// The series of which a message says "no warnings", if none was in force in it then. The same
    /// words also go out when warnings are in force but no longer broadcast.
    async fn empty_series(&self, notice: &Notice, known: &[Series]) -> Result<Option<String>> {
        let reading = Reading::of(notice.body(), None);
        if !notice.body().starts_with("NO ") || !reading.denies_warnings() {
            return Ok(None);
        }
        let named = known.iter().find(|series| reading.names(&series.name));
        let series = match (&notice.reference, named, known) {
            (Some(own), ..) => &own.series,
            (_, Some(series), _) | (_, _, [series]) => &series.name,
            _ => return Ok(None),
        };
        let has_any = sqlx::query_scalar!(
            r#"select exists(select
                             from messages
                             where provider_id = $1
                               and series = $2
                               and start_at < $3
                               and in_force_until > $3
                               and (elements->>'subject')::int is distinct from $4) as "any!""#,
            self.provider.id,
            series,
            notice.issued_at,
            i32::from(Subject::IN_FORCE_BULLETIN.code())
        )
        .fetch_one(&self.store.pool)
        .await?;
        Ok((!has_any).then(|| series.clone()))
    }
}

impl Numbered {
    fn identifier(&self, known: &[Series]) -> Identifier {
        let reference = Reference::new(&self.series, self.number, self.year);
        let scope = scope_of(&self.series, known);
        if self.subject == Some(Subject::IN_FORCE_BULLETIN.code().into()) {
            Identifier::of_bulletin(reference, scope)
        } else {
            Identifier::of(reference, scope)
        }
    }
}

fn scope_of(name: &str, known: &[Series]) -> Scope {
    let series = known.iter().find(|series| series.name == name);
    series.map_or_else(|| Scope::of_name(name), Series::scope)
}
