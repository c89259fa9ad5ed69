-- Providers whose operators have yet to see what a restored database would send.
create table restore_holds (
    provider_id uuid primary key references providers,
    restored_at timestamptz not null default now()
);
select watch_settings('restore_holds');

-- The broadcasts that were live in the backup, each with the work that it had.
create table paused_broadcasts (
    broadcast_id uuid primary key references broadcasts,
    due_at timestamptz
);
