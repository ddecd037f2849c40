/**
 * Effect's data types that cross threads, and how. The codec refuses every other type of Effect's.
 *
 * A value is told by its type id and read through Effect's public functions, so it may come from another copy of Effect.
 */
import * as BigDecimal from "effect/BigDecimal"
import * as Cause from "effect/Cause"
import * as Chunk from "effect/Chunk"
import * as ConfigError from "effect/ConfigError"
import * as Cron from "effect/Cron"
import * as Data from "effect/Data"
import * as DateTime from "effect/DateTime"
import * as Duration from "effect/Duration"
import * as Either from "effect/Either"
import * as Equal from "effect/Equal"
import * as Exit from "effect/Exit"
import * as FiberId from "effect/FiberId"
import * as HashMap from "effect/HashMap"
import * as HashSet from "effect/HashSet"
import * as List from "effect/List"
import * as LogLevel from "effect/LogLevel"
import * as MutableHashMap from "effect/MutableHashMap"
import * as MutableHashSet from "effect/MutableHashSet"
import * as MutableRef from "effect/MutableRef"
import * as Option from "effect/Option"
import * as ParseResult from "effect/ParseResult"
import * as Redacted from "effect/Redacted"
import * as Request from "effect/Request"
import * as Runtime from "effect/Runtime"
import * as Scheduler from "effect/Scheduler"
import * as SchemaAST from "effect/SchemaAST"
import type { DataType, DataTypes, RebuiltType, RestoredType } from "../backends/EffectDataTypes.js"
import { EFFECT } from "../mechanisms/base/effect3/marks.js"
import { Refusal } from "../mechanisms/codec/Refusal.js"
import { typeIdsOf } from "../mechanisms/codec/typeIds.js"
import { Handle } from "../mechanisms/memory/Handle.js"
import * as Table from "../services/tasks/dataTable.js"
import type { LateTypes } from "./lateTypes.js"

const { hashedMap, hashedSet, scalar, sequence } = Table

/** A failure under a span is wrapped in a Proxy that names the span. */
const withFields = (keys: ReadonlyArray<string>, make: Table.Make): RebuiltType =>
  Table.withFields(keys, make, Cause.originalError)

/** Whether a key is still equal to itself once its class is gone. */
const keepsEquality = (key: unknown): boolean => {
  if (!Equal.isEqual(key) || key instanceof Handle) return true
  const prototype = Object.getPrototypeOf(key)
  const type = effectTypes.all[effectTypes.indexOf(key, prototype)]
  // One of Effect's that cannot cross is refused by name when its turn comes.
  if (type === undefined) return typeIdsOf(key, prototype).length > 0
  if ("split" in type) return type.split(key as never).every(keepsEquality)
  return !overridesEqual(prototype) && Object.values(key).every(keepsEquality)
}

/** Data's own `Equal` is on a prototype that is no class, or on that of `YieldableError`. */
const overridesEqual = (prototype: object): boolean =>
  Object.hasOwn(prototype, Equal.symbol)
    ? Object.hasOwn(prototype, "constructor") && !Object.hasOwn(prototype, EFFECT)
    : overridesEqual(Object.getPrototypeOf(prototype))

const checkKey = (key: unknown): unknown => {
  if (keepsEquality(key)) return key
  throw Refusal.ofEffect("HashMap", "it has a key whose class has an Equal of its own, and classes do not cross")
}

const redacted: RebuiltType = {
  split: (value: Redacted.Redacted<unknown>) => Option.toArray(Option.liftThrowable(Redacted.value)(value)),
  join(parts) {
    const value = Redacted.make(parts[0])
    if (parts.length === 0) Redacted.unsafeWipe(value)
    return value
  },
  step: () => "",
  isSecret: true
}

const duration = scalar(
  ({ value }: Duration.Duration) => [
    value._tag === "Millis" ? value.millis : value._tag === "Nanos" ? value.nanos : Number.POSITIVE_INFINITY
  ],
  Duration.decode
)

const cron = scalar((value: Cron.Cron) => {
  const { days, hours, minutes, months, seconds, tz, weekdays } = value
  // `and` says how days and weekdays combine. Cron's types leave it out, and its `Equal` compares it.
  const and = Reflect.get(value, "and")
  return [{ and, days, hours, minutes, months, seconds, weekdays, tz: Option.getOrUndefined(tz) }]
}, Cron.make)

