-- Provider $1's forecasts that start from $2 to $3, without those that were cancelled before.
select id, start_at,
       (area ->> 'number')::int as area,
       (select min(sent_at) from broadcasts where message_id = m.id) as sent_at
from messages m
where provider_id = $1
  and kind = 'met-forecast'
  and start_at between $2 and $3
  and coalesce(cancel_at > start_at, true)
