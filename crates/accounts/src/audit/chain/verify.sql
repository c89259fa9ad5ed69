select
    c.chain as "chain!",
    coalesce(p.name, 'Installation') as "name!",
    h.seq as "seq?",
    h.hash as "hash?"
from (
    select chain
    from audit
    union
    select chain
    from audit_heads
    union
    select id
    from providers
) c
left join audit_heads h using (chain)
left join providers p on p.id = c.chain
order by 1
