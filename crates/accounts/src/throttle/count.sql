with counted as (
    insert into sign_in_failures as f (key, count, last_at)
    values ($1, 1, now())
    on conflict (key) do update
    set
        count = case when f.last_at < now() - interval '1 hour' then 1 else f.count + 1 end,
        last_at = now()
    where f.count < $2
        or f.last_at + make_interval(secs => least(2 ^ least(f.count - $2 + 1, 20), $3)) < now()
    returning count
)
select
    (select count from counted) as now,
    (select count from sign_in_failures where key = $1) as before
