-- What learners have done. $1 the NAVAREA coordinator, $2 the rescue centre with the incident.
-- The scenario's own work and the portal's automatic messages do not count.
with sent as not materialized (
    select kind
    from messages
    where not imported and coalesce(idempotency_key, '') !~ '^(scenario|standing):'
), done as not materialized (
    select action
    from audit
    where chain = $1 and source not in ('scenario', 'standing order')
)
select
    exists(select from sent where kind = 'navigational-warning') as "sent_warning!",
    was_printer_read as read_printer,
    exists(
        select from done where action in ('alarm.acknowledge', 'message.decide')
    ) as "answered_alarm!",
    exists(select from done where action = 'message.cancel') as "cancelled_warning!",
    exists(select from sent where kind = 'met-forecast') as "sent_forecast!",
    exists(select from sent where kind = 'distress-relay') as "relayed!",
    exists(select from incident_log where kind = 'acknowledged') as "acknowledged_alert!",
    clock_offset_us > 0 as "moved_clock!",
    (
        select id
        from incidents
        where centre_id = $2 and closed_at is null
        order by number
        limit 1
    ) as incident
from scenario, installation
