/** A task's ConfigProvider, which puts each question to its caller's. A question is a path, and its answer a node. */
import * as ConfigProvider from "effect/ConfigProvider"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type { AnyFiber } from "./fibers.js"

type WireError = Pick<ConfigProvider.SourceError, "message" | "cause">

let defaultProvider: ConfigProvider.ConfigProvider | undefined

export const hasOwnProvider = (fiber: AnyFiber): boolean => {
  defaultProvider ??= Context.get(Context.empty(), ConfigProvider.ConfigProvider)
  return fiber.getRef(ConfigProvider.ConfigProvider) !== defaultProvider
}

/** Runs as the caller. Its value and its failure are plain data. */
export const answer = (question: unknown): Effect.Effect<unknown, unknown> =>
  Effect.withFiber((fiber) =>
    Effect.mapError(
      fiber.getRef(ConfigProvider.ConfigProvider).load(question as ConfigProvider.Path),
      ({ cause, message }): WireError => ({ message, cause })
    )
  )

export const withRemoteProvider = <A, E, R>(
  effect: Effect.Effect<A, E, R>,
  ask: (question: unknown) => Effect.Effect<unknown, unknown>
): Effect.Effect<A, E, R> => {
  const provider = ConfigProvider.make((path) =>
    Effect.mapError(
      ask(path) as Effect.Effect<ConfigProvider.Node | undefined, WireError>,
      (error) => new ConfigProvider.SourceError(error)
    )
  )
  return Effect.provideService(effect, ConfigProvider.ConfigProvider, provider)
}

/** Reads these variables as the default provider reads the environment. */
export const withEnvProvider = <A, E, R>(
  effect: Effect.Effect<A, E, R>,
  env: Readonly<Record<string, string>>
): Effect.Effect<A, E, R> =>
  Effect.provideService(effect, ConfigProvider.ConfigProvider, ConfigProvider.fromEnv({ env }))
