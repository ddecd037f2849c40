// What only real child processes show: how they die, what they are sent ahead, and that none outlives its program.
import { readFileSync } from "node:fs"
import { describe, it, vi } from "vitest"
import { projectWith, start } from "../../../test-support/process.js"

const TASKS = `
import { spawn } from "node:child_process"
import { pbkdf2Sync } from "node:crypto"
import { appendFileSync, closeSync, existsSync, openSync, writeSync } from "node:fs"
import * as Task from "@effect-pal/core/Task"

const task = (name, handler, options) => Task.make(import.meta.url, name, handler, { isolation: "process", ...options })
const mark = (text) => appendFileSync("marks", text + "\\n")
const header = (words) => {
  const fields = [words, 7, 1, 0, 0]
  return new Int32Array([...fields, fields.reduce((hash, word) => Math.imul(hash ^ word, 0x01000193), 0x70616c21)])
}
const ACTS = {
  segfault: () => process.kill(process.pid, "SIGSEGV"),
  killed: () => process.kill(process.pid, "SIGKILL"),
  abort: () => process.abort(),
  exit: () => process.exit(7),
  throw: () => new Promise(() => setImmediate(() => { throw new RangeError("late") })),
  throwsBuffer: (context) => new Promise(() => setImmediate(() => { throw { buffer: context.createBuffer(Buffer.of(1)) } })),
  listens: ({ signal }) => new Promise((resolve) => signal.addEventListener("abort", resolve)),
  garbage: () => writeSync(4, "what a careless library writes"),
  tooLarge: () => writeSync(4, header(2 ** 30)),
  cutShort: () => [writeSync(4, header(1000)), process.exit(2)],
  closed: () => closeSync(4),
  grows: () => { for (const all = []; ; ) all.push(new Array(100).fill(1)) },
  oneArray: () => { for (const all = []; ; ) all.push(all.length) },
  oneMap: () => { for (const all = new Map(); ; ) all.set(all.size, 0) },
  parses: () => JSON.parse("[" + "[1],".repeat(3e6) + "1]"),
  // It is kept, or a collection might free it before anything has looked at the heap.
  oneString: () => (globalThis.kept = "x".repeat(1e8)).indexOf("y"),
  shouts: () => [writeSync(2, "a".repeat(20_000) + "é\\n"), process.exit(1)],
  chats: () => {},
  forges: () => [1, 2].map((fd) => writeSync(fd, header(6))),
  waits: () => { while (!existsSync("go")); },
  polls: (context) => { while (!context.cancelled); mark("stopped") },
  sleeps: (context) => [context.sleep(1e7), mark("stopped")],
  native: () => pbkdf2Sync("", "", 2 ** 31 - 1, 64, "sha512"),
  parents: () => [mark(spawn("sleep", ["1000"]).pid), ACTS.native()]
}

export const acts = task("acts", async ([id, act], context) => {
  mark(id === "pid" ? process.pid : id)
  if (act === undefined) return id
  console.error("about to", act)
  await ACTS[act](context)
  return id
})
let log
export const tiny = task("tiny", ([id, act]) => {
  log ??= openSync("marks", "a")
  writeSync(log, id + "\\n")
  ACTS[act]?.()
  return id
})
export const pid = task("pid", () => process.pid)
export const place = task("place", (folder) => {
  process.chdir(folder)
  return [process.cwd(), new Date(0).getHours(), process.argv.slice(2), Task.isMain()]
})
let underWay = 0
export const gathers = task("gathers", async (count) => {
  for (underWay++; underWay < count; ) await new Promise(setImmediate)
  return process.pid
}, { concurrency: 50 })
`

