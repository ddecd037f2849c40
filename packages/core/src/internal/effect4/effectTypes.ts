/**
 * Effect's data types that cross threads, and how. The codec refuses every other type of Effect's.
 *
 * A value is told by samples, as `TypeTable` says, and read through its public fields, so it may come from another copy
 * of Effect.
 *
 * `Equal` compares an object that has no `Equal` of its own by all its members, hidden and inherited ones too. So a
 * class's instance is equal to its copy only if those cross as well. A method does only if its class is listed, and each `Schema.Class` has a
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
import * as SchemaAST from "effect/SchemaAST"
import * as SchemaIssue from "effect/SchemaIssue"
import * as SemVer from "effect/SemVer"
import * as SemVerRange from "effect/SemVerRange"
import { EFFECT } from "#twin/base/marks.js"
import type { Classes } from "../backends/Definition.js"
import type { DataType, DataTypes, RebuiltType, RestoredType } from "../backends/EffectDataTypes.js"
import * as Table from "../effect/dataTable.js"
import { like, type Row, TypeTable } from "../effect/TypeTable.js"
import { isPalError } from "../mechanisms/base/errorClasses.js"
import { encodeCarried } from "../mechanisms/codec/classes.js"
import { errorClasses, textClasses } from "../mechanisms/codec/format.js"
import { fieldOrDescription } from "../mechanisms/codec/instances.js"
import { chainOf } from "../mechanisms/codec/members.js"
import { Refusal } from "../mechanisms/codec/Refusal.js"
import { typeIdsOf } from "../mechanisms/codec/typeIds.js"
import { Handle } from "../mechanisms/memory/Handle.js"
import { SyncObject } from "../mechanisms/sync/SyncObject.js"
import type { LateTypes } from "./lateTypes.js"

const { hashedMap, hashedSet, hide, sampled, scalar, sequence, withFields } = Table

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

const arrives = (prototype: object): object => {
  for (const level of chainOf(prototype)) arriving.add(level)
  return prototype
}

const restored = (prototype: object): Table.PlainlyRestored => Table.restored(arrives(prototype))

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

const dataClass = restored(Data.Class.prototype)
const isDataClass = like(new Data.Class({ id: 1 }))

const classIdsOf = (prototype: object): string => {
  let ids = classIds.get(prototype)
  if (ids === undefined) {
    ids = JSON.stringify(chainOf(prototype).flatMap(Reflect.ownKeys).filter(isClassId))
    classIds.set(prototype, ids)
  }
  return ids
}

const schemaClass: Row = {
  ...dataClass,
  recognises: (value, ids) => isDataClass(value, ids) && classIdsOf(Object.getPrototypeOf(value)) !== "[]",
  losses: (prototype) => (arriving.has(prototype) ? [] : dataClass.losses(prototype)),
  extras: (value: object) => classIdsOf(Object.getPrototypeOf(value)),
  restore: (value, ids: string) => void Object.setPrototypeOf(value, schemaPrototype(ids))
}

const yieldable = ({ prototype }: { readonly prototype: object }): RestoredType => {
  arrives(prototype)
  return Table.yieldable(() => prototype)
}

/** An error's id is one of its fields, so one that is not in the table crosses as the user's own do. */
const error = (Class: new (argument: never) => object, argument: unknown = "why"): Row =>
  sampled(yieldable(Class), () => new Class(argument as never))

const instancesOf = (Class: abstract new (...args: never) => object, type: Row = yieldable(Class)): Row => ({
  ...type,
  recognises: (value) => value instanceof Class
})

// Keys

const typeOf = (value: object): DataType | undefined =>
  effectTypes.all[effectTypes.indexOf(value, Object.getPrototypeOf(value) ?? Object.prototype)]

