//! The running product from outside: the real binary, Postgres and sockets.

mod access;
mod accounts;
mod alarms;
mod commands;
mod desk;
mod dispatch;
mod faults;
mod http;
mod issuing;
mod monitor;
mod networks;
mod operations;
mod plan;
mod providers;
mod rescue;
mod sites;
mod support;
