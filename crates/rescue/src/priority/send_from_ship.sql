select
    id,
    exists(
        select
        from incident_ships
        where incident_id = id and ship = any($1)
    )
        or exists(
            select
            from priority_messages
            where incident_id = i.id and ship = any($1)
        ) as "involved!"
from incidents i
where closed_at is null or id = $2
