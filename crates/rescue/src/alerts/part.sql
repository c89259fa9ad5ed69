-- Moves the alerts $3, and the priority messages of the ships $4, from incident $1 to $2.
with
    moved_messages as (
        update priority_messages
        set incident_id = $2
        where incident_id = $1 and ship = any($4)
    )
update alerts
set incident_id = $2, came_from = null
where id = any($3)
