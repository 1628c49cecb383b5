import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    projects: [
      { extends: true, test: { name: "main", include: ["tests/**/*.test.{js,ts}"] } },
      {
        extends: true,
        test: { name: "single-file", include: ["tests/playground/*.test.js"], env: { UNWEAVE_PAGE: "single-file" } },
      },
    ],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    maxWorkers: 2,
    // Loading Playwright again for each file would take longer than many of the files do.
    isolate: false,
    setupFiles: ["tests/support/setup.js"],
    expect: { poll: { timeout: 20_000 } },
  },
});
