// Whole processes under limits, flags and permissions, on Linux. Each must live, and fail with typed errors alone.
import assert from "node:assert/strict"
import { execFile } from "node:child_process"
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { availableParallelism, tmpdir } from "node:os"
import { join } from "node:path"
import { promisify } from "node:util"
import { assertFails, runCases } from "./runner.mjs"

const MAIN = ["limited-program.mjs"]
const [allowed, denied] = [0, 1].map(() => mkdtempSync(join(tmpdir(), "effect-pal-limited-")))
const secret = join(denied, "file")
writeFileSync(secret, "secret")
process.on("exit", () => [allowed, denied].map((folder) => rmSync(folder, { recursive: true })))

const has = (flag) => process.allowedNodeEnvironmentFlags.has(flag)
const PERMISSION = [
  has("--permission") ? "--permission" : "--experimental-permission",
  ...[import.meta.dirname, allowed].map((folder) => `--allow-fs-read=${folder}/*`),
  `--allow-fs-write=${allowed}/*`
]
const WITH_THREADS = [...PERMISSION, "--allow-worker"]

const launch = async (request, { args = MAIN, env, wrapper = [] } = {}) => {
  const [command, ...rest] = [...wrapper, process.execPath, ...args]
  const variables = { ...process.env, NODE_NO_WARNINGS: "1", PAL_PROGRAM: JSON.stringify(request), ...env }
  const { stderr, stdout } = await promisify(execFile)(command, rest, { env: variables, timeout: 50_000 })
  if (!args.includes("--allow-worker") && env === undefined) assert.equal(stderr, "")
  return JSON.parse(stdout)
}

const CASES = {
  async "a task that piles up rows or records fails at heapLimitMiB, and the next one runs"() {
    const input = ["rows", "records", "nothing"]
    const outcomes = await launch({ program: "grow", input, options: { heapLimitMiB: 64 } })
    assert.deepEqual(
      outcomes.map((outcome) => outcome.reason ?? outcome),
      ["OutOfMemory", "OutOfMemory", "nothing"]
    )
  },

  async "heapLimitMiB is refused where a flag overrides it, and only there"() {
    const request = { program: "read", input: secret, options: { heapLimitMiB: 100 } }
    const refusal = { _tag: "ThreadError", reason: "Refused", message: /is 100, but .*--max-old-space-size/ }
    assertFails(await launch(request, { env: { NODE_OPTIONS: "--max-old-space-size=500" } }), refusal)
    const ownFlags = { ...request, options: { heapLimitMiB: 100, execArgv: [] } }
    assert.equal(await launch(ownFlags, { args: ["--max-semi-space-size=24", ...MAIN] }), true)
  },

  async "threads that do not fit in ulimit -v or -d fail to start, and a pool works with those that do"() {
    for (const limit of [`--as=${2_500_000 * 1024}`, `--data=${1_000_000 * 1024}`]) {
      const request = { program: "crowd", options: { maxThreads: 6 } }
      const [threads, pool] = await launch(request, { wrapper: ["prlimit", limit] })
      assert.deepEqual([threads[0], pool], [0, [0, 1, 2, 3, 4, 5]])
      for (const [n, outcome] of threads.entries())
        if (outcome !== n) assertFails(outcome, { _tag: "ThreadError", reason: "OutOfMemory", message: /ulimit/ })
    }
  },

  async "libuv's pool takes neither the priority nor the affinity of the thread that first uses it"() {
    const settings = [{ priority: "idle" }, ...(availableParallelism() > 1 ? [{ affinity: [0] }] : [])]
    for (const input of settings) {
      const [main, ...others] = await launch({ program: "lookAround", family: "native", input })
      assert.equal(others.filter((thread) => thread !== main).length, 1, `${main}, and ${others}`)
    }
  },

  async "what the permission model forbids is a typed error, and nothing is lost"() {
    writeFileSync(join(allowed, "file"), "old")
    const request = { program: "forbidden", input: { allowed, denied } }
    const { listen, thread, ...files } = await launch(request, { args: [...PERMISSION, ...MAIN] })
    assertFails(thread, { _tag: "ThreadError", reason: "StartFailed", message: /--allow-worker/ })
    // The model forbids `fsync` everywhere.
    for (const outcome of Object.values(files)) assertFails(outcome, { _tag: "FileError", code: "EACCES" })
    assert.equal(readFileSync(join(allowed, "file"), "utf8"), "old")
    assert.equal(listen.code ?? listen, has("--allow-net") ? "EACCES" : "listened")
  },

  async "threads keep the permission model with --input-type, an execArgv or an env"() {
    const read = (options, how) => launch({ program: "read", input: secret, options }, how)
    const evaluated = ["--input-type=module", "-e", `import "./${MAIN}"`]
    const outcomes = [
      await read({}, { args: [...WITH_THREADS, ...evaluated] }),
      await read({ execArgv: ["--no-deprecation"] }, { args: [...WITH_THREADS, ...MAIN] }),
      await read({ env: {} }, { env: { NODE_OPTIONS: WITH_THREADS.join(" ") } })
    ]
    assert.deepEqual(outcomes, ["ERR_ACCESS_DENIED", "ERR_ACCESS_DENIED", "ERR_ACCESS_DENIED"])
    const freed = await read({ env: { NODE_OPTIONS: "" } }, { env: { NODE_OPTIONS: WITH_THREADS.join(" ") } })
    assertFails(freed, { _tag: "ThreadError", reason: "Refused", message: /permission model/ })
  }
}

await runCases(Object.entries(CASES).map(([name, run]) => ({ name, run })))
