-- A provider's alarms that are not acknowledged; with $2 above 0, also the acknowledged ones that
-- a gateway still has, and the latest $2 others. What needs a person most comes first.
with wanted as (
    (select id
     from alarms
     where provider_id = $1 and acknowledged_at is null
     order by cleared_at is not null, priority desc, raised_at desc
     limit 200)
    union
    (select id
     from alarms
     where provider_id = $1 and $2::bigint > 0 and cleared_at is null and gateway_id is not null)
    union
    (select id
     from alarms
     where provider_id = $1 and acknowledged_at is not null
     order by raised_at desc
     limit $2)
)
select a.id,
       a.kind as "kind: Kind",
       a.detail,
       a.message_id,
       a.raised_at,
       a.cleared_at,
       a.acknowledged_by,
       a.send_fault,
       a.facts as "facts: Json<Facts>",
       greatest(cardinality(a.message_ids), (a.message_id is not null)::int) as "message_count!",
       g.name as "gateway?",
       nullif(g.telephone, '') as telephone
from wanted
join alarms a using (id)
left join broadcasts b on b.id = a.broadcast_id
left join gateways g on g.id = coalesce(a.gateway_id, b.gateway_id)
order by a.acknowledged_at is not null and (a.cleared_at is not null or a.gateway_id is null),
         a.cleared_at is not null,
         case when a.cleared_at is null and a.gateway_id is not null
             then a.priority else 1 end desc,
         a.raised_at desc
