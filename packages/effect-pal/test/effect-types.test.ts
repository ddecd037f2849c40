// Goes through all that Effect exports: a value of each type arrives equal, or is refused with its path.
// It also runs on other versions of Effect, where only Vitest is beside it.
import { readdirSync } from "node:fs"
import { createRequire } from "node:module"
import { dirname, join } from "node:path"
import { inspect, isDeepStrictEqual } from "node:util"
import * as E from "effect"
import * as ByteBuffer from "effect-pal/ByteBuffer"
import * as ConstBuffer from "effect-pal/ConstBuffer"
import * as PalError from "effect-pal/PalError"
import * as Task from "effect-pal/Task"
import * as Threadpool from "effect-pal/Threadpool"
import * as TestPal from "effect-pal/testkit/TestPal"
import { describe, expect, it } from "vitest"

const { Cause, Data, DateTime, Duration, Effect, Equal, Exit, Hash, HashMap, HashSet, Option, Redacted, Schema } = E
const echo = Task.make(import.meta.url, "echo", (value) => value)
const run = (task, input) => Effect.flatMap(Threadpool.Threadpool, (pool) => pool.run(task, input))
const send = (value) => Effect.map(run(echo, { value }), (back) => back.value)
const test = (name, body) => it(name, () => Effect.runPromise(Effect.provide(Effect.gen(body), TestPal.layer())))

const made = (effect) => Effect.runSync(Effect.scoped(effect))
const failureOf = (effect) => made(Effect.flip(effect))
const lookup = { capacity: 1, timeToLive: 1, lookup: Effect.succeed }
const Owner = E.Context.Service("Owner")
const where = { module: "FileSystem", method: "open" }

const carried = {
  BigDecimal: [E.BigDecimal.fromStringUnsafe("-1.50")],
  ByteSize: [E.ByteSize.fromInputUnsafe("3 MiB")],
  Cause: [
    Cause.empty,
    Cause.fromReasons([Cause.makeFailReason(1), Cause.makeFailReason(1), Cause.makeDieReason(2)]),
    Cause.interrupt(),
    Cause.makeInterruptReason(7),
    Cause.annotate(Cause.fail(1), E.Context.make(Owner, Option.some("Ada"))),
    Cause.Done(1),
    ...Object.keys(Cause)
      .filter((name) => /^[A-Z]\w+Error$/.test(name))
      .map((name) => new Cause[name]("why"))
  ],
  Chunk: [E.Chunk.empty(), E.Chunk.drop(E.Chunk.range(1, 5), 2)],
  Config: [new E.Config.ConfigError(new E.ConfigProvider.SourceError({ message: "down" }))],
  ConfigProvider: [new E.ConfigProvider.SourceError({ message: "down", cause: 1 }), E.ConfigProvider.makeValue("a")],
  Cron: [
    E.Cron.parseUnsafe("5 4 */2 * 1", "Europe/Rome"),
    E.Cron.make({ ...E.Cron.parseUnsafe("* * * * * *"), tz: undefined, onDstOverlap: "later" }),
    E.Cron.parse("x").failure
  ],
  Data: [new Data.Class({ a: [1] }), new Data.Error({ a: 1 }), new Data.Error(), Data.taggedEnum().B({ b: 2 })],
  DateTime: [
    DateTime.makeUnsafe(-5),
    DateTime.setZoneNamedUnsafe(DateTime.makeUnsafe("2026-03-29T00:30:00Z"), "Asia/Kolkata"),
    DateTime.zoneMakeOffset(60_000)
  ],
  Duration: [0, 1.5, -3, 2n ** 70n, -7n, Infinity, -Infinity].map(Duration.fromInputUnsafe),
  Exit: [Exit.void, Exit.succeed(1), Exit.die("defect"), Exit.interrupt(2)],
  Glob: [E.Glob.make("**/*.{a,b}", { dot: true })],
  HashMap: [HashMap.empty(), HashMap.make([[1], 2], [{ a: new Date(1) }, 3])],
  HashSet: [HashSet.make(1, Option.some(2))],
  JsonPatch: [E.JsonPatch.get({ a: 1 }, { a: 2 })],
  MutableHashMap: [E.MutableHashMap.make([[1], 2], ["a", 3])],
  MutableHashSet: [E.MutableHashSet.make(1, Option.some(2))],
  MutableList: [E.MutableList.make()],
  MutableRef: [E.MutableRef.make(1)],
  Option: [Option.none(), Option.some(Option.some(null))],
  PlatformError: [
    E.PlatformError.systemError({ ...where, _tag: "NotFound", pathOrDescriptor: "/a", cause: new Error("os") }),
    E.PlatformError.badArgument(where)
  ],
  Rational: [E.Rational.makeUnsafe(-2n, 6n)],
  Redacted: [Redacted.make("secret"), Redacted.make({ a: 1 }, { label: "token" })],
  Request: [E.Request.tagged("Get")({ id: 1 })],
  Result: [E.Result.fail(1), E.Result.succeed(undefined)],
  SemVer: [E.SemVer.parseUnsafe("1.2.3-rc.1+build.007"), E.SemVer.parse("x").failure],
  SemVerRange: ["^1.2 || >=3.0.0-rc.1 <4", "*", "<0.0.0-0"].map(E.SemVerRange.parseUnsafe),
  TextDiff: [E.TextDiff.diff("a\nb\n", "a\nc\n")]
}

