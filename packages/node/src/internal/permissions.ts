/** Node's `--permission`, and Deno's permissions. */
import type { Address } from "@effect-pal/core/AsyncSocket"
import type { SpawnRequest } from "@effect-pal/core/backend/thread"

type Launch = SpawnRequest["launch"]

/** Undefined unless Node's permission model is on. */
const { permission } = process as { permission?: { has(scope: string): boolean } }

export const IS_RESTRICTED: boolean = permission !== undefined

/** Whether the runtime, and not the OS, refused a call. Such an error has no `errno`. */
export const isDenial = (thrown: unknown): thrown is Error => {
  const { code, name } = (thrown ?? {}) as Partial<NodeJS.ErrnoException>
  return code === "ERR_ACCESS_DENIED" || name === "NotCapable"
}

const denial = (who: string, flag: string): Error =>
  Object.assign(new Error(`${who} forbids it without ${flag}`), { code: "EACCES" })

const FLAGS = { child: "--allow-child-process", net: "--allow-net", worker: "--allow-worker" }

/** Before Node 25 the model does not cover the network. */
const lacks = (scope: keyof typeof FLAGS): boolean =>
  permission !== undefined && process.allowedNodeEnvironmentFlags.has(FLAGS[scope]) && !permission.has(scope)

const check = (scope: keyof typeof FLAGS): void => {
  if (lacks(scope)) throw denial("Node's permission model", FLAGS[scope])
}

type Ask = (what: object) => { state: string; partial?: boolean }

const { Deno } = globalThis as { Deno?: { permissions: { requestSync: Ask; querySync: Ask } } }

/** A runtime's own refusal to listen is thrown where nothing can catch it. */
export const checkNetworkAllowed = (address: Address): void => {
  check("net")
  if (Deno === undefined || "path" in address) return
  const host = `${address.host.includes(":") ? `[${address.host}]` : address.host}:${address.port}`
  if (Deno.permissions.requestSync({ name: "net", host }).state !== "granted") throw denial("Deno", "--allow-net")
}

export const checkThreadsAllowed = (): void => check("worker")

const DENO_SCOPES = ["env", "ffi", "import", "net", "read", "run", "sys", "write"]

/** Why no child process may start, if so. A child needs a thread for its tether, and Node takes its pipes for the network. */
export const forbiddenToChildren = (): string | undefined => {
  const granted = Deno && DENO_SCOPES.map((name) => Deno.permissions.querySync({ name }))
  if (granted?.some(({ partial, state }) => partial || state !== "granted"))
    return "Deno cannot pass on a part of its permissions, so the program must have every permission. Run it with --allow-all"

  const missing = (["child", "worker", "net"] as const).filter(lacks).map((scope) => FLAGS[scope])
  return missing.length === 0 ? undefined : `Node's permission model forbids it without ${missing.join(" ")}`
}

const MODEL_FLAG = /^--(experimental-)?permission(=|$)|^--allow-(?!natives)/
const FLAG_WITH_PATH = /^--allow-fs-(read|write)$/

/** A thread with flags or an environment of its own would start with no restrictions. This gives it the parent's. */
export const keepPermissions = ({ env, execArgv }: Launch): Launch => {
  if (!IS_RESTRICTED) return { env, execArgv }

  const { NODE_OPTIONS = "" } = process.env
  const flags = process.execArgv.filter(
    (flag, index, all) => MODEL_FLAG.test(flag) || FLAG_WITH_PATH.test(all[index - 1] ?? "")
  )
  const losesOptions = typeof env === "object" && /--(experimental-)?permission\b/.test(NODE_OPTIONS)
  return { env: losesOptions ? { NODE_OPTIONS, ...env } : env, execArgv: execArgv && [...flags, ...execArgv] }
}
