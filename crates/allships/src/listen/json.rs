//! Follows a JSON object as its bytes come, to tell where it ends.

#[derive(Debug, Default)]
pub struct Object {
    /// The brackets that are open.
    open: Vec<u8>,
    is_in_string: bool,
    is_escaped: bool,
    /// The last byte outside a string that was not a space.
    last: u8,
}

#[derive(Debug, PartialEq)]
pub enum Step {
    Inside,
    End,
    /// The byte cannot stand here: the object was cut short, or its `{` was noise.
    Broken,
}

impl Object {
    pub fn take(&mut self, byte: u8) -> Step {
        if self.is_in_string {
            if byte == b'\n' {
                return Step::Broken;
            }
            self.is_in_string = self.is_escaped || byte != b'"';
            self.is_escaped = !self.is_escaped && byte == b'\\';
            return Step::Inside;
        }
        match byte {
            b' ' | b'\t' | b'\r' | b'\n' => return Step::Inside,
            b'{' if self.open.last() == Some(&b'{') && self.last != b':' => return Step::Broken,
            b'"' => self.is_in_string = true,
            b'}' | b']' => drop(self.open.pop()),
            _ if self.last == b'{' => return Step::Broken,
            b'{' | b'[' => self.open.push(byte),
            b'E' if self.last.is_ascii_digit() => {}
            b'0'..=b'9' | b'a'..=b'z' | b':' | b',' | b'.' | b'+' | b'-' => {}
            _ => return Step::Broken,
        }
        self.last = byte;
        if self.open.is_empty() {
            Step::End
        } else {
            Step::Inside
        }
    }
}
