-- The messages of incident $1 and of those joined to it, by any centre that took part.
with
    family as (
        select id
        from incidents
        where id = $1 or joined_to = $1
    ),
    held as (
        select m.id, i.id as incident_id
        from family i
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
        where m.idempotency_key
                between 'incident:' || replace(i.id::text, '-', '') || ':'
                    and 'incident:' || replace(i.id::text, '-', '') || ':z'
            and not exists(
                select
                from parted_broadcasts
                where message_id = m.id
            )
        union all
        select message_id, incident_id
        from parted_broadcasts
        join family on family.id = incident_id
    )
select
    m.id as "id!",
    held.incident_id as "incident!",
    m.text as "text!",
    m.kind = 'distress-relay' as "is_relay!",
    m.cancel_at is not null as "is_stopped!"
from held
join messages m on m.id = held.id
order by m.id
