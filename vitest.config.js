import { defineConfig } from "vitest/config";

/** Imports Lua scripts as strings, as the build does. */
const luaAsText = {
  name: "lua-as-text",
  transform: (source, id) => (id.endsWith(".lua") ? `export default ${JSON.stringify(source)};` : undefined),
};

export default defineConfig({
  plugins: [luaAsText],
  test: {
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 30_000, interval: 25 } },
    // Most tests wait on other processes, so more files than cores can run at once.
    maxWorkers: 3,
    // The source has no state at module level, so files can share what they import.
    isolate: false,
    projects: [
      {
        extends: true,
        test: { name: "node", include: ["test/**/*.test.ts"], exclude: ["test/browser/**", "**/node_modules/**"] },
      },
      { extends: true, test: { name: "browser", include: ["test/browser/**/*.test.ts"] } },
    ],
  },
});
