/** What a benchmark runs in. */
import { spawnSync } from "node:child_process"
import { mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import * as NativePal from "@effect-pal/native/NativePal"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Layer from "effect/Layer"
import * as Scope from "effect/Scope"
import type { Row } from "./measure.js"

/** A folder that is removed when the process exits. */
export const scratchFolder = (): string => {
  const folder = mkdtempSync(join(tmpdir(), "effect-pal-bench-"))
  process.on("exit", () => rmSync(folder, { recursive: true }))
  return folder
}

/** Runs an Effect with the services, in a Scope that lasts as long as the benchmark. */
export type Run = <A>(effect: Effect.Effect<A, unknown, NativePal.Services | Scope.Scope>) => Promise<A>

export async function* withServices(
  rows: (run: Run) => AsyncGenerator<Row>,
  layer: Layer.Layer<NativePal.Services, unknown> = NativePal.layer({ minThreads: 0, maxThreads: 2 })
): AsyncGenerator<Row> {
  const scope = Effect.runSync(Scope.make())
  const services = await Effect.runPromise(Layer.buildWithScope(layer, scope))
  try {
    yield* rows((effect) => Effect.runPromise(Effect.provide(Scope.extend(effect, scope), services)))
  } finally {
    await Effect.runPromise(Scope.close(scope, Exit.void))
  }
}

/** Says so if it is not. */
export const isInstalled = (command: string): boolean => {
  const found = spawnSync(command, ["--version"]).error === undefined
  if (!found)
    console.error(`${command} is not installed, so its row is left out. It is in the Debian package ${command}.`)
  return found
}
