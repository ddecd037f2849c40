// What Effect 4 calls the things that the shared source uses. Only a change of name belongs here. Whatever behaves
// differently has a twin, in folders named effect3 and effect4.

/** Modules that moved. */
export const MODULES = {
  "@effect/cluster/Entity": "effect/cluster/Entity",
  "@effect/cluster/RunnerAddress": "effect/cluster/RunnerAddress",
  "@effect/cluster/ShardId": "effect/cluster/ShardId",
  "@effect/cluster/Sharding": "effect/cluster/Sharding",
  "@effect/cluster/ShardingConfig": "effect/cluster/ShardingConfig",
  "@effect/platform/Error": "effect/PlatformError",
  "@effect/platform/FileSystem": "effect/FileSystem",
  "@effect/platform/HttpServerRequest": "effect/http/HttpServerRequest",
  "@effect/platform/HttpServerResponse": "effect/http/HttpServerResponse",
  "@effect/platform/KeyValueStore": "effect/persistence/KeyValueStore",
  "@effect/platform/Path": "effect/Path",
  "@effect/platform/Socket": "effect/socket/Socket",
  "@effect/rpc/Rpc": "effect/rpc/Rpc",
  "effect/TestClock": "effect/testing/TestClock"
}

/** Members of modules, as code. `$1` stands for any expression. The import of a module is added or dropped as needed. */
export const MEMBERS = {
  "Cause.failureOption": "Cause.findErrorOption",
  "Cause.isDie": "Cause.hasDies",
  "Cause.isFailure": "Cause.hasFails",
  "Cause.isInterruptedOnly": "Cause.hasInterruptsOnly",
  "Cause.sequential": "Cause.combine",
  "Context.GenericTag": "Context.Service",
  "Context.Tag": "Context.Service",
  "Context.unsafeGet": "Context.getUnsafe",
  "Duration.DurationInput": "Duration.Input",
  "Effect.Semaphore": "Semaphore.Semaphore",
  "Effect.catchAll": "Effect.catch",
  "Effect.catchAllCause": "Effect.catchCause",
  "Effect.clock": "Effect.clockWith(Effect.succeed)",
  "Effect.fork": "Effect.forkChild",
  "Effect.forkDaemon": "Effect.forkDetach",
  "Effect.makeLatch": "Latch.make",
  "Effect.makeSemaphore": "Semaphore.make",
  "Effect.mapInputContext": "Effect.updateContext",
  "Effect.unsafeMakeSemaphore": "Semaphore.makeUnsafe",
  "Effect.yieldNow()": "Effect.yieldNow",
  "Effect.zipRight": "Effect.andThen",
  "ExecutionStrategy.sequential": '"sequential"',
  "Exit.isInterrupted": "Exit.hasInterrupts",
  "Fiber.RuntimeFiber": "Fiber.Fiber",
  "Layer.scoped": "Layer.effect",
  "Layer.scopedContext": "Layer.effectContext",
  "Layer.unwrapEffect": "Layer.unwrap",
  "Option.fromNullable": "Option.fromNullishOr",
  "Schema.Schema": "Schema.Codec",
  "Scope.CloseableScope": "Scope.Closeable",
  "Scope.extend": "Scope.provide",
  "Stream.catchAll": "Stream.catch",
  "Stream.catchAllCause": "Stream.catchCause",
  "Stream.flattenIterables": "Stream.flattenIterable",
  "Stream.orElseIfEmptyStream": "Stream.orElseIfEmpty",
  "Stream.repeatEffect": "Stream.fromEffectRepeat",
  "Stream.unwrapScoped": "Stream.unwrap"
}

/** Properties of objects. */
export const PROPERTIES = {
  currentContext: "context",
  unsafeCurrentTimeMillis: "currentTimeMillisUnsafe"
}

/** The same as `MEMBERS`, for what only tests use. */
export const TEST_MEMBERS = {
  "$1.cause.defect": "$1.cause.reasons[0].defect",
  "$1.cause.error": "$1.cause.reasons[0].error",
  "$1.unsafePoll()": "($1.pollUnsafe() ?? null)",
  "Cause.failures($1)": "$1.reasons.filter(Cause.isFailReason).map(({ error }) => error)",
  "Chunk.toArray": "Array.from",
  "Effect.async": "Effect.callback",
  "Effect.catchAllDefect": "Effect.catchDefect",
  "Effect.withConsole($1, $2)": "Effect.provideService($1, Console.Console, $2)",
  "Fiber.interruptFork($1)": "Effect.sync(() => $1.interruptUnsafe())",
  "Logger.remove(Logger.defaultLogger)": "Logger.layer([])",
  "it.scoped": "it.effect",
  "it.scopedLive": "it.live"
}
