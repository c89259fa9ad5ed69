//! The words that something was read from.

use crate::{Mark, Reading};

impl Reading {
    /// In capitals and plain ASCII, as the reader saw them.
    pub fn excerpt<T>(&self, mark: &Mark<T>) -> &str {
        self.plain.get(mark.span.clone()).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_excerpt_is_not_shifted_by_letters_outside_ascii() {
        let reading = Reading::of("Épave près de 47-10.5n 004-30.0w.", None);
        assert_eq!(reading.excerpt(&reading.shapes[0]), "47-10.5N 004-30.0W");
    }
}
