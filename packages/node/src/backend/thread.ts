/** Not public: the parts of the node backends that the native layers build on. None of them loads Effect. */
export { threadCodec } from "../internal/codec.js"
export { entryBeside, type ThreadOptions } from "../internal/entry.js"
export { usableMemoryBytes } from "../internal/memory.js"
export { processors } from "../internal/processors.js"
export { checkNotRestarted, type Family, serve } from "../internal/serve.js"
export { startedWith } from "../internal/startedWith.js"
export type { OsThreads } from "../internal/threads.js"
export { fromParent, makeWorkers } from "../internal/workers.js"
