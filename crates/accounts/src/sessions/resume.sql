select
    s.id,
    u.id as user_id,
    provider_id,
    username,
    name,
    role as "role: Role",
    revision,
    totp_step is not null as "has_totp!",
    seen_at < now() - interval '1 minute' as "stale!"
from sessions s
join users u on u.id = user_id, installation
where s.id = coalesce($1, (select id from sessions where cookie_hash = $2))
    and expires_at > now()
    and disabled_at is null
