/** A task's ConfigProvider, which puts each question to its caller's. Text crosses, and the task's thread parses it. */
import type * as Config from "effect/Config"
import * as ConfigError from "effect/ConfigError"
import * as ConfigProvider from "effect/ConfigProvider"
import * as Context from "effect/Context"
import * as DefaultServices from "effect/DefaultServices"
import * as Effect from "effect/Effect"
import * as Either from "effect/Either"
import * as HashSet from "effect/HashSet"
import type { AnyFiber } from "./fibers.js"
import { fromWire, toWire } from "./wireCause.js"

type Path = ReadonlyArray<string>
type Patch = ConfigProvider.ConfigProvider.Flat["patch"]

/** Without `split`, it asks for the names below the path. */
interface Question {
  readonly path: Path
  readonly description?: string
  readonly split?: boolean
}

type WireError =
  | readonly ["And" | "Or", WireError, WireError]
  | readonly ["InvalidData" | "MissingData" | "Unsupported", Array<string>, string]
  | readonly ["SourceUnavailable", Array<string>, string, ReturnType<typeof toWire>]

const errorToWire = ConfigError.reduceWithContext<undefined, WireError>(undefined, {
  andCase: (_, left, right) => ["And", left, right],
  orCase: (_, left, right) => ["Or", left, right],
  invalidDataCase: (_, path, message) => ["InvalidData", path, message],
  missingDataCase: (_, path, message) => ["MissingData", path, message],
  unsupportedCase: (_, path, message) => ["Unsupported", path, message],
  sourceUnavailableCase: (_, path, message, cause) => ["SourceUnavailable", path, message, toWire(cause)]
})

const { And, InvalidData, MissingData, Or, Unsupported } = ConfigError

const errorFromWire = (wire: WireError): ConfigError.ConfigError => {
  switch (wire[0]) {
    case "And":
    case "Or":
      return { And, Or }[wire[0]](errorFromWire(wire[1]), errorFromWire(wire[2]))
    case "SourceUnavailable":
      return ConfigError.SourceUnavailable(wire[1], wire[2], fromWire(wire[3] ?? { kind: "Interrupt" }))
    default:
      return { InvalidData, MissingData, Unsupported }[wire[0]](wire[1], wire[2])
  }
}

/** A patch holds functions, so it is applied where it was made. Effect does not export the way to do that. */
const patched = (path: Path, patch: Patch): Effect.Effect<Path, ConfigError.ConfigError> => {
  if (patch._tag === "AndThen") return Effect.flatMap(patched(path, patch.first), (next) => patched(next, patch.second))
  if (patch._tag === "MapName") return Effect.succeed(path.map(patch.f))
  if (patch._tag === "Nested") return Effect.succeed([patch.name, ...path])
  if (patch._tag === "Empty") return Effect.succeed(path)
  if (path[0] === patch.name) return Effect.succeed(path.slice(1))
  return Effect.fail(ConfigError.MissingData([...path], `Expected the path to start with ${patch.name}`))
}

const providerIn = (services: Context.Context<DefaultServices.DefaultServices>) =>
  Context.get(services, ConfigProvider.ConfigProvider)

let recentServices = DefaultServices.liveServices
let recentHasOwn = false

/** Each call of a task asks, and nearly always about the same services. */
export const hasOwnProvider = (fiber: AnyFiber): boolean => {
  const services = fiber.currentDefaultServices
  if (services !== recentServices) recentHasOwn = providerIn(services) !== providerIn(DefaultServices.liveServices)
  recentServices = services
  return recentHasOwn
}

/** Runs as the caller. Its value and its failure are plain data. */
export const answer = (question: unknown): Effect.Effect<unknown, unknown> =>
  Effect.configProviderWith(({ flattened }) => {
    const { description, path, split } = question as Question
    const asText = { description, parse: Either.right } as unknown as Config.Config.Primitive<string>
    const ask = (full: Path) =>
      split === undefined
        ? Effect.map(flattened.enumerateChildren(full), (names) => [...names])
        : flattened.load(full, asText, split)
    return Effect.mapError(Effect.flatMap(patched(path, flattened.patch), ask), errorToWire)
  })

export const withRemoteProvider = <A, E, R>(
  effect: Effect.Effect<A, E, R>,
  ask: (question: unknown) => Effect.Effect<unknown, unknown>
): Effect.Effect<A, E, R> => {
  const texts = (question: Question) =>
    Effect.mapError(ask(question) as Effect.Effect<Array<string>, WireError>, errorFromWire)
  const flat = ConfigProvider.makeFlat({
    patch: providerIn(DefaultServices.liveServices).flattened.patch,
    enumerateChildren: (path) => Effect.map(texts({ path }), HashSet.fromIterable),
    load: (path, primitive, split) =>
      Effect.flatMap(texts({ path, description: primitive.description, split }), (found) =>
        Effect.forEach(found, (text) => Either.mapLeft(primitive.parse(text), ConfigError.prefixed([...path])))
      )
  })
  return Effect.withConfigProvider(effect, ConfigProvider.fromFlat(flat))
}

/** Reads these variables as the default provider reads the environment. */
export const withEnvProvider = <A, E, R>(
  effect: Effect.Effect<A, E, R>,
  env: Readonly<Record<string, string>>
): Effect.Effect<A, E, R> =>
  Effect.withConfigProvider(effect, ConfigProvider.fromMap(new Map(Object.entries(env)), { pathDelim: "_" }))
