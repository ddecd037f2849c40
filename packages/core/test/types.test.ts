import { expect, it } from "vitest"
import { node, projectWith, root } from "../../../test-support/process.js"

const IS = `
type Same<A, B> = [A, B] extends [B, A] ? true : false
const is = <Expected>() => <Actual>(_: Actual, ..._same: Same<Actual, Expected> extends true ? [] : [never]) => {}
`

const TASKS = `
import { FileSystem, layerNoop } from "@effect/platform/FileSystem"
import { type ConstBuffer, type PalError, Shared, SharedMap, Task, Threadpool } from "@effect-pal/core"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"

${IS}
declare const pool: Threadpool.Threadpool
const url = import.meta.url

const square = Task.make(url, "square", async (n: number) => n * n)
is<Effect.Effect<number, PalError.TaskError>>()(pool.run(square, 1))
// @ts-expect-error: the input is checked
pool.run(square, "1")

const nested = Task.make(url, "nested", (chunk: ConstBuffer.Handle) => new Map([[1, { chunks: [chunk] }]]))
declare const chunk: ConstBuffer.Handle
is<Effect.Effect<Map<number, { chunks: Array<ConstBuffer.Handle> }>, PalError.TaskError, Scope.Scope>>()(pool.run(nested, chunk))

const loads = Task.make(url, "loads", () => Effect.all({ map: SharedMap.make([["a", 1]]), list: Effect.all([Shared.make("")]) }))
const needsScope = <A, E, R>(effect: Effect.Effect<A, E, R>): [A, R] => effect as never
is<[{ map: SharedMap.SharedMap<number>; list: [Shared.Shared<string>] }, Scope.Scope]>()(needsScope(pool.run(loads)))
is<Scope.Scope>()(null as never as Task.Needs<Array<Shared.Shared<string>>>)
is<[SharedMap.SharedMap<number>, ConstBuffer.ConstBuffer | Scope.Scope]>()(needsScope(SharedMap.make(Stream.make(["a", 1 as number] as const))))

const fails = Task.make(url, "fails", () => Effect.fail({ _tag: "No" as const }))
is<Effect.Effect<never, { _tag: "No" } | PalError.TaskError>>()(pool.run(fails, undefined))

is<Effect.Effect<never, { _tag: "No" }>>()(Threadpool.orDie(pool.run(fails)))
is<Effect.Effect<never, { _tag: "No" } | "busy">>()(pool.tryRun(fails).pipe(Threadpool.mapError(() => "busy" as const)))
// @ts-expect-error: this task has an input
pool.run(square)
const forwards = <I, A>(task: Task.Task<I, A>, input: I) => pool.run(task, input, { key: 1 })
const wraps: Threadpool.Threadpool = { ...pool, run: (task, input, options) => pool.run(task, input, options) }
is<ConstBuffer.ReadonlyBytes>()(Task.transfer(chunk.bytes, [chunk.bytes.buffer, new MessageChannel().port1]))

const counts = Task.make(url, "counts", (to: number) => Stream.range(1, to))
is<Stream.Stream<number, PalError.TaskError>>()(pool.stream(counts, 3))
// @ts-expect-error: a Stream needs pool.stream
pool.run(counts, 3)

const orZero = (number: Option.Option<number>) => Option.orElse(number, () => Option.some(0))
const succeeds = <A>(task: Task.Task<never, A, unknown>): A => task as never
is<number | Option.Option<number>>()(succeeds(Task.make(url, "handsBack", orZero)))
is<number>()(succeeds(Task.make(url, "makes", (n: number) => Option.some(n))))
is<number>()(succeeds(Task.make(url, "suspended", (n: Option.Option<number>) => Effect.suspend(() => orZero(n)))))
is<number>()(
  succeeds(Task.make<Option.Option<number>, string>(url, "explicit", (text) => Option.some(text.length), { input: Schema.String }))
)
const generic = <I>(handler: (input: I) => Effect.Effect<string, Error>): Task.Task<I, string, Error> =>
  Task.make(url, "generic", handler)
is<number>()(succeeds(Task.make(url, "decoded", orZero, { input: Schema.Option(Schema.Number) })))
is<Option.Option<number>>()(succeeds(Task.make(url, "wrapped", (n: Option.Option<number>) => Effect.succeed(n))))
is<string>()(succeeds(Task.make(url, "inferred", (text) => text.trim(), { input: Schema.String })))
class Money {
  private constructor(readonly cents: bigint) {}
  static of = (cents: bigint) => new Money(cents)
}
const money = Task.carry(Money, { encode: ({ cents }) => String(cents), decode: (text) => Money.of(BigInt(text.trim())) })
is<Money>()(succeeds(Task.make(url, "pays", (due: Money) => due, { classes: [Money, money] })))
// @ts-expect-error: decode must give an instance
Task.carry(Money, { encode: ({ cents }) => cents, decode: (cents) => ({ amount: cents }) })
// @ts-expect-error: an instance is no class
Task.make(url, "lists", () => 1, { classes: [Money.of(1n)] })
// @ts-expect-error: the Schema must fit the input
Task.make(url, "mismatched", (n: number) => n, { input: Schema.String })

class Db extends Context.Tag("Db")<Db, string>() {}
// @ts-expect-error: nothing provides Db
Task.make(url, "query", () => Effect.map(Db, (db) => db))
Task.make(url, "query", () => Effect.map(Db, (db) => db), { layer: Layer.succeed(Db, "") })
Task.make(url, "reads", (path: string) => Effect.flatMap(FileSystem, (fs) => fs.exists(path)))
Task.make(url, "own", (path: string) => Effect.flatMap(FileSystem, (fs) => fs.exists(path)), { layer: layerNoop({}) })
is<FileSystem>()(0 as unknown as Extract<Task.Services, FileSystem>)
// @ts-expect-error: a task cannot use the pool
Task.make(url, "nests", () => Effect.asVoid(Threadpool.Threadpool))
`

