import { defineConfig } from "vitest/config";
import full from "./vitest.config.mts";

/** Offline, and quick enough to run after each edit: the pure code, short generated runs, and a path through each guard. */
export default defineConfig({
  test: {
    ...full.test,
    globalSetup: "test/support/link-package.ts",
    env: { FUZZ_QUICK: "1" },
    include: [
      "test/core/{base,config}/*.test.ts",
      "test/model/identity/*.test.ts",
      "test/model/remotes/predict.test.ts",
      "test/features/hooks/script-against-verdict.test.ts",
      "test/core/changes/undo.test.ts",
      "test/cli/main.test.ts",
    ],
  },
});
