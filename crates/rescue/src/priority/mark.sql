update priority_messages m
set
    delivered_at = coalesce(delivered_at, $4),
    read_at = coalesce(read_at, case when $5 then $4 end)
where id = $1
    and (
        not from_ship and ship = any($2)
            or from_ship
                and (
                    centre_id = $3
                        or exists(
                            select
                            from incident_centres c
                            where c.incident_id = m.incident_id and c.centre_id = $3
                        )
                )
    )
returning centre_id || array(
    select centre_id
    from incident_centres c
    where c.incident_id = m.incident_id
) as "centres!"
