select
    count(*) as "opened!",
    count(*) filter (where outcome = 'false-alert') as "false_alerts!",
    coalesce(sum(persons_rescued), 0) as "persons_rescued!"
from incidents
where centre_id = $1
    and opened_at >= $2
    and opened_at < $3
    and joined_to is null
    and outcome is distinct from 'test'
