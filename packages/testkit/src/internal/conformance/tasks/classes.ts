/** Classes, and tasks that name them. */
import * as Task from "@effect-pal/core/Task"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import * as Equal from "effect/Equal"
import * as Hash from "effect/Hash"
import * as HashMap from "effect/HashMap"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"

const url = import.meta.url

export class Money {
  readonly #cents: bigint
  constructor(cents: bigint) {
    this.#cents = cents
  }
  get cents(): bigint {
    return this.#cents
  }
}

export class Cart {
  owner: unknown = undefined
  constructor(readonly prices: Array<Money>) {}
  get total(): bigint {
    return this.prices.reduce((sum, { cents }) => sum + cents, 0n)
  }
}

export class Tally extends Map<string, number> {
  unit = "apples"
  get sum(): number {
    return [...this.values()].reduce((sum, count) => sum + count, 0)
  }
  override *[Symbol.iterator](): MapIterator<[string, number]> {
    yield ["sum", this.sum]
  }
}

export class Stack extends Array<unknown> {
  get top(): unknown {
    return this.at(-1)
  }
}

const SkuBase: new (fields: { readonly code: string }) => { readonly code: string } = Data.Class<{ code: string }>

export class Sku extends SkuBase {
  get shelf(): string {
    return this.code[0]
  }
}

const ErrorBase: new (fields: { readonly cart: Cart }) => Error & { readonly cart: Cart } = Data.TaggedError(
  "TooDear"
)<{ cart: Cart }>

export class TooDear extends ErrorBase {
  over(limit: bigint): bigint {
    return this.cart.total - limit
  }
}

export class Secretive {
  readonly #secret = 1
  readonly shown = 2
  tell(): number {
    return this.#secret
  }
}

export class Fragile {
  constructor(readonly fault: "encode" | "decode" | "other") {}
}

export class Suit {
  static readonly HEARTS: Suit = new Suit("hearts")
  static readonly SPADES: Suit = new Suit("spades")
  static latest: Suit = new Suit("none")
  readonly style: { readonly of: Suit } = { of: this }
  constructor(public name: string) {}
  get isRed(): boolean {
    return this === Suit.HEARTS
  }
}

/** It copies what it is given, so that must be complete. */
export class Snapshot {
  readonly #keys: Array<string>
  constructor(readonly of: object) {
    this.#keys = Object.keys(of)
  }
  get keys(): Array<string> {
    return this.#keys
  }
}

/** Its hash reads its owner. */
export class Member {
  constructor(readonly owner: { id?: number }) {}
}

Object.assign(Member.prototype, {
  [Equal.symbol](this: Member, that: unknown) {
    return that instanceof Member && that.owner.id === this.owner.id
  },
  [Hash.symbol](this: Member) {
    return this.owner.id ?? 0
  }
})

const balances = new WeakMap<object, { cents: number }>()
const own = (account: object) => {
  const balance = balances.get(account) ?? { cents: 0 }
  balances.set(account, balance)
  return balance
}

export class Account {
  get cents(): number {
    return own(this).cents
  }
}

export class Wallet {
  get cents(): number {
    const { cents } = own(this)
    return cents
  }
  add(cents: number): this {
    Object.assign(own(this), { cents })
    return this
  }
}

const snapshot = Task.carry(Snapshot, { encode: ({ of }) => of, decode: (of) => new Snapshot(of) })

const money = Task.carry(Money, { encode: ({ cents }) => cents, decode: (cents) => new Money(cents) })

const fail = (message: string): never => {
  throw new Error(message)
}

const fragile = Task.carry(Fragile, {
  encode: ({ fault }) => (fault === "encode" ? fail("no encoding") : fault),
  decode: (fault) => (fault === "decode" ? fail("no decoding") : { fault })
})

const options = {
  classes: [Cart, money, Tally, Stack, Sku, TooDear, Secretive, fragile, Suit, snapshot, Member, Account, Wallet]
}

export const echo: Task.Task<unknown, unknown> = Task.make(url, "echo", (value: unknown) => value, options)

export const totals: Task.Task<Map<string, Array<Cart>>, Array<Money>> = Task.make(
  url,
  "totals",
  (carts: Map<string, Array<Cart>>) => [...carts.values()].flat().map(({ total }) => new Money(total)),
  options
)

export const shelves: Task.Task<HashMap.HashMap<Sku, Sku>, string> = Task.make(
  url,
  "shelves",
  (map: HashMap.HashMap<Sku, Sku>) => Option.getOrThrow(HashMap.get(map, new Sku({ code: "a1" }))).shelf,
  options
)

export const streams: Task.StreamTask<Array<unknown>, unknown> = Task.make(
  url,
  "streams",
  (values: Array<unknown>) => Stream.fromIterable(values),
  options
)

const decline = (cents: bigint) => Effect.fail(new TooDear({ cart: new Cart([new Money(cents)]) }))

export const declines: Task.Task<bigint, never, TooDear> = Task.make(url, "declines", decline, options)

export const throws: Task.Task<bigint, never> = Task.make(
  url,
  "throws",
  (cents: bigint) => Effect.orDie(decline(cents)),
  options
)

export const failsSecretively: Task.Task<void, never, unknown> = Task.make(
  url,
  "failsSecretively",
  () => Effect.fail(Object.assign(new Error("no"), { by: new Secretive() })),
  options
)

export const failsWith: Task.Task<"encode" | "unlisted", never, unknown> = Task.make(
  url,
  "failsWith",
  (fault: "encode" | "unlisted") =>
    Effect.fail(
      fault === "encode"
        ? Object.assign(new Error("no"), { part: new Fragile(fault) })
        : new TooDear({ cart: new (class Gift extends Cart {})([]) })
    ),
  options
)

export const isRed: Task.Task<Suit, boolean> = Task.make(url, "isRed", (suit: Suit) => suit.isRed, options)

export const renamesLatest: Task.Task<string, Suit> = Task.make(
  url,
  "renamesLatest",
  (name: string) => Object.assign(Suit.latest, { name }),
  options
)

// These name no class.

export const declinesUnlisted: Task.Task<bigint, never, TooDear> = Task.make(url, "declinesUnlisted", decline)

export const makesCart: Task.Task<void, unknown> = Task.make(url, "makesCart", () => ({ carts: [new Cart([])] }))
