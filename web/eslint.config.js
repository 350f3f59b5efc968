import js from "@eslint/js";
import globals from "globals";

const NO_MARKUP = {
  selector: "MemberExpression[property.name=/^(innerHTML|outerHTML|insertAdjacentHTML|setHTMLUnsafe)$/]",
  message: "Text must never become markup.",
};

export default [
  js.configs.recommended,
  { rules: { eqeqeq: "error", "prefer-const": "error" } },
  {
    files: ["page/*.js"],
    languageOptions: { globals: globals.browser },
    rules: {
      "no-restricted-syntax": [
        "error",
        NO_MARKUP,
        {
          selector: "ImportDeclaration > :not(ImportSpecifier, Literal)",
          message: "The modules are joined into one, so only named imports work.",
        },
      ],
    },
  },
  {
    files: ["playground/*.js"],
    languageOptions: { globals: globals.browser },
    rules: { "no-restricted-syntax": ["error", NO_MARKUP] },
  },
  { files: ["playground/build/*.js"], languageOptions: { globals: globals.node } },
  // Tests pass some of their functions to the browser.
  { files: ["tests/**/*.js"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