/** The delimiter of its path shows only in its text. */
const configError = (keys: ReadonlyArray<string>, make: Table.Make): RebuiltType => ({
  ...withFields(keys, make),
  split(error: Record<string, unknown>) {
    const pathDelim = String(Object.create(error, { path: { value: ["\0", "\0"] } })).split("\0")[1]
    return [...keys.map((key) => error[key]), { pathDelim }]
  }
})

/** `ownId` is for a type that keeps its id on each instance. */
const restored = (prototype: object, ownId?: string): RestoredType => ({
  restore(value) {
    Object.setPrototypeOf(value, prototype)
    if (ownId === undefined) return
    const id = Symbol.for(`effect/${ownId}`)
    Object.assign(value, { [id]: id })
  }
})

/** The Schema in its issue has lost its functions, so its text comes from the message that was sent. */
const parseErrorPrototype: object = Object.create(ParseResult.ParseError.prototype, {
  toString: {
    value(this: Error) {
      return this.message
    }
  }
})

/** `Data.Error` prints the arguments of its constructor, which an error that arrives never had. */
const yieldablePrototype: object = Object.create(Data.Error.prototype, {
  toJSON: { value: Cause.YieldableError.prototype.toJSON }
})

/** The types that are plain objects with a type id. */
const PLAIN_IDS = [
  "Channel/ChannelException",
  "Encoding/errors/Decode",
  "Encoding/errors/Encode",
  "ScheduleInterval",
  "ScheduleIntervals"
]

/** By type id, and after a space the tag of a variant. */
const types: Readonly<Record<string, DataType>> = {
  "Option Some": withFields(["value"], Option.some),
  "Option None": withFields([], Option.none),
  "Either Left": withFields(["left"], Either.left),
  "Either Right": withFields(["right"], Either.right),
  "Effect Success": withFields(["value"], Exit.succeed),
  "Effect Failure": withFields(["cause"], Exit.failCause),
  "Cause Empty": withFields([], () => Cause.empty),
  "Cause Fail": withFields(["error"], Cause.fail),
  "Cause Die": withFields(["defect"], Cause.die),
  "Cause Interrupt": withFields(["fiberId"], Cause.interrupt),
  "Cause Sequential": withFields(["left", "right"], Cause.sequential),
  "Cause Parallel": withFields(["left", "right"], Cause.parallel),
  "FiberId None": withFields([], () => FiberId.none),
  "FiberId Runtime": withFields(["id", "startTimeMillis"], FiberId.runtime),
  "FiberId Composite": withFields(["left", "right"], FiberId.composite),

  Chunk: sequence(Chunk.unsafeFromArray),
  List: sequence(List.fromIterable),
  HashMap: hashedMap(HashMap.fromIterable, checkKey),
  HashSet: hashedSet(HashSet.fromIterable, checkKey),
  MutableHashMap: hashedMap(MutableHashMap.fromIterable, checkKey),
  MutableHashSet: hashedSet(MutableHashSet.fromIterable, checkKey),
  MutableRef: withFields(["current"], MutableRef.make),

  Duration: duration,
  "DateTime Utc": withFields(["epochMillis"], DateTime.unsafeMake),
  "DateTime Zoned": withFields(["epochMillis", "zone"], (millis: number, zone: DateTime.TimeZone) =>
    DateTime.setZone(DateTime.unsafeMake(millis), zone)
  ),
  "DateTime/TimeZone Offset": withFields(["offset"], DateTime.zoneMakeOffset),
  "DateTime/TimeZone Named": withFields(["id"], DateTime.zoneUnsafeMakeNamed),
  Cron: cron,
  BigDecimal: withFields(["value", "scale"], BigDecimal.make),
  Redacted: redacted,
  LogLevel: withFields(["_tag"], LogLevel.fromLiteral),

  Struct: restored(Data.Class.prototype),
  Tuple: restored(Object.getPrototypeOf(Data.tuple())),
  Request: restored(Request.Class.prototype),
  ...Object.fromEntries(PLAIN_IDS.map((id) => [id, restored(Object.prototype, id)])),

  YieldableError: restored(yieldablePrototype),
  "Cause/errors/ExceededCapacityException": restored(Cause.ExceededCapacityException.prototype),
  "Cause/errors/IllegalArgument": restored(Cause.IllegalArgumentException.prototype),
  "Cause/errors/InterruptedException": restored(Cause.InterruptedException.prototype),
  "Cause/errors/NoSuchElement": restored(Cause.NoSuchElementException.prototype),
  "Cause/errors/RuntimeException": restored(Cause.RuntimeException.prototype),
  "Cause/errors/Timeout": restored(Cause.TimeoutException.prototype),
  "Cause/errors/UnknownException": restored(Cause.UnknownException.prototype),
  "Cron/errors/ParseError": restored(Cron.ParseError.prototype, "Cron/errors/ParseError"),
  "Schema/ParseErrorTypeId": restored(parseErrorPrototype, "Schema/ParseErrorTypeId"),
  "Runtime/FiberFailure": scalar(
    (failure: Runtime.FiberFailure) => [failure[Runtime.FiberFailureCauseId]],
    Runtime.makeFiberFailure
  ),
  "ConfigError And": withFields(["left", "right"], ConfigError.And),
  "ConfigError Or": withFields(["left", "right"], ConfigError.Or),
  "ConfigError InvalidData": configError(["path", "message"], ConfigError.InvalidData),
  "ConfigError MissingData": configError(["path", "message"], ConfigError.MissingData),
  "ConfigError Unsupported": configError(["path", "message"], ConfigError.Unsupported),
  "ConfigError SourceUnavailable": configError(["path", "message", "cause"], ConfigError.SourceUnavailable)
}

