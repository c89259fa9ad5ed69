-- The $9 ships in the boxes $1, seen since $5, that can be soonest at $2 N $3 E from within $4 NM.
-- Their speeds count as $6 to $7 knots. A degree has $8 NM.
-- $1 and $9 are in subqueries, so that Postgres keeps one plan. To make a plan takes nearly as long
-- as to run it.
with soonest as (
    select ship, lat, lon, knots, at, miles,
           miles / least(greatest(knots, $6::float8), $7::float8) as hours
    from unnest((select $1::text[]::box[])) region
    cross join lateral (
        select ship, knots, at, place[1] as lat, place[0] as lon
        from fixes
        where place <@ region
          and at > $5
          -- A SART, a man-overboard beacon or an EPIRB is no rescuer.
          and not (length(ship) = 9 and left(ship, 3) in ('970', '972', '974'))
        offset 0
    ) fix
    cross join lateral (
        -- sind is slower, but exact between 180 E and 180 W.
        select sin(radians(lat - $2) / 2) as north, sind((lon - $3) / 2) as east
        offset 0
    ) half
    cross join lateral (
        select north * north + cos(radians(lat)) * cos(radians($2)) * east * east as haversine
    ) arc
    cross join lateral (
        select 2 * $8::float8 * degrees(asin(least(1, sqrt(haversine)))) as miles
        offset 0
    ) way
    where miles <= $4
    order by hours
    limit (select $9::bigint)
)
select ship as "ship!", name, call_sign, lat as "lat!", lon as "lon!", knots, at as "at!",
       miles as "miles!", hours as "hours!"
from soonest
left join vessels using (ship)
order by hours
