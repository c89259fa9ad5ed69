select
    m.centre_id,
    m.incident_id,
    m.ship,
    m.text,
    d.stage as "stage?: Stage",
    d.mobile as "mobile?"
from priority_messages m
left join priority_deliveries d on d.message_id = m.id and m.delivered_at is null
where m.id = $1
    and not m.from_ship
    and (
        m.centre_id = $2
            or exists(
                select
                from incident_centres c
                where c.incident_id = m.incident_id and c.centre_id = $2
            )
    )
