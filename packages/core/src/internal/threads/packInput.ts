import { Parcel, type Route } from "../codec/Parcel.js"
import { disposeAll, Handle } from "../memory/Handle.js"
import type { Job } from "./Job.js"
import { MAX_INLINE_BYTES } from "./Lane.js"
import { Flag } from "./protocol.js"

const sealDown = (job: Job, parcel: Parcel, route: Route): void => {
  const held = parcel.seal()
  if (held.length === 0) return
  job.held = job.held.length === 0 ? held : [...job.held, ...held]
  for (const { block } of held) route.exchange.offerDown(block)
}

/** Writes a job's input as a parcel that fits a slot, and makes the job hold the buffers in it. */
export const packInput = (job: Job, route: Route): Parcel => {
  let parcel = Parcel.take()
  try {
    job.pack(parcel, route)
    sealDown(job, parcel, route)
    job.attachments = parcel.attachments
    if (job.attachments !== undefined) job.flags |= Flag.Attachments
    const { bytes, length } = parcel.writer
    if (length <= MAX_INLINE_BYTES) return parcel

    const input = Handle.whole(route.heap.allocateUncounted(length))
    input.bytes.set(bytes.subarray(0, length))
    parcel.recycle()
    parcel = Parcel.take()
    parcel.add(route, "input", input)
    input.dispose()
    sealDown(job, parcel, route)
    job.flags |= Flag.Indirect
    return parcel
  } catch (error) {
    parcel.recycle()
    disposeAll(job.held)
    throw error
  }
}
