import { expect, it } from "vitest"
import { node, projectWith, root } from "../../../test-support/process.js"

const PROGRAM = `
import { FileSystem, layerNoop } from "@effect/platform/FileSystem"
import { type ConstBuffer, type PalError, Task, Threadpool } from "@effect-pal/core"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"

type Same<A, B> = [A, B] extends [B, A] ? true : false
const is = <Expected>() => <Actual>(_: Actual, ..._same: Same<Actual, Expected> extends true ? [] : [never]) => {}
declare const pool: Threadpool.Threadpool
const url = import.meta.url

const square = Task.make(url, "square", async (n: number) => n * n)
is<Effect.Effect<number, PalError.TaskError>>()(pool.run(square, 1))
// @ts-expect-error: the input is checked
pool.run(square, "1")

const nested = Task.make(url, "nested", (chunk: ConstBuffer.Handle) => new Map([[1, { chunks: [chunk] }]]))
declare const chunk: ConstBuffer.Handle
is<Effect.Effect<Map<number, { chunks: Array<ConstBuffer.Handle> }>, PalError.TaskError, Scope.Scope>>()(pool.run(nested, chunk))

const fails = Task.make(url, "fails", () => Effect.fail({ _tag: "No" as const }))
is<Effect.Effect<never, { _tag: "No" } | PalError.TaskError>>()(pool.run(fails, undefined))

is<Effect.Effect<never, { _tag: "No" }>>()(Threadpool.orDie(pool.run(fails)))
is<Effect.Effect<never, { _tag: "No" } | "busy">>()(pool.tryRun(fails).pipe(Threadpool.mapError(() => "busy" as const)))
// @ts-expect-error: this task has an input
pool.run(square)
const forwards = <I, A>(task: Task.Task<I, A>, input: I) => pool.run(task, input, { key: 1 })
const wraps: Threadpool.Threadpool = { ...pool, run: (task, input, options) => pool.run(task, input, options) }
is<Uint8Array>()(Task.transfer(chunk.bytes, [chunk.bytes.buffer, new MessageChannel().port1]))

const counts = Task.make(url, "counts", (to: number) => Stream.range(1, to))
is<Stream.Stream<number, PalError.TaskError>>()(pool.stream(counts, 3))
// @ts-expect-error: a Stream needs pool.stream
pool.run(counts, 3)

const orZero = (number: Option.Option<number>) => Option.orElse(number, () => Option.some(0))
const succeeds = <A>(task: Task.Task<never, A, unknown>): A => task as never
is<number>()(succeeds(Task.make(url, "mapped", (n: Option.Option<number>) => Option.map(n, Math.abs))))
is<number>()(succeeds(Task.make(url, "suspended", (n: Option.Option<number>) => Effect.suspend(() => orZero(n)))))
is<number>()(
  succeeds(Task.make<Option.Option<number>, Option.Option<number>>(url, "explicit", orZero, { input: Schema.Option(Schema.Number) }))
)
const generic = <I>(handler: (input: I) => Effect.Effect<string, Error>): Task.Task<I, string, Error> =>
  Task.make(url, "generic", handler)
is<number>()(succeeds(Task.make(url, "decoded", orZero, { input: Schema.Option(Schema.Number) })))
is<Option.Option<number>>()(succeeds(Task.make(url, "wrapped", (n: Option.Option<number>) => Effect.succeed(n))))
is<string>()(succeeds(Task.make(url, "inferred", (text) => text.trim(), { input: Schema.String })))
// @ts-expect-error: the Schema must fit the input
Task.make(url, "mismatched", (n: number) => n, { input: Schema.String })

class Db extends Context.Tag("Db")<Db, string>() {}
// @ts-expect-error: nothing provides Db
Task.make(url, "query", () => Effect.map(Db, (db) => db))
Task.make(url, "query", () => Effect.map(Db, (db) => db), { layer: Layer.succeed(Db, "") })
Task.make(url, "reads", (path: string) => Effect.flatMap(FileSystem, (fs) => fs.exists(path)))
Task.make(url, "own", (path: string) => Effect.flatMap(FileSystem, (fs) => fs.exists(path)), { layer: layerNoop({}) })
// A program may provide all of Task.Services by itself, so that type cannot grow.
is<never>()(0 as unknown as Extract<Task.Services, FileSystem>)
// @ts-expect-error: a task cannot use the pool
Task.make(url, "nests", () => Effect.asVoid(Threadpool.Threadpool))
`

it("the types give a task's input, result, error and needs", async () => {
  const cwd = projectWith({ "types.ts": PROGRAM })
  const flags = ["--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext", "--target", "es2022"]
  const result = await node(cwd, `${root}/node_modules/typescript/bin/tsc`, ...flags, "types.ts")
  expect(result).toEqual({ code: 0, stdout: "", stderr: "" })
})