/** Whether an object that does not cross as parts is still equal to itself once its class is gone. */
const keepsEquality = (value: object, type: DataType | undefined): boolean => {
  if (Equal.isEqual(value)) return value[Equal.symbol] === Reflect.get(Request.Class.prototype, Equal.symbol)
  if (isPalError(value)) return true

  const isScalar = (member: unknown) => Object(member) !== member || Duration.isDuration(member)
  const keepsGetters = type !== undefined && value instanceof Error
  const isKept = (key: string | symbol) =>
    key === "constructor" ||
    isClassId(key) ||
    (keepsGetters && typeof key === "string" && isScalar(fieldOrDescription(value, key)))
  const lost = chainOf(Object.getPrototypeOf(value)).filter((level) => !arriving.has(level))
  return lost.flatMap(Reflect.ownKeys).every(isKept)
}

/** What `Equal` goes on to compare. Throws if the object itself will not be equal to its copy. */
const partsOfKey = (value: object, classes: Classes | undefined): Iterable<unknown> => {
  if (value instanceof Handle || value instanceof SyncObject || ArrayBuffer.isView(value)) return []
  const listed = classes?.all[classes.indexes.get(Object.getPrototypeOf(value)) ?? -1]
  if (listed !== undefined)
    return listed.carry === undefined ? Object.values(value) : [encodeCarried(listed.carry, value)]

  const type = typeOf(value)
  if (type !== undefined && "split" in type) return type.hashes ? (value as []) : type.split(value as never, classes)
  // One of Effect's that cannot cross is refused by name when its turn comes.
  if (type === undefined && typeIdsOf(value, Object.getPrototypeOf(value) ?? Object.prototype).length > 0) return []

  if (!keepsEquality(value, type)) {
    const detail = `it has a key that holds a ${value.constructor?.name || "class instance"}, which is not Equal without its class; name that in the task's \`classes\``
    throw Refusal.ofEffect("HashMap", detail)
  }
  return value instanceof Map || value instanceof Set ? value : Object.values(value)
}

