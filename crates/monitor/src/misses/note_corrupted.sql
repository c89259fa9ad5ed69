insert into misses as x (broadcast_id, cause, sent_at, gateway_id, first_at, last_at, words)
select
    b.id,
    'corrupted',
    sent_at,
    gateway_id,
    min(heard.at),
    max(heard.at),
    (array_agg(heard.words order by heard.at desc))[1]
from unnest($1::uuid[], $2::timestamptz[], $3::text[]) heard (id, at, words)
join broadcasts b using (id)
where role = 'main' and sent_at <= heard.at + interval '2 minutes'
group by b.id
order by b.id
on conflict (broadcast_id, cause) do update
set
    first_at = case
        when x.sent_at = excluded.sent_at then least(x.first_at, excluded.first_at)
        else excluded.first_at
    end,
    last_at = greatest(x.last_at, excluded.last_at),
    sent_at = excluded.sent_at,
    gateway_id = excluded.gateway_id,
    words = excluded.words
