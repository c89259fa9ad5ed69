select min(length(gateway_reference))
from (
    select b.gateway_reference, r.logged ->> 'sequence' as sequence
    from receivers
    cross join lateral (
        select broadcast_id, logged
        from receptions
        where receiver_id = receivers.id
        order by at desc
        limit 500
    ) r
    join broadcasts b on b.id = r.broadcast_id
    where b.gateway_id = $1
        and b.gateway_reference is not null
        and not b.hearsay
        and r.logged ->> 'sequence' is not null
) heard
having avg((ltrim(gateway_reference, '0') = ltrim(sequence, '0'))::int) > 0.5
