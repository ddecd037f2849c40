// What only a whole process shows of a long-lived one: it outlives its tasks' faults, loses no output, and can exit.
import { execFileSync } from "node:child_process"
import { writeFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { setTimeout as sleep } from "node:timers/promises"
import { describe, it, vi } from "vitest"
import { forInstalled, projectWith, start } from "../../../test-support/process.js"

const TASKS = `
import { createRequire } from "node:module"
import { readFileSync, writeSync } from "node:fs"
import { getPriority } from "node:os"
import { setTimeout as sleep } from "node:timers/promises"
import { threadId } from "node:worker_threads"
import * as Task from "@effect-pal/core/Task"

const require = createRequire(import.meta.url)
const task = (name, handler, options) => Task.make(import.meta.url, name, handler, options)
const tell = (word) => [Atomics.add(word, 0, 1), Atomics.notify(word, 0)]
const spin = (word) => { tell(word); for (;;); }
const hash = (timeCost) => require("argon2").hash("secret", { salt: Buffer.alloc(16), timeCost, parallelism: 1, memoryCost: 8192 })
const hashing = (word) => { const digest = hash(100); tell(word); return digest }

export const id = task("id", () => threadId)
export const niceness = task("niceness", () => getPriority())
export const slow = task("slow", (word) => { tell(word); return sleep(300).then(() => console.log("finished")) })
export const leavesLoop = task("leavesLoop", (word) => { setTimeout(spin, 5, word); return threadId })
export const waits = task("waits", (word) => new Promise(() => tell(word)), { concurrency: 2 })
export const blocks = task("blocks", spin, { concurrency: 2 })
let callbacks
export const batched = task("batched", (throws) => new Promise((resolve) => {
  callbacks ??= (setInterval(() => callbacks.shift()?.(), 1), [])
  callbacks.push(() => resolve(throws ? JSON.parse("{") : 0))
}))
export const prints = task("prints", ([count, word]) => {
  for (let n = 0; n < count; n++) console.log(String(n).padEnd(300))
  console.error("é")
  if (word) spin(word)
})
export const stopsProcess = task("stopsProcess", async ([word, isCancelled], context) => {
  tell(word)
  while (isCancelled && !context.cancelled) await sleep(1)
  while (!isCancelled && Atomics.load(word, 0) < 2) await sleep(1)
  writeSync(1, "stopping ")
  process.kill(process.pid, "SIGSTOP")
  await sleep(300)
  writeSync(1, "finished")
})
export const reads = task("reads", ([path, word]) => { tell(word); readFileSync(path) })

export const hashes = task("hashes", (word) => hashing(word).then(() => new Promise(() => {})))
export const hashesForEver = task("hashesForEver", async (word) => { for (tell(word); ; ) await hash(1) })
export const hashesInPairs = task("hashesInPairs", (word) => Promise.all([1, 2].map(() => hashesForEver.handler(word))))
export const spinsBesideHash = task("spinsBesideHash", (word) => [hash(1), spin(word)])
export const hashesAndSpins = task("hashesAndSpins", (word) => hash(1).then(() => spin(word)))
export const hashesAndExits = task("hashesAndExits", (word) => { hashing(word); process.exit(3) })
export const hashesAndThrows = task("hashesAndThrows", (word) => new Promise(() => setTimeout(() => { hashing(word); throw new Error("late") })))
export const leavesHash = task("leavesHash", (word) => void hashing(word))
export const keepsCallback = task("keepsCallback", ([word, isBusy]) => new Promise(() => {
  require("./keeper.node").keep()
  if (isBusy) setInterval(() => {}, 1000)
  tell(word)
}))
`

const program = (body, options, family) => `
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as Pal from "${family}"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as ManagedRuntime from "effect/ManagedRuntime"
import * as fs from "node:fs"
import * as tasks from "./tasks.js"

const layer = Pal.layer({ maxThreads: 1, gracePeriod: 20, ${options} })
const newWord = () => new Int32Array(new SharedArrayBuffer(4))
const told = (word) => Effect.repeat(Effect.sleep(1), { until: () => Atomics.load(word, 0) > 0 })
const started = (call) => Effect.suspend(() => {
  const word = newWord()
  return Effect.tap(Effect.fork(call(word)), () => told(word))
})
const cancel = (call) => Effect.flatMap(started(call), Fiber.interrupt)
const runtime = ManagedRuntime.make(layer)
const main = Effect.gen(function* () {
  const pool = yield* Threadpool
  ${body}
})
`
const NODE = "@effect-pal/node/NodePal"
const NATIVE = "@effect-pal/native/NativePal"
const DISPOSE = "await runtime.runPromise(Effect.scoped(main)); await runtime.dispose()"
const ABANDON = "await runtime.runPromise(Effect.scoped(main))"

// The cases mostly wait, so they run together.
describe.concurrent("a long-lived program", () => {
  const launch = (
    { onTestFinished },
    body,
    { options = "", family = NODE, end = DISPOSE, files = {}, prepare, command } = {}
  ) => {
    const all = { "tasks.js": TASKS, "main.js": program(body, options, family) + end, ...files }
    const cwd = projectWith(all, ["argon2"], onTestFinished)
    prepare?.(cwd)
    const [file, ...args] = command ?? [process.execPath, "main.js"]
    return { cwd, ...start(file, args, { cwd }, onTestFinished) }
  }
  const run = (...args) => launch(...args).ended

  it("replaces a thread on which a task left an endless loop", async (test) => {
    const body = `const word = newWord()
      const first = yield* pool.run(tasks.leavesLoop, word)
      yield* told(word)
      console.log("replaced:", (yield* pool.run(tasks.id)) !== first)`
    const { code, stdout } = await run(test, body)
    test
      .expect([code, stdout])
      .toEqual([0, test.expect.stringMatching(/blocked by code that a task left.*replaced: true\n$/s)])
  })

  it("does not grow while each fiber takes a mutex and forks its successor", async (test) => {
    const body = `const mutex = yield* (yield* Effect.promise(() => import("@effect-pal/core/Mutex"))).make()
      const done = yield* Effect.makeLatch()
      const sizes = []
      const generation = (left) => Effect.gen(function* () {
        yield* Effect.zipRight(mutex.lock, mutex.unlock)
        if (left % 2000 === 0) sizes.push((gc(), process.memoryUsage().heapUsed))
        yield* left === 0 ? done.open : Effect.forkDaemon(generation(left - 1))
      })
      yield* Effect.zipRight(generation(4000), done.await)
      console.log((sizes[2] - sizes[1]) / 2000)`
    const { stdout } = await run(test, body, { command: [process.execPath, "--expose-gc", "main.js"] })
    // Effect 3 itself keeps about 150 bytes of each.
    test.expect(Number.parseFloat(stdout)).toBeLessThan(1000)
  })

  it("kills a thread that a cancelled call blocks for good, and tells the others on it why", async (test) => {
    const body = `const neighbour = yield* started((word) => pool.run(tasks.waits, word))
      yield* Effect.fork(cancel((word) => pool.run(tasks.blocks, word)))
      const error = yield* Effect.flip(Fiber.join(neighbour))
      console.log(error.reason, error.message, yield* pool.run(tasks.id))`
    test
      .expect((await run(test, body)).stdout)
      .toMatch(/^Killed Task "waits": Thread 1 was killed to stop task "blocks" 2$/m)
  })

  /** A thread counts a limit in laps of 100 ms. This makes each that long. */
  const shortened = (millis) => ({
    options: 'execArgv: ["--require", "./shorten.cjs"]',
    files: {
      "shorten.cjs": `const { setTimeout } = globalThis
        globalThis.setTimeout = (run, millis, ...rest) => setTimeout(run, millis === 100 ? ${millis} : millis, ...rest)`
    }
  })

  it("fails a call, after a limit, whose callback threw from an earlier call's timer", async (test) => {
    const body =
      "yield* pool.run(tasks.batched, false); console.error((yield* Effect.flip(pool.run(tasks.batched, true))).reason)"
    test.expect(await run(test, body, shortened(1))).toMatchObject({ code: 0, stderr: "UncaughtError\n" })
  })

  it.for(["", "minThreads: 1"])("loads a module once it has descriptors again, with { %s }", async (options, test) => {
    const body = `const { late } = yield* Effect.promise(() => import("./late.js"))
      yield* pool.run(tasks.id)
      const taken = []
      try { for (;;) taken.push(fs.openSync("main.js")) } catch {}
      const errors = yield* Effect.forEach([1, 2, 3, 4, 5], () => Effect.flip(pool.run(late)))
      for (const descriptor of taken) fs.closeSync(descriptor)
      console.log(errors[0]._tag, yield* pool.run(late))`
    const files = { "late.js": LATE.replace("BODY", '"loaded"') }
    const command = ["sh", "-c", 'ulimit -n 256; exec "$0" main.js', process.execPath]
    test
      .expect(await run(test, body, { options, files, command }))
      .toEqual({ code: 0, stdout: "TaskLoadError loaded\n", stderr: "" })
  })

  const LATE = `import * as Task from "@effect-pal/core/Task"
    import * as fs from "node:fs"
    const value = BODY
    export const late = Task.make(import.meta.url, "late", () => value)`

  it("loads a module that failed for a reason that has passed", async (test) => {
    const body = `fs.writeFileSync("data", "back")
      const { late } = yield* Effect.promise(() => import("./late.js"))
      fs.renameSync("data", "away")
      const { reason } = yield* Effect.flip(pool.run(late))
      fs.renameSync("away", "data")
      console.log(reason, yield* Effect.eventually(Effect.delay(pool.run(late), 50)))`
    const files = { "late.js": LATE.replace("BODY", 'fs.readFileSync("data", "utf8")') }
    test.expect((await run(test, body, { files })).stdout).toBe("ModuleFailed back\n")
  })

  it("runs the new code of a module that is imported again with a query", async (test) => {
    const body = `for (const [version, query] of [[1, ""], [2, "?v=2"], [3, "?v=3"], [0, ""]]) {
        fs.writeFileSync("late.js", ${JSON.stringify(forInstalled(LATE))}.replace("BODY", version))
        const { late } = yield* Effect.promise(() => import("./late.js" + query))
        console.log(yield* pool.run(late))
      }`
    test.expect((await run(test, body)).stdout).toBe("1\n2\n3\n1\n")
  })

  const lines = (count) => Array.from({ length: count }, (_, n) => `${String(n).padEnd(300)}\n`).join("")

  it.for([
    ["is then killed", "yield* cancel((word) => pool.run(tasks.prints, [100, word]))", DISPOSE],
    ["ends a program whose runtime is not disposed", "yield* pool.run(tasks.prints, [100])", ABANDON],
    [
      "runs as its program exits",
      `const word = newWord()
      yield* pool.run(tasks.prints, [0])
      yield* pool.run(tasks.id)
      yield* started((first) => pool.run(tasks.waits, first))
      const chatty = yield* Effect.promise(() => import("./chatty.js"))
      yield* started((first) => pool.run(chatty.task, [first, word]))
      Atomics.store(word, 0, 1), Atomics.notify(word, 0), Atomics.wait(word, 0, 1)
      process.exit()`,
      ABANDON
    ]
  ])("prints every line of a task that %s", async ([, body, end], test) => {
    const chatty = `import * as Task from "@effect-pal/core/Task"
      import { prints } from "./tasks.js"
      export const task = Task.make(import.meta.url, "task", ([first, word]) => {
        Atomics.add(first, 0, 1), Atomics.notify(first, 0), Atomics.wait(word, 0, 0)
        prints.handler([100, word])
      }, { concurrency: 2 })`
    const { code, stderr, stdout } = await run(test, body, { end, files: { "chatty.js": chatty } })
    test.expect([code, stdout.slice(0, lines(100).length), stderr.slice(0, 2)]).toEqual([0, lines(100), "é\n"])
  })

  it("runs no release action once the program has exited", async (test) => {
    const keeps = `import { ConstBuffer } from "@effect-pal/core/ConstBuffer"
      import * as Task from "@effect-pal/core/Task"
      import * as Effect from "effect/Effect"
      import * as Exit from "effect/Exit"
      import * as Scope from "effect/Scope"
      export const task = Task.make(import.meta.url, "task", ([buffer, word]) => Effect.gen(function* () {
        const scope = yield* Scope.make()
        yield* Scope.extend((yield* ConstBuffer).retain(buffer), scope)
        const timer = setInterval(() => {
          if (Atomics.load(word, 0) === 0) return
          clearInterval(timer)
          Effect.runPromise(Scope.close(scope, Exit.void)).then(() => [Atomics.store(word, 0, 2), Atomics.notify(word, 0)])
        }, 1)
      }))`
    const body = `const [word, { task }] = [newWord(), yield* Effect.promise(() => import("./keeps.js"))]
      const buffers = yield* (yield* Effect.promise(() => import("@effect-pal/core/ConstBuffer"))).ConstBuffer
      const wrapped = buffers.wrap(new Uint8Array(new SharedArrayBuffer(8)), Effect.sync(() => fs.writeSync(1, "released")))
      yield* Effect.scoped(Effect.flatMap(wrapped, (buffer) => pool.run(task, [buffer, word])))
      Atomics.store(word, 0, 1), Atomics.wait(word, 0, 1)
      process.exit(7)`
    const { code, stdout } = await run(test, body, { end: ABANDON, files: { "keeps.js": keeps } })
    test.expect([code, stdout]).toEqual([7, ""])
  })

  it("holds up a task that prints far ahead of a busy caller, and loses nothing", async (test) => {
    const body = `const word = newWord()
      yield* pool.run(tasks.id)
      const fiber = yield* Effect.fork(pool.run(tasks.prints, [12_000, word]))
      yield* Effect.promise(() => new Promise((done) => process.stdout.write = ((write) => function (...args) {
        process.stdout.write = write
        console.error(Atomics.wait(word, 0, 0, 1500))
        done()
        return write.apply(this, args)
      })(process.stdout.write)))
      yield* told(word)
      yield* Fiber.interrupt(fiber)`
    const { stderr, stdout } = await run(test, body)
    test.expect([stderr, stdout.startsWith(lines(12_000))]).toEqual(["timed-out\né\n", true])
  })

  it("holds up a task that logs far ahead of a busy caller, and loses nothing", async (test) => {
    const chatty = `import * as Task from "@effect-pal/core/Task"
      import * as Effect from "effect/Effect"
      export const logs = Task.make(import.meta.url, "logs", (word) => Effect.gen(function* () {
        while (Atomics.add(word, 0, 1) < 80_000) yield* Effect.log("line")
      }))`
    // The logger holds up the caller's thread at the first line, until the task has stopped.
    const body = `const { logs } = yield* Effect.promise(() => import("./chatty.js"))
      const [word, log] = [newWord(), console.log]
      let [lines, ahead] = [0, 0]
      console.log = () => {
        if (lines++ === 0) while (Atomics.wait(word, 0, ahead = Atomics.load(word, 0), 500), word[0] > ahead || ahead < 65_536);
      }
      yield* pool.run(logs, word)
      log(ahead < 80_000, lines)`
    test.expect((await run(test, body, { files: { "chatty.js": chatty } })).stdout).toBe("true 80000\n")
  })

  it("outlives every way of ending a thread on which argon2 is at work", async (test) => {
    const body = `for (const task of [tasks.hashes, tasks.hashesForEver, tasks.hashesInPairs, tasks.hashesAndSpins])
        yield* cancel((word) => pool.run(task, word))
      for (const task of [tasks.hashesAndExits, tasks.hashesAndThrows])
        console.error((yield* Effect.flip(pool.run(task, newWord()))).reason)
      yield* pool.run(tasks.leavesHash, newWord())`
    const result = await run(test, body)
    test.expect(result).toMatchObject({ code: 0, stderr: "Exited\nUncaughtError\n" })
    // The first thread ends with its long hash. If that takes over five seconds, its caller is let go sooner.
    test
      .expect(result.stdout.match(/Thread \d was killed( to stop|, and is still inside a call)/g))
      .toEqual([
        test.expect.stringMatching(/^Thread 1 /),
        ...[2, 3, 4].map((thread) => `Thread ${thread} was killed to stop`)
      ])
  })

  it.for([
    ["by itself", "yield* pool.run(tasks.leavesHash, newWord())", 0],
    ["by process.exit", "yield* started((word) => pool.run(tasks.hashes, word)); process.exit(4)", 4]
  ])("exits %s while argon2 is at work", async ([, body, code], test) => {
    test.expect(await run(test, body, { end: ABANDON })).toEqual({ code, stdout: "", stderr: "" })
  })

  it.for([
    ["once its event loop is empty", false, 100],
    ["after a limit, if its event loop is busy", true, 1]
  ])("ends a thread whose addon only keeps a callback %s", async ([, isBusy, lapMillis], test) => {
    const source = `#include <node_api.h>
      static napi_value Keep(napi_env env, napi_callback_info) {
        napi_value name;
        napi_async_context context;
        napi_create_string_utf8(env, "kept", 4, &name);
        napi_async_init(env, nullptr, name, &context);
        return nullptr;
      }
      NAPI_MODULE_INIT() {
        napi_value keep;
        napi_create_function(env, "keep", 4, Keep, nullptr, &keep);
        napi_set_named_property(env, exports, "keep", keep);
        return exports;
      }`
    const headers = join(dirname(process.execPath), "../include/node")
    const prepare = (cwd) =>
      execFileSync("c++", ["-shared", "-fPIC", "-I", headers, "keeper.cc", "-o", "keeper.node"], { cwd })
    const { files: preload, options } = shortened(lapMillis)
    const files = { ...preload, "keeper.cc": source }
    const { stdout } = await run(test, `yield* cancel((word) => pool.run(tasks.keepsCallback, [word, ${isBusy}]))`, {
      files,
      prepare,
      options
    })
    test.expect(stdout).toMatch(/was killed to stop task .{1,2}keepsCallback/)
  })

  const CANCELS = "yield* cancel((word) => pool.run(tasks.stopsProcess, [word, true]))"
  const CLOSES = `const word = newWord()
    yield* pool.schedule(tasks.stopsProcess, [word, false])
    yield* told(word)
    setImmediate(() => Atomics.add(word, 0, 1))
    yield* pool.close()`

  it.for([
    ["a grace period, which would end just after it", CANCELS, 2800],
    ["a drainTimeout, which would end within it", CLOSES, 3500]
  ])("counts no pause of the process toward %s", async ([, body, pauseMillis], test) => {
    const { child, ended, output } = launch(test, body, { options: "gracePeriod: 3000, drainTimeout: 3000" })
    await vi.waitUntil(() => output.stdout !== "", { timeout: 50_000, interval: 5 })
    await sleep(pauseMillis)
    const resume = setInterval(() => child.kill("SIGCONT"), 10)
    test.onTestFinished(() => clearInterval(resume))
    test.expect(await ended).toEqual({ code: 0, stdout: "stopping finished", stderr: "" })
  })

  it("sets few timers while it is idle, or waits with a timeout", async (test) => {
    const body = `const event = yield* (yield* Effect.promise(() => import("@effect-pal/core/Event"))).make()
      yield* pool.run(tasks.id)
      const { setTimeout } = globalThis
      const lengths = []
      globalThis.setTimeout = (run, millis, ...rest) => (lengths.push(millis), setTimeout(run, millis, ...rest))
      yield* Effect.exit(event.waitWithin(1500))
      console.log(lengths.length > 0, lengths.includes(100))`
    test.expect((await run(test, body)).stdout).toBe("true false\n")
  })

  it("drains on SIGTERM, given a drainTimeout", async (test) => {
    const body = `const word = newWord()
      yield* Effect.forEach([1, 2], () => pool.schedule(tasks.slow, word))
      yield* told(word)
      console.log("ready")
      yield* Effect.never`
    const end = `const { runMain } = await import("@effect/platform-node/NodeRuntime")
      runMain(Effect.provide(main, layer))`
    const { child, ended, output } = launch(test, body, {
      end,
      options: 'closeMode: "drain", drainTimeout: "1 minute"'
    })
    await vi.waitUntil(() => output.stdout.includes("ready"), { timeout: 50_000, interval: 5 })
    child.kill("SIGTERM")
    test.expect((await ended).stdout.match(/finished/g)).toHaveLength(2)
  })

  it("lets the event loop turn within a burst of results whose callers have work to do", async (test) => {
    const body = `let turn = 0
      const count = () => setImmediate(() => [turn++, count()]).unref()
      const block = (millis) => Atomics.wait(newWord(), 0, 0, millis)
      const call = Effect.map(pool.run(tasks.id), () => (block(2), turn))
      yield* call
      count()
      console.log(new Set(yield* Effect.all(Array(200).fill(call), { concurrency: "unbounded" })).size)`
    test.expect(Number((await run(test, body)).stdout)).toBeGreaterThan(15)
  })

  it("runs its threads, and no others, at the engine's priority", async (test) => {
    const body = `const niceness = (id) => Number(fs.readFileSync("/proc/self/task/" + id + "/stat", "utf8").split(") ")[1].split(" ")[16])
      const base = niceness(process.pid)
      console.log((yield* pool.run(tasks.niceness)) - base, fs.readdirSync("/proc/self/task").filter((id) => niceness(id) !== base).length)`
    test.expect((await run(test, body, { options: 'priority: "belowNormal"' })).stdout).toBe("5 1\n")
  })

  it.for([NODE, NATIVE])("exits although a thread is stuck in a system call, on %s", async (family, test) => {
    const body = `yield* cancel((word) => pool.run(tasks.reads, ["pipe", word]))
      process.on("exit", () => console.error("last listener"))
      process.exitCode = 3`
    const prepare = (cwd) => execFileSync("mkfifo", ["pipe"], { cwd })
    const { cwd, ended, output } = launch(test, body, { family, prepare, options: "gracePeriod: 500" })

    const canExit = family === NATIVE || "execve" in process
    if (!canExit) {
      await vi.waitUntil(() => output.stderr.includes("cannot exit"), { timeout: 50_000 })
      writeFileSync(join(cwd, "pipe"), "")
    }
    test.expect(await ended).toMatchObject({
      code: 3,
      stderr: test.expect.stringMatching(/^effect-pal: thread 1 is stuck.*\nlast listener\n$/)
    })
  })

  it("lives on, and exits, with a thread that spins and so cannot finish its addon's work", async (test) => {
    const body =
      "yield* cancel((word) => pool.run(tasks.spinsBesideHash, word)); console.error(yield* pool.run(tasks.id))"
    test
      .expect(await run(test, body, { family: NATIVE }))
      .toMatchObject({ code: 0, stderr: test.expect.stringMatching(/^2\n.*stuck/) })
  })

  it("outlives a task's output to a pipe that has closed", async (test) => {
    const body = `for (let round = 0; round < 5; round++) yield* Effect.delay(pool.run(tasks.prints, [10]), 5)`
    const { child, ended } = launch(test, body)
    child.stdout.destroy()
    test.expect(await ended).toMatchObject({ code: 0, stderr: "é\n".repeat(5) })
  })
})
