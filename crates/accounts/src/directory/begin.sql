with expired as (
    delete from directory_visits
    where expires_at < now()
)
insert into directory_visits (hash, user_id, session_id, awaits_code, next, carry, expires_at)
select $1::bytea, $2::uuid, $3::uuid, false, $4::text, $5::text, now() + make_interval(secs => $6)
-- A small one is always taken, so that large ones cannot shut the door.
where octet_length($4) + octet_length($5) < 1000
    or $7::bigint > (
        select coalesce(sum(octet_length(next) + octet_length(carry)), 0)
        from directory_visits
        where expires_at > now()
    )
