/**
 * Effect's data types that cross threads, and how. The codec refuses every other type of Effect's.
 *
 * A value is told by its type id and read through its public fields, so it may come from another copy of Effect.
 *
 * `Equal` compares an object that has no `Equal` of its own by all its members, hidden and inherited ones too. So a
 * class's instance is equal to its copy only if those cross as well. A method cannot, and each `Schema.Class` has a
 * `toString` of its own.
 */
import * as BigDecimal from "effect/BigDecimal"
import * as Brand from "effect/Brand"
import * as Cause from "effect/Cause"
import * as Chunk from "effect/Chunk"
import * as ConfigProvider from "effect/ConfigProvider"
import * as Context from "effect/Context"
import * as Cron from "effect/Cron"
import * as Data from "effect/Data"
import * as DateTime from "effect/DateTime"
import * as Duration from "effect/Duration"
import * as Equal from "effect/Equal"
import * as Exit from "effect/Exit"
import * as Formatter from "effect/Formatter"
import * as Glob from "effect/Glob"
import * as HashMap from "effect/HashMap"
import * as HashSet from "effect/HashSet"
import * as MutableHashMap from "effect/MutableHashMap"
import * as MutableHashSet from "effect/MutableHashSet"
import * as MutableRef from "effect/MutableRef"
import * as Option from "effect/Option"
import * as PlatformError from "effect/PlatformError"
import * as Rational from "effect/Rational"
import * as Redacted from "effect/Redacted"
import type * as References from "effect/References"
import * as Request from "effect/Request"
import * as Result from "effect/Result"
import * as Scheduler from "effect/Scheduler"
import * as SchemaAST from "effect/SchemaAST"
import * as SchemaIssue from "effect/SchemaIssue"
import * as SemVer from "effect/SemVer"
import * as SemVerRange from "effect/SemVerRange"
import * as Tracer from "effect/Tracer"
import type { DataType, DataTypes, RebuiltType, RestoredType } from "../backends/EffectDataTypes.js"
import { EFFECT } from "../mechanisms/base/effect4/marks.js"
import { isPalError } from "../mechanisms/base/errorClasses.js"
import { errorClasses, textClasses } from "../mechanisms/codec/format.js"
import { fieldOrDescription } from "../mechanisms/codec/instances.js"
import { Refusal } from "../mechanisms/codec/Refusal.js"
import { typeIdsOf } from "../mechanisms/codec/typeIds.js"
import { Handle } from "../mechanisms/memory/Handle.js"
import { SyncObject } from "../mechanisms/sync/SyncObject.js"
import * as Table from "../services/tasks/dataTable.js"
import type { LateTypes } from "./lateTypes.js"

const { hashedMap, hashedSet, scalar, sequence, withFields } = Table

/** A prototype and those that it inherits from, up to the first that `isEnd` accepts. */
const chainOf = (prototype: object | null, isEnd: (level: object) => boolean = () => false): Array<object> =>
  prototype === null || isEnd(prototype) ? [] : [prototype, ...chainOf(Object.getPrototypeOf(prototype), isEnd)]

// Late types

/** For when the classes cannot be loaded, or the process is exiting. Such an error has its tag, fields and message. */
const standIns: LateTypes = {
  schemaErrorPrototype: Data.Error.prototype,
  configError: (cause) => Object.assign(new Error(String(cause)), { _tag: "ConfigError", name: "ConfigError", cause })
}

let late = standIns

export const provideLateTypes = (types: LateTypes): void => {
  late = types
}

// Classes

/** The prototypes that a value can still have when it arrives. The table adds its own. */
const arriving = new WeakSet<object>(
  [Object, Array, Map, Set, Date, RegExp, ArrayBuffer, ...errorClasses, ...textClasses].map((Class) => Class.prototype)
)

const restored = (prototype: object): RestoredType => {
  for (const level of chainOf(prototype)) arriving.add(level)
  return { restore: (value) => void Object.setPrototypeOf(value, prototype) }
}

const hide = (value: object, key: PropertyKey, member: unknown): void =>
  void Object.defineProperty(value, key, { value: member, writable: true, configurable: true })

/** A `Schema.Class` knows its instances by a member whose name is this and its identifier. */
const CLASS_ID = "~effect/Schema/Class/"
const isClassId = (key: PropertyKey): boolean => typeof key === "string" && key.startsWith(CLASS_ID)

const MAX_SCHEMA_CLASSES = 1024
const classIds = new WeakMap<object, string>()
const schemaPrototypes = new Map<string, object>()

