// Bugs to plant, by the name in PLANTED_BUG. The tasks import this, so every thread has the same one.

import { Handle, RemoteRefs, Segment } from "../../../core/dist/internal/thread.js"

const BUGS = {
  "bytes is the pooled memory": () =>
    Object.defineProperty(Handle.prototype, "bytes", Object.getOwnPropertyDescriptor(Handle.prototype, "unsafeBytes")),

  "a shared view does not pin its segment": () => {
    Segment.prototype.pin = () => {}
  },

  "a thread's copy outlives its block": () => {
    Segment.prototype.renew = () => {}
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
