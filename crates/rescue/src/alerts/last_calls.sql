-- The alerts since $2 that may hold a DSC call of the sender $1, the newest first.
select body, incident_id, closed_at is null as "is_open!"
from alerts a
join incidents i on i.id = incident_id
where received_at >= $2
    and strpos(body, 'DSC,') > 0
    and strpos(body, $1) > 0
order by received_at desc, a.id desc
limit 20
