with certified as (
    update providers
    set stage = 'certified'
    where id = $2 and stage = 'authorized'
)
insert into certificates as c (
    id, provider_id, number, issued_on, ends_on, msi, sar, areas, coastal_areas, revoked_at
)
values ($1, $2, $3, $4, $5, $6, $7, $8, $9, case when $10 then now() end)
on conflict (provider_id, number) do update
set
    issued_on = $4,
    ends_on = $5,
    msi = $6,
    sar = $7,
    areas = $8,
    coastal_areas = $9,
    revoked_at = coalesce(c.revoked_at, excluded.revoked_at)
returning id
