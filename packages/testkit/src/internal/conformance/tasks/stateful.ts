/** Tasks whose layers take their version from Config, and log when they are built and closed. */
import assert from "node:assert/strict"
import * as Task from "@effect-pal/core/Task"
import { ThreadApi } from "@effect-pal/core/ThreadApi"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Stream from "effect/Stream"
import { readText } from "#twin/conformance/inherited.js"
import { bump, type Gate, OPEN, reach, STARTED } from "./gate.js"

const url = import.meta.url

export interface Seen {
  readonly thread: number
  readonly version: string
  readonly notes: ReadonlyArray<string>
}

interface Index {
  readonly thread: number
  readonly version: string
  readonly notes: Array<string>
  isOpen: boolean
}

const Index = Context.GenericTag<Index>("conformance/Index")

const waitAt = (gate: Gate): Effect.Effect<void> =>
  Effect.promise(() => {
    bump(gate, STARTED)
    return reach(gate, OPEN)
  })

let buildGate: Gate | undefined

/** Gives the gate at which the version "gated" waits on this thread. */
export const setBuildGate: Task.Task<Gate, void> = Task.make(url, "setBuildGate", (gate: Gate) => {
  buildGate = gate
})

/** "broken" fails, as does "broken on ID" on that thread. "leaky" fails as it closes, and "blocking" holds its thread at the gate. */
const build = Effect.gen(function* () {
  const { id: thread } = yield* Effect.flatMap(ThreadApi, (threads) => threads.current)
  const version = yield* Effect.catchAll(readText("version"), () => Effect.succeed("none"))
  const index: Index = { thread, version, notes: [], isOpen: true }
  if (version === "broken" || version === `broken on ${thread}`) return yield* Effect.fail({ _tag: "Broken", thread })
  if (version === "fatal") process.exit(9)

  yield* Effect.addFinalizer((exit) => {
    index.isOpen = false
    return version === "leaky" ? Effect.die(new Error("it leaks")) : Effect.log(`closed ${version}: ${exit._tag}`)
  })
  if (version === "restless") setImmediate(() => assert.fail("its connection has dropped"))
  if (version === "hanging") yield* Effect.never
  if (version === "blocking" && buildGate !== undefined) {
    bump(buildGate, STARTED)
    Atomics.wait(buildGate, OPEN, 0)
  }
  const gate = version === "gated" ? buildGate : undefined
  if (gate !== undefined) yield* waitAt(gate)
  yield* Effect.log(`built ${version}`)
  return index
})

const layer = Layer.scoped(Index, build)

const see = (note: string | undefined): Effect.Effect<Seen, never, Index> =>
  Effect.flatMap(Index, ({ isOpen, notes, thread, version }) => {
    if (note !== undefined) notes.push(note)
    return isOpen ? Effect.succeed({ thread, version, notes }) : Effect.die("its layer was closed")
  })

const seeLater = (gate: Gate) => Effect.zipRight(waitAt(gate), see(undefined))

/** Leaves the note in the layer, if there is one. */
export const look: Task.Task<string | undefined, Seen, unknown> = Task.make(url, "look", see, { layer })
export const looksLater: Task.Task<Gate, Seen, unknown> = Task.make(url, "looksLater", seeLater, { layer })
export const sharesAndLooks: Task.Task<Gate, Seen, unknown> = Task.make(url, "sharesAndLooks", seeLater, {
  layer,
  concurrency: 4
})

export const pours: Task.StreamTask<number, Seen, unknown> = Task.make(
  url,
  "pours",
  (count: number) => Stream.mapEffect(Stream.rechunk(Stream.range(1, count), 1), () => see(undefined)),
  { layer }
)

/** Another layer, which has the first as a part. */
export const looksThrough: Task.Task<string | undefined, Seen, unknown> = Task.make(url, "looksThrough", see, {
  layer: Layer.merge(layer, Layer.empty)
})

export const failsOn: Task.Task<[thread: number, how: "fail" | "die"], number, unknown> = Task.make(
  url,
  "failsOn",
  ([bad, how]: [number, "fail" | "die"]) =>
    Effect.flatMap(Index, ({ thread }) =>
      thread !== bad ? Effect.succeed(thread) : how === "fail" ? Effect.fail("not here") : Effect.die("not here")
    ),
  { layer }
)

export const inProcess: Task.Task<string | undefined, Seen, unknown> = Task.make(url, "inProcess", see, {
  layer,
  isolation: "process"
})
