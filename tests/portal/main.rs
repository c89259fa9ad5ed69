//! The running product from outside: the real binary, Postgres and sockets.

mod access;
mod accounts;
mod commands;
mod dispatch;
mod issuing;
mod providers;
mod support;
