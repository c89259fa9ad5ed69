-- A text can cancel another at a time of its own, after it starts itself.
alter table replacements add ends_at timestamptz;

-- A message that was given an end is in force until then.
update messages
set lapses_at = null
where kind = 'met-warning'
  and expires_at > lapses_at
  and lapses_at > start_at;

-- Whoever made a key does not approve what it sends.
alter table service_keys add made_by uuid references users;

update service_keys k
set made_by = (select maker.id
               from audit
               join users maker on maker.username = audit.actor
               where action = 'key.make' and subject = account.username
               order by abs(extract(epoch from audit.at - k.made_at))
               limit 1)
from users account
where account.id = k.user_id;

-- Imports that wait for a second person's approval.
create table waiting_imports (
    id uuid primary key,
    provider_id uuid not null references providers,
    author_id uuid not null references users,
    warnings jsonb not null,
    broadcast boolean not null,
    asked_at timestamptz not null
);
