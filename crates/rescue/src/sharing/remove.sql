with
    removed as (
        delete from incident_centres
        where incident_id = $1 and centre_id = $2
    ),
    remembered as (
        insert into incident_former_centres (incident_id, centre_id)
        values ($1, $2)
        on conflict do nothing
    )
update incidents
set handover_to = nullif(handover_to, $2)
where id = $1
