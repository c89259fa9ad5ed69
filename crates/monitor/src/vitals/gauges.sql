select name as "name!", label, of, value::float8 as "value!"
from (
    select 'broadcasts' as name, 'state' as label, state as of, count(*)::numeric as value
    from broadcasts
    where state not in ('finished', 'cancelled') and role <> 'reserve'
    group by state
    union all
    select 'messages_in_trouble', null, null, count(distinct message_id)
    from troubles
    where since <= $1 and until > $1
    union all
    select 'queue_delay_seconds', null, null, coalesce(extract(epoch from $1 - min(due_at)), 0)
    from broadcasts
    where due_at <= $1
    union all
    select 'gateway_up', 'gateway', name, (fault is null)::int
    from gateway_health
    join gateways on id = gateway_id
    where enabled
    union all
    select 'alarms_unacknowledged', null, null, count(*)
    from alarms
    where acknowledged_at is null
    union all
    select 'alerts_ringing', null, null, count(*)
    from incidents
    where closed_at is null and ringing_since is not null
    union all
    select 'providers_held_by_restore', null, null, count(*)
    from restore_holds
    union all
    select 'database_bytes', null, null, pg_database_size(current_database())
) gauges
order by name, of
