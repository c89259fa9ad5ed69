-- Up to $2 broadcasts on which the time $1 may have an effect. Each branch has an index of its own.
select life_of(b) as "row!: Json<Row>",
       coalesce(lease_until < now(), false) as "has_lost_lease!"
from broadcasts b
where id = any(array(
    (select id
     from broadcasts
     where lease_until < now()
     limit $2)
    union all
    (select id
     from broadcasts
     where state = 'accepted' and ends_at <= $1
     limit $2)
    union all
    (select id
     from broadcasts
     where state in ('queued', 'held', 'failed') and cancel_at <= $1
     limit $2)
    union all
    (select id
     from broadcasts
     where state in ('unconfirmed', 'cancelling') and ends_at <= $1 and due_at is null
     limit $2)
))
for no key update skip locked
