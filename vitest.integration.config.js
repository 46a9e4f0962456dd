import { defineConfig } from "vitest/config";
import { watForVite } from "./scripts/wasm.js";
import { shared } from "./vitest.config.js";

export default defineConfig({
  plugins: [watForVite],
  test: {
    ...shared,
    include: ["test/integration/**/*.test.js"],
    maxWorkers: 2,
    testTimeout: 400_000,
    hookTimeout: 400_000,
  },
});
