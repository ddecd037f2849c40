// Bugs to plant, by the name in PLANTED_BUG. The tasks import this, so every thread has the same one.

import { Accounting, Handle, Heap, RemoteRefs } from "../../../core/dist/internal/thread.js"

/** No other file of the build needs this class, so it is not exported. */
const segmentPrototype = () => {
  const backend = { allocate: (sizeBytes) => ({ buffer: new SharedArrayBuffer(sizeBytes), base: 0 }) }
  return Object.getPrototypeOf(new Heap(backend, Accounting.create(), Number.MAX_SAFE_INTEGER).allocate(1).segment)
}

const BUGS = {
  "bytes is the pooled memory": () =>
    Object.defineProperty(Handle.prototype, "bytes", Object.getOwnPropertyDescriptor(Handle.prototype, "unsafeBytes")),

  "a shared view does not pin its segment": () => {
    segmentPrototype().pin = () => {}
  },

  "a thread's copy outlives its block": () => {
    segmentPrototype().renew = () => {}
  },

  "a dead thread's pinned memory is given back": () => {
    const { dropOrphan } = RemoteRefs.prototype
    RemoteRefs.prototype.dropOrphan = function (entry) {
      Object.defineProperty(entry.segment, "isPinned", { value: false })
      dropOrphan.call(this, entry)
    }
  }
}

if (process.env.PLANTED_BUG) BUGS[process.env.PLANTED_BUG]()
