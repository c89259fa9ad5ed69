-- $1 the station, $2 the seconds from an attempt to its retry.
select coalesce(last_slot, 'epoch') as "last_slot!",
       coalesce(open_slot, 'epoch') as "open_slot!",
       coalesce(handed, '{}') as "handed!",
       coalesce(busy_until, 'epoch') as "busy_until!",
       coalesce(retry_at, 'epoch') as "retry_at!",
       coalesce(serials, '{}') as "serials!: _",
       unsent.early_from,
       unsent.vital_from
from (select) one
left join navtex_stations station on station.gateway_id = $1
cross join lateral (
    select min(start_at) as early_from,
           min(start_at) filter (
               where detail->'navtex'->>'priority' = 'vital'
                 and start_at > station.retry_at - make_interval(secs => $2)
           ) as vital_from
    from broadcasts
    where gateway_id = $1
      and network = 'navtex'
      and state = 'queued'
      and detail->'navtex'->>'priority' <> 'routine'
) unsent
