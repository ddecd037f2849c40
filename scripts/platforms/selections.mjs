// Parts of the suites, as values for the runner's variable CASES.
import { isQuick } from "./tools.mjs"

/** The cases that reach the addon: those about files, threads and buffers. */
export const ADDON_CASES = "^[^ ]+ (AsyncFile|Files|ThreadApi|ConstBuffer|ByteBuffer):|file requests"

/** The cases that lean most on the runtime and the OS: the addon's, and kills, sockets, renames, mappings and moves. */
export const HOST_CASES = [
  ADDON_CASES,
  "^[^ ]+ (Cancellation|Crashes|AsyncSocket|KvStore|Views):",
  "^[^ ]+ Values: .*(move|DOMException|stack)"
].join("|")

const QUICK_CHILD_CASES = [
  "a crash fails|arguments|blocks before",
  "NODE_OPTIONS|permission that|never serves",
  "working folder$|more permissions|deno.json"
].join("|")

/** Of the cases about child processes. The quick ones have each found a fault. */
export const CHILD_CASES = isQuick ? QUICK_CHILD_CASES : process.env.CASES
