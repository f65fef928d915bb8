// Debian's ESLint cannot read this folder's JavaScript, so the tests use the one that comes with Emscripten.
import { createRequire } from "node:module";

const require = createRequire(`${process.env.EMSCRIPTEN}/`);
const { browser, node } = require("globals");

export default [require("@eslint/js").configs.recommended, {
  languageOptions: { globals: { ...browser, ...node } },
  rules: {
    "eqeqeq": "error", "max-len": ["error", 120], "no-shadow": "error", "prefer-const": "error", "semi": "error",
  },
}];