const checkKey: Table.CheckKey = (key, collection, classes) => {
  if (typeof key !== "object" || key === null) return key

  const reached = new Set<object>([key])
  for (const value of reached) {
    // The reader would hash the key before it is complete, and Effect would remember that hash.
    if (value === collection) throw Refusal.ofEffect("Circular", "it contains itself through one of its keys")
    for (const part of partsOfKey(value, classes)) if (typeof part === "object" && part !== null) reached.add(part)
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

const reason = (key: string, make: (part: never) => Cause.Reason<unknown>): Row => ({
  fields: [key, "annotations"],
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

const redacted: Row = {
  fields: ["label"],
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

const duration = scalar(
  ["value"],
  ({ value }: Duration.Duration) => {
    if (value._tag === "Millis") return [value.millis]
    if (value._tag === "Nanos") return [value.nanos]
    return [value._tag === "Infinity" ? Number.POSITIVE_INFINITY : Number.NEGATIVE_INFINITY]
  },
  Duration.fromInputUnsafe
)

const CRON_FIELDS = "seconds minutes hours days months weekdays and tz onDstOverlap first last next prev".split(" ")

const cron = scalar(
  CRON_FIELDS,
  (value: Cron.Cron) => {
    const { days, hours, minutes, months, onDstOverlap, seconds, tz, weekdays } = value
    // `and` says how days and weekdays combine. Cron's types leave it out, and its `Equal` compares it.
    const and = Reflect.get(value, "and")
    return [{ and, days, hours, minutes, months, onDstOverlap, seconds, weekdays, tz: Option.getOrUndefined(tz) }]
  },
  Cron.make
)

/** Its class is in a module that may not be loaded, so it is told by its members. */
const isConfigError = (value: { _tag?: unknown; name?: unknown }): boolean =>
  Object.getOwnPropertyNames(value).slice(0, 4).join() === "_tag,name,cause,message" &&
  value._tag === "ConfigError" &&
  value.name === "ConfigError" &&
  !Object.prototype.propertyIsEnumerable.call(value, "message")

const SEMVER_FIELDS = ["major", "minor", "patch", "prerelease", "build"]
const where = { module: "FileSystem", method: "open" }

/** Those that are used most, and whose samples are cheap, come first. Of those that `recognise`, the first wins. */
const table = new TypeTable({
  "Option Some": sampled(withFields(["value"], Option.some), () => Option.some(1)),
  "Option None": sampled(withFields([], Option.none), Option.none),
  "Result Success": sampled(withFields(["success"], Result.succeed), () => Result.succeed(1)),
  "Result Failure": sampled(withFields(["failure"], Result.fail), () => Result.fail(1)),
  "Exit Success": sampled(withFields(["value"], Exit.succeed), () => Exit.succeed(1)),
  "Exit Failure": sampled(withFields(["cause"], Exit.failCause), () => Exit.fail(1)),
  Cause: sampled(withFields(["reasons"], Cause.fromReasons), () => Cause.fail(1)),
  "Reason Fail": sampled(reason("error", Cause.makeFailReason), () => Cause.makeFailReason(1)),
  "Reason Die": sampled(reason("defect", Cause.makeDieReason), () => Cause.makeDieReason(1)),
  "Reason Interrupt": sampled(reason("fiberId", Cause.makeInterruptReason), () => Cause.makeInterruptReason(1)),

  Chunk: sampled(sequence(Chunk.fromArrayUnsafe), () => Chunk.make(1, 2)),
  HashMap: sampled(hashedMap(withAllKeys(HashMap.fromIterable, HashMap.size), checkKey), () => HashMap.make([1, 2])),
  HashSet: sampled(hashedSet(withAllKeys(HashSet.fromIterable, HashSet.size), checkKey), () => HashSet.make(1)),
  MutableHashMap: sampled(hashedMap(withAllKeys(MutableHashMap.fromIterable, MutableHashMap.size), checkKey), () =>
    MutableHashMap.make([1, 2])
  ),
  MutableHashSet: sampled(hashedSet(withAllKeys(MutableHashSet.fromIterable, MutableHashSet.size), checkKey), () =>
    MutableHashSet.make(1)
  ),
  MutableRef: sampled(withFields(["current"], MutableRef.make), () => MutableRef.make(1)),

  Duration: sampled(duration, ...[2, -2n, Infinity, -Infinity].map((input) => () => Duration.fromInputUnsafe(input))),
  "DateTime Utc": sampled(withFields(["epochMilliseconds"], DateTime.makeUnsafe), () => DateTime.makeUnsafe(5)),
  "DateTime Zoned": sampled(
    withFields(["epochMilliseconds", "zone"], (millis: number, zone: DateTime.TimeZone) =>
      DateTime.setZone(DateTime.makeUnsafe(millis), zone)
    ),
    () => DateTime.setZoneOffset(DateTime.makeUnsafe(5), 60_000)
  ),
  "TimeZone Offset": sampled(withFields(["offset"], DateTime.zoneMakeOffset), () => DateTime.zoneMakeOffset(60_000)),
  BigDecimal: sampled(withFields(["value", "scale"], BigDecimal.make, ["normalized"]), () => BigDecimal.make(15n, 2)),
  Rational: sampled(withFields(["numerator", "denominator"], Rational.makeUnsafe), () => Rational.makeUnsafe(2n, 3n)),
  Redacted: sampled(redacted, () => Redacted.make(1, { label: "key" })),
  Request: sampled(restored(Request.Class.prototype), () => Request.of<Request.Any>()()),

  AsyncFiberError: error(Cause.AsyncFiberError),
  ExceededCapacityError: error(Cause.ExceededCapacityError),
  IllegalArgumentError: error(Cause.IllegalArgumentError),
  NoSuchElementError: error(Cause.NoSuchElementError),
  TimeoutError: error(Cause.TimeoutError),
  UnknownError: error(Cause.UnknownError),
  CronParseError: error(Cron.CronParseError, { message: "why" }),
  SemVerError: error(SemVer.SemVerError, { message: "why" }),
  PlatformError: sampled(yieldable(PlatformError.PlatformError), () => PlatformError.badArgument(where)),
  SchemaIssue: sampled(schemaIssue, refuse),

  BadArgument: instancesOf(PlatformError.BadArgument),
  SystemError: instancesOf(PlatformError.SystemError),
  SourceError: instancesOf(ConfigProvider.SourceError),
  BrandError: instancesOf(
    Brand.BrandError,
    withFields(["issue"], (issue: SchemaIssue.Issue) => new Brand.BrandError(issue))
  ),
  // No sample of these two can be made before their modules are loaded. If Effect changes them, they go as other errors do.
  SchemaError: {
    ...Table.yieldable(() => late.schemaErrorPrototype),
    recognises: (value, [id]) => value instanceof Error && id === "Schema/SchemaError",
    isLate: true
  },
  ConfigError: {
    ...withFields(["cause"], (cause) => late.configError(cause)),
    recognises: isConfigError,
    isLate: true
  },
  YieldableError: { ...yieldable(Data.Error), recognises: (value) => value instanceof Error && EFFECT in value },
  SchemaClass: schemaClass,
  DataClass: { ...dataClass, recognises: isDataClass },

  SemVer: sampled(
    scalar(SEMVER_FIELDS, (version: SemVer.SemVer) => [{ ...version }], SemVer.make),
    () => SemVer.parseUnsafe("1.2.3-a+b")
  ),
  SemVerRange: sampled(
    scalar(["sets"], (range: SemVerRange.SemVerRange) => [SemVerRange.format(range)], SemVerRange.parseUnsafe),
    () => SemVerRange.parseUnsafe("^1.2 || <1")
  ),
  Glob: sampled(
    withFields(["pattern", "dot"], (pattern: string, dot: boolean) => Glob.make(pattern, { dot }), ["compiled"]),
    () => Glob.make("*", { dot: true })
  ),
  Cron: sampled(cron, () =>
    Cron.make({ ...Cron.parseUnsafe("1 2 3 4 5 6"), tz: DateTime.zoneMakeOffset(0), onDstOverlap: "later" })
  ),
  // Its sample loads the time zones.
  "TimeZone Named": sampled(withFields(["id"], DateTime.zoneMakeNamedUnsafe, ["resolvedId", "format"]), () =>
    DateTime.zoneMakeNamedUnsafe("UTC")
  )
})

/** The plain objects with a type id that are only data. The id is a string, which crosses like any other key. */
const PLAIN_DATA = /^~effect\/(Cause\/Done|ai\/(Prompt|Response)\/\w+)$/
/** Those whose id is a symbol, by their first key. Looking for symbols on every object would cost as much as sending it. */
const SQL_IDS = {
  segments: Symbol.for("~effect/sql/Statement/Fragment"),
  _tag: Symbol.for("~effect/sql/Statement/Segment")
}

export const effectTypes: DataTypes = {
  all: table.all,

  indexOf: (value, prototype) => (prototype === Object.prototype ? -1 : table.indexOf(value, prototype)),

  indexOfPlain(value, firstKey) {
    if (firstKey?.[0] === "~" && firstKey.startsWith("~effect/") && !PLAIN_DATA.test(firstKey))
      throw Refusal.ofEffect(firstKey.slice("~effect/".length))
    if (firstKey === "_tag" ? SQL_IDS._tag in value : firstKey === "segments" && SQL_IDS.segments in value)
      throw Refusal.ofEffect("sql/Statement")
    return -1
  },

  loadLateTypes: () =>
    late === standIns ? import("./lateTypes.js").then((module) => provideLateTypes(module.lateTypes)) : undefined
}

/** No value that arrives is both an Effect and one object for all. */
export const unshared = (input: unknown): unknown => input
