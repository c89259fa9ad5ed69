-- Has its row only in a training database that was started with the scenario.
create table scenario (
    only_row boolean primary key default true check (only_row),
    -- False until all of it is in. The next start finishes one that was cut short.
    is_loaded boolean not null default false,
    -- Reading leaves no other trace: a learner has seen a message of their own on a printer.
    was_printer_read boolean not null default false
);