const program = (body, options, family) => `
import { ConstBuffer } from "@effect-pal/core/ConstBuffer"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as Pal from "${family}"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as ManagedRuntime from "effect/ManagedRuntime"
import * as fs from "node:fs"
import * as tasks from "./tasks.js"

const ALL = { concurrency: "unbounded" }
const numbers = (count) => Array.from({ length: count }, (_, index) => index)
const marks = () => (fs.existsSync("marks") ? fs.readFileSync("marks", "utf8").split("\\n").slice(0, -1) : [])
const marked = (text) => Effect.repeat(Effect.sleep(2), { until: () => marks().includes(text) })
const say = (value) => console.log("\\n=" + JSON.stringify(value))
const runtime = ManagedRuntime.make(Pal.layer({ maxThreads: 1, ${options} }))
const main = Effect.gen(function* () {
  const pool = yield* Threadpool
  const act = (id, what) => pool.run(tasks.acts, [id, what])
  // Once a task is known to be brief, its calls are sent ahead.
  const warm = Effect.forEach(numbers(30), () => act("warm"))
  ${body}
})
`
const NATIVE = "@effect-pal/native/NativePal"
const DISPOSE = "await runtime.runPromise(main); await runtime.dispose()"

const statusOf = (pid) => {
  try {
    return readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ")
  } catch {
    return undefined
  }
}
/** Whoever adopts an orphan may be slow to collect it. */
const isRunning = (pid) => (statusOf(pid)?.[0] ?? "Z") !== "Z"

