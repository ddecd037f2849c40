/**
 * Effect's data types that cross threads, and how. The codec refuses every other type of Effect's.
 *
 * A value is told by samples, as `TypeTable` says, and read through its public fields, so it may come from
 * another copy of Effect.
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
import { EFFECT } from "#twin/base/marks.js"
import type { Classes } from "../backends/Definition.js"
import type { DataTypes, RebuiltType, RestoredType } from "../backends/EffectDataTypes.js"
import * as Table from "../effect/dataTable.js"
import { like, type Row, TypeTable } from "../effect/TypeTable.js"
import { Refusal } from "../mechanisms/codec/Refusal.js"
import { typeIdsOf } from "../mechanisms/codec/typeIds.js"
import { Handle } from "../mechanisms/memory/Handle.js"
import type { LateTypes } from "./lateTypes.js"

const { hashedMap, hashedSet, restored, sampled, scalar, sequence } = Table

/** A failure under a span is wrapped in a Proxy that names the span. */
const withFields = (
  keys: ReadonlyArray<string>,
  make: Table.Make,
  derived?: ReadonlyArray<string>
): RebuiltType & Row => Table.withFields(keys, make, derived, Cause.originalError)

/** Whether a key is still equal to itself once its class is gone. */
const keepsEquality = (key: unknown, classes: Classes | undefined): boolean => {
  if (!Equal.isEqual(key) || key instanceof Handle) return true
  const prototype = Object.getPrototypeOf(key)
  const keep = (parts: ReadonlyArray<unknown>) => parts.every((part) => keepsEquality(part, classes))
  if (classes?.indexes.has(prototype)) return true

  const type = effectTypes.all[effectTypes.indexOf(key, prototype)]
  // One of Effect's that cannot cross is refused by name when its turn comes.
  if (type === undefined) return typeIdsOf(key, prototype).length > 0
  if ("split" in type) return keep(type.split(key as never, classes))
  return !overridesEqual(prototype) && keep(Object.values(key))
}

/** Data's own `Equal` is on a prototype that is no class, or on that of `YieldableError`. */
const overridesEqual = (prototype: object): boolean =>
  Object.hasOwn(prototype, Equal.symbol)
    ? Object.hasOwn(prototype, "constructor") && !Object.hasOwn(prototype, EFFECT)
    : overridesEqual(Object.getPrototypeOf(prototype))

const checkKey: Table.CheckKey = (key, _collection, classes) => {
  if (keepsEquality(key, classes)) return key
  throw Refusal.ofEffect(
    "HashMap",
    "it has a key whose class has an Equal of its own; name that in the task's `classes`"
  )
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
  ["value"],
  ({ value }: Duration.Duration) => [
    value._tag === "Millis" ? value.millis : value._tag === "Nanos" ? value.nanos : Number.POSITIVE_INFINITY
  ],
  Duration.decode
)

const CRON_FIELDS = "seconds minutes hours days months weekdays and tz first last next prev".split(" ")

const cron = scalar(
  CRON_FIELDS,
  (value: Cron.Cron) => {
    const { days, hours, minutes, months, seconds, tz, weekdays } = value
    // `and` says how days and weekdays combine. Cron's types leave it out, and its `Equal` compares it.
    const and = Reflect.get(value, "and")
    return [{ and, days, hours, minutes, months, seconds, weekdays, tz: Option.getOrUndefined(tz) }]
  },
  Cron.make
)

/** The delimiter of its path shows only in its text. */
const configError = (keys: ReadonlyArray<string>, make: Table.Make): RebuiltType & Row => ({
  ...withFields(keys, make),
  split(error: Record<string, unknown>) {
    const pathDelim = String(Object.create(error, { path: { value: ["\0", "\0"] } })).split("\0")[1]
    return [...keys.map((key) => error[key]), { pathDelim }]
  }
})

/** For a type that keeps its id on each instance. */
const withOwnId = (ownId: string, type: RestoredType): RestoredType => ({
  ...type,
  restore(value, extras) {
    type.restore(value, extras)
    const id = Symbol.for(`effect/${ownId}`)
    Object.assign(value, { [id]: id })
  }
})

const yieldable = (prototype: object): RestoredType => Table.yieldable(() => prototype)

const exception = (Class: new (message: string) => Error): Row =>
  sampled(yieldable(Class.prototype), () => new Class("why"))

const instances = restored(Request.Class.prototype)