const refused = {
  Arbitrary: [E.Arbitrary.schema(Schema.String)],
  Cache: [made(E.Cache.make(lookup))],
  Channel: [E.Channel.empty],
  Clock: [made(E.Clock.Clock)],
  Combiner: [E.Combiner.first()],
  Config: [E.Config.succeed(1)],
  ConfigProvider: [E.ConfigProvider.fromEnv()],
  Console: [made(E.Console.Console)],
  Context: [E.Context.empty(), Owner],
  Deferred: [E.Deferred.makeUnsafe()],
  Differ: [Schema.toDifferJsonPatch(Schema.String)],
  Effect: [Effect.sync(() => 1), Effect.yieldNow, Effect.never],
  Effectable: [new (class extends E.Effectable.Class {})()],
  ErrorReporter: [E.ErrorReporter.make(() => {})],
  ExecutionPlan: [E.ExecutionPlan.make({ provide: E.Layer.empty })],
  Fiber: [Effect.runFork(Effect.void)],
  // The oldest Effect that the manifest allows has no such module.
  ...(E.FiberDiagnostics && { FiberDiagnostics: [E.FiberDiagnostics.makeUnsafe()] }),
  FiberHandle: [made(E.FiberHandle.make())],
  FiberMap: [made(E.FiberMap.make())],
  FiberSet: [made(E.FiberSet.make())],
  FileSystem: [E.FileSystem.makeNoop({})],
  Graph: [E.Graph.directed(), E.Graph.beginMutation(E.Graph.undirected()), E.Graph.nodes(E.Graph.directed())],
  HashRing: [E.HashRing.make()],
  Latch: [E.Latch.makeUnsafe()],
  Layer: [E.Layer.empty, E.Layer.makeMemoMapUnsafe()],
  LayerMap: [made(E.LayerMap.make(() => E.Layer.empty))],
  LayerRef: [made(E.LayerRef.make(E.Layer.empty))],
  Logger: [E.Logger.defaultLogger],
  ManagedRuntime: [E.ManagedRuntime.make(E.Layer.empty)],
  Match: [E.Match.type(), E.Match.value(1)],
  Metric: [E.Metric.counter("c")],
  Optic: [E.Optic.id(), E.Optic.id().key("a")],
  PartitionedSemaphore: [E.PartitionedSemaphore.makeUnsafe({ permits: 1 })],
  Path: [made(Effect.provide(E.Path.Path, E.Path.layer))],
  PathFilter: [E.PathFilter.empty],
  Pool: [made(E.Pool.make({ acquire: Effect.void, size: 1 }))],
  PubSub: [made(E.PubSub.unbounded()), made(Effect.flatMap(E.PubSub.unbounded(), E.PubSub.subscribe))],
  Queue: [made(E.Queue.unbounded())],
  Random: [made(E.Random.Random)],
  RcMap: [made(E.RcMap.make({ lookup: Effect.succeed }))],
  RcRef: [made(E.RcRef.make({ acquire: Effect.void }))],
  Redactable: [Object.assign(Object.create({ [E.Redactable.symbolRedactable]: () => "hidden" }), { secret: 1 })],
  Reducer: [E.Number.ReducerSum],
  Ref: [E.Ref.makeUnsafe(1)],
  References: [E.References.MinimumLogLevel],
  RequestResolver: [E.RequestResolver.never],
  Resource: [made(E.Resource.manual(Effect.void))],
  Schedule: [E.Schedule.forever],
  Scheduler: [new E.Scheduler.MixedScheduler(), new E.Scheduler.MixedScheduler().makeDispatcher()],
  Schema: [Schema.String, Schema.optional(Schema.String)],
  SchemaAST: [Schema.String.ast, Schema.isInt()],
  SchemaGetter: [E.SchemaGetter.trim()],
  SchemaTransformation: [E.SchemaTransformation.trim()],
  Scope: [E.Scope.makeUnsafe()],
  ScopedCache: [made(E.ScopedCache.make(lookup))],
  ScopedRef: [made(E.ScopedRef.make(() => 1))],
  Semaphore: [E.Semaphore.makeUnsafe(1)],
  Sink: [E.Sink.drain],
  Stdio: [made(Effect.provide(E.Stdio.Stdio, E.Stdio.layerTest({})))],
  Stream: [E.Stream.empty],
  SubscriptionRef: [made(E.SubscriptionRef.make(1))],
  SynchronizedRef: [E.SynchronizedRef.makeUnsafe(1)],
  Tracer: [made(Effect.tracer), made(Effect.makeSpan("s")), E.Tracer.externalSpan({ spanId: "a", traceId: "b" })],
  Trie: [E.Trie.make(["a", 1])],
  TxChunk: [made(E.TxChunk.empty())],
  TxDeferred: [made(E.TxDeferred.make())],
  TxHashMap: [made(E.TxHashMap.empty())],
  TxHashSet: [made(E.TxHashSet.empty())],
  TxPriorityQueue: [made(E.TxPriorityQueue.empty(E.Order.Number))],
  TxPubSub: [made(E.TxPubSub.unbounded())],
  TxQueue: [made(E.TxQueue.unbounded())],
  TxReentrantLock: [made(E.TxReentrantLock.make())],
  TxRef: [E.TxRef.makeUnsafe(1)],
  TxSemaphore: [made(E.TxSemaphore.make(1))],
  TxSubscriptionRef: [made(E.TxSubscriptionRef.make(1))]
}

