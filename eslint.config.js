import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

/** For each folder of www/, the others that it may import. */
const LAYERS = {
  text: [],
  offline: [],
  worker: ["text"],
  library: ["text", "worker"],
  formats: ["text", "library"],
  exercise: ["text", "library", "formats"],
  command: ["text", "library", "formats", "exercise"],
  components: ["text", "library", "formats"],
  playground: ["text", "offline", "library", "formats", "components"],
  embed: ["text", "library", "formats", "components"],
  classroom: ["text", "offline", "library", "formats", "components", "exercise"],
};

const layering = Object.entries(LAYERS).map(([folder, allowed]) => {
  const others = Object.keys(LAYERS).filter((other) => other !== folder && !allowed.includes(other));
  const patterns = [{ regex: `^(\\.\\./)+(${others.join("|")})/`, message: "See LAYERS in eslint.config.js." }];
  return { files: [`www/${folder}/**`], rules: { "no-restricted-imports": ["error", { patterns }] } };
});

export default defineConfig(
  { ignores: ["dist", "target", "www/generated", "fuzz"] },
  js.configs.recommended,
  typescript.configs.strict,
  {
    rules: {
      eqeqeq: ["error", "smart"],
      // tsc knows the globals of each platform.
      "no-undef": "off",
    },
  },
  {
    files: ["www/**/*.ts"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/await-thenable": "error",
      "@typescript-eslint/switch-exhaustiveness-check": ["error", { considerDefaultExhaustiveForUnions: true }],
    },
  },
  layering,
);