const schemaPrototype = (ids: string): object => {
  const known = schemaPrototypes.get(ids)
  if (known !== undefined) return known

  const keys: Array<string> = JSON.parse(ids)
  const { prototype } = class extends Data.Class {
    override toString(): string {
      return `${keys[0].slice(CLASS_ID.length)}(${Formatter.format({ ...this })})`
    }
  }
  for (const key of keys) hide(prototype, key, key)

  arriving.add(prototype)
  if (schemaPrototypes.size === MAX_SCHEMA_CLASSES) schemaPrototypes.clear()
  schemaPrototypes.set(ids, prototype)
  return prototype
}

const schemaClass: RestoredType = {
  extras: (value: object) => classIds.get(Object.getPrototypeOf(value)),
  restore: (value, ids: string) => void Object.setPrototypeOf(value, schemaPrototype(ids))
}

/** Where `Data.Error` keeps the argument of its constructor. */
const ARGUMENT = Symbol.for("effect/Data/Error/plainArgs")
/** The codec sends these for every error. */
const ERROR_KEYS = ["name", "message", "stack", "cause", "errors", "constructor"]

interface ErrorExtras {
  readonly argumentKeys: ReadonlyArray<string> | undefined
  readonly members: ReadonlyArray<readonly [string, unknown]>
}

/** Any other object that a getter gives may be unable to cross, or may be a new error with getters of its own. */
const isScalar = (member: unknown): boolean =>
  Object(member) === member ? Duration.isDuration(member) : typeof member !== "symbol"

/** An error keeps what its getters gave. Effect's own errors say much through them, such as `isRetryable`. */
const extrasOfError = (error: Error): ErrorExtras => {
  const keys = chainOf(error, (level) => Object.hasOwn(level, EFFECT)).flatMap(Object.getOwnPropertyNames)
  const members = [...new Set(keys)]
    .filter((key) => !ERROR_KEYS.includes(key) && !Object.prototype.propertyIsEnumerable.call(error, key))
    .map((key) => [key, fieldOrDescription(error, key)] as const)
    .filter(([, member]) => isScalar(member))

  const argument: object | undefined = Reflect.get(error, ARGUMENT)
  return { argumentKeys: argument && Object.keys(argument), members }
}

const withErrorExtras = ({ restore }: RestoredType): RestoredType => ({
  extras: extrasOfError,
  restore(error, { argumentKeys, members }: ErrorExtras) {
    restore(error, undefined as never)
    for (const [key, member] of members) hide(error, key, member)
    if (argumentKeys === undefined) return
    hide(error, ARGUMENT, Object.fromEntries(argumentKeys.map((key) => [key, Reflect.get(error, key)])))
  }
})

const yieldable = ({ prototype }: { readonly prototype: object }): RestoredType => withErrorExtras(restored(prototype))

const schemaError: RestoredType = {
  ...withErrorExtras({ restore: (error) => void Object.setPrototypeOf(error, late.schemaErrorPrototype) }),
  isLate: true
}

// Keys

const typeOf = (value: object): DataType | undefined =>
  effectTypes.all[effectTypes.indexOf(value, Object.getPrototypeOf(value) ?? Object.prototype)]

/** Whether an object that does not cross as parts is still equal to itself once its class is gone. */
const keepsEquality = (value: object, type: DataType | undefined): boolean => {
  if (Equal.isEqual(value)) return value[Equal.symbol] === Reflect.get(Request.Class.prototype, Equal.symbol)
  if (isPalError(value)) return true

  const keepsGetters = type !== undefined && value instanceof Error
  const isKept = (key: string | symbol) =>
    key === "constructor" ||
    isClassId(key) ||
    (keepsGetters && typeof key === "string" && isScalar(fieldOrDescription(value, key)))
  const lost = chainOf(Object.getPrototypeOf(value), (level) => arriving.has(level))
  return lost.flatMap(Reflect.ownKeys).every(isKept)
}

/** What `Equal` goes on to compare. Throws if the object itself will not be equal to its copy. */
const partsOfKey = (value: object): Iterable<unknown> => {
  if (value instanceof Handle || value instanceof SyncObject || ArrayBuffer.isView(value)) return []

  const type = typeOf(value)
  if (type !== undefined && "split" in type) return type.hashes ? (value as []) : type.split(value as never)
  // One of Effect's that cannot cross is refused by name when its turn comes.
  if (type === undefined && typeIdsOf(value, Object.getPrototypeOf(value) ?? Object.prototype).length > 0) return []

  if (!keepsEquality(value, type)) {
    const detail = `it has a key that holds a ${value.constructor?.name || "class instance"}, which is not Equal without its class, and classes do not cross`
    throw Refusal.ofEffect("HashMap", detail)
  }
  return value instanceof Map || value instanceof Set ? value : Object.values(value)
}

