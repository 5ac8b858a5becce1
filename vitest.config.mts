import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    globalSetup: "test/support/install-package.ts",
    reporters: ["default", "./test/support/missing-tools.ts"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Some tests wait for a server or a terminal, and a core would then be idle.
    maxWorkers: "150%",
    isolate: false,
  },
});
