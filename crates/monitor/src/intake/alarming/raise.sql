insert into alarms (provider_id, kind, subject, message_id, broadcast_id, detail, raised_at)
select $1, kind, subject, message_id, broadcast_id, detail, $7
from unnest($2::text[], $3::text[], $4::uuid[], $5::uuid[], $6::text[])
    trouble (kind, subject, message_id, broadcast_id, detail)
on conflict do nothing
