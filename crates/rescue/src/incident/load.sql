select
    i.id,
    number,
    centre_id,
    p.name as "centre?",
    phase as "phase: Phase",
    casualty as "casualty: _",
    opened_at,
    ringing_since,
    escalated,
    handover_to,
    closed_at,
    relayed_place,
    joined_to,
    outcome as "outcome: Outcome",
    persons_rescued,
    assisted_by,
    landed_at,
    array(
        select centre_id
        from incident_former_centres
        where incident_id = i.id
    ) as "former_centres!",
    array(
        select centre_id
        from incident_centres
        where incident_id = i.id
    ) as "centres!"
from incidents i
left join providers p on p.id = centre_id
where i.id = any($1)
order by closed_at is not null, ringing_since is null, i.id desc
