/** How the codec carries Effect's data types without importing Effect. `effectTypes.ts` has the table. */
import type { Classes } from "./Definition.js"

interface AnyType {
  /** Whether its reader must have waited for `loadLateTypes`. */
  readonly isLate?: boolean
}

/** A type that crosses as a list of parts, from which its constructor makes it again. */
export interface RebuiltType extends AnyType {
  split(value: never, classes?: Classes): ReadonlyArray<unknown>
  join(parts: Array<never>): unknown
  /** The step of a path that leads to a part. */
  step(index: number, value: never): string
  /** Whether `join` hashes its parts, which must therefore be complete by then. */
  readonly hashes?: boolean
  /** Whether no message may tell what is inside it. */
  readonly isSecret?: boolean
}

/** A type that crosses as the object, array or error that it is, and then gets its prototype back. */
export interface RestoredType extends AnyType {
  /** What else the other thread needs, which is not among the value's fields. */
  extras?(value: never): unknown
  restore(value: object, extras: never): void
  /** The members that an instance of a subclass does not get back. */
  losses?(prototype: object): ReadonlyArray<{ readonly key: string | symbol; readonly isMethod: boolean }>
}

export type DataType = RebuiltType | RestoredType

export interface DataTypes {
  readonly all: ReadonlyArray<DataType>
  /** The index in `all` of the type of a value, or -1. Throws `Refusal` for one that this Effect has changed. */
  indexOf(value: object, prototype: object): number
  /** The same for a plain object, with its first key. It throws for any that cannot cross. */
  indexOfPlain(value: object, firstKey: string): number
  /** Loads the modules that only a reader of the late types needs. Undefined once they are there. */
  loadLateTypes(): Promise<void> | undefined
}
