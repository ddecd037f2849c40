// Every public entry, with each of its arguments in turn replaced by null, by undefined and by a value of no use to any.
import * as Pal from "@effect-pal/core"
import * as Native from "@effect-pal/native"
import * as Node from "@effect-pal/node"
import * as Testkit from "@effect-pal/testkit"
import * as Conformance from "@effect-pal/testkit/Conformance"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Logger from "effect/Logger"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { expect, it } from "vitest"

const WRONG = [null, undefined, Symbol("wrong")]

const { AsyncFile, AsyncSocket, ConstBuffer, KvStore, SharedLibrary, Task, ThreadApi, Threadpool } = Pal
const task = Task.make(import.meta.url, "same", (value) => value)
const bytes = Uint8Array.of(1)
const body = () => {}
const done = Effect.void
const signature = { parameters: ["double"], result: "double" }

/** A new one of each thing that has methods, or that is an argument. */
const THINGS = {
  files: AsyncFile.AsyncFile,
  file: Effect.flatMap(AsyncFile.AsyncFile, (files) => files.open("/file")),
  sockets: AsyncSocket.AsyncSocket,
  listener: Effect.flatMap(AsyncSocket.AsyncSocket, (sockets) => sockets.listen({ port: 80 })),
  socket: Effect.flatMap(AsyncSocket.AsyncSocket, (sockets) =>
    Effect.zipRight(sockets.listen({ port: 82 }), sockets.connect({ port: 82 }))
  ),
  buffers: ConstBuffer.ConstBuffer,
  handle: Effect.flatMap(ConstBuffer.ConstBuffer, (buffers) => buffers.create(bytes)),
  byteBuffer: Pal.ByteBuffer.make(2),
  cell: Pal.AtomicCell.make32(),
  condition: Pal.Condition.make(),
  counter: Pal.Counter.make(),
  event: Pal.Event.make({ initiallySet: true }),
  gate: Effect.tap(Pal.Gate.make(), (gate) => gate.open()),
  shutGate: Pal.Gate.make(),
  mutex: Pal.Mutex.make(),
  heldMutex: Effect.tap(Pal.Mutex.make(), (mutex) => mutex.lock),
  once: Pal.Once.make(),
  rwLock: Pal.RwLock.make(),
  sharedMap: Pal.SharedMap.make([["k", 1]]),
  sharedRef: Pal.Shared.makeRef(done),
  document: Pal.Ini.parse("[s]\nk=1"),
  store: Effect.provide(KvStore.KvStore, KvStore.layerMemory),
  libraries: SharedLibrary.SharedLibrary,
  library: Effect.flatMap(SharedLibrary.SharedLibrary, (libraries) => libraries.load("libm")),
  threads: ThreadApi.ThreadApi,
  thread: Effect.flatMap(ThreadApi.ThreadApi, (threads) => threads.create(task, 1)),
  pool: Threadpool.Threadpool,
  timer: Effect.flatMap(Threadpool.Threadpool, (pool) => pool.timer(task, 1, { delay: "1 hour" }))
}

/** Stands for the thing of that name. */
class Thing {
  constructor(
    readonly name,
    readonly wrap = (thing) => thing
  ) {}
}
const [handle, events, soon] = [new Thing("handle"), new Thing("event", (event) => [event]), { timeout: 1 }]