const checkKey: Table.CheckKey = (key, collection) => {
  if (typeof key !== "object" || key === null) return key

  const reached = new Set<object>([key])
  for (const value of reached) {
    // The reader would hash the key before it is complete, and Effect would remember that hash.
    if (value === collection) throw Refusal.ofEffect("Circular", "it contains itself through one of its keys")
    for (const part of partsOfKey(value)) if (typeof part === "object" && part !== null) reached.add(part)
  }
  return key
}

/** Keys that only `Equal.byReference` or a symbol told apart would become one. */
const withAllKeys =
  <A, C>(make: (items: Array<A>) => C, size: (collection: C) => number) =>
  (items: Array<A>): C => {
    const collection = make(items)
    if (size(collection) === items.length) return collection
    throw new Error("the copies of two keys of a hashed collection are Equal")
  }

// Causes

const isTrace = (key: string): boolean => key === Cause.StackTrace.key || key === Cause.InterruptorStackTrace.key

type Frame = readonly [name: string, stack: string | undefined]

const splitTrace = (trace: References.StackFrame | undefined): Array<Frame> => {
  const frames: Array<Frame> = []
  for (let frame = trace; frame !== undefined; frame = frame.parent) frames.push([frame.name, frame.stack()])
  return frames
}

const joinTrace = (frames: ReadonlyArray<Frame>): References.StackFrame | undefined =>
  frames.reduceRight<References.StackFrame | undefined>(
    (parent, [name, stack]) => ({ name, stack: () => stack, parent }),
    undefined
  )

const mapTraces = (annotations: ReadonlyMap<string, unknown>, change: (trace: never) => unknown) =>
  new Map(Array.from(annotations, ([key, value]) => [key, isTrace(key) ? change(value as never) : value]))

const reason = (key: string, make: (part: never) => Cause.Reason<unknown>): RebuiltType => ({
  split: (value: Cause.Reason<unknown>) => [Reflect.get(value, key), mapTraces(value.annotations, splitTrace)],
  join: ([part, annotations]) => make(part).annotate(Context.makeUnsafe(mapTraces(annotations, joinTrace))),
  step: (index) => (index === 0 ? `.${key}` : ".annotations")
})

// Schema's issues

const ISSUE_ID = "~effect/SchemaIssue/Issue"

type Annotations = Readonly<Record<string, unknown>>

const textsOf = (annotations: object | undefined): Annotations =>
  Object.fromEntries(Object.entries(annotations ?? {}).filter(([, value]) => typeof value === "string"))

/** What a formatter reads of a Schema. Only a formatter can say what one expects. */
const wordsOf = (ast: SchemaAST.AST): Annotations => {
  const unworded = Object.create(ast, { annotations: { value: { ...ast.annotations, message: undefined } } })
  const message = SchemaIssue.defaultLeafHook(new SchemaIssue.InvalidType(unworded))
  return { ...textsOf(ast.annotations), identifier: message.replace(/^Expected /, "") }
}

const refuse = (): SchemaIssue.Issue => new SchemaIssue.InvalidValue()

/** A Schema or a filter cannot cross. In its place goes one that has its words and accepts nothing. */
const schemaIssue: RebuiltType = {
  split(issue: { ast?: SchemaAST.AST; filter?: SchemaAST.Check<unknown>; annotations?: object }) {
    const { [ISSUE_ID]: _, ...fields }: Record<string, unknown> = issue
    if (issue.ast !== undefined) fields.ast = wordsOf(issue.ast)
    if (issue.filter !== undefined) fields.filter = textsOf(issue.filter.annotations)
    if (issue.annotations !== undefined) fields.annotations = textsOf(issue.annotations)
    return [fields]
  },
  join([fields]: Array<{ _tag: SchemaIssue.Issue["_tag"]; ast?: Annotations; filter?: Annotations }>) {
    const { prototype } = Reflect.get(SchemaIssue, fields._tag)
    const issue = Object.assign(Object.create(prototype), { [ISSUE_ID]: ISSUE_ID }, fields)
    if (fields.ast !== undefined) issue.ast = new SchemaAST.Never(fields.ast)
    if (fields.filter !== undefined) issue.filter = new SchemaAST.Filter(refuse, fields.filter)
    return issue
  },
  step: () => ""
}

// Scalars

const REDACTED_PROTOTYPE: object = Object.getPrototypeOf(Redacted.make(0))

