with found as (
    select id
    from broadcasts
    where provider_id = $1 and state not in ('finished', 'cancelled')
    union
    select id
    from broadcasts
    where provider_id = $1 and sent_at > $2
    union
    select id
    from broadcasts
    where provider_id = $1 and cancelled_at > $2 and sent_at is not null
    order by id desc
    limit $3
)
select
    b.id,
    message_id,
    gateway_id,
    network,
    region,
    header,
    detail as "detail: Json<Detail>",
    state,
    station_id,
    gateway_reference,
    b.start_at,
    sent_at,
    b.cancel_at,
    cancelled_at,
    kind,
    number,
    b.role = 'surplus' as "is_surplus!",
    text_on_air(m.text, m.number, b.text) as "text!",
    array(
        select at
        from navtex_airings
        where broadcast_id = b.id and at > $2
        order by at
    ) as "frames!"
from found
join broadcasts b using (id)
join messages m on m.id = message_id
join gateways g on g.id = gateway_id
where b.role <> 'reserve'
