// Tasks in child processes, on the runtime and the system that run this file.
import assert from "node:assert/strict"
import { spawn } from "node:child_process"
import { randomBytes } from "node:crypto"
import { once } from "node:events"
import { readFileSync } from "node:fs"
import { dirname } from "node:path"
import { createInterface } from "node:readline"
import { setTimeout as sleep } from "node:timers/promises"
import * as Threadpool from "@effect-pal/core/Threadpool"
import * as NativePal from "@effect-pal/native/NativePal"
import * as NodePal from "@effect-pal/node/NodePal"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import * as tasks from "./child-tasks.mjs"
import { assertFails, runCases } from "./runner.mjs"

const IS_WINDOWS = process.platform === "win32"
const IS_NODE = (process.versions.bun ?? process.versions.deno) === undefined

const withPool = (body, options, poolOptions) => {
  const program = Effect.flatMap(Threadpool.make(poolOptions), (pool) => Effect.gen(() => body(pool)))
  return Effect.runPromise(
    Effect.provide(Effect.scoped(program), (IS_NODE ? NativePal : NodePal).layer({ maxThreads: 1, ...options }))
  )
}

const collect = (stream) => Effect.map(Stream.runCollect(stream), (items) => [...items])

/** A zombie has ended. Whoever adopted it may never wait for it. */
const isRunning = (pid) => {
  try {
    return IS_WINDOWS ? process.kill(pid, 0) : !readFileSync(`/proc/${pid}/stat`, "utf8").includes(") Z ")
  } catch {
    return false
  }
}

/** With a console or a group of its own. Gives it, and the first thing that it prints. */
const startProgram = async (program, options) => {
  const child = spawn(process.execPath, ["child-program.mjs"], {
    env: { ...process.env, PAL_PROGRAM: JSON.stringify({ program, options }) },
    stdio: ["ignore", "pipe", "ignore"],
    detached: !IS_WINDOWS,
    windowsHide: true
  })
  const exited = once(child, "exit")
  const [line] = await once(createInterface(child.stdout), "line")
  return { child, exited, printed: JSON.parse(line) }
}

/** The program prints the ids of the processes that must end with it. */
const leavesNothing = async (signal, options) => {
  const { child, printed: pids } = await startProgram("block", options)
  try {
    assert.ok(pids.every(isRunning))
    child.kill("SIGKILL")
    while (pids.some(isRunning)) await sleep(20, undefined, { signal })
  } finally {
    child.kill("SIGKILL")
    for (const pid of pids.filter(isRunning)) process.kill(pid, "SIGKILL")
  }
}

const crash = (signal, exitCode, words) =>
  IS_WINDOWS
    ? { reason: "Crashed", signal: undefined, exitCode, message: words }
    : { reason: "Crashed", signal, exitCode: undefined }

const CASES = {
  "calls, values larger than a pipe, and streams cross": () =>
    withPool(function* (pool) {
      assert.notEqual((yield* pool.run(tasks.describes)).pid, process.pid)
      const numbers = Array.from({ length: 2000 }, (_, n) => n)
      const all = (values) => Effect.forEach(values, (value) => pool.run(tasks.echoes, value), { concurrency: 64 })
      assert.deepEqual(yield* all(numbers), numbers)
      const large = [20_000_000, 65_537, 3_000_000].map((size) => randomBytes(size))
      for (const [at, bytes] of (yield* all(large)).entries()) assert.equal(Buffer.compare(bytes, large[at]), 0)
      assert.deepEqual(yield* collect(pool.stream(tasks.counts, numbers.length)), numbers)
    }),

  async "a task that spins sees that it was cancelled, or else is killed"() {
    for (const looks of [true, false]) {
      const body = function* (pool) {
        const [pid] = yield* collect(Stream.take(pool.stream(tasks.spins, looks), 1))
        assert.equal(isRunning(pid), looks)
        assert.equal((yield* pool.run(tasks.describes)).pid === pid, looks)
      }
      await withPool(body, {}, { gracePeriod: looks ? "1 minute" : 0 })
    }
  },

  "a crash fails its own call, and says what it was": () =>
    withPool(function* (pool) {
      const segfault = IS_NODE ? pool.run(tasks.readsNull) : pool.run(tasks.ends, "signal")
      assertFails(yield* Effect.flip(segfault), crash("SIGSEGV", 0xc000_0005, /exception 0xC0000005/))
      const aborted = { ...crash("SIGABRT", 134, /an abort/), stderr: /last words/ }
      assertFails(yield* Effect.flip(pool.run(tasks.ends, "abort")), aborted)
      assert.equal(yield* pool.run(tasks.echoes, "next"), "next")
    }),

  "an exit or an uncaught error is no crash": () =>
    withPool(function* (pool) {
      const exited = { reason: "Exited", exitCode: IS_WINDOWS ? 2 ** 32 - 1 : 255, stderr: "last words\n" }
      assertFails(yield* Effect.flip(pool.run(tasks.ends, "exit")), exited)
      assertFails(yield* Effect.flip(pool.run(tasks.ends, "throw")), { reason: "UncaughtError", message: /a timer/ })
    }),

  "the heap limit and the stack size apply on Node, and are refused elsewhere": () =>
    withPool(
      function* (pool) {
        for (const how of ["heap", "object"])
          assertFails(yield* Effect.flip(pool.run(tasks.ends, how)), { reason: IS_NODE ? "OutOfMemory" : "Refused" })
        if (IS_NODE) assert.match(yield* pool.run(tasks.recurses), /Maximum call stack/)
      },
      { heapLimitMiB: 32, stackSizeMiB: 7 }
    ),

  "a child in a native call, and what it has started, end when the program is killed": (signal) =>
    leavesNothing(signal),

  "so does a child whose `worker` entry blocks before it serves": (signal) =>
    leavesNothing(signal, { worker: "child-blocked-entry.mjs" }),

  async "Ctrl-C reaches only the program, which then ends as usual"() {
    const { exited, printed } = await startProgram("interrupt")
    assert.deepEqual([printed, await exited], [{ isSameChild: true }, [0, null]])
  },

  async "a child has the program's arguments, even more than a command line holds"() {
    const odd = ["two words", 'a "quote"', "slash\\", "", "é日本😀", "%PATH%", "--inspect"]
    for (const args of [odd, [...odd, ...Array(20_000).fill("an argument")]]) {
      process.argv.splice(2, Infinity, ...args)
      await withPool(function* (pool) {
        assert.deepEqual((yield* pool.run(tasks.describes)).args, args)
      }).finally(() => process.argv.splice(2))
    }
  },

  "a child has its own working folder and time zone": () =>
    withPool(
      function* (pool) {
        const here = process.cwd()
        assert.deepEqual([yield* pool.run(tasks.moves, ".."), process.cwd()], [[dirname(here), -540], here])
      },
      { env: { ...process.env, TZ: "Asia/Tokyo" } }
    )
}

await runCases(Object.entries(CASES).map(([name, run]) => ({ name, run })))
