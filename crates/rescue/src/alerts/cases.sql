-- The incidents that know one of the numbers $1, and are open or were heard of since $2. Also
-- incident $3.
select id
from incidents i
where (marks && $1 or id = $3)
    and joined_to is null
    and (
        closed_at is null
            or closed_at >= $2
            or exists(
                select
                from alerts
                where incident_id = i.id and received_at >= $2
            )
    )
order by id
for no key update
