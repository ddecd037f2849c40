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

/** Of children.mjs and launches.mjs. The quick ones are those that have found a fault. */
export const CHILD_CASES =
  process.env.CASES ?? (isQuick ? "a crash|arguments|blocks before|NODE_OPTIONS|permission that|never serves" : "")
