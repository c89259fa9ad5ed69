insert into fixes as f (ship, place, knots, course, at, source)
select key, point(lon, lat), knots, course, least(at, $2), $3
from jsonb_each($1),
    jsonb_to_record(value) as fix (
        lat float8,
        lon float8,
        knots real,
        course real,
        at timestamptz
    )
order by key
on conflict (ship) do update
set (place, knots, course, at, source) = (
    excluded.place, excluded.knots, excluded.course, excluded.at, $3
)
where excluded.at >= f.at
