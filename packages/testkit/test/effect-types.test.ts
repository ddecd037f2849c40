// Goes through all that Effect exports: a value of each type arrives equal, or is refused with its path.
// It also runs on other versions of Effect, where only Vitest is beside it.
import { createRequire } from "node:module"
import { inspect } from "node:util"
import * as Task from "@effect-pal/core/Task"
import * as Threadpool from "@effect-pal/core/Threadpool"
import * as TestPal from "@effect-pal/testkit/TestPal"
import * as E from "effect"
import { describe, expect, it } from "vitest"

const { Cause, Effect, Equal, Option, Order } = E
const echo = Task.make(import.meta.url, "echo", (value) => value)
const send = (value) =>
  Effect.flatMap(Threadpool.Threadpool, (pool) => pool.run(echo, { value })).pipe(Effect.provide(TestPal.layer()))
const test = (name, make) => it(name, () => Effect.runPromise(make()))
const testEach = (rows, name, make) => it.each(rows)(name, (...row) => Effect.runPromise(make(row)))

const made = (effect) => Effect.runSync(Effect.scoped(effect))
const thrownBy = (act) => E.Either.getOrThrow(E.Either.flip(E.Either.try(act)))
const instant = E.DateTime.unsafeMake("2026-03-29T00:30:00Z")
const interval = E.ScheduleInterval.make(1, 2)
const missing = E.ConfigError.MissingData(["a", "b"], "absent", { pathDelim: "_" })
const lookup = { capacity: 1, timeToLive: 1, lookup: Effect.succeed }

const carried = ({ Data, DateTime, Duration, Either, Exit, FiberId, ConfigError, Cause, Option, ...E }) => ({
  BigDecimal: [E.BigDecimal.unsafeFromString("-1.50")],
  Cause: [
    Cause.parallel(
      Cause.sequential(Cause.fail(1), Cause.die(2)),
      Cause.sequential(Cause.empty, Cause.interrupt(FiberId.none))
    ),
    ...Object.keys(Cause)
      .filter((name) => /^(?!is)\w+Exception$/.test(name))
      .map((name) => new Cause[name]("why"))
  ],
  Channel: [E.Channel.ChannelException(1)],
  Chunk: [E.Chunk.empty(), E.Chunk.drop(E.Chunk.range(1, 5), 2)],
  ConfigError: [
    ConfigError.And(missing, ConfigError.Or(ConfigError.InvalidData(["a"], "no"), ConfigError.Unsupported([], "no"))),
    ConfigError.SourceUnavailable(["a", "b"], "down", Cause.fail(1))
  ],
  Cron: [E.Cron.unsafeParse("5 4 */2 * 1", "Europe/Rome"), E.Cron.unsafeParse("* * * * * *"), E.Cron.parse("x").left],
  Data: [Data.struct({}), Data.tuple(1, 2), Data.array([]), Data.tagged("A")({ a: 1 }), Data.taggedEnum().B({ b: 2 })],
  DateTime: [
    DateTime.unsafeMake(5),
    DateTime.unsafeSetZoneNamed(instant, "Europe/Rome"),
    DateTime.zoneMakeOffset(60_000)
  ],
  Duration: [Duration.zero, Duration.millis(1.5), Duration.weeks(3), Duration.nanos(2n ** 70n), Duration.infinity],
  Either: [Either.left(1), Either.right(undefined)],
  Encoding: [E.Encoding.decodeHex("x").left, E.Encoding.encodeUriComponent("\ud800").left],
  ExecutionStrategy: [E.ExecutionStrategy.parallelN(2)],
  Exit: [Exit.void, Exit.succeed(1), Exit.die("defect")],
  FiberId: [FiberId.composite(FiberId.runtime(1, 2), FiberId.runtime(3, 4))],
  HashMap: [E.HashMap.empty(), E.HashMap.make([Data.tuple(1), 2], ["a", 3])],
  HashSet: [E.HashSet.make(1, Option.some(2))],
  List: [E.List.nil(), E.List.make(1, 2)],
  LogLevel: [...E.LogLevel.allLevels],
  LogSpan: [E.LogSpan.make("a", 1)],
  MutableHashMap: [E.MutableHashMap.make([Data.tuple(1), 2], ["a", 3])],
  MutableHashSet: [E.MutableHashSet.make(1, Option.some(2))],
  MutableRef: [E.MutableRef.make(1)],
  Option: [Option.none(), Option.some(Option.some(null))],
  Redacted: [E.Redacted.make("secret")],
  Request: [E.Request.tagged("Get")({ id: 1 })],
  Runtime: [thrownBy(() => E.Effect.runSync(E.Effect.fail("why")))],
  ScheduleDecision: [E.ScheduleDecision.done, E.ScheduleDecision.continueWith(interval)],
  ScheduleInterval: [interval],
  ScheduleIntervals: [E.ScheduleIntervals.make(E.Chunk.of(interval))]
})

