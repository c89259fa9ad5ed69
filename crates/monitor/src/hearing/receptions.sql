select name as receiver, r.at, logged as "logged: _", b.message_id as "message_id?", misuse
from receivers,
    lateral (
        select *
        from receptions
        where receiver_id = receivers.id and (not $2 or misuse is not null and at > $3)
        order by at desc
        limit 100
    ) r
left join broadcasts b on b.id = r.broadcast_id
where receivers.provider_id = $1
order by r.at desc, r.id desc
limit 100
