select
    kind as "kind?",
    priority as "priority?",
    count(*) as "messages!",
    count(*) filter (where immediate) as "immediate!",
    count(*) filter (where immediate and minutes <= 30) as "within!",
    percentile_cont(0.5) within group (order by minutes) filter (where immediate) as median,
    max(minutes) filter (where immediate) as longest,
    coalesce(sum(watched), 0)::bigint as "watched!",
    coalesce(sum(heard), 0)::bigint as "heard!"
from (
    select
        kind,
        m.priority,
        watched,
        heard,
        start_at <= issued_at + interval '1 minute'
            and (
                first is not null
                    or coalesce(cancel_at > issued_at + interval '30 minutes', true)
            ) as immediate,
        greatest(
            0,
            extract(epoch from first - coalesce(received_at, issued_at)) / 60
        )::float8 + case when first is not null then 0 end as minutes
    from messages m,
        lateral (
            select min(sent_at) as first
            from broadcasts
            where message_id = m.id and state <> 'unconfirmed'
        ) sent,
        lateral (
            select
                count(*) filter (where e.state not in ('awaited', 'unwatched')) as watched,
                count(reception_id) as heard
            from broadcasts b
            join expectations e on e.broadcast_id = b.id
            where message_id = m.id
        ) judged
    where provider_id = $1 and issued_at >= $2 and issued_at < $3 and not imported
) each
group by grouping sets ((kind, priority), ())
order by kind, priority