const counter = E.Metric.counter("c")
const boundaries = E.MetricBoundaries.fromIterable([1])
const refused = {
  Cache: [made(E.Cache.make(lookup))],
  Channel: [E.Channel.void],
  ChildExecutorDecision: [E.ChildExecutorDecision.Continue()],
  Clock: [E.Clock.make()],
  Config: [E.Config.string("a")],
  ConfigProvider: [E.ConfigProvider.fromEnv()],
  Console: [made(Effect.console)],
  Context: [E.Context.empty(), E.Context.GenericTag("a")],
  DefaultServices: [E.DefaultServices.liveServices],
  Deferred: [made(E.Deferred.make())],
  Differ: [
    E.Differ.update(),
    E.Differ.empty(E.Differ.hashSet()),
    E.Differ.empty(E.Differ.readonlyArray(E.Differ.update()))
  ],
  Effect: [
    Effect.sync(() => 1),
    Effect.yieldNow(),
    Effect.never,
    Effect.unsafeMakeLatch(),
    Effect.unsafeMakeSemaphore(1)
  ],
  ExecutionPlan: [E.ExecutionPlan.make({ provide: E.Layer.empty })],
  Fiber: [Effect.runFork(Effect.void), E.Fiber.succeed(1)],
  FiberHandle: [made(E.FiberHandle.make())],
  FiberMap: [made(E.FiberMap.make())],
  FiberRef: [E.FiberRef.currentLogLevel],
  FiberRefs: [E.FiberRefs.empty()],
  FiberSet: [made(E.FiberSet.make())],
  FiberStatus: [E.FiberStatus.done, E.FiberStatus.running(1)],
  Graph: [E.Graph.directed(), E.Graph.beginMutation(E.Graph.undirected()), E.Graph.nodes(E.Graph.directed())],
  GroupBy: [E.Stream.groupByKey(E.Stream.empty, String)],
  HashRing: [E.HashRing.make()],
  KeyedPool: [made(E.KeyedPool.make({ acquire: Effect.succeed, size: 1 }))],
  Layer: [E.Layer.empty, made(E.Layer.makeMemoMap)],
  LayerMap: [made(E.LayerMap.make(() => E.Layer.empty))],
  Logger: [E.Logger.none],
  Mailbox: [made(E.Mailbox.make())],
  ManagedRuntime: [E.ManagedRuntime.make(E.Layer.empty)],
  Match: [E.Match.type(), E.Match.value(1)],
  MergeDecision: [E.MergeDecision.Done(Effect.void)],
  MergeState: [E.MergeState.LeftDone(String)],
  MergeStrategy: [E.MergeStrategy.BackPressure()],
  Metric: [counter],
  MetricBoundaries: [boundaries],
  MetricHook: [E.MetricHook.counter(E.MetricKey.counter("c"))],
  MetricKey: [E.MetricKey.counter("c")],
  MetricKeyType: [E.MetricKeyType.histogram(boundaries)],
  MetricLabel: [E.MetricLabel.make("a", "b")],
  MetricPair: [E.MetricPair.make(E.MetricKey.counter("c"), E.MetricState.counter(1))],
  MetricPolling: [E.MetricPolling.make(counter, Effect.succeed(1))],
  MetricRegistry: [E.MetricRegistry.make()],
  MetricState: [E.MetricState.gauge(1)],
  Micro: [E.Micro.succeed(1), E.Micro.exitFail(1), E.Micro.causeFail(1), new E.Micro.TimeoutException()],
  MutableList: [E.MutableList.make(1)],
  MutableQueue: [E.MutableQueue.unbounded()],
  ParseResult: [new E.ParseResult.Type(E.Schema.String.ast, 1)],
  PartitionedSemaphore: [E.PartitionedSemaphore.makeUnsafe({ permits: 1 })],
  Pool: [made(E.Pool.make({ acquire: Effect.void, size: 1 }))],
  PubSub: [made(E.PubSub.unbounded())],
  Queue: [made(E.Queue.unbounded())],
  Random: [E.Random.make(1)],
  RateLimiter: [made(E.RateLimiter.make({ limit: 1, interval: 1 }))],
  RcMap: [made(E.RcMap.make({ lookup: Effect.succeed }))],
  RcRef: [made(E.RcRef.make({ acquire: Effect.void }))],
  Readable: [E.Readable.make(Effect.void)],
  RedBlackTree: [E.RedBlackTree.empty(Order.number)],
  Ref: [E.Ref.unsafeMake(1)],
  Reloadable: [E.Reloadable.tag(E.Context.GenericTag("a"))],
  RequestResolver: [E.RequestResolver.never],
  Resource: [made(E.Resource.manual(Effect.void))],
  Runtime: [E.Runtime.defaultRuntime],
  STM: [E.STM.succeed(1)],
  Schedule: [E.Schedule.forever],
  Scheduler: [E.Scheduler.defaultScheduler, new E.Scheduler.SyncScheduler()],
  Schema: [E.Schema.String, E.Schema.optional(E.Schema.String)],
  SchemaAST: [E.SchemaAST.stringKeyword],
  Scope: [made(E.Scope.make())],
  ScopedCache: [made(E.ScopedCache.make(lookup))],
  ScopedRef: [made(E.ScopedRef.make(() => 1))],
  Secret: [E.Secret.fromString("a")],
  SingleProducerAsyncInput: [made(E.SingleProducerAsyncInput.make())],
  Sink: [E.Sink.drain],
  SortedMap: [E.SortedMap.empty(Order.number)],
  SortedSet: [E.SortedSet.make(Order.number)(1)],
  Stream: [E.Stream.empty],
  Subscribable: [E.Subscribable.make({ get: Effect.void, changes: E.Stream.empty })],
  SubscriptionRef: [made(E.SubscriptionRef.make(1))],
  Supervisor: [E.Supervisor.none],
  SynchronizedRef: [E.SynchronizedRef.unsafeMake(1)],
  TArray: [made(E.TArray.empty())],
  TDeferred: [made(E.TDeferred.make())],
  TMap: [made(E.TMap.empty())],
  TPriorityQueue: [made(E.TPriorityQueue.empty(Order.number))],
  TPubSub: [made(E.TPubSub.unbounded())],
  TQueue: [made(E.TQueue.unbounded())],
  TRandom: [made(Effect.provide(E.TRandom.Tag, E.TRandom.live))],
  TReentrantLock: [made(E.TReentrantLock.make)],
  TRef: [made(E.TRef.make(1))],
  TSemaphore: [made(E.TSemaphore.make(1))],
  TSet: [made(E.TSet.empty())],
  TSubscriptionRef: [made(E.TSubscriptionRef.make(1))],
  Take: [E.Take.of(1)],
  TestAnnotation: [E.TestAnnotation.ignored],
  TestAnnotationMap: [E.TestAnnotationMap.empty()],
  TestAnnotations: [E.TestAnnotations.make(E.Ref.unsafeMake(E.TestAnnotationMap.empty()))],
  TestClock: [made(Effect.provide(E.TestClock.testClock(), E.TestContext.TestContext))],
  TestLive: [E.TestLive.make(E.DefaultServices.liveServices)],
  TestSized: [E.TestSized.make(1)],
  Tracer: [made(Effect.tracer), made(Effect.makeSpan("s")), E.Tracer.externalSpan({ spanId: "a", traceId: "b" })],
  Trie: [E.Trie.make(["a", 1])],
  UpstreamPullRequest: [E.UpstreamPullRequest.Pulled(1)],
  UpstreamPullStrategy: [E.UpstreamPullStrategy.PullAfterNext(Option.none())],
  Utils: [new E.Utils.YieldWrap(1)]
}

