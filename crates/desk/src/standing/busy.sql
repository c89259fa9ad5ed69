-- Whether provider $1 has, at the time $2, a warning for the scheduled broadcast of area $3.
select exists(
    select
    from messages m
    where provider_id = $1
      and start_at <= $2
      and in_force_until > $2
      and kind <> 'met-forecast'
      and coalesce((area->>'number')::bigint, $3) = $3
      and coalesce(idempotency_key, '') not like 'standing:%'
      and (kind = 'met-warning'
           or exists(select
                     from broadcasts
                     where message_id = m.id and state not in ('finished', 'cancelled')))
) as "busy!"
