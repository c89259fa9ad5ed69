-- The messages of provider $1 that its exchange set has at the time $2: all, or what has changed
-- since $3. What ended before $4 is no longer listed. $5 is the signer in use.
with published as (
    select m.id, number, start_at, in_force_until, imported, published_at,
           -- It only cancels, or says that there are no warnings, and is never in force.
           in_force_until <= start_at as is_momentary
    from messages m
    left join datasets on message_id = m.id
    where provider_id = $1
      and in_force_until > $4
      and start_at <= $2
      and (cancel_at is null or cancel_at > start_at)
      and published
      and kind in ('navigational-warning', 'piracy-sitrep', 'piracy-attack')
), chosen as (
    select *, not is_momentary and in_force_until <= $2 as is_ended
    from published
    where number is not null
      and case when is_momentary then start_at >= $3
               when in_force_until <= $2 then in_force_until >= coalesce($3, '-infinity')
               -- An imported warning is older than its news.
               when imported then coalesce(published_at, $2) >= coalesce($3, '-infinity')
               else start_at >= coalesce($3, '-infinity')
          end
    union all
    (select *, false
     from published
     where number is null
       and is_momentary
       and start_at >= coalesce($3, '-infinity')
       and not exists(select from published where number is not null and in_force_until > $2)
     order by start_at desc
     limit 1)
)
select id as "id!",
       is_ended as "is_ended!",
       published_at is not null as "is_made!",
       exists(select
              from dataset_signatures
              where message_id = chosen.id and signer_id = $5) as "is_signed!"
from chosen
