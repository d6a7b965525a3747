// For the portal's scripts. ESLint reads nothing above its working directory, so this is run from the repository's root.
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

export default defineConfig({
  files: ["backend/pacta/assets/*.js"],
  extends: [typescript.configs.strictTypeChecked],
  languageOptions: { parserOptions: { project: "tsconfig.portal.json", tsconfigRootDir: import.meta.dirname } },
  rules: {
    // A page may check for null where the types of the DOM promise a value.
    "@typescript-eslint/no-unnecessary-condition": "off",
    "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
  },
});