/** Modules of functions and interfaces, or whose values are plain data, functions, errors, or of the types above. */
const WITHOUT_TYPES =
  `Array BigInt Boolean Bytes ChannelSchema Codegen Equal Equivalence Filter Formatter Function HKT Hash IgnoreFile
  Inspectable Iterable JsonPointer JsonSchema LogLevel Newtype NonEmptyIterable Number Order Ordering Pipeable Predicate
  PrimaryKey Pull Record RegExp Runtime SchemaParser SchemaRepresentation StandardSchema String Struct Supervisor Symbol
  Take Terminal Tuple Types UndefinedOr Unify Utils Version`.split(/\s+/)

/** Modules whose values hold a Schema. They have a test of their own. */
const WITH_ISSUES = ["Brand", "SchemaIssue"]

/** Of these, only plain data, `Schema.Class` instances and errors cross. A test goes through all their modules. */
const FOLDERS =
  `ai chat cli cluster crypto devtools encoding eventlog graphql http http-api jose net observability persistence process
  protobuf reactivity rpc schema socket sql testing ui workers workflow`.split(/\s+/)

const dist = dirname(createRequire(import.meta.url).resolve("effect"))
const modules = readdirSync(dist, { recursive: true })
  .map((name) => name.replaceAll("\\", "/"))
  .filter((name) => /(^|\/)[A-Z]\w*\.js$/.test(name) && !name.includes("internal/"))
  .map((name) => name.slice(0, -".js".length))

it("every module of Effect is accounted for", () => {
  const known = new Set([...Object.keys({ ...carried, ...refused }), ...WITHOUT_TYPES, ...WITH_ISSUES, ...FOLDERS])
  expect(modules.length).toBeGreaterThan(400)
  expect(modules.filter((name) => !known.has(name.split("/")[0]))).toEqual([])
})

