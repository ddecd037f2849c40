// Uses of C that a process must live through, with the right results: `node --expose-gc libraries.mjs LIBRARY`.
// LIBRARY is built from library.cc.
import assert from "node:assert/strict"
import { copyFileSync } from "node:fs"
import { resolve } from "node:path"
import { setTimeout as sleep } from "node:timers/promises"
import { SharedLibrary } from "@effect-pal/core/SharedLibrary"
import { ThreadApi } from "@effect-pal/core/ThreadApi"
import * as NativePal from "@effect-pal/native/NativePal"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { leaveCleanUp } from "./library-tasks.mjs"
import { collect, detach, MIB, resizable, shared } from "./raw.mjs"
import { runCases, runEffect } from "./runner.mjs"

const PATH = resolve(process.argv[2])
const ALL = { concurrency: "unbounded" }

/** `body` gets a function that looks up "RESULT NAME PARAMETER...". */
const withLibrary = (name, body) => ({
  name,
  run(signal) {
    const program = Effect.gen(function* () {
      const library = yield* (yield* SharedLibrary).load(PATH)
      yield* body((declaration) => {
        const [result, name, ...parameters] = declaration.split(" ")
        return library.function(name, { parameters, result })
      })
    })
    return runEffect(Effect.provide(Effect.scoped(program), NativePal.layer()), signal)
  }
})

/** Starts a call of a function that takes a gate, and waits until C is at the gate. `finish` gives the call's outcome. */
function* hold(found, ...inputs) {
  const gate = shared(2)
  const call = yield* Effect.fork(Effect.merge(found.callAsync(gate, ...inputs)))
  while (Atomics.load(gate, 0) === 0) yield* Effect.promise(() => sleep(1))
  const open = Effect.sync(() => Atomics.store(gate, 1, 1))
  return { finish: Effect.zipRight(open, Fiber.join(call)) }
}

const TAKEN_AWAY = [
  [(size) => new Uint8Array(size), ({ buffer }) => structuredClone(buffer, { transfer: [buffer] })],
  [resizable, (bytes) => bytes.buffer.resize(1)]
]

