insert into misses as x (broadcast_id, cause, sent_at, gateway_id, first_at, last_at, words)
select id, $2, sent_at, gateway_id, $3, $3, $4
from broadcasts
where id = $1
    and role = 'main'
    and sent_at <= $3::timestamptz + case
        $2
        when 'corrupted' then interval '2 minutes'
        else interval '1 second'
    end
on conflict (broadcast_id, cause) do update
set
    first_at = case when x.sent_at = excluded.sent_at then least(x.first_at, $3) else $3 end,
    last_at = greatest(x.last_at, $3),
    sent_at = excluded.sent_at,
    gateway_id = excluded.gateway_id,
    words = $4
