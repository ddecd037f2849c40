import assert from "node:assert/strict"
import { KeyValueStore } from "@effect/platform/KeyValueStore"
import { AsyncSocket, receiveAny } from "@effect-pal/core/AsyncSocket"
import * as AtomicCell from "@effect-pal/core/AtomicCell"
import type { PalServices } from "@effect-pal/core/backend/layers"
import { currentRunFork, withLogger } from "@effect-pal/core/backend/layers"
import * as Condition from "@effect-pal/core/Condition"
import * as Event from "@effect-pal/core/Event"
import * as Files from "@effect-pal/core/Files"
import * as Gate from "@effect-pal/core/Gate"
import * as Ini from "@effect-pal/core/Ini"
import * as KvStore from "@effect-pal/core/KvStore"
import * as Mutex from "@effect-pal/core/Mutex"
import * as Once from "@effect-pal/core/Once"
import * as PlatformSocket from "@effect-pal/core/PlatformSocket"
import * as RwLock from "@effect-pal/core/RwLock"
import * as Threadpool from "@effect-pal/core/Threadpool"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import * as Tracer from "effect/Tracer"
import { consume, modifyNumber, setNumber, writerOf } from "#twin/conformance/adapters.js"
import { watchFork } from "#twin/conformance/inspect.js"
import { bytes, eventually, fails, holding, numbers, type Spec, spec, timesOut } from "./harness.js"
import * as effects from "./tasks/effects.js"
import { bump, makeGate, OPEN } from "./tasks/gate.js"
import * as plain from "./tasks/plain.js"
import { readsRequestId, requestId } from "./tasks/requestId.js"

type Needs = PalServices | Scope.Scope
type Action = Effect.Effect<unknown, unknown, Needs>

/** The last has no store. */
const REQUESTS = ["first", "second", undefined]
const LEVELS = ["All", "Trace", "Debug", "Info", "Warning", "Error"]

/** Starts a fiber as a server would for a request. */
const forkAs = <A, E>(id: string | undefined, effect: Effect.Effect<A, E, Needs>) =>
  Effect.map(currentRunFork<Needs>(), (runFork) => requestId.run(id, () => runFork(effect)))

const runAs = (id: string | undefined, action: Action) => Effect.flatMap(forkAs(id, action), Fiber.join)

/** While a store is enabled, every promise of the process is slower. */
const disableAtEnd = Effect.addFinalizer(() => Effect.sync(() => requestId.disable()))

interface Ending {
  /** Returns once all the requests wait. By default, once none of their fibers is running. */
  readonly allWait?: Action
  /** What another request does to end their waits. */
  readonly by: Action | "interruption"
}

type Row = readonly [name: string, wait: Action, ending?: Ending]

/** Runs each wait in all the requests at once, and asserts that each then has its own store. */
const check = (rows: ReadonlyArray<Row>) =>
  Effect.gen(function* () {
    const wrong: Record<string, unknown> = {}
    for (const [name, wait, ending] of rows) {
      const seen: Array<string | undefined> = []
      const watched = yield* Effect.forEach(REQUESTS, (id, index) => {
        const look = Effect.sync(() => {
          seen[index] = requestId.getStore()
        })
        return watchFork(forkAs(id, Effect.ensuring(wait, look)))
      })
      const fibers = watched.map(({ fiber }) => fiber)

      // To ask about a fiber is to schedule it, perhaps just as it resumes, so each is asked under its own store.
      const ask = (question: (request: (typeof watched)[number]) => Action) =>
        Effect.forEach(watched, (request, index) => runAs(REQUESTS[index], question(request)))
      if (ending !== undefined) {
        yield* ending.allWait ?? ask(({ isWaiting }) => eventually(isWaiting, true))
        yield* runAs("another", ending.by === "interruption" ? Fiber.interruptAll(fibers) : ending.by)
      }
      if (ending?.by !== "interruption") yield* ask(({ fiber }) => Fiber.join(fiber))

      assert.equal(seen.length, REQUESTS.length)
      if (REQUESTS.some((id, index) => seen[index] !== id)) wrong[name] = seen
    }
    assert.deepEqual(wrong, {})
  })

const interrupted: Ending = { by: "interruption" }

const queuedOn = (object: { readonly waiters: Effect.Effect<number, unknown> }, by: Ending["by"]): Ending => ({
  allWait: eventually(object.waiters, REQUESTS.length),
  by
})

