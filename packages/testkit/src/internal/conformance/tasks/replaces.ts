import * as Files from "@effect-pal/core/Files"
import * as Task from "@effect-pal/core/Task"
import * as Effect from "effect/Effect"
import { bump, FINISHED, type Gate, OPEN, reach, STARTED } from "./gate.js"

/** Replaces a file once the gate is open. */
export const replacesAtGate: Task.Task<[Gate, string, string], void, unknown> = Task.make(
  import.meta.url,
  "replacesAtGate",
  ([gate, path, text]: [Gate, string, string]) =>
    Effect.promise(() => {
      bump(gate, STARTED)
      return reach(gate, OPEN)
    }).pipe(Effect.zipRight(Files.replace(path, text)), Effect.ensuring(Effect.sync(() => bump(gate, FINISHED))))
)
