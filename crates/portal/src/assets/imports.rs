//! The static imports of our scripts and stylesheets, as Prettier writes them.

/// As names under `static/`. An import that is missed here is only loaded later.
pub fn imports_of(module: &str, source: &str) -> Vec<String> {
    source
        .lines()
        .filter_map(specifier_in)
        .map(|specifier| resolve(module, specifier))
        .collect()
}

/// A stylesheet with each `@import "name";` replaced by that file.
pub fn with_styles_included<'a>(
    stylesheet: &str,
    content_of: impl Fn(&str) -> Option<&'a [u8]>,
) -> Vec<u8> {
    let mut whole = Vec::new();
    for line in stylesheet.lines() {
        let included = line
            .strip_prefix("@import \"")
            .and_then(|rest| rest.strip_suffix("\";"))
            .and_then(&content_of);
        whole.extend(included.unwrap_or(line.as_bytes()));
        whole.push(b'\n');
    }
    whole
}

fn specifier_in(line: &str) -> Option<&str> {
    let (before, specifier) = line.strip_suffix("\";")?.rsplit_once('"')?;
    let starts_statement = ["import ", "export ", "} "]
        .iter()
        .any(|start| before.starts_with(start));
    let is_import = before == "import " || (starts_statement && before.ends_with(" from "));
    (is_import && specifier.starts_with('.')).then_some(specifier)
}

fn resolve(module: &str, specifier: &str) -> String {
    let mut path: Vec<&str> = module.split('/').collect();
    path.pop();
    for segment in specifier.split('/') {
        match segment {
            "." => {}
            ".." => drop(path.pop()),
            name => path.push(name),
        }
    }
    path.join("/")
}

#[cfg(test)]
mod tests {
    use super::imports_of;

    #[test]
    fn imports_are_named_from_the_top_folder() {
        let source = "import { a } from \"./a.js\";\n\
                      import {\n  b,\n} from \"../b.js\";\n\
                      import \"./deep/c.js\";\n";
        assert_eq!(
            imports_of("chart/main.js", source),
            ["chart/a.js", "b.js", "chart/deep/c.js"]
        );
    }

    #[test]
    fn what_is_imported_later_or_only_as_a_type_is_left_out() {
        let source = "/** @param {import(\"./a.js\").A} a */\n\
                      const b = await import(\"./b.js\");\n\
                      export const NAME = \"./c.js\";\n";
        assert!(imports_of("main.js", source).is_empty());
    }
}
