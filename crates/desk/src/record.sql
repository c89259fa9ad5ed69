-- $1 the records, $2 their broadcasts, $3 whether they are imported, $4 the lock timeout.
-- Every series is locked before any audit chain, and each sort in one order, so that two nodes do
-- not deadlock.
with given as materialized (
    select *
    from rows from (jsonb_to_recordset($1) as (
        id uuid, provider_id uuid, author_id uuid, kind text, priority text, area jsonb, text text,
        series_id uuid, series text, own_number int, year int, advice jsonb,
        issued_at timestamptz, start_at timestamptz, cancel_at timestamptz,
        lapses_at timestamptz, received_at timestamptz,
        idempotency_key text, order_hash text, body_hash text, published boolean, bounds box,
        translation jsonb, elements jsonb,
        incident uuid, chains uuid[], actor text, source text, detail text, unless_twin boolean
    )) with ordinality new
    where ($4::text is null or set_config('lock_timeout', $4, true) is not null)
      -- Compared as text, the provider leaves the planner only the index of hashes.
      and not (new.unless_twin and exists(
          select
          from messages twin
          where twin.body_hash = decode(new.body_hash, 'hex')
            and twin.in_force_until > new.issued_at
            and twin.provider_id::text = new.provider_id::text
      ))
), counted as (
    insert into series_numbers as n (series_id, year, last)
    select series_id, year, coalesce(max(own_number), count(*))
    from given
    where series_id is not null
    group by series_id, year
    order by series_id, year
    on conflict (series_id, year) do update
    set last = case when $3 then greatest(n.last, excluded.last) else n.last + excluded.last end
    returning *
), numbered as materialized (
    select *, series || ' ' || number::text || '/' || to_char(year % 100, 'FM00') as heading
    from (
        select *, coalesce(own_number, last + 1 - row_number() over latest_first)::int as number
        from given
        left join counted using (series_id, year)
        window latest_first as (partition by series_id, year order by ordinality desc)
    ) ranked
), stored as (
    insert into messages (
        id, provider_id, author_id, kind, priority, area,
        text, series, number,
        year, advice,
        issued_at, start_at, expires_at, cancel_at, lapses_at, received_at,
        idempotency_key, order_hash, body_hash,
        published, imported, bounds, incident, translation, elements
    )
    select id, provider_id, author_id, kind, priority, area,
           concat(heading || E'\n', text), series, number,
           case when number is not null then year end, advice,
           issued_at, start_at, cancel_at, cancel_at, lapses_at, received_at,
           idempotency_key, decode(order_hash, 'hex'), decode(body_hash, 'hex'),
           published, $3, bounds, incident, translation, elements
    from numbered
    returning id
), queued as materialized (
    select enqueue($2, array_agg(id))
    from stored
), audited as materialized (
    select append_audit(chain, actor, source,
                        case when $3 then 'message.import' else 'message.issue' end,
                        coalesce(heading, kind), detail)
    from queued, numbered, unnest(chains) chain
    order by chain, ordinality
)
select id as "id!", number, heading, (select revision from installation) as "revision!"
from numbered
where (select count(*) from audited) > 0