const redacted: RebuiltType = {
  split(value: Redacted.Redacted<unknown>) {
    // Each copy of Effect keeps its own secrets, so this one would pass for wiped.
    if (Object.getPrototypeOf(value) !== REDACTED_PROTOTYPE)
      throw Refusal.ofEffect("Redacted", "it is a Redacted from another copy of Effect")
    return [value.label, ...Option.toArray(Option.liftThrowable(Redacted.value)(value))]
  },
  join(parts) {
    const value = Redacted.make(parts[1], { label: parts[0] })
    if (parts.length === 1) Redacted.wipeUnsafe(value)
    return value
  },
  step: () => "",
  isSecret: true
}

const duration = scalar(({ value }: Duration.Duration) => {
  if (value._tag === "Millis") return [value.millis]
  if (value._tag === "Nanos") return [value.nanos]
  return [value._tag === "Infinity" ? Number.POSITIVE_INFINITY : Number.NEGATIVE_INFINITY]
}, Duration.fromInputUnsafe)

const cron = scalar((value: Cron.Cron) => {
  const { days, hours, minutes, months, onDstOverlap, seconds, tz, weekdays } = value
  // `and` says how days and weekdays combine. Cron's types leave it out, and its `Equal` compares it.
  const and = Reflect.get(value, "and")
  return [{ and, days, hours, minutes, months, onDstOverlap, seconds, weekdays, tz: Option.getOrUndefined(tz) }]
}, Cron.make)

/** The classes that have no type id, by their names in the table. */
const WITHOUT_IDS = {
  BadArgument: PlatformError.BadArgument,
  BrandError: Brand.BrandError,
  SourceError: ConfigProvider.SourceError,
  SystemError: PlatformError.SystemError
}

/** By type id, and after a space the tag of a variant. */
const types: Readonly<Record<string, DataType>> = {
  "Option Some": withFields(["value"], Option.some),
  "Option None": withFields([], Option.none),
  "Result Success": withFields(["success"], Result.succeed),
  "Result Failure": withFields(["failure"], Result.fail),
  "Exit Success": withFields(["value"], Exit.succeed),
  "Exit Failure": withFields(["cause"], Exit.failCause),
  Cause: withFields(["reasons"], Cause.fromReasons),
  "Cause/Reason Fail": reason("error", Cause.makeFailReason),
  "Cause/Reason Die": reason("defect", Cause.makeDieReason),
  "Cause/Reason Interrupt": reason("fiberId", Cause.makeInterruptReason),

  Chunk: sequence(Chunk.fromArrayUnsafe),
  HashMap: hashedMap(withAllKeys(HashMap.fromIterable, HashMap.size), checkKey),
  HashSet: hashedSet(withAllKeys(HashSet.fromIterable, HashSet.size), checkKey),
  MutableHashMap: hashedMap(withAllKeys(MutableHashMap.fromIterable, MutableHashMap.size), checkKey),
  MutableHashSet: hashedSet(withAllKeys(MutableHashSet.fromIterable, MutableHashSet.size), checkKey),
  MutableRef: withFields(["current"], MutableRef.make),

  Duration: duration,
  "DateTime Utc": withFields(["epochMilliseconds"], DateTime.makeUnsafe),
  "DateTime Zoned": withFields(["epochMilliseconds", "zone"], (millis: number, zone: DateTime.TimeZone) =>
    DateTime.setZone(DateTime.makeUnsafe(millis), zone)
  ),
  "DateTime/TimeZone Offset": withFields(["offset"], DateTime.zoneMakeOffset),
  "DateTime/TimeZone Named": withFields(["id"], DateTime.zoneMakeNamedUnsafe),
  Cron: cron,
  BigDecimal: withFields(["value", "scale"], BigDecimal.make),
  Rational: withFields(["numerator", "denominator"], Rational.makeUnsafe),
  SemVer: scalar((version: SemVer.SemVer) => [{ ...version }], SemVer.make),
  SemVerRange: scalar((range: SemVerRange.SemVerRange) => [SemVerRange.format(range)], SemVerRange.parseUnsafe),
  Glob: withFields(["pattern", "dot"], (pattern: string, dot: boolean) => Glob.make(pattern, { dot })),
  Redacted: redacted,

  DataClass: restored(Data.Class.prototype),
  SchemaClass: schemaClass,
  Request: restored(Request.Class.prototype),

  YieldableError: yieldable(Data.Error),
  "Cause/AsyncFiberError": yieldable(Cause.AsyncFiberError),
  "Cause/ExceededCapacityError": yieldable(Cause.ExceededCapacityError),
  "Cause/IllegalArgumentError": yieldable(Cause.IllegalArgumentError),
  "Cause/NoSuchElementError": yieldable(Cause.NoSuchElementError),
  "Cause/TimeoutError": yieldable(Cause.TimeoutError),
  "Cause/UnknownError": yieldable(Cause.UnknownError),
  "Cron/CronParseError": yieldable(Cron.CronParseError),
  "SemVer/SemVerError": yieldable(SemVer.SemVerError),
  PlatformError: yieldable(PlatformError.PlatformError),
  BadArgument: yieldable(PlatformError.BadArgument),
  SystemError: yieldable(PlatformError.SystemError),
  "Schema/SchemaError": schemaError,
  "SchemaIssue/Issue": schemaIssue,
  BrandError: withFields(["issue"], (issue: SchemaIssue.Issue) => new Brand.BrandError(issue)),
  ConfigError: { ...withFields(["cause"], (cause) => late.configError(cause)), isLate: true },
  SourceError: yieldable(ConfigProvider.SourceError)
}

