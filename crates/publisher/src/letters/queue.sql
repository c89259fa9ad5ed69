-- Queues a letter to each address that wants what has happened between $2 and $1.
-- $3 is the subject of the weekly list, which every list of its series gets.
with happened as (
    select m.id, m.provider_id, series, elements, event.news, event.at
    from messages m
    cross join lateral (
        values ('issued', case when not imported then start_at end),
               -- Where a published message cancels it, that message is the news.
               ('cancelled', case when not exists(select
                                                  from messages successor
                                                  where successor.id = m.cancelled_by
                                                    and successor.published)
                                       and cancel_at = in_force_until
                                       and cancel_at is distinct from expires_at
                                  then cancel_at end)
    ) event (news, at)
    where m.provider_id in (select provider_id from mailing_lists)
      and m.provider_id not in (select provider_id from restore_holds)
      and in_force_until > $2
      and event.at between $2 and $1
      and published
      and kind <> 'met-forecast'
      and (cancel_at is null or cancel_at > start_at)
      -- "No warnings" is never in force, and cancels nothing.
      and (in_force_until > start_at
           or series is not null
           or exists(select from replacements where replacement_id = m.id))
      and not exists(select from mailed where message_id = m.id and mailed.news = event.news)
), marked as (
    insert into mailed (message_id, news)
    select id, news
    from happened
    order by id, news
    on conflict do nothing
    returning message_id as id, news
), wanted as (
    select distinct h.provider_id, h.id, h.news, unnest(addresses) as address
    from marked
    join happened h using (id, news)
    join mailing_lists l on l.provider_id = h.provider_id and l.since <= h.at
    where (cardinality(l.series) = 0 or h.series = any(l.series))
      and (cardinality(subjects) = 0
           or (h.elements->>'subject')::int = any(subjects || $3::int)
           or exists(select
                     from replacements
                     join messages old on old.id = replaced_id
                     where replacement_id = h.id
                       and (old.elements->>'subject')::int = any(subjects)))
)
insert into letters (id, provider_id, message_id, news, address)
select gen_random_uuid(), provider_id, id, news, address
from wanted
on conflict do nothing
