-- Those of the messages $3 that provider $1 has published by the time $2.
select id, kind, priority, text, series, number, year, start_at, expires_at,
       area as "area: Json<Area>",
       elements as "elements: Json<Elements>",
       translation as "translation: Json<Translation>",
       least(cancel_at, lapses_at) as ends_at,
       in_force_until > $2 as "in_force!",
       case when cancel_at <= $2
                 and cancel_at = in_force_until
                 and cancel_at is distinct from expires_at
                 and not exists(select
                                from messages successor
                                where successor.id = m.cancelled_by
                                  and successor.published
                                  and successor.kind = m.kind)
            then cancel_at
       end as withdrawn_at
from messages m
where id = any($3)
  and provider_id = $1
  and published
  and start_at <= $2
  -- What was withdrawn before its start never went out.
  and (cancel_at is null or cancel_at > start_at)
order by start_at desc, id desc