const indexes = Table.indexTypes(types)
const unmarked = Table.classesOf({ SchemaAST, Scheduler, Tracer })

/** `Data.Class` has no type id. Its chain ends in the prototype that has `pipe` and nothing else. */
const isDataClass = (chain: ReadonlyArray<object>): boolean =>
  chain.length > 2 && Reflect.ownKeys(chain.at(-2)!).map(String).join() === "pipe"

/** Its class is in a module that may not be loaded, so it is told by its members. */
const isConfigError = (value: { _tag?: unknown; name?: unknown }): boolean =>
  Object.getOwnPropertyNames(value).slice(0, 4).join() === "_tag,name,cause,message" &&
  value._tag === "ConfigError" &&
  value.name === "ConfigError" &&
  !Object.prototype.propertyIsEnumerable.call(value, "message")

const nameOfClass = (value: object, prototype: object): string | undefined => {
  const known = Object.entries(WITHOUT_IDS).find(([, Class]) => value instanceof Class)
  if (known !== undefined) return known[0]
  if (value instanceof Error) return EFFECT in value ? "YieldableError" : undefined
  if (isConfigError(value)) return "ConfigError"

  const chain = chainOf(prototype)
  if (!isDataClass(chain) || unmarked.has(prototype)) return undefined
  const ids = chain.flatMap(Reflect.ownKeys).filter(isClassId)
  classIds.set(prototype, JSON.stringify(ids))
  return ids.length === 0 ? "DataClass" : "SchemaClass"
}

const classes = new WeakMap<object, number>()

const indexOfClass = (value: object, prototype: object): number => {
  let index = classes.get(prototype)
  if (index === undefined) {
    index = (indexes.get(nameOfClass(value, prototype) ?? "") as number | undefined) ?? -1
    classes.set(prototype, index)
  }
  return index
}

/** The plain objects with a type id that are only data. The id is a string, which crosses like any other key. */
const PLAIN_DATA = /^~effect\/(Cause\/Done|ai\/(Prompt|Response)\/\w+)$/
/** Those whose id is a symbol, by their first key. Looking for symbols on every object would cost as much as sending it. */
const SQL_IDS = {
  segments: Symbol.for("~effect/sql/Statement/Fragment"),
  _tag: Symbol.for("~effect/sql/Statement/Segment")
}

export const effectTypes: DataTypes = {
  all: Object.values(types),

  indexOf(value, prototype) {
    if (prototype === Object.prototype) return -1
    const [id] = typeIdsOf(value, prototype)
    const found = indexes.get(id)
    if (typeof found === "number") return found
    if (found !== undefined) return found.get((value as { _tag?: unknown })._tag) ?? -1

    // An error's id is one of its fields, so an error that is not in the table crosses as the user's own do.
    return id === undefined || value instanceof Error ? indexOfClass(value, prototype) : -1
  },

  indexOfPlain(value, firstKey) {
    if (firstKey?.[0] === "~" && firstKey.startsWith("~effect/") && !PLAIN_DATA.test(firstKey))
      throw Refusal.ofEffect(firstKey.slice("~effect/".length))
    if (firstKey === "_tag" ? SQL_IDS._tag in value : firstKey === "segments" && SQL_IDS.segments in value)
      throw Refusal.ofEffect("sql/Statement")
    return -1
  },

  unmarked,

  loadLateTypes: () =>
    late === standIns ? import("./lateTypes.js").then((module) => provideLateTypes(module.lateTypes)) : undefined
}

/** No value that arrives is both an Effect and one object for all. */
export const unshared = (input: unknown): unknown => input
