// Most readers have English as a second language, so we avoid idioms and rare words.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "@playwright/test";

const AVOIDED = [
  /\b(bites?|void|afresh|standing)\b/i,
  /\b(by the manual|number it in|in its slots)\b/i,
  /\b(for good|for life|on file|on its way|cut short|carry on|sign of life)\b/i,
  /(?<!Inmarsat )\bmobile number/i,
];

/**
 * @param {string} folder
 * @param {RegExp} pattern
 */
const filesIn = (folder, pattern) =>
  readdirSync(folder, { recursive: true })
    .map((name) => join(folder, String(name)))
    .filter((path) => pattern.test(path));

/**
 * Without names in code, such as the released field `standing`.
 * @param {string} source
 */
function sentencesInCode(source) {
  const code = source.replace(/^\s*\/\/.*/gm, "").replace(/'"'|\\\n\s*/g, "");
  return (code.match(/"(?:\\.|[^"\\])*"/g) ?? [])
    .filter((text) => /^"[A-Z][a-z]|[a-z]\."$/.test(text))
    .map((text) => text.replace(/\{.*?\}/g, ""));
}

/** @param {string} source */
const wordsInTemplate = (source) => [
  source.replace(/\{[{%#].*?[}%#]\}/gs, " ").replace(/<.*?>/gs, " "),
  ...sentencesInCode(source),
];

/** @param {string} source */
const wordsInMarkdown = (source) => [source.replace(/```.*?```|`.*?`/gs, " ")];

const PLACES = {
  pages: { files: filesIn("templates", /\.html$/), wordsIn: wordsInTemplate },
  "the manual": {
    files: ["README.md", ...filesIn("docs", /\.md$/)],
    wordsIn: wordsInMarkdown,
  },
  "errors and notices": {
    files: [
      ...filesIn("crates", /^crates\/\w+\/src\/.*\.rs$/),
      ...filesIn("static", /\.js$/),
    ],
    wordsIn: sentencesInCode,
  },
};

for (const [place, { files, wordsIn }] of Object.entries(PLACES))
  test(`the words that we avoid are not in ${place}`, () => {
    expect(files.length).toBeGreaterThan(5);
    const found = files.flatMap((file) => {
      const words = wordsIn(readFileSync(file, "utf8"))
        .join(" | ")
        .replace(/\s+/g, " ");
      return AVOIDED.flatMap((avoided) => words.match(avoided)?.[0] ?? []).map(
        (phrase) => `${file}: ${phrase}`,
      );
    });
    expect(found).toEqual([]);
  });
