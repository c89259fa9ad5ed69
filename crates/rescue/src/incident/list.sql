select id as "id!"
from incidents i
where closed_at is null
    and (
        centre_id is null
            or exists(
                select
                from incident_centres
                where incident_id = i.id and centre_id = $1
            )
    )
union (
    select incident_id
    from incident_centres
    where centre_id = $1
    order by incident_id desc
    limit $2
)
