import { IS_RESTRICTED } from "@effect-pal/node/backend/host"

/** Why the addon must not be given a path in place of `node:fs`, if there is a reason. */
export const whyOnlyNode = (): string | undefined => {
  if (IS_RESTRICTED) return "Under Node's permission model, only node:fs may decide what can be read"
  if (process.versions.pnp !== undefined || process.versions.electron !== undefined || "pkg" in process)
    return "In Yarn's Plug'n'Play, Electron and pkg, node:fs has files that the kernel does not know"
  return undefined
}
