select
    coalesce(p.name, 'Installation') as "provider!",
    seq,
    at,
    actor,
    source,
    action,
    subject,
    detail,
    hash
from audit
left join providers p on p.id = chain
where ($1::uuid is null or chain = $1)
    and concat_ws(' ', actor, source, action, subject, detail) ilike $2
    and at >= coalesce($3::timestamptz, '-infinity')
    and at < coalesce($4::timestamptz, 'infinity')
order by at desc
limit $5
