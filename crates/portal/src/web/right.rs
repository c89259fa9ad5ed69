//! Each `accounts::Right` as a type, so that a handler's signature declares who may call it.

use accounts::Right;

pub trait Required {
    const RIGHT: Right;
}

macro_rules! rights {
    ($($name:ident),+) => {$(
        pub enum $name {}

        impl Required for $name {
            const RIGHT: Right = Right::$name;
        }
    )+};
}

rights!(
    Enter, OwnAccount, Administer, Oversee, Manage, Read, Send, Listen, RescueRead, Rescue,
    Network, Measure
);
