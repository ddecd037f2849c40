// Tests import the built package, as users do, and Node loads that itself so that both threads run the same files.
export default {
  test: {
    include: ["test/**/*.test.ts", "generated/{examples,packages/*}/test/*.test.ts"],
    setupFiles: ["generated/test-support/turns.ts"],
    env: { PAL_AUDIT: "1" },
    testTimeout: 60_000,
    server: { deps: { external: [/\/dist\//] } }
  }
}
