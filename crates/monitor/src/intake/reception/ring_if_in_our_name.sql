select
    exists(select from series where provider_id = $1 and name = $2) as "is_our_name!",
    exists(
        select
        from messages
        where provider_id = $1 and series = $2 and year = $3 and number = $4 and imported
    ) as "imported!"
