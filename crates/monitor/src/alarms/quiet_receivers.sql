-- Rings for the receivers $2 at the time $1, and clears the alarms of the others.
-- Returns the providers whose pages have something new to show.
with raised as (
    insert into alarms (provider_id, kind, subject, detail, raised_at)
    select provider_id,
           'receiver-quiet',
           id::text,
           name || ' has not been in contact since '
               || to_char(alive_at at time zone 'UTC', 'YYYY-MM-DD HH24:MI') || ' UTC.',
           $1
    from receivers
    where id = any($2)
    on conflict do nothing
    returning provider_id
),
cleared as (
    update alarms
    set cleared_at = $1
    where cleared_at is null
      and kind = 'receiver-quiet'
      and subject <> all($2::uuid[]::text[])
    returning provider_id
)
select provider_id as "id!" from raised
union
select provider_id from cleared
union
select provider_id
from alarms
where acknowledged_at is null
  and raised_at > $1 - interval '5 seconds'
