import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["**/target/", "test-results/"] },
  js.configs.recommended,
  {
    files: ["static/**"],
    languageOptions: { globals: { ...globals.browser, L: "readonly" } },
  },
  {
    ignores: ["static/**"],
    languageOptions: { globals: { ...globals.node, document: "readonly" } },
  },
];
