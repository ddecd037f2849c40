/** How a file store lays keys out on disk. `docs/kv-store.md` describes it, and stored folders depend on it for good. */
import { StoreError } from "../../../PalError.js"
import type { Host } from "../../backends/FolderBackend.js"
import type { Levels } from "./keys.js"

const VERSION = 1
export const VERSION_FILE = "effect-pal-store.json"
export const KEYS_FOLDER = "keys"
export const LOCK_FOLDER = "lock"
export const VALUE_SUFFIX = ".v"

const MAX_NAME_LENGTH = 48
const HASH_DIGITS = 32
/** Windows keeps these for devices, with any extension. */
const DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)$/
const HASHED = /^[a-z0-9_%+-]{15}=[0-9a-f]{32}$/
const NEWLINE = 10

const escapeUnit = (unit: string): string => {
  const code = unit.charCodeAt(0)
  return code < 256 ? `%${code.toString(16).padStart(2, "0")}` : `+${code.toString(16).padStart(4, "0")}`
}

const escapeLevel = (level: string): string => {
  if (level === "") return "%"
  return DEVICE.test(level) ? escapeUnit(level[0]) + level.slice(1) : level.replace(/[^a-z0-9_-]/g, escapeUnit)
}

export const nameOf = (host: Host, level: string): string => {
  const name = escapeLevel(level)
  if (name.length <= MAX_NAME_LENGTH) return name
  return `${name.slice(0, MAX_NAME_LENGTH - HASH_DIGITS - 1)}=${host.sha256(name).slice(0, HASH_DIGITS)}`
}

export const isHashed = (name: string): boolean => name.length === MAX_NAME_LENGTH && HASHED.test(name)

/** Undefined for a name that the store would not have made, or a hashed one. */
export const levelOf = (name: string): string | undefined => {
  const unescaped = name.replace(/%[0-9a-f]{2}|\+[0-9a-f]{4}/g, (code) =>
    String.fromCharCode(Number.parseInt(code.slice(1), 16))
  )
  const level = name === "%" ? "" : unescaped
  return name.length <= MAX_NAME_LENGTH && escapeLevel(level) === name ? level : undefined
}

/** A hashed name cannot be read back, so a file with one in its path starts with its key, as a line of JSON. */
export const withKey = (levels: Levels, value: Uint8Array): Uint8Array => {
  const line = new TextEncoder().encode(`${JSON.stringify(levels)}\n`)
  const bytes = new Uint8Array(line.length + value.length)
  bytes.set(line)
  bytes.set(value, line.length)
  return bytes
}

const parseJson = (bytes: Uint8Array): unknown => {
  try {
    return JSON.parse(new TextDecoder().decode(bytes))
  } catch {
    return undefined
  }
}

export const splitKey = (path: string, bytes: Uint8Array): { levels: Levels; value: Uint8Array } => {
  const end = bytes.indexOf(NEWLINE)
  const levels = parseJson(bytes.subarray(0, Math.max(0, end)))
  if (Array.isArray(levels) && levels.every((level) => typeof level === "string"))
    return { levels, value: bytes.slice(end + 1) }
  throw new StoreError({ reason: "Damaged", path, detail: "it does not start with its key" })
}

export const versionBytes = (): Uint8Array => new TextEncoder().encode(`{ "version": ${VERSION} }\n`)

export const checkVersion = (path: string, bytes: Uint8Array | undefined): void => {
  const version = (parseJson(bytes ?? new Uint8Array()) as { version?: unknown } | null | undefined)?.version
  if (version === VERSION) return
  if (typeof version !== "number" || version < VERSION)
    throw new StoreError({ reason: "Damaged", path, detail: "it names no format version" })
  const detail = `its format version is ${version}, and this release of effect-pal reads up to ${VERSION}. Upgrade effect-pal`
  throw new StoreError({ reason: "NewerFormat", path, detail })
}