const shown = (value) => [inspect(value, { depth: null }), String(value), JSON.stringify(value, (_, part) => `${part}`)]

describe("a value arrives equal", () => {
  for (const [name, values] of Object.entries(carried)) {
    test(name, function* () {
      for (const sent of values) {
        const value = yield* send(sent)
        expect(Object.getPrototypeOf(value)).toBe(Object.getPrototypeOf(sent))
        expect(shown(value)).toEqual(shown(sent))
        expect([Equal.equals(value, sent), Hash.hash(value)], inspect(sent)).toEqual([true, Hash.hash(sent)])
      }
    })
  }
})

const REFUSAL = { _tag: "TransferError", path: expect.stringMatching(/^input\.value/) }
const refusalOf = (value) =>
  Effect.match(send(value), { onFailure: (error) => error, onSuccess: () => ({ crossed: inspect(value) }) })

describe("a value is refused", () => {
  for (const [name, values] of Object.entries(refused)) {
    test(name, function* () {
      for (const value of values)
        expect(yield* refusalOf(value)).toMatchObject({ ...REFUSAL, message: expect.stringContaining("Schema") })
    })
  }
})

describe("the modules in Effect's folders", () => {
  /** Modules with classes that cross as any class of the user's does, unless an instance has a type id or holds a function. */
  const ORDINARY =
    `ai/LanguageModel ai/McpSchema ai/Tool cluster/Runners eventlog/EventLogMessage eventlog/EventLogServer
    http/HttpBody protobuf/ProtobufReader protobuf/ProtobufWriter rpc/Rpc socket/Socket testing/TestSchema ui/View
    ui/html/Html`.split(/\s+/)
  const isClass = (value) => typeof value === "function" && /^class\b/.test(Function.toString.call(value))
  const hasId = (prototype) =>
    prototype !== null &&
    (Reflect.ownKeys(prototype).some((key) => /~effect\/(?!Equal|Hash)/.test(String(key))) ||
      hasId(Object.getPrototypeOf(prototype)))

  test("export no constant that arrives changed, and each class is accounted for", function* () {
    const [changed, ordinary] = [[], new Set()]
    for (const name of modules.filter((name) => name.includes("/"))) {
      for (const [key, member] of Object.entries(yield* Effect.promise(() => import(join(dist, `${name}.js`))))) {
        if (isClass(member) && !(member.prototype instanceof Data.Error || member.prototype instanceof Data.Class)) {
          if (!hasId(member.prototype) && !hasId(member)) ordinary.add(name)
        } else if (typeof member === "object" && member !== null) {
          const isSame = (value) => isDeepStrictEqual(value, member) || Equal.equals(value, member)
          const isRefusal = (error) => error._tag === "TransferError"
          if (!(yield* Effect.match(send(member), { onSuccess: isSame, onFailure: isRefusal })))
            changed.push(`${name}.${key}`)
        }
      }
    }
    expect({ changed, ordinary }).toEqual({ changed: [], ordinary: new Set(ORDINARY) })
  })

  test("have their data types refused by name", function* () {
    const [http, net, reactivity, sql] = yield* Effect.promise(() =>
      Promise.all([import("effect/http"), import("effect/net"), import("effect/reactivity"), import("effect/sql")])
    )
    const values = {
      "http/Headers": http.Headers.fromInput({ a: "b" }),
      "http/UrlParams": http.UrlParams.fromInput({ a: "b" }),
      "http/Cookies": http.Cookies.empty,
      "http/HttpBody": http.HttpBody.text("a"),
      "http/HttpClientRequest": http.HttpClientRequest.get("/a"),
      "net/NetAddress": net.NetAddress.ipv4FromBytesUnsafe(Uint8Array.of(192, 0, 2, 1)),
      "reactivity/AsyncResult": reactivity.AsyncResult.success(1),
      "sql/Statement": sql.Statement.fragment([sql.Statement.literal("1")])
    }
    for (const [id, value] of Object.entries(values))
      expect(yield* refusalOf(value)).toMatchObject({ ...REFUSAL, message: expect.stringContaining(`Effect's ${id};`) })
  })

  test("have errors that keep their ids and what their getters gave", function* () {
    const { ConnectionError, isSqlError, SqlError } = yield* Effect.promise(() => import("effect/sql/SqlError"))
    const sent = new SqlError({ reason: new ConnectionError({ cause: new Error("reset"), message: "lost" }) })
    const error = yield* send(yield* send(sent))
    expect([isSqlError(error), error.isRetryable, error.message]).toEqual([true, true, sent.message])
    expect(Equal.equals(error, sent)).toBe(true)
    expect(yield* Effect.catchReason(error, "SqlError", "ConnectionError", () => Effect.succeed(1))).toBe(1)
  })
})

