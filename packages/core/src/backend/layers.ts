/**
 * Not public: what the layer packages build their Layers from. It changes with them, in any release.
 */
export { attempt, checkDuration, keepContext, waitFor, withPermit } from "../internal/attempt.js"
export { behindEngine, currentEngine, engineLayer, type Platform } from "../internal/engine.js"
export { asyncFileLayer } from "../internal/files/service.js"
export { sharedLibraryLayer } from "../internal/libraries/service.js"
export { behindBuffers, makeHeap } from "../internal/memory/service.js"
export { makeServices, type PalServices } from "../internal/services.js"
export { adoptConnection, asyncSocketLayer } from "../internal/sockets/service.js"
export { threadApiLayer } from "../internal/threadApi.js"
