/** Instances of the user's classes, with the option `classes` and without. */
import assert from "node:assert/strict"
import * as Task from "@effect-pal/core/Task"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import * as Equal from "effect/Equal"
import * as HashMap from "effect/HashMap"
import * as HashSet from "effect/HashSet"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { defectOf, fails, numbers, type Spec, spec } from "./harness.js"
import * as tasks from "./tasks/classes.js"
import {
  Account,
  Cart,
  Fragile,
  Member,
  Money,
  Secretive,
  Sku,
  Snapshot,
  Stack,
  Suit,
  Tally,
  TooDear,
  Wallet
} from "./tasks/classes.js"
import * as plain from "./tasks/plain.js"

const cartOf = (...prices: Array<bigint>) => new Cart(prices.map((cents) => new Money(cents)))
const totalsOf = (carts: Iterable<unknown>) => Array.from(carts, (cart) => cart instanceof Cart && cart.total)

export const specs: ReadonlyArray<Spec> = [
  spec("a listed class keeps its identity at any depth, in each way to run a task", {}, function* ({ pool, threads }) {
    const sums = yield* pool.run(tasks.totals, new Map([["ada", [cartOf(1n, 2n), cartOf(2n ** 70n)]]]))
    assert.deepEqual(
      sums.map((sum) => sum instanceof Money && sum.cents),
      [3n, 2n ** 70n]
    )

    // There are enough for a batch, for a block of their own, and for their shape to get a function.
    const totals = numbers(1500).map(BigInt)
    const carts = totals.map((cents) => cartOf(cents))
    assert.deepEqual(totalsOf(yield* pool.map(tasks.echo, carts)), totals)
    assert.deepEqual(totalsOf(yield* Stream.runCollect(pool.stream(tasks.streams, carts))), totals)
    assert.deepEqual(totalsOf((yield* (yield* threads.create(tasks.echo, carts)).join) as []), totals)
    const few = Stream.fromIterable(carts.slice(0, 3))
    assert.deepEqual(totalsOf(yield* Stream.runCollect(pool.mapStream(tasks.echo, few))), [0n, 1n, 2n])
    const [inside] = (yield* pool.run(tasks.echo, [Option.some(new Set(carts.slice(7, 8)))])) as [Option.Option<[]>]
    assert.deepEqual(totalsOf(Option.getOrThrow(inside)), [7n])
  }),

  spec("listed instances keep their shared references and their cycles", {}, function* ({ pool }) {
    const cart = cartOf(5n)
    cart.owner = { cart, favourite: cart.prices[0] }
    const [first, second] = (yield* pool.run(tasks.echo, [cart, cart])) as [Cart, Cart]
    const owner = first.owner as { cart: Cart; favourite: Money }
    assert.ok(first === second && owner.cart === first && owner.favourite === first.prices[0] && first.total === 5n)
  }),

  spec("a listed class may extend Map, Array or Data.Class, and be a key", {}, function* ({ pool }) {
    const tally = Object.assign(new Tally(Object.entries({ a: 1, b: 2 })), { unit: "pears" })
    const sent = [tally, Stack.of<unknown>(1, tally), new Sku({ code: "a1" })]
    const [map, stack, sku] = (yield* pool.run(tasks.echo, sent)) as [Tally, Stack, Sku]
    assert.deepEqual([map instanceof Tally, map.sum, map.unit, map.get("b")], [true, 3, "pears", 2])
    assert.ok(stack instanceof Stack && stack.top === map && sku instanceof Sku && Equal.equals(sku, sent[2]))
    assert.equal(yield* pool.run(tasks.shelves, HashMap.make([sku, new Sku({ code: "z9" })])), "z")
  }),

  spec("a listed error keeps its class and its methods, as a failure and as a defect", {}, function* ({ pool }) {
    for (const error of [
      yield* Effect.flip(pool.run(tasks.declines, 9n)),
      yield* defectOf(pool.run(tasks.throws, 9n))
    ]) {
      assert.ok(error instanceof TooDear && Effect.isEffect(error))
      assert.deepEqual([error.over(2n), error.name], [7n, "TooDear"])
      assert.match(String(error.stack), /at .*decline /)
    }
  }),

  spec(
    "an instance that would lose a method or a getter is refused, with its path and its class",
    {},
    function* ({ pool }) {
      class Moment extends Date {
        override getHours(): number {
          return this.getUTCHours()
        }
      }
      class Link extends URL {
        isLocal() {}
      }
      class Labelled extends Set {
        label = "a"
      }
      class Matrix extends Float64Array {}
      class Upload extends Blob {
        save() {}
      }
      const lost: Array<[object, RegExp]> = [
        [cartOf(), /a Cart, .* `total`/],
        [new (class Gift extends Cart {})([]), /a Gift, .* `total`/],
        [new Money(1n), /a Money, .* `cents`/],
        [new Sku({ code: "a" }), /a Sku, .* `shelf`/],
        [new Tally(), /a Tally, .* `sum`/],
        [Stack.of(1), /a Stack, .* `top`/],
        [new Moment(), /a Moment, .* `getHours`/],
        [new Link("a:b"), /a Link, .* `isLocal`/],
        [new Labelled(), /a Labelled/],
        [new Matrix(1), /a Matrix/],
        [new Upload([]), /Upload/],
        [
          Object.defineProperty(Object.assign(new (class Row {})(), { id: 1 }), "total", { value: 2 }),
          /a Row, .* `total`/
        ],
        [Object.assign(new (class Row {})(), { id: 1, [Symbol("total")]: 2 }), /a Row, .* `Symbol\(total\)`/],
        [Object.assign(Object.create({ retries: 3 }), { host: "a" }), /`retries`/]
      ]
      for (const [value, message] of lost) {
        const error = yield* fails(pool.run(plain.echo, { rows: [new Map([[1, value]])] }), {
          _tag: "TransferError",
          path: "input.rows[0].values()[0]",
          message
        })
        assert.match((error as Error).message, /task's `classes`.*`Task\.carry`/)
      }
      yield* fails(pool.run(tasks.makesCart), { _tag: "TransferError", path: "result.carts[0]", message: /a Cart/ })
      yield* fails(pool.run(tasks.echo, new (class Gift extends Cart {})([])), { message: /a Gift, .*name it/ })
      const namesake = new (class Cart {
        pay() {}
      })()
      yield* fails(pool.run(tasks.echo, namesake), { message: /has another Cart/ })
    }
  ),

  spec("an instance with only fields crosses unlisted, and one of Data.Class is still a key", {}, function* ({ pool }) {
    class Row {
      id = 1
    }
    class Key extends Data.Class<{ id: number }> {}
    class Rows extends Array {
      count = 0
    }
    const sent = [new Row(), new Rows(), HashMap.make([new Key({ id: 1 }), "found"])]
    const [row, rows, map] = (yield* pool.run(plain.echo, sent)) as [Row, Rows, HashMap.HashMap<Key, string>]
    assert.deepEqual([row, rows.count, HashMap.get(map, new Key({ id: 1 }))], [{ id: 1 }, 0, Option.some("found")])
  }),

  spec("an unlisted error crosses with what its getters gave, as do the instances in it", {}, function* ({ pool }) {
    const { cart, name } = (yield* Effect.flip(pool.run(tasks.declinesUnlisted, 9n))) as TooDear
    assert.deepEqual([name, cart.total], ["TooDear", 9n])

    class Invalid extends TypeError {
      readonly problems = ["a", "b"]
      get summary() {
        return { count: this.problems.length }
      }
    }
    const error = (yield* pool.run(plain.echo, new Invalid())) as Invalid
    assert.deepEqual(
      [error instanceof TypeError, error.summary, Object.keys(error)],
      [true, { count: 2 }, ["problems"]]
    )
  }),

  spec("a class that is listed alone is refused if its fields are not all of it", {}, function* ({ pool }) {
    const needsCarry = { _tag: "TransferError", message: /private state.*Task\.carry\(Secretive, / }
    yield* fails(pool.run(tasks.echo, [new Secretive()]), { ...needsCarry, path: "input[0]" })
    const refused = yield* fails(pool.run(tasks.failsSecretively), { ...needsCarry, path: "error.by" })
    assert.equal(((refused as Error).cause as Error).message, "no")

    for (const value of [new Account(), new Wallet().add(50)])
      yield* fails(pool.run(tasks.echo, value), { _tag: "TransferError", message: /private state.*Task\.carry/ })

    const hiding = [
      ...["note", Symbol("note")].flatMap((key) => [[cartOf(), key] as const, [Stack.of(1), key] as const]),
      [new TooDear({ cart: cartOf() }), Symbol("note")] as const
    ]
    for (const [value, key] of hiding) {
      const sent = Object.defineProperty(value, key, { value: 1 })
      yield* fails(pool.run(tasks.echo, sent), { _tag: "TransferError", message: /hidden field.*note.*Task\.carry/ })
    }
  }),

  spec(
    "in an error, a listed class is refused if any field but `cause` would not arrive whole",
    {},
    function* ({ pool }) {
      const refused = yield* fails(pool.run(tasks.failsWith, "unlisted"), { path: "error.cart", message: /a Gift/ })
      assert.equal(((refused as Error).cause as Error).name, "TooDear")
      yield* fails(pool.run(tasks.failsWith, "encode"), { path: "error.part", message: /no encoding/ })

      const holding = Object.assign(new Error("no"), { cart: Object.assign(cartOf(), { pay() {} }) })
      yield* fails(pool.run(tasks.echo, holding), { _tag: "TransferError", path: "input.cart.pay" })

      const caused = Object.assign(new TooDear({ cart: cartOf(3n) }), { cause: () => {} })
      const error = (yield* pool.run(tasks.echo, caused)) as TooDear
      assert.deepEqual([error.over(1n), error.cause], [2n, "[Function]"])
    }
  ),

  spec("what an error held with a part missing is refused where the value has it outside", {}, function* ({ pool }) {
    const errorWith = (row: unknown) => Object.assign(new Error("bad row"), { row })
    for (const part of [cartOf(), () => {}, new Headers(), new Tally()]) {
      const inner: Record<string, unknown> = {}
      const row = { inner, part }
      inner.row = row
      yield* fails(pool.run(plain.echo, [errorWith(row), row]), { _tag: "TransferError", path: "input[1].part" })
      yield* fails(pool.run(plain.echo, [errorWith(row), inner]), { path: "input[1].row.part" })
      const other = { row }
      yield* fails(pool.run(plain.echo, [errorWith(row), errorWith(other), other]), { path: "input[2].row.part" })
    }

    const row = { id: 1, error: errorWith(() => {}) }
    const error = Object.assign(errorWith(row), { retry() {} })
    const [first, same, second] = (yield* pool.run(plain.echo, [error, row, error])) as Array<{ row: unknown }>
    assert.ok(first === second && first.row === same)
  }),

  spec(
    "an instance that its class holds is that very one on the other side, unless it differs",
    {},
    function* ({ pool }) {
      assert.deepEqual(yield* pool.map(tasks.isRed, [Suit.HEARTS, Suit.SPADES, new Suit("hearts")]), [
        true,
        false,
        false
      ])
      const suits = (yield* pool.run(tasks.echo, [Suit.HEARTS, Suit.HEARTS])) as Array<Suit>
      assert.ok(suits.every((suit) => suit === Suit.HEARTS))
      assert.equal((yield* pool.run(tasks.renamesLatest, "clubs")).name, "clubs")
    }
  ),

  spec("no `decode` and no hash is given a part that is not complete", {}, function* ({ pool }) {
    const circular = { _tag: "TransferError", message: /contains itself/ }
    const owner: Record<string, unknown> = {}
    yield* fails(pool.run(tasks.echo, Object.assign(owner, { snapshot: new Snapshot(owner), id: 1 })), circular)
    const sibling = { near: { owner } }
    delete owner.snapshot
    yield* fails(pool.run(tasks.echo, Object.assign(owner, { sibling, last: new Snapshot(sibling.near) })), circular)

    const club: { members?: unknown; id?: number } = { members: undefined, id: 7 }
    club.members = HashSet.make(new Member(club))
    yield* fails(pool.run(tasks.echo, club), circular)

    // A cycle that is complete by then does no harm.
    const loop: Record<string, unknown> = { id: 1 }
    loop.self = { loop }
    const [, snapshot] = (yield* pool.run(tasks.echo, [loop, new Snapshot(loop)])) as [unknown, Snapshot]
    assert.deepEqual(snapshot.keys, ["id", "self"])
  }),

  spec("a conversion that fails, or gives no instance, fails its call", {}, function* ({ pool }) {
    const echo = (fault: Fragile["fault"]) => pool.run(tasks.echo, { part: new Fragile(fault) })
    yield* fails(echo("encode"), { _tag: "TransferError", path: "input.part", message: /no encoding/ })
    yield* fails(echo("decode"), { _tag: "TransferError", path: "input", message: /no decoding/ })
    yield* fails(echo("other"), { _tag: "TransferError", message: /`decode` of Fragile gave no instance/ })

    const wrong = [
      ...[Cart, [undefined], [cartOf()], [() => {}]].map(
        (classes) => () => Task.make("a:b", "wrong", () => {}, { classes: classes as never })
      ),
      () => Task.carry({} as never, { encode: String, decode: Object }),
      () => Task.carry(Money, { encode: String } as never)
    ]
    for (const act of wrong) assert.throws(act, { _tag: "InvalidArgument" })
  })
]
