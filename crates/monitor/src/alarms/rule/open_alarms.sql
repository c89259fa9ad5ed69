select
    id,
    provider_id,
    kind as "kind: Kind",
    subject,
    detail,
    facts as "facts: _",
    message_ids,
    broadcast_ids,
    priority,
    acknowledged_at is not null as "is_acknowledged!"
from alarms
where cleared_at is null
    and kind in ('gateway-down', 'failed', 'unconfirmed', 'not-heard', 'corrupted')
