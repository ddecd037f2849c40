import assert from "node:assert/strict"
import * as ConstBuffer from "@effect-pal/core/ConstBuffer"
import * as PalError from "@effect-pal/core/PalError"
import * as Task from "@effect-pal/core/Task"
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Scope from "effect/Scope"
import {
  assertSameBytes,
  bytes,
  defectOf,
  fails,
  list,
  numbers,
  pattern,
  type Spec,
  spec,
  started,
  waiting
} from "./harness.js"
import * as effects from "./tasks/effects.js"
import { bump, makeGate, OPEN } from "./tasks/gate.js"
import * as plain from "./tasks/plain.js"

const samples = (): Array<unknown> => {
  const cyclic: Record<string, unknown> = { list: [] }
  cyclic.self = cyclic
  const buffer = pattern(16).buffer
  const many = numbers(60).map((n) => ({ n }))
  return [
    [
      undefined,
      null,
      true,
      false,
      0,
      -0,
      1,
      -1,
      2 ** 31,
      -(2 ** 31),
      0.1,
      Number.NaN,
      Number.NEGATIVE_INFINITY,
      0n,
      -(2n ** 100n)
    ],
    ["", "é", "\0", "\ud800", "\ufeffmark", "😀", `\ufeff${"長".repeat(5000)}`, `${"x".repeat(5000)}\udc00`],
    [new Date(5), /a+/giu, Object(1), Object("s"), Object(false), Object(2n)],
    [
      new Map<unknown, unknown>([
        [{ k: 1 }, new Set([1, "a"])],
        [Number.NaN, cyclic]
      ]),
      cyclic
    ],
    [
      Object.assign(new Array(5), { 1: "a", extra: 2 }),
      Object.assign([1], { named: true }),
      [undefined],
      /(b)/.exec("b")
    ],
    [
      buffer,
      new Uint16Array(buffer, 2, 3),
      new DataView(buffer, 1, 2),
      new Float64Array([1.5]),
      new BigInt64Array([-1n])
    ],
    [JSON.parse('{"__proto__": {"a": 1}, "constructor": 2, "": 3, "7": 4}')],
    [
      new (class Account {
        balance = 3
      })(),
      new (class Empty {})(),
      {
        get computed() {
          return 1
        }
      }
    ],
    [many, many.toReversed()],
    pattern(300_000)
  ]
}

const nested = (depth: number): unknown => numbers(depth).reduce<unknown>((inner) => [inner], 0)