/** A `Schema.TaggedRequest` has getters for its Schemas, which only its class is asked for. */
const request: RestoredType = {
  ...instances,
  losses: (prototype) =>
    instances.losses(prototype).filter(({ key }) => !String(key).startsWith("Symbol(effect/Schema/"))
}

/** The Schema in its issue has lost its functions, so its text comes from the message that was sent. */
const parseErrorPrototype: object = Object.create(ParseResult.ParseError.prototype, {
  toString: {
    value(this: Error) {
      return this.message
    }
  }
})

/** The types that are plain objects with a type id. */
const PLAIN_IDS = [
  "Channel/ChannelException",
  "Encoding/errors/Decode",
  "Encoding/errors/Encode",
  "ScheduleInterval",
  "ScheduleIntervals"
]

const EXIT_FIELDS = ["effect_instruction_i0", "effect_instruction_i1", "effect_instruction_i2", "trace"]
const fiberId = () => FiberId.runtime(1, 2)
const missing = () => ConfigError.MissingData(["a", "b"], "why", { pathDelim: "_" })

/** Those that are used most, and whose samples are cheap, come first. */
const table = new TypeTable({
  "Option Some": sampled(withFields(["value"], Option.some), () => Option.some(1)),
  "Option None": sampled(withFields([], Option.none), Option.none),
  "Either Left": sampled(withFields(["left"], Either.left), () => Either.left(1)),
  "Either Right": sampled(withFields(["right"], Either.right), () => Either.right(1)),
  "Exit Success": sampled(withFields(["value"], Exit.succeed, EXIT_FIELDS), () => Exit.succeed(1)),
  "Exit Failure": sampled(withFields(["cause"], Exit.failCause, EXIT_FIELDS), () => Exit.fail(1)),
  "Cause Empty": sampled(
    withFields([], () => Cause.empty),
    () => Cause.empty
  ),
  "Cause Fail": sampled(withFields(["error"], Cause.fail), () => Cause.fail(1)),
  "Cause Die": sampled(withFields(["defect"], Cause.die), () => Cause.die(1)),
  "Cause Interrupt": sampled(withFields(["fiberId"], Cause.interrupt), () => Cause.interrupt(fiberId())),
  "Cause Sequential": sampled(withFields(["left", "right"], Cause.sequential), () =>
    Cause.sequential(Cause.fail(1), Cause.die(2))
  ),
  "Cause Parallel": sampled(withFields(["left", "right"], Cause.parallel), () =>
    Cause.parallel(Cause.fail(1), Cause.die(2))
  ),
  "FiberId None": sampled(
    withFields([], () => FiberId.none),
    () => FiberId.none
  ),
  "FiberId Runtime": sampled(withFields(["id", "startTimeMillis"], FiberId.runtime), fiberId),
  "FiberId Composite": sampled(withFields(["left", "right"], FiberId.composite, ["_hash"]), () =>
    FiberId.composite(fiberId(), FiberId.runtime(3, 4))
  ),

  Chunk: sampled(sequence(Chunk.unsafeFromArray), () => Chunk.make(1, 2)),
  List: sampled(sequence(List.fromIterable), () => List.make(1, 2), List.nil),
  HashMap: sampled(hashedMap(HashMap.fromIterable, checkKey), () => HashMap.make([1, 2])),
  HashSet: sampled(hashedSet(HashSet.fromIterable, checkKey), () => HashSet.make(1)),
  MutableHashMap: sampled(hashedMap(MutableHashMap.fromIterable, checkKey), () => MutableHashMap.make([1, 2])),
  MutableHashSet: sampled(hashedSet(MutableHashSet.fromIterable, checkKey), () => MutableHashSet.make(1)),
  MutableRef: sampled(withFields(["current"], MutableRef.make), () => MutableRef.make(1)),

  Duration: sampled(
    duration,
    () => Duration.millis(2),
    () => Duration.nanos(2n),
    () => Duration.infinity
  ),
  "DateTime Utc": sampled(withFields(["epochMillis"], DateTime.unsafeMake), () => DateTime.unsafeMake(5)),
  "DateTime Zoned": sampled(
    withFields(["epochMillis", "zone"], (millis: number, zone: DateTime.TimeZone) =>
      DateTime.setZone(DateTime.unsafeMake(millis), zone)
    ),
    () => DateTime.setZoneOffset(DateTime.unsafeMake(5), 60_000)
  ),
  "TimeZone Offset": sampled(withFields(["offset"], DateTime.zoneMakeOffset), () => DateTime.zoneMakeOffset(60_000)),
  BigDecimal: sampled(withFields(["value", "scale"], BigDecimal.make, ["normalized"]), () => BigDecimal.make(15n, 2)),
  Redacted: sampled(redacted, () => Redacted.make(1)),
  LogLevel: withFields(["_tag"], LogLevel.fromLiteral),

  Struct: { ...restored(Data.Class.prototype), recognises: like(Data.struct({})) },
  Tuple: { ...restored(Object.getPrototypeOf(Data.tuple())), recognises: like(Data.tuple()) },
  Request: sampled(request, () => Request.of()({})),
  ...Object.fromEntries(PLAIN_IDS.map((id) => [id, withOwnId(id, restored(Object.prototype))])),

  YieldableError: {
    ...yieldable(Data.Error.prototype),
    recognises: (value, ids) => ids.length === 0 && value instanceof Error && EFFECT in value
  },
  ExceededCapacityException: exception(Cause.ExceededCapacityException),
  IllegalArgumentException: exception(Cause.IllegalArgumentException),
  InterruptedException: exception(Cause.InterruptedException),
  NoSuchElementException: exception(Cause.NoSuchElementException),
  RuntimeException: exception(Cause.RuntimeException),
  TimeoutException: exception(Cause.TimeoutException),
  UnknownException: exception(Cause.UnknownException),
  CronParseError: sampled(
    withOwnId("Cron/errors/ParseError", yieldable(Cron.ParseError.prototype)),
    () => new Cron.ParseError({ message: "why" })
  ),
  ParseError: sampled(withOwnId("Schema/ParseErrorTypeId", yieldable(parseErrorPrototype)), () =>
    ParseResult.parseError(new ParseResult.Unexpected(1))
  ),
  FiberFailure: sampled(
    scalar(
      ["name"],
      (failure: Runtime.FiberFailure) => [failure[Runtime.FiberFailureCauseId]],
      Runtime.makeFiberFailure
    ),
    () => Runtime.makeFiberFailure(Cause.fail(1))
  ),
  "ConfigError And": sampled(withFields(["left", "right"], ConfigError.And), () =>
    ConfigError.And(missing(), missing())
  ),
  "ConfigError Or": sampled(withFields(["left", "right"], ConfigError.Or), () => ConfigError.Or(missing(), missing())),
  "ConfigError InvalidData": sampled(configError(["path", "message"], ConfigError.InvalidData), () =>
    ConfigError.InvalidData(["a"], "why")
  ),
  "ConfigError MissingData": sampled(configError(["path", "message"], ConfigError.MissingData), missing),
  "ConfigError Unsupported": sampled(configError(["path", "message"], ConfigError.Unsupported), () =>
    ConfigError.Unsupported(["a"], "why")
  ),
  "ConfigError SourceUnavailable": sampled(
    configError(["path", "message", "cause"], ConfigError.SourceUnavailable),
    () => ConfigError.SourceUnavailable(["a"], "why", Cause.fail(1))
  ),

  Cron: sampled(cron, () => Cron.unsafeParse("1 2 3 4 5 6")),
  // Its sample loads the time zones.
  "TimeZone Named": sampled(withFields(["id"], DateTime.zoneUnsafeMakeNamed, ["format"]), () =>
    DateTime.zoneUnsafeMakeNamed("UTC")
  )
})

const plainIds = PLAIN_IDS.map((id) => ({ symbol: Symbol.for(`effect/${id}`), index: table.indexOfName(id) }))

const isLogLevel = ({ _tag, label, pipe }: LogLevel.LogLevel): boolean =>
  typeof pipe === "function" && LogLevel.allLevels.some((level) => level._tag === _tag && level.label === label)

export const effectTypes: DataTypes = {
  all: table.all,

  indexOf: (value, prototype) => table.indexOf(value, prototype),

  // Looking for symbols on every plain object would cost as much as sending it.
  indexOfPlain(value, firstKey) {
    if (firstKey !== "_tag" && firstKey !== "startMillis" && firstKey !== "intervals") return -1
    if ("syslog" in value && isLogLevel(value as LogLevel.LogLevel)) return table.indexOfName("LogLevel")
    return plainIds.find(({ symbol }) => symbol in value)?.index ?? -1
  },

  loadLateTypes: () => undefined
}

export const provideLateTypes = (_types: LateTypes): void => {}

/** `Option.none()` is one object for all, so it would pass for the input whenever a handler made a None of its own. */
export const unshared = (input: unknown): unknown =>
  input === Option.none() ? Object.create(Object.getPrototypeOf(input)) : input
