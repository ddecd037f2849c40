/** What a child process is started with: how a parent writes it, and how the child reads it. */
import { readFileSync } from "node:fs"
import { CHILD_ARGUMENT, isChildProcess, type ProcessBoot } from "@effect-pal/core/backend/thread"
import type { Program } from "./entry.js"

/** The descriptors beyond the usual three, so that nothing that a task prints can be taken for a frame. */
export const Fd = { Down: 3, Up: 4, Tether: 5, Journal: 6 } as const

export interface ChildData extends Program {
  readonly boot: ProcessBoot
  readonly hasJournal: boolean
}

/** Windows has 32,767 characters for a command line, and quoting may double those of an argument. */
const MAX_ARGUMENT_LENGTH = 8000
const ON_STDIN = "-"

/** The arguments that follow the entry, and what the child is to read from stdin if the data is too long for those. */
export const writeData = (data: ChildData): { readonly args: Array<string>; readonly input?: string } => {
  const text = JSON.stringify(data)
  return text.length > MAX_ARGUMENT_LENGTH
    ? { args: [CHILD_ARGUMENT, ON_STDIN], input: text }
    : { args: [CHILD_ARGUMENT, text] }
}

/** It leaves the program's arguments in their place, for the modules of a bundle, which load before `serve` is called. */
const takeData = (): ChildData => {
  const { argv } = process
  const data: ChildData = JSON.parse(argv[3] === ON_STDIN ? readFileSync(0, "utf8") : argv[3])
  argv.splice(2, 2, ...data.argv.slice(2))
  return data
}

/** Set if effect-pal started this process. A loader may give a task a second copy of this module, in which it is not. */
export const childData: ChildData | undefined =
  isChildProcess() && process.argv[2] === CHILD_ARGUMENT ? takeData() : undefined