const indexes = Table.indexTypes(types)
const indexOfName = (name: string): number => indexes.get(name) as number

/** `Data`'s prototype has no type id. It is the one that has `Equal` and `Hash` and nothing else, not even a constructor. */
const isStructural = (prototype: object | null): boolean => {
  if (prototype === null) return false
  const isBase = Object.hasOwn(prototype, Equal.symbol) && Reflect.ownKeys(prototype).length === 2
  return (isBase && !Object.hasOwn(prototype, "constructor")) || isStructural(Object.getPrototypeOf(prototype))
}

const classify = (value: object, prototype: object): Table.Found => {
  const [id] = typeIdsOf(value, prototype)
  // A Secret is a Redacted with more to it.
  if (id === "Redacted" && typeIdsOf(value, prototype).includes("Secret")) return -1
  if (id !== undefined) return indexes.get(id) ?? -1
  if (value instanceof Error) return EFFECT in value ? indexOfName("YieldableError") : -1
  return isStructural(prototype) ? indexOfName(Array.isArray(value) ? "Tuple" : "Struct") : -1
}

const classes = new WeakMap<object, Table.Found>()

const plainIds = PLAIN_IDS.map((id) => ({ symbol: Symbol.for(`effect/${id}`), index: indexOfName(id) }))

const isLogLevel = ({ _tag, label, pipe }: LogLevel.LogLevel): boolean =>
  typeof pipe === "function" && LogLevel.allLevels.some((level) => level._tag === _tag && level.label === label)

export const effectTypes: DataTypes = {
  all: Object.values(types),

  indexOf(value, prototype) {
    let found = classes.get(prototype)
    if (found === undefined) {
      found = classify(value, prototype)
      classes.set(prototype, found)
    }
    if (typeof found === "number") return found
    const { _op, _tag } = value as { _op?: unknown; _tag?: unknown }
    return found.get(_op ?? _tag) ?? -1
  },

  // Looking for symbols on every plain object would cost as much as sending it.
  indexOfPlain(value, firstKey) {
    if (firstKey !== "_tag" && firstKey !== "startMillis" && firstKey !== "intervals") return -1
    if ("syslog" in value && isLogLevel(value as LogLevel.LogLevel)) return indexOfName("LogLevel")
    return plainIds.find(({ symbol }) => symbol in value)?.index ?? -1
  },

  unmarked: Table.classesOf({ SchemaAST, Scheduler }),

  loadLateTypes: () => undefined
}

export const provideLateTypes = (_types: LateTypes): void => {}

/** `Option.none()` is one object for all, so it would pass for the input whenever a handler made a None of its own. */
export const unshared = (input: unknown): unknown =>
  input === Option.none() ? Object.create(Object.getPrototypeOf(input)) : input
