-- Those of the messages $3 that are provider $1's, at the time $2.
select id, kind, series, number, year, start_at,
       array(select distinct region
             from broadcasts
             where message_id = m.id and region is not null) as "regions!",
       -- A numbered one that was taken off the air by hand is still to be cancelled in ships' eyes.
       in_force_until > $2
           or (number is not null
               and cancelled_by is null
               and cancel_at is distinct from expires_at) as "can_end!"
from messages m
where id = any($3) and provider_id = $1
order by issued_at, id
