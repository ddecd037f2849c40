import { join } from "node:path"

// Tests import the built packages, as users do, and Node loads those itself so that both threads run the same files.
const test = {
  env: { PAL_AUDIT: "1" },
  testTimeout: 60_000,
  setupFiles: [join(import.meta.dirname, "test-support/turns.ts")],
  server: { deps: { external: [/\/(dist|build)\//] } }
}

export default ["packages/core", "packages/node", "packages/native", "packages/testkit", "examples"].map((root) => ({
  test: { ...test, root, name: root.replace("packages/", ""), include: ["test/**/*.test.ts"] }
}))