/** Modules of functions and interfaces, or whose values are plain data, functions, or of the types above. */
const WITHOUT_TYPES =
  `Arbitrary Array BigInt Boolean Brand ConfigProviderPathPatch Effectable Equal Equivalence FastCheck
  FiberRefsPatch Function GlobalValue HKT Hash Inspectable Iterable JSONSchema ModuleVersion NonEmptyIterable Number Order
  Ordering Pipeable Predicate Pretty PrimaryKey Record RegExp RequestBlock RuntimeFlags RuntimeFlagsPatch StreamEmit
  StreamHaltStrategy Streamable String Struct Symbol TestConfig TestContext TestServices Tuple Types Unify`.split(/\s+/)

it("every module of Effect is accounted for", () => {
  const known = new Set([...Object.keys({ ...carried(E), ...refused }), ...WITHOUT_TYPES])
  expect(Object.keys(E).filter((name) => /^[A-Z]/.test(name) && !known.has(name))).toEqual([])
})

const shown = (value) => [inspect(value, { depth: null }), String(value), JSON.stringify(value, (_, part) => `${part}`)]

describe.each([
  ["this copy of Effect", E],
  ["its CommonJS copy", createRequire(import.meta.url)("effect")]
])("from %s", (_, copy) => {
  testEach(Object.entries(carried(copy)), "%s arrives equal", ([name, values]) =>
    Effect.gen(function* () {
      for (const [index, { value }] of (yield* Effect.forEach(values, send)).entries()) {
        const [sent, own] = [values[index], carried(E)[name][index]]
        expect(Object.getPrototypeOf(value)).toBe(Object.getPrototypeOf(own))
        expect(Object.getOwnPropertySymbols({ ...value })).toEqual(Object.getOwnPropertySymbols({ ...own }))
        expect(shown(value)).toEqual(shown(sent))
        if (Equal.isEqual(sent)) expect(Equal.equals(value, own), inspect(sent)).toBe(true)
      }
    })
  )
})

