-- What station $1 has on hand, up to $2 broadcasts.
select b.id, message_id, b.provider_id,
       text_on_air(m.text, m.number, b.text) as "text!",
       detail as "detail!: Json<Detail>",
       gateway_reference, b.start_at,
       least(b.cancel_at, b.ends_at) as ends_at,
       airings, aired_at
from broadcasts b
join messages m on m.id = message_id
join providers p on p.id = b.provider_id
where gateway_id = $1
  and network = 'navtex'
  and state in ('queued', 'accepted')
  and (standing = 'active' or airings > 0)
  and not exists(select from paused_broadcasts where broadcast_id = b.id)
order by b.priority desc, b.id desc
limit $2
