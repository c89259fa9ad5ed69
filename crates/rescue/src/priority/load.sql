select
    m.id,
    p.name as centre,
    incident_id as incident,
    ship,
    v.name as "ship_name?",
    from_ship,
    priority,
    text,
    sent_at,
    case
        when read_at is not null then 'read'
        when delivered_at is not null then 'delivered'
        else 'sent'
    end as "state!"
from priority_messages m
join providers p on p.id = centre_id
left join vessels v using (ship)
where m.id = $1 or ship = $2 or centre_id = $3 or incident_id = $4
order by read_at is not null, m.id desc
limit 100
