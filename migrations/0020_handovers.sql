-- The change of a watch. Its times are the portal's clock, like those of the traffic.
create table handovers (
    id uuid primary key,
    provider_id uuid not null references providers,
    given_at timestamptz not null,
    given_by text not null,
    -- A name as it was typed: a watch room may share one account.
    given_to text not null,
    note text not null,
    -- Set when the next watch confirms that it has taken over.
    taken_at timestamptz,
    taken_by text
);
create index handovers_newest on handovers (provider_id, given_at);

create index messages_forecasts on messages (provider_id, start_at) where kind = 'met-forecast';