testEach(Object.entries(refused), "%s is refused", ([, values]) =>
  Effect.gen(function* () {
    for (const exit of yield* Effect.forEach(values, (value) => Effect.exit(send(value)))) {
      expect(exit._tag === "Failure" ? Cause.squash(exit.cause) : exit.value).toMatchObject({
        _tag: "TransferError",
        path: expect.stringMatching(/^input\.value/),
        message: expect.stringContaining("Schema")
      })
    }
  })
)

test("a class of the user's on one of Effect's bases keeps its fields and its equality", () =>
  Effect.gen(function* () {
    const { Data, Schema } = E
    const id = { id: Schema.Number }
    const instances = [
      new (class extends Data.Class {})({ id: 1 }),
      new (class extends Data.Class {})(),
      new (class extends Data.TaggedError("A") {})({ id: 1, message: "why" }),
      new (class extends Schema.Class("B")(id) {})({ id: 1 }),
      new (class extends Schema.Class("Empty")({}) {})(),
      new (class extends Schema.TaggedError()("C", id) {})({ id: 1 }),
      new (class extends Schema.TaggedRequest()("D", { payload: id, success: Schema.Void, failure: Schema.Never }) {})({
        id: 1
      })
    ]
    const { value } = yield* send(instances)
    expect(value.map((instance, index) => Equal.equals(instance, instances[index]))).toEqual(instances.map(() => true))
  }))

test("a Redacted that was wiped arrives wiped", () =>
  Effect.gen(function* () {
    const secret = E.Redacted.make("a")
    E.Redacted.unsafeWipe(secret)
    const { value } = yield* send(secret)
    expect(() => E.Redacted.value(value)).toThrow(/Unable to get/)
  }))

test("a key that would lose its own Equal is refused, and one that has Data's is not", () =>
  Effect.gen(function* () {
    const { Data, Hash, HashMap, HashSet } = E
    const equalBy = (Base) =>
      class extends Base {
        id = 1;
        [Equal.symbol](that) {
          return this.id === that.id
        }
        [Hash.symbol]() {
          return this.id
        }
      }
    for (const key of [
      new (equalBy(Object))(),
      new (equalBy(Data.Class))(),
      Option.some(new (equalBy(Data.Error))())
    ]) {
      for (const collection of [HashSet.make(key), HashMap.make([Data.tuple(key), 1])]) {
        const error = yield* Effect.flip(send(collection))
        expect(error).toMatchObject({ path: "input.value", message: expect.stringMatching(/Equal of its own.*Schema/) })
      }
    }

    const keys = [new (class extends Data.Class {})({ a: Data.tuple(1) }), new Cause.TimeoutException(), new Date(1)]
    const { value } = yield* send(HashSet.fromIterable(keys))
    expect(keys.map((key) => HashSet.has(value, key))).toEqual([true, true, true])
  }))

test("a secret that its Schema refuses on arrival is not shown", () =>
  Effect.gen(function* () {
    let sent = false
    const untilSent = E.Schema.transform(E.Schema.String.pipe(E.Schema.filter(() => !sent)), E.Schema.String, {
      decode: (text) => text,
      encode: (text) => text
    })
    const task = Task.make(import.meta.url, "logsIn", () => {}, { input: E.Schema.Redacted(untilSent) })
    const call = yield* Effect.fork((yield* Threadpool.Threadpool).run(task, E.Redacted.make("hunter2")))
    yield* Effect.yieldNow()
    sent = true
    const error = yield* Effect.flip(call)
    expect(error).toMatchObject({ reason: "SchemaMismatch", message: expect.stringContaining("<redacted>") })
    expect(inspect(error)).not.toContain("hunter2")
  }).pipe(Effect.provide(TestPal.layer())))
