// What a later Effect might change, done to this one before its first value crosses: that costs an error, and no more.
import { expect, it } from "vitest"
import { node, projectWith } from "../../../test-support/process.js"

const MAIN = `
import * as Task from "@effect-pal/core/Task"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as TestPal from "@effect-pal/testkit/TestPal"
import * as BigDecimal from "effect/BigDecimal"
import * as Chunk from "effect/Chunk"
import * as Data from "effect/Data"
import * as DateTime from "effect/DateTime"
import * as Effect from "effect/Effect"
import * as Equal from "effect/Equal"
import * as Option from "effect/Option"

const prototypeOf = Object.getPrototypeOf
const own = (object, key, value) => Object.defineProperty(object, key, { value, enumerable: true, writable: true })

// A field has another name.
const epoch = Option.getOrThrow(DateTime.make(0))
const millis = Object.keys(epoch).find((key) => epoch[key] === 0)
Object.defineProperty(prototypeOf(epoch), millis, { set(value) { own(this, "instant", value) } })
// There is a new field, which most values leave at its default.
Object.defineProperty(prototypeOf(BigDecimal.make(1n, 0)), "scale", {
  set(value) { own(own(this, "scale", value), "unit", undefined) }
})
// A type has another id.
const some = prototypeOf(Option.some(1))
const isNamed = typeof Equal.symbol === "string"
some[isNamed ? "~effect/Maybe" : Symbol.for("effect/Maybe")] = true
// A type is built on another.
const sorted = Object.create(Chunk.make(1))
Object.setPrototypeOf(sorted, Object.create(Chunk.make(1), { [isNamed ? "~effect/Sorted" : Symbol.for("effect/Sorted")]: {} }))
// A base class has a new member.
class Key extends Data.Class {}
Data.Class.prototype.describe = () => "a key"

const values = {
  renamed: Option.getOrThrow(DateTime.make(1)),
  atDefault: BigDecimal.make(15n, 1),
  withNewField: Object.assign(BigDecimal.make(15n, 1), { unit: "EUR" }),
  withNewId: Option.some(1),
  builtOn: sorted,
  withNewMember: new Key({ id: 1 }),
  unchanged: Chunk.make(1, 2)
}

const echo = Task.make(import.meta.url, "echo", (value) => value)
const outcomes = {}
for (const [name, sent] of Object.entries(values)) {
  outcomes[name] = await Effect.flatMap(Threadpool, (pool) => pool.run(echo, [sent])).pipe(
    Effect.match({ onSuccess: ([value]) => Equal.equals(value, sent), onFailure: ({ message }) => message }),
    Effect.provide(TestPal.layer()),
    Effect.runPromise
  )
}
console.log(JSON.stringify(outcomes))`

it("a type that Effect has changed arrives equal, or is refused", async () => {
  const { code, stderr, stdout } = await node(projectWith({ "main.js": MAIN }), "main.js")
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" })
  expect(JSON.parse(stdout)).toEqual({
    renamed: expect.stringMatching(/input\[0\].*DateTime, which this version of Effect has changed/),
    atDefault: true,
    withNewField: expect.stringMatching(/input\[0\].*BigDecimal, which this version of Effect has changed/),
    withNewId: true,
    builtOn: expect.stringMatching(/input\[0\].*Effect's Sorted/),
    withNewMember: expect.toSatisfy((outcome) => outcome === true || /input\[0\].*`describe`/.test(outcome)),
    unchanged: true
  })
})
