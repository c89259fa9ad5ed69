-- The newest $4 issues and $4 ends of provider $1's messages, from the time $2 to $3.
-- A message with no number that only runs out, such as a forecast, is no news.
with happened as (
    (select id, issued_at as at, false as is_end
     from messages
     where provider_id = $1 and issued_at >= $2
     order by issued_at desc
     limit $4)
    union all
    (select id, in_force_until, true
     from messages
     where provider_id = $1
       and in_force_until between $2 and $3
       and in_force_until > issued_at
       and (cancel_at = in_force_until or number is not null)
     order by in_force_until desc
     limit $4)
)
select m.id, kind, series, number, year,
       at as "at!",
       is_end as "is_end!",
       case when cancel_at = in_force_until then cancel_at end as cancel_at,
       left(text, 1000) as "text!",
       username as author
from happened
join messages m using (id)
join users u on u.id = author_id
