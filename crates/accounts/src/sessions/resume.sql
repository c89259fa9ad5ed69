-- The live sessions among those with the ids $1 or the cookies $2. Each says which was asked for.
select wanted.ordinality as "place!",
       s.id,
       u.id as user_id,
       provider_id,
       username,
       name,
       role as "role: Role",
       revision,
       totp_step is not null as "has_totp!",
       seen_at < now() - interval '1 minute' as "stale!"
from unnest($1::uuid[], $2::bytea[]) with ordinality wanted (id, cookie_hash)
join sessions s
    on s.id = coalesce(wanted.id, (select id from sessions where cookie_hash = wanted.cookie_hash))
join users u on u.id = user_id
cross join installation
where expires_at > now()
  and disabled_at is null
