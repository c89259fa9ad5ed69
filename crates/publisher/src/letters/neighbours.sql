-- Tells each neighbour to whom a warning was passed that it was cancelled between $2 and $1.
insert into letters (id, provider_id, message_id, news, address)
select gen_random_uuid(), m.provider_id, m.id, 'cancelled', address
from letters
join messages m on m.id = message_id
where news = 'passed'
  and cancel_at between $2 and $1
  and cancel_at is distinct from expires_at
on conflict do nothing
