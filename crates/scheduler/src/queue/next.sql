-- The $6 most pressing broadcasts that are due at gateway $1 at the time $3, among the priorities $2
-- and other than $4. With $5, earlier copies are left to the other lane.
with next as (
    select due.id
    from unnest($2::smallint[]) wanted
    cross join lateral (
        select id
        from broadcasts
        where gateway_id = $1
          and priority = wanted
          and due_at <= $3
          and id <> all($4)
          and (not $5 or role = 'main')
        order by due_at, start_at, message_id desc, id
        limit $6
    ) due
    limit $6
)
-- Not life_of, since jsonb takes several times as long to make.
select to_json(b) as "row!: Json<Row>",
       b.header,
       b.detail as "detail: Json<Detail>",
       text_on_air(m.text, m.number, b.text) as "text!",
       m.kind,
       b.gateway_reference is not null and is_reused(b) as "is_reused!",
       p.standing = 'active' as "provider_is_active!",
       g.enabled as gateway_is_enabled,
       installation.revision
from next
join broadcasts b using (id)
join messages m on m.id = b.message_id
join providers p on p.id = b.provider_id
join gateways g on g.id = b.gateway_id
cross join installation
order by b.priority desc, b.due_at, b.start_at, b.message_id desc, b.id
