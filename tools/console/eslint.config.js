import js from "@eslint/js";
import globals from "globals";

const markup = (property) => ({ property, message: "Build elements with h(), so that text never becomes markup." });

export default [
  js.configs.recommended,
  {
    languageOptions: { ecmaVersion: 2024, globals: globals.browser },
    rules: {
      eqeqeq: ["error", "always", { null: "ignore" }],
      "no-console": "error",
      "no-var": "error",
      "prefer-const": "error",
      "no-unused-vars": ["error", { ignoreRestSiblings: true }],
      "no-restricted-properties": ["error", ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map(markup)],
      "no-warning-comments": ["error", { terms: ["ts-ignore", "ts-nocheck", "{any}"], location: "anywhere" }],
    },
  },
  {
    ignores: ["**/core/api.js"],
    rules: {
      "no-restricted-globals": ["error", { name: "fetch", message: "Use core/api.js, whose routes are type-checked." }],
    },
  },
];
