select
    (
        select incident_id
        from alerts
        where sender_id = $1 and key = $2
    ) as known,
    (
        select id
        from incidents
        where ships && $3 and closed_at is null
        order by id
        limit 1
    ) as open
