select
    ship as "ship!",
    name,
    call_sign,
    lat as "lat!",
    lon as "lon!",
    knots,
    at as "at!",
    miles as "miles!",
    hours as "hours!"
from (
    select
        ship,
        lat,
        lon,
        knots,
        at,
        miles,
        miles / least(greatest(knots, $6::float8), $7::float8) as hours
    from unnest($1::text[]) region,
        lateral (
            select ship, knots, at, place[1] as lat, place[0] as lon
            from fixes
            where place <@ region::box and at > $5
                -- A SART, a man-overboard beacon or an EPIRB is no rescuer. The first test is quick.
                and (ship not like '97%' or ship !~ '^97[024].{6}$')
            offset 0
        ) f,
        lateral (
            select 2 * $8::float8 * asind(
                least(
                    1,
                    sqrt(
                        sind(
                            (lat - $2) / 2
                        ) ^ 2 + cosd(lat) * cosd($2) * sind((lon - $3) / 2) ^ 2
                    )
                )
            ) as miles
            offset 0
        ) d
    where miles <= $4
    order by hours
    limit $9
) best
left join vessels using (ship)
order by hours
