-- The messages $1, in that order, at the time $2.
select m.id, m.provider_id, m.kind, priority, area, text, series, number, year, advice,
       issued_at, start_at, cancel_at, published,
       elements as "elements: Json<Elements>",
       translation as "translation: Json<Translation>",
       in_force_until <= $2 as "has_ended!",
       u.username || coalesce(' (' || deputy.name || ')', '') as "author!"
from unnest($1::uuid[]) with ordinality wanted (id, place)
join messages m using (id)
join users u on u.id = author_id
left join providers deputy on deputy.id = u.provider_id and deputy.id <> m.provider_id
order by place