const id = { id: Schema.Number }
class Row extends Schema.Class("Row")(id) {}

test("a class of the user's on one of Effect's bases keeps its fields and its equality, each way", function* () {
  const instances = [
    new (class extends Data.Class {})({ id: 1 }),
    new (class extends Data.Class {})(),
    new (class extends Data.TaggedClass("A") {})({ id: 1 }),
    new (class extends Data.TaggedError("A") {})({ id: 1, message: "why", cause: Option.none() }),
    new (class extends Data.TaggedError("A") {})(),
    new (class extends Data.TaggedError("A") {
      get message() {
        return `no ${this.id}`
      }
    })({ id: 1 }),
    new (class extends Schema.TaggedError()("C", id) {})({ id: 1 }),
    new (class extends E.Request.TaggedClass("D") {})({ id: 1 }),
    new PalError.Closed({ resource: "File" })
  ]
  const back = yield* send(instances)
  expect(back.map((instance, index) => Equal.equals(instance, instances[index]))).toEqual(instances.map(() => true))
})

test("an instance of a Schema.Class keeps its fields and its text, and its Schema still knows it", function* () {
  class Wide extends Row.extend("Wide")({ name: Schema.String }) {}
  class Empty extends Schema.Class("Empty")({}) {}
  for (const sent of [new Row({ id: 1 }), new Wide({ id: 1, name: "a" }), new Empty()]) {
    const [first, second] = [yield* send(sent), yield* send(sent)]
    expect([{ ...first }, Equal.equals(first, second)]).toEqual([{ ...sent }, true])
    expect([Row, Wide, Empty].map((Class) => Schema.is(Class)(first))).toEqual(
      [Row, Wide, Empty].map((Class) => sent instanceof Class)
    )
  }
  expect(String(yield* send(new Row({ id: 1 })))).toBe(String(new Row({ id: 1 })))
})

test("an error crosses whatever its getters do", function* () {
  class Endless extends Data.TaggedError("Endless") {
    get next() {
      return [new Endless(), new Endless()]
    }
    get broken() {
      throw new Error("no reading")
    }
    get retryAfter() {
      return Duration.seconds(1)
    }
  }
  const { broken, next, retryAfter } = yield* send(new Endless())
  expect([next.map(({ _tag }) => _tag), next[0].next]).toEqual([["Endless", "Endless"], undefined])
  expect([broken, retryAfter]).toEqual(["[unreadable]", Duration.seconds(1)])
})

test("one instance with a field that looks like a type id does not speak for its class", function* () {
  class Bag extends Data.Class {}
  yield* Effect.flip(send(new Bag({ "~effect/Ref": 1 })))
  expect({ ...(yield* send(new Bag({ a: 1 }))) }).toEqual({ a: 1 })
})

test("the errors of Schema, Config and Brand keep their class, and their issues can be formatted", function* () {
  const schema = Schema.Struct({
    age: Schema.Int.check(Schema.isGreaterThan(0)),
    name: Schema.String.annotate({ message: "a name, please" }),
    kind: Schema.Literals(["a", "b"]),
    at: Schema.FiniteFromString,
    row: Row,
    missing: Schema.String
  })
  const input = { age: -1, name: 1, kind: "c", at: "x", row: 1, extra: 1 }
  const options = { errors: "all", onExcessProperty: "error", reportInput: true }
  const errors = [
    failureOf(Schema.decodeUnknownEffect(schema)(input, options)),
    failureOf(E.Config.schema(Schema.Int, "absent").parse(E.ConfigProvider.fromUnknown({}))),
    E.Brand.check(Schema.isInt()).result(0.5).failure
  ]
  const format = (error) => E.SchemaIssue.makeFormatterStandardSchemaV1()(error.issue ?? error.cause.issue)
  for (const sent of errors) {
    const error = yield* send(sent)
    expect(Object.getPrototypeOf(error)).toBe(Object.getPrototypeOf(sent))
    expect([error.message, String(error)]).toEqual([sent.message, String(sent)])
    expect(format(error)).toEqual(format(sent))
  }
})

