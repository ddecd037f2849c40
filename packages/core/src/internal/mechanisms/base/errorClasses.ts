import * as PalError from "../../../PalError.js"

const classes: Readonly<Record<string, { readonly prototype: Error }>> = PalError

/** Whether `value` is one of the library's own failures. A user's error with the same tag is not. */
export const isPalError = (value: unknown): value is Error & { readonly _tag: string } =>
  value instanceof Error && Object.getPrototypeOf(value) === palPrototype(value.name)

/** The prototype of the library's error class with this name. */
export const palPrototype = (name: string): Error | undefined => classes[name]?.prototype

const TASK_ERRORS: Readonly<Record<PalError.TaskError["_tag"], true>> = {
  TaskLoadError: true,
  TransferError: true,
  ThreadError: true,
  OutOfMemory: true,
  LimitExceeded: true,
  InvalidArgument: true,
  Closed: true
}

export const isTaskError = (value: unknown): value is PalError.TaskError =>
  isPalError(value) && value._tag in TASK_ERRORS
