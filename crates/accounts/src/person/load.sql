select
    id,
    provider_id,
    username,
    name,
    email,
    role as "role: Role",
    disabled_at is not null as "disabled!",
    password_hash is not null as "has_password!",
    totp_step is not null as "has_totp!"
from users
where role <> 'service'
    and ($1 and provider_id is not distinct from $2 or id = $3 or username = $4)
order by disabled_at is not null, username
