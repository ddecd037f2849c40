import type { Family } from "@effect-pal/node/backend/thread"
import { loadAddon } from "./addon.js"
import { memoryOf } from "./memory.js"
import { makeOsThreads } from "./osThreads.js"

export const makeFamily = (): Family => ({
  memory: memoryOf(loadAddon()),
  os: makeOsThreads(loadAddon()),
  mapShared: loadAddon().features.mappedFiles ? loadAddon().mapShared : undefined,
  async loadEffects(runner, options) {
    const [{ makeEffectSupport }, { platform }, { withNativeFileSystem }] = await Promise.all([
      import("@effect-pal/core/backend/effects"),
      import("./platform.js"),
      import("./platformServices.js")
    ])
    return makeEffectSupport(runner, { platform: platform(options), withFileSystem: withNativeFileSystem })
  }
})
