-- The messages of incident $1 and of those joined to it, by any centre that took part.
select m.id
from incidents i
join lateral (
    select centre_id
    from incident_centres
    where incident_id = i.id
    union
    select centre_id
    from incident_former_centres
    where incident_id = i.id
) c on true
join messages m on m.provider_id = c.centre_id
where (i.id = $1 or i.joined_to = $1)
    and m.idempotency_key
        between 'incident:' || replace(i.id::text, '-', '') || ':'
            and 'incident:' || replace(i.id::text, '-', '') || ':z'
order by m.id
