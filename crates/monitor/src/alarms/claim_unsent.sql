-- Moving `send_at` on is the claim, and also the wait before the next attempt.
with claimed as (
    update alarms
    set attempts = attempts + 1,
        send_at = now() + interval '1 minute' * 2 ^ attempts
    where id in (
        select id
        from alarms
        where unsent <> '{}' and send_at <= now()
        order by send_at
        limit 20
        for update skip locked
    )
    returning *
)
select a.id as "id!",
       a.provider_id as "provider_id!",
       p.name as "provider!",
       a.kind as "kind!: Kind",
       a.detail as "detail!",
       a.facts as "facts!: Json<Facts>",
       a.message_id as "message_id?",
       a.message_ids as "message_ids!",
       g.name as "gateway?",
       nullif(g.telephone, '') as "telephone?",
       a.raised_at as "raised_at!",
       a.unsent as "unsent!",
       a.attempts as "attempts!",
       a.send_at as "send_at!",
       s.emails as "emails?",
       s.webhook as "webhook?"
from claimed a
join providers p on p.id = a.provider_id
left join alarm_settings s on s.provider_id = a.provider_id
left join broadcasts b on b.id = a.broadcast_id
left join gateways g on g.id = coalesce(a.gateway_id, b.gateway_id)
