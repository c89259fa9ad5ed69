-- The office's own map server, which the chart shows in place of the built-in coast.
create table chart_backdrop (
    only_row boolean primary key default true check (only_row),
    address text not null,
    -- Empty for a tile server.
    layers text not null,
    credit text not null
);

select watch_settings('chart_backdrop');
