-- What provider $1 has published that has ended by $2: when the last did, and the met warnings
-- that ended after $3 by a cancellation or are one.
select (select max(in_force_until)
        from messages
        where provider_id = $1 and in_force_until <= $2 and published) as last_at,
       array(select id
             from messages m
             where provider_id = $1
               and in_force_until > $3
               and in_force_until <= $2
               and kind = 'met-warning'
               and (cancel_at is distinct from expires_at
                    or exists(select from replacements where replacement_id = m.id))
       ) as "met_warnings!"