export const specs: ReadonlyArray<Spec> = [
  spec("inputs and results are what structured clone carries", {}, function* ({ pool }) {
    for (const value of samples()) assert.deepEqual(yield* pool.run(plain.echo, value), structuredClone(value))
    assert.deepEqual(yield* pool.map(plain.echo, samples()), structuredClone(samples()))
  }),

  spec("shared references stay shared", {}, function* ({ pool }) {
    const many = numbers(60).map((n) => ({ n }))
    const buffer = new ArrayBuffer(8)
    const input = [many, many.toReversed(), new Uint8Array(buffer, 2), new Int32Array(buffer)] as const
    const [first, second, left, right] = (yield* pool.run(plain.echo, input)) as typeof input
    assert.ok(first.every((item, index) => item === second[59 - index]))
    assert.ok(left.buffer === right.buffer && left.byteOffset === 2)
  }),

  spec("a view of a resizable buffer follows its length or not, as it did, copied or moved", {}, function* ({ pool }) {
    const viewsOf = (buffer: ArrayBuffer) =>
      [
        buffer,
        new Uint8Array(buffer, 2),
        new Uint8Array(buffer, 2, 6),
        new DataView(buffer),
        new Uint16Array(buffer, 0, 1)
      ] as const
    const afterGrowth = ([buffer, ...views]: ReturnType<typeof viewsOf>) => {
      buffer.resize(16)
      return views.map((view) => [view.buffer === buffer, view.byteLength])
    }
    const resizable = (size: number, maxByteLength: number) => new ArrayBuffer(size, { maxByteLength })
    const expected = afterGrowth(structuredClone(viewsOf(resizable(8, 32))))

    const sent = viewsOf(resizable(8, 32))
    assert.deepEqual(afterGrowth((yield* pool.run(plain.echo, sent)) as typeof sent), expected)
    assert.deepEqual(
      afterGrowth((yield* pool.run(plain.echo, Task.transfer(sent, [sent[0]]))) as typeof sent),
      expected
    )
    assert.equal(sent[0].byteLength, 0)

    // Here the view is all that is sent, and little of its buffer.
    for (const moves of [false, true]) {
      const tail = new Uint8Array(resizable(5000, 6000), 4990).fill(7)
      const back = (yield* pool.run(plain.echo, Task.transfer(tail, moves ? [tail.buffer] : []))) as typeof tail
      back.buffer.resize(5001)
      assert.deepEqual([[...back], tail.length], [[...Array(10).fill(7), 0], moves ? 0 : 10])
    }

    const shrunk = viewsOf(resizable(8, 32))
    const outside = [shrunk[2], new DataView(shrunk[0], 4, 4)]
    shrunk[0].resize(3)
    for (const view of outside)
      yield* fails(pool.run(plain.echo, { view }), { _tag: "TransferError", path: "input.view", message: /shrunk/ })
  }),

  spec("an error gains no property, and a DOMException keeps its class", {}, function* ({ pool }) {
    const ownKeys = (error: unknown) => Object.getOwnPropertyNames(error).sort()
    for (const error of [new Error(), new RangeError("far"), new TypeError("", { cause: 1 })])
      assert.deepEqual(ownKeys(yield* pool.run(plain.echo, error)), ownKeys(error))

    const sent = Object.assign(new DOMException("too late", "TimeoutError"), { url: "a:b" })
    for (const error of [yield* pool.run(plain.echo, sent), yield* defectOf(pool.run(plain.throws, sent))]) {
      assert.ok(error instanceof DOMException)
      assert.deepEqual(
        [error.name, error.message, error.code, error.stack],
        ["TimeoutError", "too late", 23, sent.stack]
      )
      assert.deepEqual({ ...error }, { ...sent })
    }
  }),

  spec("a view costs its own bytes, and views that overlap still share them", {}, function* ({ pool }) {
    const matrix = Float64Array.from(numbers(2000 * 16))
    const rows = numbers(2000).map((row) => matrix.subarray(row * 16, row * 16 + 16))
    const mapped = (yield* pool.map(plain.echo, rows)) as typeof rows
    assert.deepEqual(mapped, rows)
    assert.ok(mapped.every(({ buffer }) => buffer.byteLength === 128))

    const parts = [new Uint8Array(matrix.buffer, 803, 9), matrix.subarray(101, 103), rows[1999]]
    const [odd, even, last] = (yield* pool.run(plain.echo, parts)) as typeof parts
    assert.deepEqual([odd, even, last], parts)
    assert.deepEqual([odd.buffer === even.buffer, odd.buffer.byteLength, last.buffer.byteLength], [true, 24, 128])

    const [first, second] = (yield* pool.run(plain.echo, rows)) as typeof rows
    assert.deepEqual([first.buffer === second.buffer, second.byteOffset], [true, 128])
  }),

  spec("values of every size cross, and each is fixed when it is given", {}, function* ({ pool }) {
    for (const size of [400, 500, 60_000, 300_000, (1 << 20) + 1, 16 << 20]) {
      const input = { bytes: pattern(size), narrow: "é".repeat(size), wide: "長".repeat(size), after: [0.5, "x"] }
      const back = (yield* pool.run(plain.echo, input)) as typeof input
      assertSameBytes(back.bytes, input.bytes)
      assert.ok(back.narrow === input.narrow && back.wide === input.wide && back.after[1] === "x")
    }
    for (const size of [8, 2 << 20]) {
      const results = yield* pool.map(
        plain.reusesMemory,
        numbers(12).map((byte) => [size, byte] as [number, number])
      )
      assert.deepEqual(
        results.map((result) => result[size - 1]),
        numbers(12)
      )
    }
  }),

  spec("long strings and long arrays cross at the lengths where their handling changes", {}, function* ({ pool }) {
    for (const length of [515_956, 515_957, 1_031_912, 1_031_913]) {
      const input = [`${"é".repeat(length - 1)}\0`, `${"長".repeat(length - 1)}\ud800`]
      const back = (yield* pool.run(plain.echo, input)) as typeof input
      assert.ok(back[0] === input[0] && back[1] === input[1])
    }
    for (const length of [16_000, 16_001, 32_000]) {
      const input = numbers(length).map((n) => ["", n % 700 === 0 ? "長" : "", String(n), n][n % 4])
      assert.deepEqual(yield* pool.run(plain.echo, [input, Array(length).fill("")]), [input, Array(length).fill("")])
    }
  }),

  spec("an object with no prototype gains none, so a missing word is still missing", {}, function* ({ pool }) {
    const counts = Object.assign(Object.create(null), { a: 1 })
    counts.self = counts
    const [first, second] = (yield* pool.run(plain.echo, [counts, counts])) as Array<typeof counts>
    assert.deepEqual([first, first.constructor], [counts, undefined])
    assert.ok(first === second && first.self === first)
    assert.deepEqual(yield* pool.run(plain.echo, /(?<a>b)/.exec("b")), /(?<a>b)/.exec("b"))
  }),

  spec("an object late in a long message has only its own keys", {}, function* ({ pool }) {
    const records = numbers(6000).map((n) => ({ a: n, b: "x" }))
    const hidden = Object.defineProperty({ a: 1 }, "b", { value: 2 })
    const bare = Object.assign(Object.create(null), { a: 1, b: 2 })
    for (const odd of [{}, { a: 1 }, { b: 1, a: 2 }, { a: 1, b: 2, c: 3 }, hidden, bare]) {
      const input = [records, odd, { a: 3, b: 4 }]
      assert.equal(JSON.stringify(yield* pool.run(plain.echo, input)), JSON.stringify(input))
    }
  }),

  spec(
    "objects keep their keys, however many shapes there are and however often each is used",
    {},
    function* ({ pool }) {
      const keys = ['"); throw 1; ("', "\\", "\u2028", "\ud800", "*/", "0", "toString", "source"]
      const often = numbers(400).flatMap((n) => [
        Object.fromEntries(keys.map((key) => [key, n])),
        Object.fromEntries([["__proto__", { n }]])
      ])
      const many = numbers(60_000).map((n) => ({ [`key ${n % 20_000}`]: n }))
      for (const input of [often, many, often])
        assert.equal(JSON.stringify(yield* pool.run(plain.echo, input)), JSON.stringify(input))
    }
  ),

  spec("an instance keeps its fields, and one with only private state is carried or refused", {}, function* ({ pool }) {
    class Tagged {
      readonly [Symbol.toStringTag] = "Money"
      constructor(readonly amount: unknown) {}
    }
    class Empty {
      constructor(fields: object) {
        Object.assign(this, fields)
      }
    }
    const input = [new URL("https://a.example/b?c#d"), new URLSearchParams("a=1&a=%20"), new Tagged(1), new Empty({})]
    const [url, query, ...rest] = (yield* pool.run(plain.echo, input)) as typeof input
    assert.ok(url instanceof URL && query instanceof URLSearchParams)
    assert.deepEqual([url.href, query.getAll("a"), rest], [String(input[0]), ["1", " "], [{ amount: 1 }, {}]])

    const states = new WeakMap<object, number>()
    class Private {
      readonly #n = 1
      read() {
        return this.#n
      }
    }
    class Weak {
      constructor() {
        states.set(this, 1)
      }
    }
    class Symbolic {
      readonly [Symbol.iterator] = 1
    }
    const hidden = [
      new Private(),
      new (class extends Private {})(),
      new Weak(),
      new Symbolic(),
      new Headers({ a: "b" })
    ]
    for (const instance of [...hidden, new AbortController(), new Intl.NumberFormat(), new Tagged(new Private())])
      yield* fails(pool.run(plain.echo, { instance }), {
        _tag: "TransferError",
        path: /^input\.instance/,
        message: /Schema/
      })
  }),

  spec("getters, proxies and look-alikes cross as what they give", {}, function* ({ pool }) {
    const scratch = Buffer.alloc(1)
    const strict = new Proxy(
      new (class Row {
        id = 1
      })(),
      {
        get: (row, key) =>
          typeof key === "symbol" || key in row ? Reflect.get(row, key) : assert.fail(`no column ${key}`)
      }
    )
    const level = { _tag: "Info", syslog: true, label: "INFO", pipe: "/run/log" }
    const input = {
      get first() {
        return scratch.subarray().fill(1)
      },
      get second() {
        return scratch.subarray().fill(2)
      },
      rest: [strict, level]
    }
    const expected = { first: Buffer.of(1), second: Buffer.of(2), rest: [{ id: 1 }, level] }
    assert.deepEqual(yield* pool.run(plain.echo, input), expected)
  }),

  spec("a part that cannot cross is described inside an error, and nowhere else", {}, function* ({ pool }) {
    const cache = new WeakMap()
    const error = Object.assign(new Error("with a cache"), { cache })
    assert.equal(((yield* pool.run(plain.echo, error)) as typeof error).cache, "[WeakMap]")
    yield* fails(pool.run(plain.echo, { error, cache }), { _tag: "TransferError", path: "input.cache" })
  }),

  spec("a typed array whose class has another name crosses as what it is", {}, function* ({ pool }) {
    const error = (yield* defectOf(pool.run(plain.throwsDisguised, undefined))) as { samples: unknown }
    assert.deepEqual(error.samples, Uint16Array.of(1, 2))
  }),

  spec("shared references stay shared in a value of any size", {}, function* ({ pool }) {
    for (const count of [4095, 4096, 10_000, 30_000]) {
      const many = numbers(count).map((n) => ({ n }))
      const input = [many[0], many.slice(1, 50), many, many.toReversed()] as const
      const [first, , forth, back] = (yield* pool.run(plain.echo, input)) as typeof input
      assert.ok(first === forth[0] && forth.every((item, n) => item.n === n && item === back[count - 1 - n]))
    }
  }),

  spec("what only the runtime can clone crosses too", {}, function* ({ pool }) {
    const input = {
      blob: new Blob(["hello"]),
      shared: new Int32Array(new SharedArrayBuffer(4)),
      node: Buffer.from("abc"),
      padding: "x".repeat(999)
    }
    const back = (yield* pool.run(plain.echo, input)) as typeof input
    input.shared[0] = 5
    assert.deepEqual(
      [yield* Effect.promise(() => back.blob.text()), back.shared[0], back.node.toString()],
      ["hello", 5, "abc"]
    )
  }),

  spec("an input is fixed when it is queued", { maxThreads: 1 }, function* ({ pool }) {
    const gate = makeGate()
    yield* started(pool.run(plain.blocked, gate), gate)
    const input = { list: [1] }
    const fiber = yield* waiting(pool.run(plain.echo, input))
    input.list.push(2)
    bump(gate, OPEN)
    assert.deepEqual(yield* Fiber.join(fiber), { list: [1] })
  }),

  spec(
    "handles cross at any depth, and a Scope owns those in a result",
    {},
    function* ({ buffers, liveBuffers, pool }) {
      const chunk = yield* buffers.create(bytes(1, 2))
      const input = { deep: new Map([["k", [new Set([chunk])]]]), again: chunk }
      const scope = yield* Scope.make()
      const back = (yield* Effect.provideService(pool.run(plain.echo, input), Scope.Scope, scope)) as typeof input
      yield* chunk.release
      assert.ok(ConstBuffer.isHandle(back.again) && back.deep.get("k")?.[0].has(back.again))
      assert.deepEqual([list(back.again), yield* liveBuffers], [[1, 2], 1])
      yield* Scope.close(scope, Exit.void)
      assert.equal(yield* liveBuffers, 0)
    }
  ),

  spec("a handle in a result with no Scope to own it is an error, not a leak", {}, function* ({ liveBuffers, pool }) {
    const unscoped = Effect.mapInputContext(pool.run(plain.filled, [1, 1]), () => Context.empty() as never)
    yield* fails(unscoped as Effect.Effect<unknown, unknown>, { _tag: "InvalidArgument", message: /no Scope/ })
    assert.equal(yield* liveBuffers, 0)
  }),

  spec("a value that cannot cross threads is named", {}, function* ({ buffers, pool }) {
    const chunk = yield* buffers.create(bytes(1))
    const refused: Array<[unknown, string, RegExp]> = [
      [{ chunk, options: [0, { "on done": () => 1 }] }, 'input.options[1]["on done"]', /function/],
      [new Map([[1, Symbol()]]), "input.values()[0]", /symbol/],
      [{ pending: Promise.resolve() }, "input.pending", /Promise/],
      [[new WeakMap()], "input[0]", /WeakMap/],
      [
        {
          get broken() {
            throw new Error("no reading")
          }
        },
        "input.broken",
        /no reading/
      ]
    ]
    for (const [input, path, message] of refused)
      yield* fails(pool.run(plain.echo, input), { _tag: "TransferError", task: "echo", path, message })
    yield* fails(pool.map(plain.echo, [1, 2, { f: Symbol() }]), { path: "inputs[2].f" })
    yield* fails(pool.run(plain.returnsFunction, undefined), {
      _tag: "TransferError",
      reason: "NotCloneable",
      path: "result.list[1]"
    })
  }),

  spec("a value may be nested 1000 deep, and no more", {}, function* ({ pool }) {
    assert.equal(JSON.stringify(yield* pool.run(plain.echo, nested(1000))), JSON.stringify(nested(1000)))
    const error = yield* fails(pool.run(plain.echo, nested(1001)), { _tag: "TransferError", reason: "TooDeep" })
    assert.ok(error.message.length < 400)
  }),

  spec("a failure keeps its tag, fields, message, stack and causes", {}, function* ({ pool }) {
    const error = yield* Effect.catchTag(pool.run(effects.declines, 12), "Declined", Effect.succeed)
    assert.deepEqual(
      [error instanceof Error, error.name, error.amount, error.message],
      [true, "Declined", 12, "no funds"]
    )
    assert.match(String(error.stack), /at .*decline /)
    assert.deepEqual([(error.cause as Error).message, (error.cause as Error).cause], ["bank", 42])
    const again = Effect.gen(function* () {
      return yield* error as unknown as Cause.YieldableError
    })
    assert.equal(yield* Effect.flip(again), error)
  }),

  spec("a throw, a rejection or a defect stays a defect", {}, function* ({ pool }) {
    const rejected = (yield* defectOf(pool.run(plain.rejects, "far"))) as Error
    assert.ok(rejected instanceof RangeError && rejected.message === "far")
    assert.equal((rejected.cause as { code: string }).code, "E_BELOW")
    assert.ok((yield* defectOf(pool.run(effects.dies, undefined))) instanceof SyntaxError)
    assert.equal(yield* defectOf(pool.run(plain.throws, undefined)), undefined)
    const group = (yield* defectOf(
      pool.run(plain.throws, new AggregateError([new TypeError("one")], "all"))
    )) as AggregateError
    assert.ok(group instanceof AggregateError && group.errors[0] instanceof TypeError)
  }),

  spec("a cause with several parts crosses whole", {}, function* ({ pool }) {
    assert.deepEqual(
      yield* Effect.exit(pool.run(effects.failsTwice, undefined)),
      Exit.failCause(Cause.sequential(Cause.fail("first"), Cause.die("in the finalizer")))
    )
  }),

  spec("a failure can hold a handle, and the library's errors keep their class", {}, function* ({ pool, tempPath }) {
    const { evidence } = (yield* Effect.flip(pool.run(effects.failsWithBuffer, undefined))) as {
      evidence: ConstBuffer.Handle
    }
    assert.deepEqual(list(evidence), [4, 2])
    const error = yield* fails(pool.run(effects.copiesFile, [yield* tempPath(), "unused"]), {
      code: "ENOENT",
      syscall: "open"
    })
    assert.ok(error instanceof PalError.FileError)
  }),

  spec("Schemas restore classes and validate", {}, function* ({ pool }) {
    const half = yield* pool.run(effects.halves, effects.makePoint(8))
    assert.ok(effects.isPoint(half) && half.x === 4 && half.at.getTime() === 5)
    assert.ok((yield* pool.map(effects.halves, [2, 4].map(effects.makePoint))).every(effects.isPoint))
    assert.ok(effects.isTooFar(yield* Effect.flip(pool.run(effects.halves, effects.makePoint(102)))))
    yield* fails(pool.run(effects.halves, effects.makePoint(0.5)), { reason: "SchemaMismatch", path: "input" })
    yield* fails(pool.run(effects.halves, effects.makePoint(3)), {
      reason: "SchemaMismatch",
      path: "result",
      message: /1\.5/
    })
  })
]
