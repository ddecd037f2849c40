/** Tasks that use what they have from their caller. */
import { FileSystem } from "@effect/platform/FileSystem"
import { Path } from "@effect/platform/Path"
import * as Task from "@effect-pal/core/Task"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Stream from "effect/Stream"
import { logAnnotations, readSettings, readText, updateMetrics } from "#twin/conformance/inherited.js"
import { bump, type Gate, OPEN, reach, STARTED } from "./gate.js"

const url = import.meta.url

export const settings: Task.Task<void, unknown> = Task.make(url, "settings", () => readSettings)
export const text: Task.Task<string, string, unknown> = Task.make(url, "text", readText)

interface Greeting {
  readonly text: string
}
const Greeting = Context.GenericTag<Greeting>("Greeting")

export const textOfLayer: Task.Task<void, string, unknown> = Task.make(
  url,
  "textOfLayer",
  () => Effect.map(Greeting, (greeting) => greeting.text),
  {
    layer: Layer.effect(
      Greeting,
      Effect.map(readText("name"), (name) => ({ text: name }))
    )
  }
)

export const annotations: Task.Task<void, Record<string, unknown>> = Task.make(url, "annotations", () =>
  Effect.zipRight(Effect.log("noted"), logAnnotations)
)

export const measures: Task.Task<[string, number], void> = Task.make(
  url,
  "measures",
  ([name, times]: [string, number]) => updateMetrics(name, times)
)

export const copies: Task.Task<string, string, unknown> = Task.make(url, "copies", (file: string) =>
  Effect.gen(function* () {
    const [fs, path] = [yield* FileSystem, yield* Path]
    const copy = path.join(path.dirname(file), "copy")
    yield* fs.copyFile(file, copy)
    return copy
  })
)

/** Logs and reads its Config once all that share its thread have started. */
export const speaksLater: Task.Task<[Gate, number], string, unknown> = Task.make(
  url,
  "speaksLater",
  ([gate, id]: [Gate, number]) =>
    Effect.gen(function* () {
      bump(gate, STARTED)
      yield* Effect.promise(() => reach(gate, OPEN))
      yield* Effect.log(id)
      return yield* readText("name")
    }),
  { concurrency: 8 }
)

/** It first waits for its Layer, which another call may have begun to build. Then, if told to, its timer throws. */
export const throwsAfterLayer: Task.Task<[Gate, boolean], void> = Task.make(
  url,
  "throwsAfterLayer",
  ([gate, throws]: [Gate, boolean]) =>
    Effect.promise(() => {
      if (throws) setTimeout(() => JSON.parse("{"))
      return reach(gate, OPEN)
    }),
  { concurrency: 2, layer: Layer.effectDiscard(Effect.sleep(50)) }
)

export const countsTo: Task.StreamTask<number, number> = Task.make(
  url,
  "countsTo",
  (to: number) => Stream.rechunk(Stream.range(1, to), 1),
  { concurrency: 8, onCancel: "abandon" }
)