test("a Cause keeps the names of the spans that it failed in", function* () {
  const exit = yield* Effect.exit(Effect.fail(new Error("no")).pipe(Effect.withSpan("inner"), Effect.withSpan("outer")))
  expect(Cause.pretty(exit.cause)).toMatch(/inner.*outer/s)
  expect(Cause.pretty((yield* send(exit)).cause)).toBe(Cause.pretty(exit.cause))
})

test("a Redacted that was wiped arrives wiped, and one that only another copy of Effect can read is refused", function* () {
  const secret = Redacted.make("a", { label: "key" })
  Redacted.wipeUnsafe(secret)
  const value = yield* send(secret)
  expect(() => Redacted.value(value)).toThrow(/Unable to get.*key/)

  const foreign = Object.create({ ...Object.getPrototypeOf(secret) })
  expect(yield* refusalOf(foreign)).toMatchObject({ ...REFUSAL, message: expect.stringContaining("another copy") })
})

describe("a key of a hashed collection", () => {
  test("is found again, if its class adds nothing that Equal compares", function* () {
    const keys = () => [
      new (class extends Data.TaggedClass("A") {})({ id: 1 }),
      new Data.Class({ id: 1 }),
      new Cause.TimeoutError(),
      new RangeError("a"),
      { list: [new Map([[1, new Set([Uint8Array.of(1)])]])], set: HashSet.make([1]), at: new Date(1) },
      E.Request.tagged("Get")({ id: 1 })
    ]
    const set = yield* send(HashSet.fromIterable(keys()))
    expect(keys().filter((key) => !HashSet.has(set, key))).toEqual([])
  })

  test("is refused otherwise", function* () {
    expect(yield* refusalOf(HashSet.make(new Row({ id: 1 })))).toMatchObject({
      message: expect.stringContaining("a Row")
    })

    const withMember = (Base, name) =>
      new (class Key extends Base {
        id = 1;
        [name]() {
          return 1
        }
      })()
    for (const Base of [Object, Data.Class, Data.Error]) {
      for (const key of [withMember(Base, "show"), withMember(Base, Equal.symbol)]) {
        for (const collection of [HashSet.make(key), HashMap.make([{ inside: Option.some(key) }, 1])])
          expect(yield* refusalOf(collection)).toMatchObject({
            ...REFUSAL,
            message: expect.stringMatching(/a Key.*Schema/)
          })
      }
    }
  })

  test("is refused if it leads back to its collection, or if its copy is equal to another's", function* () {
    const owner = { name: "Ada" }
    owner.friends = HashSet.make({ of: owner })
    expect(yield* refusalOf(owner)).toMatchObject({ ...REFUSAL, message: expect.stringContaining("contains itself") })

    const twins = HashSet.make(Equal.byReference({}), Equal.byReference({}))
    expect(yield* refusalOf(twins)).toMatchObject({
      _tag: "TransferError",
      message: expect.stringContaining("two keys")
    })
  })
})

test("Causes combine when their errors hold what has been released", function* () {
  const hold = Effect.scoped(
    Effect.gen(function* () {
      const handle = yield* (yield* ConstBuffer.ConstBuffer).create(Uint8Array.of(1))
      return [handle, yield* ByteBuffer.make()]
    })
  )
  const [first, second] = [yield* hold, yield* hold]
  for (const [index, held] of first.entries()) {
    const causes = [held, held, second[index]].map((part) => Cause.fail(new Data.Error({ part })))
    expect(causes.reduce((left, right) => Cause.combine(left, right)).reasons).toHaveLength(2)
  }
})
