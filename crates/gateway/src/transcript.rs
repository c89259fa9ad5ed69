const LONGEST: usize = 4000;

/// The record of one exchange, for the administrator to read.
#[derive(Debug, Default)]
pub(crate) struct Transcript {
    text: String,
}

impl Transcript {
    pub fn clear(&mut self) {
        self.text.clear();
    }

    pub fn sent(&mut self, text: &str) {
        self.add("sent  ", text);
    }

    pub fn heard(&mut self, text: &str) {
        self.add("heard ", text);
    }

    fn add(&mut self, side: &str, text: &str) {
        let lines: Vec<&str> = text
            .lines()
            .filter(|line| !line.trim().is_empty())
            .collect();
        for (index, line) in lines.iter().enumerate() {
            // The middle of a long text is left out, so that the answer still fits.
            let line = match index {
                4 if lines.len() > 9 => "...",
                5.. if index + 4 < lines.len() => continue,
                _ => line,
            };
            if self.text.len() < LONGEST {
                self.text.extend([side, &printable(line, 200), "\n"]);
            }
        }
    }

    pub fn text(&self) -> String {
        self.text.clone()
    }
}

/// A gateway's words, made safe to store and to show.
pub(crate) fn printable(words: &str, most: usize) -> String {
    let words = words
        .trim()
        .chars()
        .map(|c| if c.is_whitespace() { ' ' } else { c });
    words.filter(|c| !c.is_control()).take(most).collect()
}

pub(crate) fn masked(text: &str, secret: &str) -> String {
    if secret.is_empty() {
        text.into()
    } else {
        text.replace(secret, "********")
    }
}
