with found as (
    select ship, 0 as rank
    from vessels
    where ship = $1 or mobile = $1 or call_sign = $1 or imo = $2
    union all
    select ship, 0
    from fixes
    where ship = $1
    union all (
        select ship, 1
        from vessels
        where $3 <> '' and words_of(name) @@ to_tsquery('simple', $3)
        limit 500
    )
)
select
    ship as "ship!",
    name,
    mmsi,
    imo,
    call_sign,
    mobile,
    flag,
    kind,
    place[1] as lat,
    place[0] as lon,
    at as "at?"
from (select ship, min(rank) as rank from found group by ship) f
left join vessels using (ship)
left join fixes using (ship)
order by rank, length(name), name
limit 50
