-- Provider $1's live broadcasts, gathered where they keep the same times.
select network, region, header, cancel_at, aired_at,
       first as "first!",
       carriage as "carriage: Json<Carriage>",
       (select name from gateways where id = station) as station,
       count(distinct message_id) as "count!"
from (
    select message_id, network, region, header, aired_at,
           coalesce(sent_at, start_at) as first,
           case when network = 'navtex' then least(cancel_at, ends_at) else cancel_at end
               as cancel_at,
           case when network = 'navtex' then detail -> 'navtex' end as carriage,
           case when network = 'navtex' then gateway_id end as station
    from broadcasts
    where provider_id = $1
      and state not in ('finished', 'cancelled')
      and state in ('queued', 'accepted')
      and role = 'main'
    order by message_id desc
    limit 1000
) live
group by network, region, header, cancel_at, aired_at, first, carriage, station
