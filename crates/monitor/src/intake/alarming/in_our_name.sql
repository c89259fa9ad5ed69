select place as "place!"
from unnest($2::text[], $3::integer[], $4::integer[])
    with ordinality heard (series, year, number, place)
where heard.series in (select name from series where provider_id = $1)
    and not exists(
        select
        from messages m
        where provider_id = $1
            and (m.series, m.year, m.number) = (heard.series, heard.year, heard.number)
            and imported
    )
order by place
