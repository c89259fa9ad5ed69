select name as "name!", starts_at as "starts_at!", ends_at, fault as "fault!"
from (
    select name, starts_at, ends_at, fault
    from (
        select *
        from outages
        union all
        select gateway_id, down_since, null, fault
        from gateway_health
        where down_since is not null
    ) o
    join routes using (gateway_id)
    join gateways on id = gateway_id
    where provider_id = $1
    union all
    select name, starts_at, ends_at, 'The receiver was not in contact.'
    from receiver_gaps
    join receivers on id = receiver_id
    where provider_id = $1
) found
where starts_at < $3 and coalesce(ends_at > greatest($2, starts_at + interval '1 minute'), true)
order by starts_at
limit 2000
