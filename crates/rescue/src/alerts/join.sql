-- Moves all that belongs to incident $2 into incident $1. Its log stays where it is.
with
    moved_alerts as (
        update alerts
        set incident_id = $1, came_from = coalesce(came_from, $2)
        where incident_id = $2
    ),
    moved_messages as (
        update priority_messages
        set incident_id = $1
        where incident_id = $2
    ),
    moved_ships as (
        insert into incident_ships as s (incident_id, ship, in_chat, answered_at)
        select $1, ship, in_chat, answered_at
        from incident_ships
        where incident_id = $2
        on conflict (incident_id, ship) do update
        set answered_at = least(s.answered_at, excluded.answered_at)
    )
update incidents
set joined_to = $1
where id = $2 or joined_to = $2
