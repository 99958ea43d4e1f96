import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import ts from "typescript-eslint";

const markup = "Text from databases, spacecraft and users must stay text.";

export default defineConfig({ ignores: ["dist", "test-results"] }, js.configs.recommended, ts.configs.recommended, {
  rules: {
    eqeqeq: ["error", "smart"],
    "no-restricted-syntax": [
      "error",
      { selector: "JSXAttribute[name.name='dangerouslySetInnerHTML']", message: markup },
      { selector: "MemberExpression[property.name=/^(innerHTML|outerHTML|insertAdjacentHTML)$/]", message: markup },
    ],
  },
});
