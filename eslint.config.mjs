import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";
import { importRules } from "./scripts/importRules.mjs";

export default typescript.config(
  { ignores: ["dist", ".tools", "test-results"] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    plugins: { selvage: { rules: { imports: importRules } } },
    rules: { "selvage/imports": "error" },
  },
  {
    files: ["{server,extension,media,scripts}/**/*.ts"],
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
  {
    files: ["extension/**/*.ts"],
    ignores: ["extension/git/**"],
    rules: {
      "no-restricted-syntax": [
        "error",
        {
          selector:
            "CallExpression[callee.property.name=/^(run|ask)$/][arguments.0.type='ArrayExpression']",
          message: "Only extension/git holds git's arguments.",
        },
      ],
    },
  },
);
