select
    b.id as broadcast_id,
    name as receiver,
    coalesce(e.due_at, r.at) as "due_at!",
    r.at as "heard_at?",
    coalesce(
        e.state,
        case when differs then 'corrupted' else 'heard' end
    ) as "verdict!: Verdict",
    case when differs then logged->>'text' end as heard_text,
    case when differs then text_on_air(m.text, m.number, b.text) else '' end as "sent_text!"
from (
    select *
    from expectations
    where broadcast_id = any($1) and state <> 'awaited'
    union all
    select *
    from expectations e
    where broadcast_id = any($1)
        and state = 'awaited'
        and not exists(
            select
            from receptions
            where broadcast_id = e.broadcast_id and at > e.due_at - interval '2 minutes'
        )
) e
full join (select * from receptions where broadcast_id = any($1)) r on r.id = e.reception_id
join broadcasts b on b.id = coalesce(e.broadcast_id, r.broadcast_id)
join messages m on m.id = message_id
join receivers on receivers.id = coalesce(e.receiver_id, r.receiver_id)
order by 3 desc
limit 60
