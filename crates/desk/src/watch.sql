-- What provider $1 has in force at the time $2, with $5 to a list at most.
-- What ends before $3 is expiring, and what started before $4 is aged.
with not_ended as materialized (
    select id, issued_at, cancel_at, start_at, number
    from messages
    where provider_id = $1 and in_force_until > $2
), in_force as (
    select *
    from not_ended
    where start_at <= $2
)
select (select count(*) from in_force) as "count!",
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
             from in_force m
             where start_at < $4
               and number is not null
               and exists(select
                          from broadcasts
                          where message_id = m.id and state not in ('finished', 'cancelled'))
             order by start_at
             limit $5) as "aged!"