/** For each owner, its functions, and right arguments for them. */
const ENTRIES = {
  files: { open: ["/other", {}] },
  file: {
    "read readUpTo map": [0, 1],
    "readInto readIntoUpTo write": [0, bytes],
    "extend sink": [9],
    "stream byteStream": [{}]
  },
  sockets: { connect: [{ port: 80 }], listen: [{ port: 81 }] },
  listener: { serve: [() => done, {}] },
  socket: { send: [bytes] },
  buffers: {
    "create adopt": [bytes],
    use: [bytes, () => done],
    wrap: [bytes, done],
    "slice copySlice": [handle, 0, 1],
    retain: [handle]
  },
  byteBuffer: { "reserve enlarge fill": [1], "build append prepend": [bytes], shrink: [1, "end"] },
  cell: {
    "set add setAndWake setSync addSync setAndWakeSync": [1],
    "addUpTo compareAndSet addUpToSync compareAndSetSync waitSync waitForSync waitForOtherSync": [1, 2],
    "getAndUpdate getAndUpdateSync": [(value) => value],
    "wait waitFor waitForOther": [1, soon]
  },
  condition: { wait: [new Thing("heldMutex"), soon], waitSync: [new Thing("mutex"), 1] },
  counter: { "add set addSync setSync": [1] },
  event: { "waitWithin waitSync": [1] },
  gate: { call: [done], "barrier close": [done, soon], callSync: [body], "barrierSync closeSync": [body, 1] },
  shutGate: { open: [done], openSync: [body] },
  mutex: { withLock: [done, soon], "lockWithin lockSync": [1], withLockSync: [body, 1] },
  once: { run: [done, soon], runSync: [body, 1] },
  rwLock: {
    "withReadLock withWriteLock tryWithReadLock tryWithWriteLock": [done, {}],
    "withReadLockSync withWriteLockSync": [body, 1]
  },
  sharedMap: { "get has": ["k"] },
  sharedRef: { use: [() => done], set: [done] },
  Shared: { make: [1, {}], makeRef: [done], isShared: [1] },
  SharedMap: { make: [[], {}], isSharedMap: [1] },
  document: { "keys lines": ["s"], get: ["s", "k"], getString: ["s", "none", ""], getInt: ["s", "none", 0] },
  store: {
    "get remove removeBelow list": ["k"],
    set: ["k", bytes],
    modify: ["k", (value) => value, { initial: bytes }]
  },
  libraries: { load: ["libm"] },
  library: { function: ["cos", signature], variable: ["signgam", "int32"] },
  threads: { create: [task, 1, {}], sleep: [1], setName: ["name"] },
  thread: { joinOrKill: [1] },
  pool: {
    "run tryRun schedule trySchedule stream": [task, 1, {}],
    map: [task, [1], {}],
    mapStream: [task, Stream.make(1), {}],
    timer: [task, 1, { delay: 1 }],
    close: ["drain"]
  },
  timer: { restart: [{ delay: 1 }] },

  AsyncSocket: { receiveAny: [new Thing("socket", (socket) => [socket]), soon] },
  AtomicCell: { make32: [1, {}], make64: [1n, {}] },
  ByteBuffer: { make: [1] },
  ConstBuffer: { isHandle: [handle] },
  Counter: { make: [1] },
  Event: { make: [{}], "waitAny waitAll": [events, soon] },
  "Condition Gate Mutex Once RwLock": { make: [{}] },
  Files: {
    "isFile isFolder isSymlink isExecutable diskSpace remove removeTree countEntries find": ["/file"],
    "replace renameToNew": ["/file", "/other"],
    openTemporary: ["/^^^"],
    walk: ["/tmp", {}]
  },
  Ini: {
    "parse read": ["/file", {}],
    writeString: ["/a.ini", "s", "k", "v", {}],
    toConfigProvider: [new Thing("document")]
  },
  KvStore: { make: [{ get: body, set: body, remove: body, list: body }], layerFile: ["/store"] },
  PlatformSocket: { make: [Effect.never] },
  Task: {
    make: [import.meta.url, "other", body, {}],
    carry: [Date, { encode: body, decode: body }],
    transfer: [1, []],
    isMain: []
  },
  ThreadApi: { setPriority: [new Thing("thread"), "lowest"], backtrace: [0], logBacktrace: ["tag", 0] },
  Threadpool: { "make layer": [{}], mapError: [done, body], orDie: [done] },
  "NodePal NodeConstBuffer NodeExecutionEngine NodeThreadpool": { layer: [{}] },
  "BestPal NativePal NativeConstBuffer NativeExecutionEngine NativeThreadpool": { layer: [{}] },
  "TestPal TestConstBuffer TestExecutionEngine TestThreadpool TestSharedLibrary": { layer: [{}] },
  "NodeAsyncSocket NativeAsyncSocket": { adopt: [{}] },
  Conformance: { cases: [{ layer: Testkit.TestPal.layer, realThreads: false }] },
  TestFaults: { add: [{ fault: "diskFull" }] },
  TestSeeds: { explore: [done, { count: 1 }], sweep: [{ fault: "diskFull" }, () => done, { count: 1 }] }
}

