//! The running product from outside: the real binary, Postgres and sockets.

mod access;
mod accounts;
mod ais;
mod alarms;
mod approval;
mod cancelling;
mod commands;
mod desk;
mod dispatch;
mod faults;
mod http;
mod in_force;
mod incidents;
mod issuing;
mod met_files;
mod monitor;
mod networks;
mod operations;
mod plan;
mod priority;
mod providers;
mod receivers;
mod rescue;
mod sites;
mod support;
