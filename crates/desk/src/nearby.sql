-- What the providers $2 have in force at the time $3 in the box $4: the nearest $5.
-- Of any other than provider $1, only what is published. A forecast warns of nothing.
with in_force as materialized (
    select id, bounds
    from messages
    where provider_id = any($2)
      and in_force_until > $3
      and start_at <= $3
      and (provider_id = $1 or published)
      and kind <> 'met-forecast'
), nearest as (
    -- Either box may run east past 180.
    select id, min((bounds + point(turn, 0)) <-> center($4::text::box)) as degrees
    from in_force, unnest(array[-360, 0, 360]) turn
    where (bounds + point(turn, 0)) && $4::text::box
    group by id
    order by degrees, id desc
    limit $5
)
select id as "id!", provider_id as "provider_id!", kind as "kind!", text as "text!",
       series, number, year
from nearest
join messages using (id)