const LOCKS = `
import type { Gate, Mutex, PalError, RwLock } from "@effect-pal/core"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"

${IS}
// "any" would pass for every type.
type Exact<A> = 0 extends 1 & A ? "any" : A
declare const partsOf: <A, E, R>(effect: Effect.Effect<readonly [A], E, R>) => [Exact<A>, Exact<E>, Exact<R>]
class Db extends Context.Tag("Db")<Db, string>() {}
declare const mutex: Mutex.Mutex
declare const rw: RwLock.RwLock
declare const gate: Gate.Gate
declare const work: Effect.Effect<{ n: number }, { _tag: "No" }, { db: 1 }>
declare const repair: Effect.Effect<void, { _tag: "Broken" }, { log: 1 }>
type Waits = PalError.Closed | PalError.LimitExceeded
type Locks = Waits | PalError.LockError | { _tag: "No" }
type Gates = Waits | PalError.GateRefused

const locked = Effect.all([mutex.withLock(work)])
is<[{ n: number }, Locks, { db: 1 }]>()(partsOf(locked))
const read = Effect.all([rw.withReadLock(work, {})])
is<[{ n: number }, Locks, { db: 1 }]>()(partsOf(read))
const tried = Effect.all([rw.tryWithWriteLock(work)])
is<Waits | { _tag: "No" }>()(partsOf(tried)[1])
is<{ db: 1 }>()(partsOf(tried)[2])

const repaired = Effect.all([mutex.withLock(work, { onAbandoned: repair })])
is<[{ n: number }, Locks | { _tag: "Broken" }, { db: 1 } | { log: 1 }]>()(partsOf(repaired))
const caught = Effect.catchTag(repaired, "Broken", () => Effect.never)
is<Locks>()(partsOf(caught)[1])
const narrowed: Effect.Effect<unknown, Locks | "broken", unknown> = mutex.withLock(work, { onAbandoned: Effect.fail("broken") })
Effect.runPromise(Effect.provideService(mutex.withLock(Effect.void, { onAbandoned: Db }), Db, ""))
declare const several: Effect.Effect<void, { _tag: "X"; x: 1 } | { _tag: "Y" }, Db | Scope.Scope>
${[
  "mutex.withLock(Effect.void, { onAbandoned: several })",
  "rw.tryWithReadLock(Effect.void, { onAbandoned: several })",
  "gate.open(several)",
  "gate.close(several)",
  "gate.close(Effect.void, { onClosing: several })"
]
  .map(
    (call) =>
      `Effect.runPromise(${call}.pipe(Effect.catchTag("X", ({ x }) => Effect.succeed(x)), Effect.scoped, Effect.provideService(Db, "")))`
  )
  .join("\n")}
const piped = Effect.all([work.pipe(mutex.withLock)])
is<[{ n: number }, Locks, { db: 1 }]>()(partsOf(piped))
const generic = <E, R>(onAbandoned: Effect.Effect<void, E, R>): Effect.Effect<unknown, Locks | E, { db: 1 } | R> =>
  mutex.withLock(work, { onAbandoned })
Effect.runPromise(Effect.all([gate.open(), gate.close()]))
Effect.runPromise(Effect.provideService(gate.open(Db), Db, ""))
is<[void, Gates, never]>()(partsOf(Effect.all([gate.open()])))
is<[void, Gates, never]>()(partsOf(Effect.all([gate.close()])))
is<[void, Gates | PalError.TimedOut | PalError.InvalidArgument, never]>()(partsOf(Effect.all([gate.close(undefined, { timeout: 1 })])))
is<[{ n: number }, Gates | { _tag: "No" }, { db: 1 }]>()(partsOf(Effect.all([gate.open(work)])))
// @ts-expect-error With no Effect there is no result.
const invented: Effect.Effect<number, unknown> = gate.open()
const ended = Effect.all([gate.close(work, { onClosing: repair })])
is<[{ n: number }, Gates | { _tag: "No" } | { _tag: "Broken" }, { db: 1 } | { log: 1 }]>()(partsOf(ended))
`