const MODULES = { ...Pal, ...Node, ...Native, ...Testkit, Conformance }
const rows = Object.entries(ENTRIES).flatMap(([owners, functions]) =>
  Object.entries(functions).flatMap(([names, args]) =>
    owners.split(" ").flatMap((owner) => names.split(" ").map((name) => ({ owner, name, args })))
  )
)

const finish = (result) => {
  if (Layer.isLayer(result)) return Layer.build(result)
  if (Effect.isEffect(result)) return result
  if (result?.[Stream.StreamTypeId] !== undefined) return Stream.runDrain(result)
  return result?.[Sink.SinkTypeId] === undefined ? done : Stream.run(Stream.make(bytes), result)
}

const layer = Testkit.TestPal.layer({
  clock: "auto",
  leakCheck: false,
  files: { "/file": "text" },
  libraries: { libm: { cos: Math.cos, signgam: 0 } }
})

const outcomeOf = ({ name, owner }, args) =>
  Effect.gen(function* () {
    const self = MODULES[owner] ?? (yield* THINGS[owner])
    const values = yield* Effect.forEach(args, (arg) =>
      arg instanceof Thing ? Effect.map(THINGS[arg.name], arg.wrap) : Effect.succeed(arg)
    )
    const call = Effect.suspend(() => finish(self[name](...values)))
    return yield* Effect.exit(Effect.timeoutOption(call, 100))
  }).pipe(Effect.scoped, Effect.provide(layer), Effect.provide(Logger.remove(Logger.defaultLogger)), Effect.runPromise)

/** In place of an Effect, a wrong value gets Effect's own defect, as it does from any of Effect's functions. */
const isClear = (error) =>
  Object.hasOwn(Pal.PalError, error._tag) || error._tag === "SeedFailure" || /Not a valid effect/.test(error.message)

it.for(rows)("$owner.$name refuses a wrong argument with a typed error, or has no need of it", async (row) => {
  const faults = []
  for (const index of row.args.keys()) {
    for (const wrong of WRONG) {
      const exit = await outcomeOf(row, row.args.with(index, wrong))
      const error = exit._tag === "Failure" ? Cause.squash(exit.cause) : undefined
      if (error !== undefined && !isClear(error)) faults.push(`${String(wrong)} as argument ${index + 1}: ${error}`)
    }
  }
  expect(faults).toEqual([])
})

it.for([
  ["pool", "run", [task, 1, null]],
  ["pool", "mapStream", [task, null]],
  ["files", "open", ["/file", null]],
  ["buffers", "wrap", [bytes, null]],
  ["Threadpool", "make", [null]],
  ["Files", "walk", ["/tmp", null]],
  ["NodePal", "layer", [null]]
])("%s.%s fails, and does not die, of a null", async ([owner, name, args]) => {
  const { cause } = await outcomeOf({ owner, name }, args)
  expect([...Cause.failures(cause)]).toMatchObject([{ _tag: "InvalidArgument" }])
})

it("the table has every function of the modules that takes an argument", () => {
  const listed = new Set(rows.map(({ name, owner }) => `${owner}.${name}`))
  const missing = Object.entries(MODULES).flatMap(([owner, members]) =>
    Object.entries(members)
      .filter(([name, member]) => typeof member === "function" && member.length > 0 && /^[a-z]/.test(name))
      .map(([name]) => `${owner}.${name}`)
  )
  expect(missing.filter((name) => !listed.has(name))).toEqual([])
})
