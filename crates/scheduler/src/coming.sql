-- Provider $1's live broadcasts at the time $2, gathered where they keep the same times.
select network, region, header, first as "first!",
       max(coalesce(cancel_at, $2::timestamptz + interval '1 year')) as "end!",
       count(*) as "count!"
from (
    select *, coalesce(sent_at, start_at) as first
    from broadcasts
    where provider_id = $1
      and state not in ('finished', 'cancelled')
      and state in ('queued', 'accepted')
      and network <> 'navtex'
    order by message_id desc
    limit 1000
) live
group by network, region, header, first
