insert into vessels as v (ship, name, mmsi, imo, call_sign, mobile, flag, kind, registered)
select key, value->>0, value->>1, value->>2, value->>3, value->>4, value->>5, value->>6, $2
from jsonb_each($1)
on conflict (ship) do update
set
    registered = v.registered or $2,
    name = coalesce(case when v.registered and not $2 then v.name end, excluded.name, v.name),
    imo = coalesce(case when v.registered and not $2 then v.imo end, excluded.imo, v.imo),
    call_sign = coalesce(
        case when v.registered and not $2 then v.call_sign end,
        excluded.call_sign,
        v.call_sign
    ),
    mmsi = coalesce(excluded.mmsi, v.mmsi),
    mobile = coalesce(excluded.mobile, v.mobile),
    flag = coalesce(excluded.flag, v.flag),
    kind = coalesce(excluded.kind, v.kind)
