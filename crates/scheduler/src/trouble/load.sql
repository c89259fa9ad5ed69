-- The troubles of the messages $2 at the time $1. The worst come first.
select t.broadcast_id as "broadcast_id!",
       t.message_id as "message_id!",
       t.provider_id as "provider_id!",
       t.miss,
       t.words,
       t.since as "since!",
       t.until <= $1 as "is_over!",
       b.state as "state: State",
       b.network,
       b.role = 'surplus' or coalesce(b.cancel_at <= $1, false) as "is_unwanted!",
       b.due_at is not null or b.claim is not null as "is_being_tried!",
       b.state = 'unconfirmed'
           and exists (select from receptions where broadcast_id = b.id) as "was_heard!",
       b.gateways[1] as "first_gateway_id",
       g.id as gateway_id,
       g.name as gateway,
       g.telephone,
       coalesce(h.down_since < $1 - interval '1 minute', false) as "gateway_is_down!",
       next.name as "next_gateway?",
       m.kind,
       m.priority,
       case when m.number is not null then split_part(m.text, E'\n', 1) end as heading
from troubles t
join broadcasts b on b.id = t.broadcast_id
join messages m on m.id = t.message_id
join gateways g on g.id = t.gateway_id
left join gateway_health h on h.gateway_id = g.id
-- The gateway that `queue::reroute` would reach: on down the route, then the standby, then round.
cross join lateral (
    select case when b.state in ('queued', 'failed') and b.gateway_reference is null then 1
                when b.state = 'sending' and b.attempts > 0 then 1
                else array_position(b.gateways, b.gateway_id) end as place
) here
left join lateral (
    select other.name
    from (
        select id, case when place > here.place then 0 else 2 end as turn, place
        from unnest(b.gateways) with ordinality route (id, place)
        where place <> here.place
        union all
        select route.id, 1, place
        from broadcasts standby
        cross join unnest(standby.gateways) with ordinality route (id, place)
        where standby.message_id = b.message_id
          and standby.standby_group = b.standby_group
          and standby.role = 'reserve'
    ) choice
    join gateways other using (id)
    where other.enabled
    order by turn, place
    limit 1
) next on true
where t.message_id = any($2) and t.since <= $1
order by b.priority desc, t.since, t.message_id, t.broadcast_id, t.miss nulls first
