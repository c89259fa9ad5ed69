-- An incident's alerts, the oldest first: all that were news, and the latest $2 of the others.
select
    a.id,
    received_at,
    u.username as sender,
    form,
    body,
    reported as "reported: Json<Casualty>",
    remarks,
    is_news
from alerts a
join users u on u.id = sender_id
where incident_id = $1
    and (
        is_news
            or a.id in (
                select id
                from alerts
                where incident_id = $1 and not is_news
                order by received_at desc, id desc
                limit $2
            )
    )
order by received_at, a.id