export const specs: ReadonlyArray<Spec> = [
  spec("a caller has its own store after waiting for a pool or a thread", {}, function* ({ pool, threads }) {
    yield* disableAtEnd
    const [joined, admitted, closing] = [makeGate(), makeGate(), makeGate()]
    const opens = (gate: typeof joined): Ending => ({ by: Effect.sync(() => bump(gate, OPEN)) })
    const thread = yield* threads.create(plain.blocked, joined)
    const narrow = yield* Threadpool.make({ maxQueued: 0 })
    const timer = yield* pool.timer(plain.square, 1, { delay: "1 hour" })
    const fill = Effect.forEach(numbers(3), () => narrow.schedule(plain.blocked, admitted))
    const close = Effect.zipRight(Effect.ignore(narrow.schedule(plain.blocked, closing)), narrow.close("drain"))

    yield* check([
      ["run", pool.run(plain.square, 2)],
      ["run, failing", fails(pool.run(effects.declines, 1), { _tag: "Declined" })],
      ["run, interrupted", pool.run(plain.obeysSignal, makeGate()), interrupted],
      ["run, timed out", Effect.timeoutOption(pool.run(plain.obeysSignal, makeGate()), 5)],
      ["map", pool.map(plain.square, numbers(20))],
      ["map, interrupted", pool.map(plain.obeysSignal, [makeGate()]), interrupted],
      ["stream", Stream.runDrain(pool.stream(effects.range, 100))],
      ["stream, left early", Stream.runHead(pool.stream(effects.pours, makeGate()))],
      ["mapStream", Stream.runDrain(pool.mapStream(plain.square, Stream.range(1, 9), { concurrency: 2 }))],
      ["schedule", fill, opens(admitted)],
      ["close", close, opens(closing)],
      ["timer", Effect.zipRight(timer.restart({ delay: "1 hour" }), timer.cancel)],
      ["sleep, interrupted", threads.sleep("1 hour"), interrupted],
      ["join, interrupted", thread.join, interrupted],
      ["join", thread.join, opens(joined)]
    ])

    const stuck = yield* threads.create(plain.blocked, makeGate())
    yield* check([
      ["joinOrKill", Effect.exit(stuck.joinOrKill("1 hour")), { by: stuck.kill }],
      ["create and kill", Effect.flatMap(threads.create(plain.blocked, makeGate()), ({ kill }) => kill)]
    ])
  }),

  spec("a caller has its own store after waiting for a lock or a signal", {}, function* () {
    yield* disableAtEnd
    const [mutex, guard, rwLock] = [yield* Mutex.make(), yield* Mutex.make(), yield* RwLock.make()]
    const [event, condition] = [yield* Event.make({ manualReset: true }), yield* Condition.make()]
    const [cell, once, gate] = [yield* AtomicCell.make32(), yield* Once.make(), yield* Gate.make()]
    yield* gate.open()
    const unlock = yield* holding(mutex.withLock)
    const endWrite = yield* holding(rwLock.withWriteLock)
    const endRun = yield* holding((body) => once.run(body))
    const endCall = yield* holding((body) => gate.call(body))

    yield* check([
      ["Mutex, timed out", timesOut(mutex.lockWithin(5))],
      ["Mutex, interrupted", mutex.lock, queuedOn(mutex, "interruption")],
      ["Mutex", mutex.withLock(Effect.void), queuedOn(mutex, unlock)],
      ["RwLock", rwLock.withReadLock(Effect.void), queuedOn(rwLock, endWrite)],
      ["Condition", guard.withLock(condition.wait(guard)), queuedOn(condition, condition.broadcast)],
      ["Event.waitAny", Event.waitAny([event]), queuedOn(event, event.pulse)],
      ["Event", event.wait, queuedOn(event, event.set)],
      ["AtomicCell", cell.waitFor(1), queuedOn(cell, cell.setAndWake(1))],
      ["Once", once.run(Effect.void), { by: endRun }],
      ["Gate", Effect.ignore(gate.barrier(Effect.void)), { by: endCall }]
    ])
  }),

  spec("a caller has its own store after waiting for a file or a store", {}, function* ({ files, fs, tempPath }) {
    yield* disableAtEnd
    const [path, iniPath, replaced] = [yield* tempPath(), yield* tempPath(), yield* tempPath()]
    const file = yield* files.open(path)
    const platformFile = yield* fs.open(path)
    const stores = yield* Layer.build(
      Layer.provideMerge(KvStore.layerKeyValueStore, KvStore.layerFile(yield* tempPath()))
    )
    const store = Context.get(stores, KvStore.KvStore)
    const counts = Context.get(stores, KeyValueStore)
    yield* setNumber(counts, "count", 0)
    const takesTurns = KvStore.make({
      get: () => Effect.succeed(undefined),
      set: () => Effect.sleep(1),
      remove: () => Effect.void,
      list: () => Effect.succeed([])
    })
    const modify = Effect.suspend(() => {
      const own = requestId.getStore()
      const update = () => {
        assert.equal(requestId.getStore(), own)
        return "new"
      }
      return store.modify("key", update, { initial: "" })
    })

    yield* check([
      ["open", files.open(path)],
      ["write", file.write(0, new Uint8Array(1 << 20))],
      ["extend", file.extend(1 << 20)],
      ["sync", file.sync],
      ["read", file.read(0, 1 << 20)],
      ["read, failing", fails(file.read(1 << 20, 1), { _tag: "EndOfFile" })],
      ["stream", Stream.runDrain(file.stream())],
      ["close", file.close],
      ["FileSystem", fs.stat(path)],
      ["a file of FileSystem", platformFile.readAlloc(1)],
      ["Files.replace", Files.replace(replaced, "text")],
      ["Ini.writeString", Ini.writeString(iniPath, "section", "key", "value")],
      ["KvStore.set", store.set("key", "value")],
      ["KvStore.get", store.get("key")],
      ["KvStore.make", takesTurns.set("key", "value")],
      ["KeyValueStore", modifyNumber(counts, "count", (count) => count + 1)]
    ])
    yield* check([["KvStore.modify", modify]])
  }),

  spec("a caller has its own store after waiting for a socket", {}, function* () {
    yield* disableAtEnd
    const sockets = yield* AsyncSocket
    const listener = yield* sockets.listen({ port: 0 })
    const connect = sockets.connect({ ...listener.address, timeout: "1 minute" })
    const [client, server] = [yield* connect, yield* listener.accept]
    const adapter = yield* PlatformSocket.make(connect)
    const write = yield* writerOf(adapter)
    const large = new Uint8Array(8 << 20)

    yield* check([
      ["accept, interrupted", listener.accept, interrupted],
      ["accept", listener.accept, { by: Effect.forEach(REQUESTS, () => connect) }],
      ["connect", connect],
      ["PlatformSocket", write("text"), { by: Effect.forkScoped(consume(adapter, () => {})) }],
      ["receive, interrupted", client.receive, interrupted],
      ["receiveAny, interrupted", receiveAny([client], { timeout: "1 hour" }), interrupted],
      ["receiveAny, timed out", fails(receiveAny([client], { timeout: 1 }), { _tag: "TimedOut" })],
      ["receive, failing", fails(client.receive, { _tag: "EndOfStream" }), { by: server.end }],
      ["send", client.send(large), { by: Effect.forkScoped(Stream.runDrain(server.stream)) }],
      ["end", client.end],
      ["close", client.close],
      ["serve", listener.serve(() => Effect.void), { by: listener.close }]
    ])
  }),

  spec("what is logged, traced or released for a caller sees its store, and its task none", {}, function* (tools) {
    yield* disableAtEnd
    const { buffers, pool } = tools
    const inner = yield* Effect.tracer
    const heard: Array<[what: string, owner: string | undefined, seen: string | undefined]> = []
    const request = (id: string | undefined) => {
      const hear = (what: string) => void heard.push([what, id, requestId.getStore()])
      const span: Tracer.Tracer["span"] = (...args) => {
        hear("span")
        return inner.span(...args)
      }
      return Effect.gen(function* () {
        assert.equal(yield* pool.run(readsRequestId, undefined), undefined)
        yield* Effect.withSpan(pool.run(effects.talks, undefined), "root")
        yield* pool.schedule(effects.dies, undefined)
        return yield* buffers.wrap(
          bytes(1),
          Effect.sync(() => hear("release"))
        )
      }).pipe(Effect.withTracer(Tracer.make({ span, context: inner.context })), (effect) =>
        withLogger(effect, ({ level }) => hear(LEVELS[level]))
      )
    }

    const fibers = yield* Effect.forEach(REQUESTS, (id) => forkAs(id, request(id)))
    for (const fiber of fibers) yield* runAs("another", (yield* Fiber.join(fiber)).release)
    const expected = ["Error", "Warning", "release", "span", "span", "span"]
    yield* eventually(
      Effect.sync(() => heard.length),
      expected.length * REQUESTS.length
    )
    for (const id of REQUESTS) {
      assert.deepEqual(
        heard.filter(([, owner]) => owner === id).toSorted(),
        expected.map((what) => [what, id, id])
      )
    }
  })
]
