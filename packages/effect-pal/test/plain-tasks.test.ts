// What only real threads show of Effect's values: when a thread loads Effect, and that plain handlers can use it.
import { mkdirSync, symlinkSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "vitest"
import { folderWith, node } from "../../../test-support/process.js"

const HEAD = `
import * as Task from "effect-pal/Task"
const task = (name, handler) => Task.make(import.meta.url, name, handler)`

const PLAIN = `${HEAD}
export const echo = task("echo", (value) => value)
export const hasEffect = task("hasEffect", (handle) => {
  try {
    return handle.release !== undefined
  } catch {
    return false
  }
})
export const returnsLate = task("returnsLate", async () => [(await import("effect/Option")).some(1)])
export const throwsLate = task("throwsLate", async () => {
  throw new Error("late", { cause: (await import("effect")).Result.fail(1) })
})`

const IMPORTING = `${HEAD}
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
export const returns = task("returns", () => ({ found: Option.some(1) }))
export const locks = task("locks", ([mutex, handle]) => {
  Effect.runSync(mutex.withLock(handle.release))
  return [handle.released, mutex]
})`

const run = async (body) => {
  const main = `
    import { Cause, Effect, Equal, Option, Result } from "effect"
    import { ConstBuffer } from "effect-pal/ConstBuffer"
    import * as Mutex from "effect-pal/Mutex"
    import * as NodePal from "effect-pal/node/NodePal"
    import { Threadpool } from "effect-pal/Threadpool"
    import * as importing from "./importing.js"
    import * as plain from "./plain.js"
    const program = Effect.gen(function* () {
      const pool = yield* Threadpool
      const handle = yield* (yield* ConstBuffer).create(Uint8Array.of(1))
      ${body}
    })
    const layer = NodePal.layer({ minThreads: 1, maxThreads: 1 })
    console.log(JSON.stringify(await Effect.runPromise(Effect.provide(Effect.scoped(program), layer))))`
  const files = {
    "package.json": '{ "type": "module" }',
    "plain.js": PLAIN,
    "importing.js": IMPORTING,
    "main.js": main
  }
  const folder = folderWith(files)
  mkdirSync(join(folder, "node_modules"))
  symlinkSync(join(import.meta.dirname, ".."), join(folder, "node_modules/effect-pal"))
  symlinkSync(join(import.meta.dirname, "../node_modules/effect"), join(folder, "node_modules/effect"))

  const { code, stderr, stdout } = await node(folder, "main.js")
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" })
  return JSON.parse(stdout)
}

it("a thread loads no Effect until a value needs it", async () => {
  const body = `
    yield* pool.run(plain.echo, [new Map([[1, new Date()]]), new URL("a:b"), new Error("e"), { _tag: "Some" }])
    const before = yield* pool.run(plain.hasEffect, handle)
    const none = yield* pool.run(plain.echo, Option.none())
    return [before, Option.isNone(none), yield* pool.run(plain.hasEffect, handle)]`
  expect(await run(body)).toEqual([false, true, true])
})

it.each([
  ["returns after a static import", "(yield* pool.run(importing.returns)).found", "Option.some(1)"],
  ["returns after a dynamic import", "(yield* pool.run(plain.returnsLate))[0]", "Option.some(1)"],
  ["throws", "(yield* Effect.catchDefect(pool.run(plain.throwsLate), Effect.succeed)).cause", "Result.fail(1)"]
])("a thread sends what a plain handler %s", async (_, actual, expected) => {
  expect(await run(`return Equal.equals(${actual}, ${expected})`)).toBe(true)
})

it("a plain handler can run the Effects of a lock and a handle, and a lock is equal only to itself", async () => {
  const body = `
    const [mutex, other] = [yield* Mutex.make(), yield* Mutex.make()]
    const [released, back] = yield* pool.run(importing.locks, [mutex, handle])
    const causes = [mutex, back, other].map((lock) => Cause.fail({ lock }))
    return [released, causes.reduce((left, right) => Cause.combine(left, right)).reasons.length]`
  expect(await run(body)).toEqual([true, 2])
})
