-- The MMSI and mobile number of each casualty that has the number $1, if its incident is open or
-- closed after $2.
select distinct unnest(ships) as "number!"
from incidents
where marks && array[$1::text]
    and $1 = any(ships)
    and (closed_at is null or closed_at > $2)