await runCases([
  withLibrary("each callAsync gets its own thread-local string", function* (find) {
    const nameOf = yield* find("string name_of int32")
    const numbers = [...Array(200).keys()]
    const names = yield* Effect.forEach(numbers, (number) => nameOf.callAsync(number), ALL)
    assert.deepEqual(
      names,
      numbers.map((number) => `number ${number}`)
    )
  }),

  withLibrary("calls that return strings run at the same time", function* (find) {
    const nameLater = yield* find("string name_later output int32")
    const [first, second] = [yield* hold(nameLater, 1), yield* hold(nameLater, 2)]
    assert.deepEqual([yield* second.finish, yield* first.finish], ["number 2", "number 1"])
  }),

  withLibrary("a call that returns a string gets every type of argument", function* (find) {
    const show = yield* find(
      "string show float int8 double string uint8 float int16 double uint16 double int32 double uint32 double int64 " +
        "double uint64 float bool double bytes float size pointer"
    )
    const inputs = [0.5, -128, 1.25, "é日本", 255, -2.5, -32768, 3.5, 65535, 4.5, -(2 ** 31), 5.5, 2 ** 32 - 1, 6.5]
    inputs.push(-(2n ** 63n), 7.5, 2n ** 64n - 1n, 8.5, true, 9.5, Buffer.from("bytes\0"), 10.5, 2 ** 53 - 1, 11n)
    const expected = inputs.with(18, 1).with(20, "bytes").join(" ")
    assert.deepEqual([yield* show.call(...inputs), yield* show.callAsync(...inputs)], [expected, expected])
  }),

  withLibrary("a result may point into an argument", function* (find) {
    const [inText, inBytes] = [yield* find("string skip string size"), yield* find("string skip bytes size")]
    const long = "x".repeat(MIB)
    const texts = [inText.callAsync(`ab${long}`, 2), inText.callAsync("", 0), inText.callAsync(null, 0)]
    assert.deepEqual(yield* Effect.all([...texts, inBytes.callAsync(Buffer.from("abc\0"), 1)]), [long, "", null, "bc"])

    const [skip, bytes] = [yield* find("pointer skip bytes size"), resizable(100).subarray(33)]
    for (const count of [0, 5, bytes.length])
      assert.equal(yield* skip.callAsync(bytes, count), yield* skip.call(bytes, count))
  }),

  withLibrary("an empty array is a valid pointer, and a detached one is refused", function* (find) {
    for (const type of ["bytes", "output"]) {
      const [addressOf, skip] = [yield* find(`uint64 address_of ${type}`), yield* find(`string skip ${type} size`)]
      for (const way of ["call", "callAsync"]) {
        for (const empty of [new Uint8Array(0), Buffer.alloc(0), shared(0), resizable(0)]) {
          assert.notEqual(yield* addressOf[way](empty), 0n)
          assert.equal(yield* skip[way](empty, 0), "")
        }
        assert.equal((yield* Effect.flip(addressOf[way](detach(new Uint8Array(8)))))._tag, "InvalidArgument")
      }
    }
  }),

  withLibrary("an array that is detached or shrunk during callAsync fails the call", function* (find) {
    const sum = yield* find("uint32 sum_later output bytes size")
    const fill = yield* find("void fill_later output output size size uint8")
    for (const [make, takeAway] of TAKEN_AWAY) {
      const [source, target] = [make(MIB), make(MIB)]
      const calls = [yield* hold(sum, source, MIB), yield* hold(fill, target, 0, MIB, 1)]
      const newOwners = [takeAway(source), takeAway(target)]
      yield* Effect.promise(collect)
      for (const { finish } of calls) assert.match((yield* finish).message, /argument 2 was detached or shrunk/)
      newOwners.length = 0
    }
  }),

  withLibrary("so does one that goes while the call waits its turn, and then C is not called", function* (find) {
    const sum = yield* find("uint32 sum_later output bytes size")
    for (const [make, takeAway] of TAKEN_AWAY) {
      const [gate, ownGate, source] = [shared(2), shared(2).fill(1, 1), make(MIB)]
      const ahead = yield* Effect.fork(Effect.replicateEffect(sum.callAsync(gate, gate, 0), 128, ALL))
      while (Atomics.load(gate, 0) === 0) yield* Effect.promise(() => sleep(1))
      const waiting = yield* Effect.fork(Effect.merge(sum.callAsync(ownGate, source, MIB)))
      yield* Effect.promise(() => sleep(1))
      takeAway(source)
      Atomics.store(gate, 1, 1)
      yield* Fiber.join(ahead)
      assert.deepEqual([(yield* Fiber.join(waiting))._tag, ownGate[0]], ["InvalidArgument", 0])
    }
  }),

  withLibrary("calls that write to different parts of one array keep each other's bytes", function* (find) {
    const [fill, target] = [yield* find("void fill_later output output size size uint8"), resizable(100_000)]
    const calls = [yield* hold(fill, target, 0, 50_001, 1), yield* hold(fill, target, 50_001, 49_998, 2)]
    target[99_999] = 3
    for (const { finish } of calls) yield* finish
    assert.ok(target.every((byte, index) => byte === (index < 50_001 ? 1 : index < 99_999 ? 2 : 3)))
  }),

  withLibrary("views of one array keep their distance, and shared memory its address", function* (find) {
    const [distance, bytes] = [yield* find("int64 distance bytes output"), resizable(100)]
    assert.equal(yield* distance.callAsync(bytes, bytes), 0n)
    assert.equal(yield* distance.callAsync(bytes.subarray(21, 30), bytes.subarray(100)), 79n)

    const [addressOf, memory] = [yield* find("uint64 address_of bytes"), shared(8)]
    assert.equal(yield* addressOf.callAsync(memory), yield* addressOf.call(memory))
  }),

  withLibrary("a structure that knows its own address stays in place", function* (find) {
    for (const state of [new Uint8Array(112), new Uint8Array(MIB).subarray(16)]) {
      yield* (yield* find("void set_up output")).callAsync(state)
      assert.equal(yield* (yield* find("bool is_in_place output")).callAsync(state), true)
    }
  }),

  withLibrary("a function may use 7 MiB of stack", function* (find) {
    const [useStack, kib] = [yield* find("int32 use_stack int32"), 7 * 1024]
    assert.deepEqual([yield* useStack.call(kib), yield* useStack.callAsync(kib)], [kib, kib])
  }),

  withLibrary("a closed library's code is still there when the thread that used it ends", function* () {
    // No other load may hold it.
    const copy = PATH.replace(/\.\w+$/, " é$&")
    copyFileSync(PATH, copy)
    yield* (yield* (yield* ThreadApi).create(leaveCleanUp, copy)).join
    const counter = yield* (yield* (yield* SharedLibrary).load(copy)).variable("counter", "int32")
    assert.equal(yield* counter.get, 8)
  }),

  {
    // The exit code is the result.
    name: "the process exits while calls run and others wait",
    async run() {
      const gate = shared(2)
      process.on("exit", () => Atomics.store(gate, 1, 1))
      const program = Effect.gen(function* () {
        const library = yield* (yield* SharedLibrary).load(PATH)
        const nameLater = yield* library.function("name_later", { parameters: ["output", "int32"], result: "string" })
        yield* Effect.replicateEffect(nameLater.callAsync(gate, 1), 20, ALL)
      })
      Effect.runFork(Effect.provide(Effect.scoped(program), NativePal.layer()))
      while (Atomics.load(gate, 0) === 0) await sleep(1)
    }
  }
])
