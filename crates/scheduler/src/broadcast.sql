-- The broadcasts of the messages $1 that people are shown at the time $2. An earlier copy is shown
-- only while it has to be stopped, and then as cancelling, unless somebody has to find its
-- reference.
select b.id,
       b.message_id,
       g.name,
       b.network,
       b.region,
       b.header,
       b.start_at,
       case when b.role = 'surplus'
                 and (b.state = 'accepted' or b.due_at is not null or b.claim is not null)
            then 'cancelling'
            else b.state
       end as "state!: State",
       b.gateway_reference,
       b.sent_at,
       coalesce(b.cancelled_at, b.cancel_at) as cancel_at,
       b.fault,
       b.possible_duplicate,
       b.part,
       b.detail as "detail: sqlx::types::Json<Detail>",
       b.aired_at,
       b.role = 'surplus' as "is_surplus!",
       b.overdue_at
from broadcasts b
join gateways g on g.id = b.gateway_id
where b.message_id = any($1)
  and (b.role = 'main'
       or b.role = 'surplus' and b.state not in ('finished', 'cancelled') and b.cancel_at <= $2)
order by b.id
