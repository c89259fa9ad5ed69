-- The broadcasts at gateway $1, other than $2, that have the text $3. $4 is the header of $2.
select coalesce(bool_or(b.state = 'sending'), false) as "one_is_being_sent!",
       coalesce(bool_or(b.state = 'cancelling' and b.role = 'surplus'), false)
           as "one_is_being_stopped!",
       coalesce(bool_or(b.state = 'unconfirmed' and b.header <> $4), false)
           as "one_in_doubt_has_another_header!"
from broadcasts b
join messages m on m.id = b.message_id
where b.gateway_id = $1
  and b.id <> $2
  and b.state in ('sending', 'unconfirmed', 'cancelling')
  and text_on_air(m.text, m.number, b.text) = $3
