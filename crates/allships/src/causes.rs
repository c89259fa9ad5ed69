//! An error with its causes, on one line.

/// A cause is left out where the words before it already hold it.
pub fn told(error: &anyhow::Error) -> String {
    let mut told = error.to_string();
    for cause in error.chain().skip(1).map(ToString::to_string) {
        if !told.contains(&cause) {
            told = format!("{told}: {cause}");
        }
    }
    told
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_cause_is_told_once() {
        let error = store::Error::caused_by(std::io::Error::other("disk full"));
        let error = anyhow::Error::from(error).context("the backup failed");
        assert_eq!(super::told(&error), "the backup failed: disk full");
    }
}
