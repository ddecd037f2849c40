/** How a thread finds the tasks that a module makes. */

import { PACKAGE } from "#twin/base/packageName.js"
import type { Definition } from "../../backends/Definition.js"

export const TASK_KEY: string = `${PACKAGE}/Task`
const TaskTypeId = Symbol.for(TASK_KEY)

export const isDefinition = (value: unknown): value is Definition =>
  typeof value === "object" && value !== null && TaskTypeId in value

/** Stands for the task of a job that runs none. Any number of those may share a worker. */
export const NO_TASK: Definition = {
  ...{ [TaskTypeId]: true },
  isBuiltIn: true,
  moduleUrl: "",
  name: "(the pool's own)",
  handler: () => undefined,
  concurrency: Number.MAX_SAFE_INTEGER,
  onCancel: "wait",
  isolation: undefined,
  classes: undefined,
  input: undefined,
  result: undefined,
  error: undefined,
  layer: undefined
}

/** On the global object, because a loader can give a task module its own copy of this package. */
const MADE = Symbol.for(`${PACKAGE}/Task/made`)
const GUARDED = Symbol.for(`${PACKAGE}/Task/guarded`)
const CHILD = Symbol.for(`${PACKAGE}/Task/child`)
const globals = globalThis as { [MADE]?: Array<Definition>; [GUARDED]?: true; [CHILD]?: boolean }

export const announce = (definition: Definition): void => {
  globals[MADE]?.push(definition)
}

/** Lists the tasks that are made while `load` runs, exported or not. */
export const recordTasks = async <A>(into: Array<Definition>, load: () => Promise<A>): Promise<A> => {
  globals[MADE] = into
  try {
    return await load()
  } finally {
    delete globals[MADE]
  }
}

/** The first argument of a child process that runs tasks. */
export const CHILD_ARGUMENT = "--effect-pal-child"

/** Whether this is such a process. The first answer stands, since the child then takes on its parent's arguments. */
export const isChildProcess = (): boolean => {
  globals[CHILD] ??= process.argv[2] === CHILD_ARGUMENT
  return globals[CHILD]
}

export const noteMainGuard = (): void => {
  globals[GUARDED] = true
}

/** Whether code on this thread has asked `Task.isMain`. */
export const isMainGuarded = (): boolean => globals[GUARDED] === true

/** Whether this thread is in the middle of loading a task's module. */
export const isLoadingTasks = (): boolean => globals[MADE] !== undefined
