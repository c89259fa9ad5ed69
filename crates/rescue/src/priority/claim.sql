with next as (
    select d.message_id
    from priority_deliveries d
    join priority_messages m on m.id = d.message_id
    where d.due_at <= now() and d.gateway_id = $1 and d.lane = $2
    order by d.stage = 'pending', not d.is_distress, m.priority <> 'urgency', d.due_at, m.id
    limit 1
    for update of d skip locked
)
update priority_deliveries d
set claim = $3, due_at = now() + make_interval(secs => $4)
from next
join priority_messages m on m.id = next.message_id
where d.message_id = next.message_id
returning
    m.id,
    m.centre_id,
    m.delivered_at is not null as "is_received!",
    d.stage as "stage: Stage",
    d.is_distress,
    d.mobile as "mobile!",
    d.text as "text!",
    d.reference,
    d.words,
    d.rounds,
    d.refusals,
    d.losses,
    d.looks,
    d.silences,
    d.sent_at,
    extract(epoch from now() - d.queued_at)::float8 as "age!"
