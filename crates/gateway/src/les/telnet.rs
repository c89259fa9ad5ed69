//! Just enough of RFC 854 to talk plain lines: every option but the station's echo and go-ahead is
//! declined.

const IAC: u8 = 255;
const DONT: u8 = 254;
const DO: u8 = 253;
const WONT: u8 = 252;
const WILL: u8 = 251;
const SB: u8 = 250;
const SE: u8 = 240;
const ECHO: u8 = 1;
const SUPPRESS_GO_AHEAD: u8 = 3;

#[derive(Debug, Default)]
pub(super) struct Telnet {
    state: State,
    /// Agreeing twice would start a loop of acknowledgements.
    agreed: Vec<u8>,
}

#[derive(Clone, Copy, Debug, Default)]
enum State {
    #[default]
    Data,
    Command,
    Option(u8),
    Subnegotiation,
    SubnegotiationCommand,
}

pub struct Filtered {
    pub data: Vec<u8>,
    /// What is owed to the other end.
    pub replies: Vec<u8>,
}

impl Telnet {
    /// Splits what arrived into data and negotiation.
    pub fn filter(&mut self, bytes: &[u8]) -> Filtered {
        let mut data = Vec::new();
        let mut replies = Vec::new();
        for &byte in bytes {
            self.state = match (self.state, byte) {
                (State::Data, IAC) => State::Command,
                (State::Data, _) | (State::Command, IAC) => {
                    data.push(byte);
                    State::Data
                }
                (State::Command, WILL..=DONT) => State::Option(byte),
                (State::Command, SB) => State::Subnegotiation,
                (State::Option(verb), option) => {
                    replies.extend(
                        self.reply(verb, option)
                            .into_iter()
                            .flat_map(|reply| [IAC, reply, option]),
                    );
                    State::Data
                }
                (State::Command, _) | (State::SubnegotiationCommand, SE) => State::Data,
                (State::Subnegotiation, IAC) => State::SubnegotiationCommand,
                (State::Subnegotiation | State::SubnegotiationCommand, _) => State::Subnegotiation,
            };
        }
        Filtered { data, replies }
    }

    fn reply(&mut self, verb: u8, option: u8) -> Option<u8> {
        match (verb, option) {
            (WILL, _) if self.agreed.contains(&option) => None,
            (WILL, ECHO | SUPPRESS_GO_AHEAD) => {
                self.agreed.push(option);
                Some(DO)
            }
            (WILL, _) => Some(DONT),
            (DO, _) => Some(WONT),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn negotiation_is_answered_and_removed_however_it_is_split() {
        let bytes = [
            b'A', IAC, DO, 24, IAC, WILL, ECHO, IAC, SB, 24, 1, IAC, SE, IAC, WILL, ECHO, b'B',
        ];
        for split in 0..bytes.len() {
            let mut telnet = Telnet::default();
            let first = telnet.filter(&bytes[..split]);
            let second = telnet.filter(&bytes[split..]);
            assert_eq!([first.data, second.data].concat(), b"AB");
            assert_eq!(
                [first.replies, second.replies].concat(),
                [IAC, WONT, 24, IAC, DO, ECHO]
            );
        }
    }
}
