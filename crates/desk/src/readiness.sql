-- What is set up for each of the providers $1, in that order.
select array(select g.enabled
             from routes r
             join gateways g on g.id = r.gateway_id
             where r.provider_id = p.id) as "gateways_in_use!",
       array(select area from schedules where provider_id = p.id) as "scheduled_areas!",
       exists(select from series where provider_id = p.id) as "has_series!",
       exists(select
              from rescue_centres
              where provider_id = p.id and (region is not null or is_default)) as "gets_alerts!",
       exists(select from receivers where provider_id = p.id and not retired) as "has_receiver!",
       exists(select
              from users
              where provider_id = p.id and role = 'manager' and disabled_at is null)
           as "has_manager!"
from unnest($1::uuid[]) with ordinality p (id, place)
order by place
