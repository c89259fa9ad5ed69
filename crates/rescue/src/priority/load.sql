-- The message $1, or those of the ship $2, the centre $3 or the incident $4: the newest hundred, the
-- newest hundred that are unread, and every older one that still needs something to be done. For
-- a centre, that does not include one that has been undelivered since before $5.
with offered as (
    select m.*,
           row_number() over (order by m.id desc) as place,
           row_number() over (order by m.read_at is not null, m.id desc) as unread_place
    from priority_messages m
    left join priority_deliveries d on d.message_id = m.id
    where (m.id = $1 or m.ship = any($2) or m.centre_id = $3 or m.incident_id = $4)
        -- A network is offered a queued message only once every station has failed to take it.
        and (
            $2 is null
                or m.delivered_at is not null
                or d.stage is null
                or d.stage not in ('queued', 'sending', 'asking', 'pending')
                or d.stage = 'queued' and d.rounds > 0
        )
)
select
    m.id,
    p.name as centre,
    m.incident_id as incident,
    m.ship,
    v.name as "ship_name?",
    m.from_ship,
    m.priority,
    m.text,
    m.sent_at,
    case
        when m.read_at is not null then 'read'
        when m.delivered_at is not null then 'delivered'
        else 'sent'
    end as "state!",
    d.stage as "stage?: Stage",
    d.mobile as "mobile?",
    d.text as "sent_as?",
    d.reference as "reference?",
    d.words as "words?",
    g.name as "station?"
from offered m
join providers p on p.id = m.centre_id
left join vessels v on v.ship = m.ship
left join priority_deliveries d on d.message_id = m.id
left join gateways g on g.id = d.gateway_id
where place <= 100
    or unread_place <= 100
    or not m.from_ship and m.delivered_at is null and ($3 is null or m.sent_at >= $5)
    or $2 is null and m.from_ship and m.read_at is null