const CHANGES = ["[0] = 1", "[0]++", ".copyWithin(0, 1)", ".fill(0)", ".reverse()", ".set([1])", ".sort()"]
const BYTES = `
import { createHash } from "node:crypto"
import { writeFileSync } from "node:fs"
import type { ServerResponse } from "node:http"
import { gzipSync } from "node:zlib"
import { type ConstBuffer, Files } from "@effect-pal/core"

${IS}
declare const handle: ConstBuffer.Handle
declare const response: ServerResponse
const { bytes, unsafeBytes } = handle
const part = bytes.subarray(1)

for (const view of [bytes, part]) {
  new TextDecoder().decode(view)
  Buffer.concat([view, Buffer.from(view), gzipSync(view)])
  createHash("sha256").update(view)
  writeFileSync("file", view)
  response.end(view)
  Files.replace("file", view)
  new Uint8Array(9).set(view)
  is<Uint8Array<ArrayBuffer>>()(view.slice().reverse())
  is<Uint8Array<ArrayBuffer>>()(view.map((byte) => byte).filter(Boolean).sort())
}
${["bytes", "part", "unsafeBytes"]
  .flatMap((view) => CHANGES.map((change) => `// @ts-expect-error\n${view}${change}`))
  .join("\n")}
`

const compile = (program, ...more) => {
  const flags = ["--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext", "--target", "es2022", ...more]
  return node(projectWith({ "types.ts": program }), `${root}/node_modules/typescript/bin/tsc`, ...flags, "types.ts")
}

it("the types give a task's input, result, error and needs", async () => {
  expect(await compile(TASKS)).toEqual({ code: 0, stdout: "", stderr: "" })
})

it("a handle's bytes go wherever a Uint8Array does, and no write to them compiles", async () => {
  const withNode = ["--typeRoots", `${root}/node_modules/@types`, "--types", "node"]
  expect(await compile(BYTES, ...withNode)).toEqual({ code: 0, stdout: "", stderr: "" })
})

it("a lock or a gate keeps its types inside Effect.all, whichever options are left out", async () => {
  expect(await compile(LOCKS)).toEqual({ code: 0, stdout: "", stderr: "" })
})
