/**
 * Gets a job's input to whichever thread claims the job. By its size, the message goes:
 *
 * 1. in the job's slot;
 * 2. in a block of the heap, whose handle is in the slot;
 * 3. in a buffer of its own, which the thread asks for and frees. Shared memory is freed only once every thread has
 *    collected its view of it, which an idle thread never does.
 */
import { HUGE_MESSAGE_BYTES } from "../../codec/format.js"
import { Parcel, type Route } from "../../codec/Parcel.js"
import { Region } from "../../codec/Region.js"
import { disposeAll, Handle } from "../../memory/Handle.js"
import { Flag, flagsOf } from "../protocol.js"
import type { Shipment } from "../Transport.js"
import type { BurstMemory } from "./BurstMemory.js"
import { MAX_INLINE_BYTES } from "./JobQueue.js"

const sealDown = (job: Shipment, parcel: Parcel, route: Route): void => {
  const held = parcel.seal()
  if (held.length === 0) return
  job.held = job.held.length === 0 ? held : [...job.held, ...held]
  for (const { block } of held) route.remoteRefs.offerDown(block)
}

/** Moves a sealed message out of its parcel, and writes the way to it into `pointer`. */
const writeElsewhere = (job: Shipment, { writer }: Parcel, pointer: Parcel, route: Route): void => {
  const sizeBytes = writer.totalWords * 4
  if (sizeBytes >= HUGE_MESSAGE_BYTES) {
    pointer.add(route, "input", writer.attachOwned(writer.toBuffer()))
  } else {
    const block = Handle.whole(route.heap.allocateUncounted(sizeBytes))
    writer.copyTo(Region.over(block.unsafeBytes), 0)
    pointer.add(route, "input", block)
    block.dispose()
  }
  sealDown(job, pointer, route)
  job.flags |= Flag.Indirect
}

/** Writes a job's input as a parcel that fits a slot, and makes the job hold the buffers in it. */
export const packInput = (job: Shipment, route: Route, bursts: BurstMemory): Parcel => {
  const parcel = Parcel.take(job.task.classes)
  const { writer } = parcel
  let pointer: Parcel | undefined
  try {
    job.pack(parcel, route)
    sealDown(job, parcel, route)
    if (writer.totalWords * 4 <= MAX_INLINE_BYTES) {
      writer.inlineText()
    } else {
      pointer = Parcel.take()
      writeElsewhere(job, parcel, pointer, route)
    }
  } catch (error) {
    parcel.recycle()
    pointer?.recycle()
    disposeAll(job.held)
    throw error
  }

  job.attachments = writer.attachments
  if (job.attachments !== undefined) job.flags |= Flag.Attachments
  job.flags |= flagsOf(parcel)
  bursts.note(writer.sizeBytes)
  if (pointer !== undefined) parcel.recycle()
  return pointer ?? parcel
}
