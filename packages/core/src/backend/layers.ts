/**
 * Not public: what the layer packages build their Layers from. It changes with them, in any release.
 */

export { type AnyFiber, currentRunFork, ownerOf } from "#twin/fibers.js"
export { asyncWith, interruptSoon, keepContext } from "#twin/suspension.js"
export { withLogger } from "#twin/telemetry.js"
export type { Platform } from "../internal/backends/Platform.js"
export { attempt, checkDuration, waitFor, withPermit } from "../internal/services/base/attempt.js"
export { withOptions } from "../internal/services/base/withOptions.js"
export { buffersSlot, makeHeap } from "../internal/services/buffers/service.js"
export { makeServices, type PalServices } from "../internal/services/engine/aggregate.js"
export { currentEngine, engineLayer, engineSlot } from "../internal/services/engine/service.js"
export { asyncFileLayer } from "../internal/services/files/service.js"
export { sharedLibraryLayer } from "../internal/services/libraries/service.js"
export { adoptConnection, asyncSocketLayer } from "../internal/services/sockets/service.js"
export { threadApiLayer } from "../internal/services/threads/service.js"
