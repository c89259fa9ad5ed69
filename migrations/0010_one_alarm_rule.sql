alter table gateways add telephone text not null default '';

-- Worse than the few lost characters that any radio path costs. Null where it was not recorded.
alter table receptions add corrupted boolean;

-- A copy of a broadcast that a receiver should have heard whole, and did not.
create table misses (
    broadcast_id uuid not null references broadcasts,
    cause text not null check (cause in ('not-heard', 'corrupted')),
    -- Which copy: one that is sent again has another time.
    sent_at timestamptz not null,
    gateway_id uuid not null references gateways,
    first_at timestamptz not null,
    last_at timestamptz not null,
    words text not null,
    primary key (broadcast_id, cause)
);

insert into misses
select distinct on (b.id, a.kind)
       b.id, a.kind, b.sent_at, b.gateway_id, missed.at, missed.at, a.detail
from alarms a
join broadcasts b on b.id = a.broadcast_id
cross join lateral (select a.raised_at - interval '15 minutes' as at) missed
where a.kind in ('not-heard', 'corrupted')
  and b.state = 'accepted'
  and b.sent_at <= a.raised_at
order by b.id, a.kind, a.raised_at desc;

-- Where what ships are owed differs from the evidence. A row counts from `since` to `until`.
create view troubles as
select id as broadcast_id,
       message_id,
       provider_id,
       gateway_id,
       null::text as miss,
       fault as words,
       overdue_at as since,
       'infinity'::timestamptz as until
from broadcasts
where overdue_at is not null
  and role <> 'reserve'
union all
select b.id,
       b.message_id,
       b.provider_id,
       x.gateway_id,
       x.cause,
       x.words,
       x.first_at,
       case
           when b.role <> 'main'
               or b.state not in ('accepted', 'finished')
               or b.sent_at is distinct from x.sent_at
               -- Heard since, perhaps in its scheduled broadcast to the same ships.
               or exists (
                   select
                   from broadcasts twin
                   join receptions r on r.broadcast_id = twin.id
                   where twin.message_id = b.message_id
                     and twin.network = b.network
                     and (twin.region, twin.part) is not distinct from (b.region, b.part)
                     and (twin.id = b.id or b.network <> 'navtex' and twin.role = 'main'
                         and b.state = 'finished')
                     and r.at >= x.last_at - interval '2 minutes'
                     and not coalesce(r.corrupted, r.differs)
                     -- A log table's row for the same airing says nothing of its text.
                     and (x.cause = 'not-heard'
                         or r.logged ->> 'text' is not null
                         or r.at > x.last_at + interval '2 minutes'))
               then '-infinity'
           else least(m.cancel_at, greatest(m.in_force_until, x.last_at + interval '1 day'))
       end
from misses x
join broadcasts b on b.id = x.broadcast_id
join messages m on m.id = b.message_id;

drop index broadcasts_troubled;

-- An alarm for a gateway covers all of a provider's messages that are in trouble there.
alter table alarms
    add gateway_id uuid references gateways,
    -- The worst first.
    add message_ids uuid[] not null default '{}',
    add broadcast_ids uuid[] not null default '{}',
    add priority smallint not null default 1,
    -- What is shown with it: the worst messages, and the remedy.
    add facts jsonb not null default '{}';

-- Its kind follows its cause, and it stays the same alarm.
create unique index alarms_once_for_a_gateway on alarms (provider_id, subject)
    where cleared_at is null and gateway_id is not null and kind in ('gateway-down', 'failed', 'unconfirmed');
create index alarms_open on alarms (kind) where cleared_at is null;
