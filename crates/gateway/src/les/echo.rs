//! Drops a station's echo. The sender's text may hold anything, even a line like the station's
//! answer.

#[derive(Default)]
pub(super) struct Echo {
    /// Trimmed, and without the blank ones.
    sent: Vec<String>,
    state: State,
    came: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    /// The first line that comes will show whether the station echoes.
    Possible,
    /// The text may hold lines that read like its last, so they are counted.
    Awaited { last_lines: usize },
    #[default]
    Over,
}

impl Echo {
    pub fn of(sent: &str, is_certain: bool) -> Self {
        let lines = sent.lines().map(str::trim).filter(|line| !line.is_empty());
        let mut echo = Self {
            sent: lines.map(String::from).collect(),
            state: State::Over,
            came: false,
        };
        if !echo.sent.is_empty() {
            echo.state = if is_certain {
                echo.awaited()
            } else {
                State::Possible
            };
        }
        echo
    }

    fn awaited(&self) -> State {
        let last_lines = self
            .sent
            .iter()
            .filter(|line| Some(*line) == self.sent.last())
            .count();
        State::Awaited { last_lines }
    }

    /// Removes the echo from the start of what was heard, and returns what the station said in the
    /// middle of it.
    pub fn strip(&mut self, heard: &mut String) -> Vec<String> {
        let mut interjections = Vec::new();
        let mut end = 0;
        for whole in heard
            .split_inclusive(['\r', '\n'])
            .filter(|line| line.ends_with(['\r', '\n']))
        {
            let line = whole.trim();
            if self.state == State::Possible && !line.is_empty() {
                self.state = if line == self.sent[0] {
                    self.awaited()
                } else {
                    State::Over
                };
            }
            match self.state {
                State::Over => break,
                State::Awaited { last_lines }
                    if self.sent.last().is_some_and(|last| last == line) =>
                {
                    self.came = last_lines == 1;
                    self.state = if self.came {
                        State::Over
                    } else {
                        State::Awaited {
                            last_lines: last_lines - 1,
                        }
                    };
                }
                _ if line.is_empty() || self.sent.iter().any(|sent| sent == line) => {}
                _ => interjections.push(line.to_owned()),
            }
            end += whole.len();
        }
        heard.drain(..end);
        interjections
    }

    /// Whether what is left after `strip` may still be echo.
    pub fn is_pending(&self, heard: &str) -> bool {
        match self.state {
            State::Possible => self.sent[0].starts_with(heard.trim()),
            State::Awaited { .. } => true,
            State::Over => false,
        }
    }

    pub fn came(&self) -> bool {
        self.came
    }
}
