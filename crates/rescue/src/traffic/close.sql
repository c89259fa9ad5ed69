-- Records the rescue, and drops the incident's drafts that still wait for approval.
with
    dropped as (
        delete from drafts d
        using incidents i
        where (i.id = $1 or i.joined_to = $1)
            and starts_with(d.idempotency_key, 'incident:' || replace(i.id::text, '-', '') || ':')
    )
update incidents
set persons_rescued = $2, assisted_by = nullif($3, ''), landed_at = nullif($4, '')
where id = $1
