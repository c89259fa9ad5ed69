select
    b.id,
    b.message_id,
    b.gateway_id,
    text_on_air(m.text, m.number, b.text) as "text!",
    (
        select logged
        from receptions
        where broadcast_id = b.id
        order by at desc
        limit 1
    ) as "logged: Json<Logged>"
from alarms a
join broadcasts b on b.id = a.broadcast_id
join messages m on m.id = b.message_id
where a.id = $1 and a.provider_id = $2