describe.concurrent("a child process", () => {
  const launch = (
    { onTestFinished },
    body,
    { options = "", family = "@effect-pal/node/NodePal", end = DISPOSE } = {}
  ) => {
    const cwd = projectWith({ "tasks.js": TASKS, "main.js": program(body, options, family) + end }, [], onTestFinished)
    const marks = () => readFileSync(`${cwd}/marks`, "utf8").trim().split("\n")
    return { marks, ...start(process.execPath, ["main.js", "--flag"], { cwd, detached: true }, onTestFinished) }
  }
  const saidIn = (stdout) => [...stdout.matchAll(/^=(.*)$/gm)].map(([, text]) => JSON.parse(text))
  const run = async (test, ...args) => {
    const { code, stderr, stdout } = await launch(test, ...args).ended
    test.expect(code, stderr).toBe(0)
    return saidIn(stdout)
  }

  it("that dies fails its own call, and those around it run exactly once", async (test) => {
    const body = `for (const how of ["segfault", "killed", "abort", "exit", "throw", "closed", "cutShort"]) {
        yield* warm
        const call = (n) => act(how + n, n === 20 ? how : undefined).pipe(Effect.catchAll(Effect.succeed))
        const outcomes = yield* Effect.forEach(numbers(60), call, ALL)
        const [{ _tag, task, reason, signal, exitCode, stderr, cause }] = outcomes.splice(20, 1, how + 20)
        const isOnce = String(outcomes) === String(marks().filter((text) => text.startsWith(how)))
        say([_tag, task, stderr.includes("about to " + how), isOnce, reason, signal ?? exitCode, cause?.name].join(" ").trim())
      }`
    const ends = ["Crashed SIGSEGV", "Crashed SIGKILL", "Crashed SIGABRT", "Exited 7", "UncaughtError 1 RangeError"]
    test
      .expect(await run(test, body, { family: NATIVE }))
      .toEqual([...ends, "Crashed SIGKILL", "Exited 2"].map((end) => `ThreadError acts true true ${end}`))
  })

  for (const family of ["@effect-pal/node/NodePal", NATIVE]) {
    it(`loses no result of tiny calls when the next one blocks or crashes (${family})`, async (test) => {
      const body = `for (const how of ["waits", "segfault", "cutShort"]) {
          yield* Effect.forEach(numbers(2000), () => pool.run(tasks.tiny, ["warm"]), { concurrency: 100 })
          const call = (n) => pool.run(tasks.tiny, [how + n, n === 20 ? how : undefined])
          const fibers = yield* Effect.forEach(numbers(60), (n) => Effect.fork(Effect.orElseSucceed(call(n), () => "failed")))
          yield* Fiber.join(fibers[19])
          fs.writeFileSync("go", "")
          const outcomes = yield* Effect.forEach(fibers, Fiber.join)
          say([outcomes.filter((id, n) => id !== how + n), String(marks().filter((id) => id.startsWith(how)))])
        }`
      const all = (how) => String(Array.from({ length: 60 }, (_, n) => how + n))
      test.expect(await run(test, body, { family })).toEqual([
        [[], all("waits")],
        [["failed"], all("segfault")],
        [["failed"], all("cutShort")]
      ])
    })
  }

  it("that writes to its pipe is killed alone, and what it prints is no frame", async (test) => {
    const body = `const neighbour = yield* Effect.fork(act("neighbour", "waits"))
      yield* marked("neighbour")
      for (const how of ["garbage", "tooLarge"]) say((yield* Effect.flip(act(how, how))).message)
      const { stderr } = yield* Effect.flip(act("", "shouts"))
      say([Buffer.byteLength(stderr), stderr.match(/aé\\n/)?.[0]])
      yield* act("", "chats")
      say((yield* Effect.flip(act("", "exit"))).stderr)
      fs.writeFileSync("go", "")
      say([yield* Fiber.join(neighbour), yield* act("next", "forges"), yield* act("last")].join())`
    test
      .expect(await run(test, body, { options: "maxThreads: 2" }))
      .toEqual([
        test.expect.stringMatching(/was killed.*it is not a frame/),
        test.expect.stringMatching(/was killed.*a frame has 4294967296 bytes/),
        [8192, "aé\n"],
        "about to exit\n",
        "neighbour,next,last"
      ])
  })

  it("fails the call that passes heapLimitMiB, however it allocates", async (test) => {
    const body = `for (const how of ["grows", "oneArray", "oneMap", "parses", "oneString"]) say((yield* Effect.flip(act(how, how))).reason)
      say(yield* act("next"))`
    test
      .expect(await run(test, body, { options: "heapLimitMiB: 32" }))
      .toEqual([...Array(5).fill("OutOfMemory"), "next"])
  })

  it("gives back what was sent ahead of a call that turns out long", async (test) => {
    const body = `yield* Effect.all([warm, warm, warm, warm], ALL)
      const [long, ...others] = yield* Effect.forEach(numbers(100), (n) => Effect.fork(act("n" + n, n === 0 ? "waits" : undefined)))
      yield* Effect.forEach(others, Fiber.join)
      fs.writeFileSync("go", "")
      say([yield* Fiber.join(long), marks().filter((text) => text[0] === "n").length])`
    test.expect(await run(test, body, { options: "minThreads: 2, maxThreads: 2" })).toEqual([["n0", 100]])
  })

  it("never runs a call that was sent ahead and then cancelled, and hears of a cancellation while it is busy", async (test) => {
    const body = `yield* warm
      const before = yield* pool.run(tasks.pid)
      for (const how of ["polls", "sleeps"]) {
        yield* warm
        fs.rmSync("marks")
        const [busy, ahead, after] = yield* Effect.forEach([act(how, how), act("ahead"), act("after")], (call) => Effect.fork(call))
        while (!marks().includes(how)) yield* Effect.promise(() => new Promise(setImmediate))
        yield* Fiber.interrupt(ahead)
        yield* Fiber.interrupt(busy)
        yield* Fiber.join(after)
        say(marks().join())
      }
      say(before === (yield* pool.run(tasks.pid)))`
    test
      .expect(await run(test, body, { options: 'gracePeriod: "1 hour"' }))
      .toEqual(["polls,stopped,after", "sleeps,stopped,after", true])
  })

  it("gives cancelled calls to no other child, though a caller that waited for room is let in meanwhile", async (test) => {
    const body = `yield* Effect.all([warm, warm, warm, warm], ALL)
      const keyed = (id, how) => Effect.fork(pool.run(tasks.acts, [id, how], { key: 1, stateless: true }))
      const busy = yield* keyed("busy", "waits")
      const calls = yield* Effect.forEach(numbers(4), (n) => Effect.fork(act("n" + n, n % 2 === 1 ? "listens" : undefined)))
      const later = yield* Effect.forEach(numbers(10), () => keyed("later"))
      yield* Effect.race(Effect.forEach([calls[0], calls[2]], Fiber.join), Effect.sleep(5))
      yield* Effect.forEach(calls, Fiber.interrupt, ALL)
      fs.writeFileSync("go", "")
      say([yield* Fiber.join(busy), (yield* Effect.forEach(later, Fiber.join)).length])`
    const options = 'minThreads: 2, maxThreads: 2, maxQueued: 4, gracePeriod: "1 hour"'
    test.expect(await run(test, body, { options })).toEqual([["busy", 10]])
  })

  it("leaves no buffer behind in what it threw as it died", async (test) => {
    const body = `const { cause } = yield* Effect.flip(act("", "throwsBuffer"))
      say([cause.buffer.released, (yield* (yield* ConstBuffer).stats).liveBuffers])`
    test.expect(await run(test, body)).toEqual([[true, 0]])
  })

  it("that could not be started fails its call, and is sent no signal", async (test) => {
    const body = `process.getBuiltinModule("child_process").ChildProcess.prototype.kill = () => say("signalled")
      process.execPath = "/nowhere"
      say((yield* Effect.flip(pool.run(tasks.pid))).reason)
      const brief = Effect.flatMap(Threadpool, (other) => Effect.all([other.run(tasks.pid), Effect.fail("stop")], ALL))
      say(yield* Effect.flip(Effect.provide(brief, Pal.layer())))`
    test.expect(await run(test, body)).toEqual(["StartFailed", "stop"])
  })

  it("is killed in a native call, with what it has started", async (test) => {
    const body = `const call = yield* Effect.fork(act("pid", "parents"))
      yield* Effect.repeat(Effect.sleep(2), { until: () => marks().length === 2 })
      yield* Fiber.interrupt(call)
      say([fs.existsSync("/proc/" + marks()[0]), marks()[1], yield* act("next")])`
    const [[exists, grandchild, next]] = await run(test, body, { options: "gracePeriod: 10" })
    test.expect([exists, next]).toEqual([false, "next"])
    await vi.waitUntil(() => !isRunning(grandchild), 30_000)
  })

  it("has its own working folder and time zone, the program's arguments, and many calls under way", async (test) => {
    const body = `const here = process.cwd()
      say([...(yield* pool.run(tasks.place, "/")), process.cwd() === here])
      say(new Set(yield* Effect.forEach(numbers(50), () => pool.run(tasks.gathers, 50), ALL)).size)`
    test
      .expect(await run(test, body, { options: 'env: { TZ: "Asia/Tokyo" }' }))
      .toEqual([["/", 9, ["--flag"], false, true], 1])
  })

  it("leaves no zombie and no descriptor when it is recycled", async (test) => {
    const body = `const descriptors = () => fs.readdirSync("/proc/self/fd").length
      const pids = [yield* pool.run(tasks.pid)]
      const gone = Effect.repeat(Effect.sleep(5), { until: () => !pids.some((pid) => fs.existsSync("/proc/" + pid)) })
      yield* gone
      const before = descriptors()
      pids.push(...(yield* pool.map(tasks.pid, numbers(3))))
      yield* gone
      yield* Effect.repeat(Effect.sleep(5), { until: () => descriptors() <= before })
      say(new Set(pids).size)`
    test.expect(await run(test, body, { options: "recycleAfter: { tasks: 1 }" })).toEqual([4])
  })

  it("ends when its parent is killed, though it is in a native call", async (test) => {
    const { child, ended, marks } = launch(test, 'yield* act("pid", "parents")')
    await vi.waitFor(() => test.expect(marks()).toHaveLength(2), 60_000)
    test.expect(marks().map(isRunning)).toEqual([true, true])
    child.kill("SIGKILL")
    await ended
    await vi.waitUntil(() => !marks().some(isRunning), 30_000)
  })

  it("does not keep its program alive when idle, and ends with it", async (test) => {
    const [pid] = await run(test, "say(yield* pool.run(tasks.pid))", { end: "await runtime.runPromise(main)" })
    await vi.waitUntil(() => !isRunning(pid), 30_000)
  })

  it("does not get the program's Ctrl-C", async (test) => {
    const body = `process.on("SIGINT", () => fs.writeFileSync("go", ""))
      say(yield* act("pid", "waits"))`
    const { child, ended, marks } = launch(test, body)
    await vi.waitFor(marks, 60_000)
    process.kill(-child.pid, "SIGINT")
    const { code, stdout } = await ended
    test.expect([code, saidIn(stdout), isRunning(marks()[0])]).toEqual([0, ["pid"], false])
  })
})
