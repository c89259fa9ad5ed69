-- What provider $1 has in force at the time $2, with $5 to a list at most.
-- What ends before $3 is expiring, and what started before $4 is aged.
with not_ended as materialized (
    select id, issued_at, cancel_at, start_at, series, number, kind,
           issued_at > $2::timestamptz - interval '7 days'
               and words @@ to_tsquery('simple', 'force & (warnings | bulletin)')
               and text ~ 'WARNINGS\s+IN.FORCE|IN.FORCE\s+(WARNINGS|BULLETIN)' as is_weekly_list
    from messages
    where provider_id = $1 and in_force_until > $2
), in_force as (
    select *
    from not_ended
    where start_at <= $2
), aged as (
    select id, start_at
    from in_force m
    where start_at < $4
      and number is not null
      and exists(select
                 from broadcasts
                 where message_id = m.id and state not in ('finished', 'cancelled'))
)
select (select count(*) from in_force) as "count!",
       (select count(*) from not_ended where start_at > $2) as "starting_count!",
       (select count(*) from in_force where cancel_at < $3) as "expiring_count!",
       (select count(*) from aged) as "aged_count!",
       array(select id
             from not_ended
             where start_at > $2
             order by start_at
             limit $5) as "starting!",
       array(select id
             from in_force
             order by issued_at desc, id desc
             limit $5) as "newest!",
       array(select id
             from in_force
             where cancel_at < $3
             order by cancel_at
             limit $5) as "expiring!",
       array(select id
             from aged
             order by start_at
             limit $5) as "aged!",
       array(select series
             from not_ended
             where series is not null and kind = 'navigational-warning'
             group by series
             having min(start_at) < $2::timestamptz - interval '7 days'
                and not bool_or(is_weekly_list)
             order by series) as "lists_due!"
