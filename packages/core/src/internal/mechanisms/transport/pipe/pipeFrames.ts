/**
 * Frames on a stream of bytes. Both ends are the same build on the same machine, so the format has no version.
 *
 *   frame:  its words | kind | job | task | flags | check of those five | a message, unless it is bare | parts
 *   part:   type | byte count | the bytes, padded to a word
 *
 * The parts are what a message refers to, and a thread would get by shared memory or `postMessage`.
 */
import { MAX_MESSAGE_BYTES } from "../../base/limits.js"
import { damaged, Header, mix } from "../../codec/format.js"
import { Delivery, isWhole, NONE, type Parcel, type Route } from "../../codec/Parcel.js"
import { wordsFor } from "../../codec/Region.js"
import type { Block } from "../../memory/Block.js"
import { copyOf } from "../../memory/copy.js"
import { disposeAll, Handle } from "../../memory/Handle.js"
import { Frame } from "../protocol.js"
import type { Place } from "../Uplink.js"

/** The frames that only a pipe needs. */
export const PipeFrame: Readonly<
  Record<"Offer" | "KeyedOffer" | "Taken" | "Ping" | "Pong" | "Thrown" | "Contents" | "Piece" | "Drop", number>
> = {
  /** Down: a job, with its input. Each side counts these, and the count is the offer's serial. */
  Offer: Frame.Own,
  KeyedOffer: Frame.Own + 1,
  /** Up, bare: it is about to start this job. */
  Taken: Frame.Own + 2,
  /** Bare. The answer shows that the child's event loop has turned. */
  Ping: Frame.Own + 3,
  Pong: Frame.Own + 4,
  /** Up: the uncaught error of which it is about to die. */
  Thrown: Frame.Own + 5,
  /** These three hold no message. See `Replicas`. */
  Contents: Frame.Own + 6,
  Piece: Frame.Own + 7,
  Drop: Frame.Own + 8
}

export const Field = { Words: 0, Kind: 1, Job: 2, Task: 3, Flags: 4, Check: 5, Message: 6 } as const

/** A message's own limit counts its parts, and this leaves room for the words around them. */
export const MAX_FRAME_BYTES: number = MAX_MESSAGE_BYTES + 2 ** 20

const SERIAL_MASK = 2 ** 30 - 1

export const nextSerial = (serial: number): number => (serial + 1) & SERIAL_MASK

/** Serials wrap around. */
export const isAfter = (serial: number, other: number): boolean => ((other - serial) & SERIAL_MASK) > SERIAL_MASK / 2

export const checkOf = (words: number, kind: number, job: number, task: number, flags: number): number =>
  mix(mix(mix(mix(mix(0x70616c21, words), kind), job), task), flags)

/** The start of a frame whose other words are written apart. */
export const headerOf = (moreWords: number, kind: number, job: number, task: number, flags: number): Uint8Array => {
  const words = Field.Message + moreWords
  return new Uint8Array(Int32Array.of(words, kind, job, task, flags, checkOf(words, kind, job, task, flags)).buffer)
}

/** Where the shared values that a frame names are. */
export interface SharedValues {
  /** Gives a new reference, or throws. */
  find(id: number, originalId: number): Block
}

/** A frame that has arrived. `start` is where its message is, and its memory is never reused. */
export interface Arrival extends Place {
  readonly end: number
  readonly kind: number
  readonly job: number
  /** In a job's last frame, the microseconds since it was taken. */
  readonly task: number
  readonly flags: number
}

/** `Clone` holds an attachment's place, and the `Clones` come last. They are what can change its size. `Shared` is a handle that has only two ids, as `SharedValues` takes them. */
const PartType = { Handle: 0, Buffer: 1, Clone: 2, Clones: 3, Shared: 4 } as const

export type Part = readonly [type: number, bytes: Uint8Array]

const NO_BYTES = new Uint8Array(0)

const isFixedBuffer = (value: unknown): value is ArrayBuffer =>
  !ArrayBuffer.isView(value) && !(value as ArrayBuffer).resizable

const partOfHandle = (handle: Handle): Part => {
  const { block } = handle
  if (block.contents === undefined) return [PartType.Handle, handle.unsafeBytes]
  const ids = Int32Array.of(block.sharedSegment.descriptor.id, block.contents.originalId ?? -1)
  return [PartType.Shared, new Uint8Array(ids.buffer)]
}

/** The shared values in a parcel, each once. They are valid until it is recycled. */
export const sharedIn = ({ copied }: Parcel): ReadonlyArray<Block> =>
  copied === undefined ? NONE : [...new Set(copied.map(({ block }) => block))].filter(({ contents }) => contents)

/** They are valid until the parcel is recycled. */
export const partsOf = ({ copied, writer }: Parcel): Array<Part> | undefined => {
  if (copied === undefined && writer.attachments === undefined) return undefined
  const attached = writer.attachments?.values ?? []
  const parts: Array<Part> = [
    ...(copied ?? []).map(partOfHandle),
    ...attached.map(
      (value): Part => (isFixedBuffer(value) ? [PartType.Buffer, new Uint8Array(value)] : [PartType.Clone, NO_BYTES])
    )
  ]
  const clones = attached.filter((value) => !isFixedBuffer(value))
  return clones.length === 0 ? parts : [...parts, [PartType.Clones, writeClones(clones)]]
}

/** Node's `v8.serialize` would make a plain copy of each view. Bun's does not, and Bun has no `Serializer`. */
const writeClones = (clones: Array<unknown>): Uint8Array => {
  const v8 = process.getBuiltinModule("node:v8")
  if (process.versions.bun !== undefined) return v8.serialize(clones)
  const serializer = new v8.Serializer()
  serializer.writeHeader()
  serializer.writeValue(clones)
  return serializer.releaseBuffer()
}

const readClones = (bytes: Uint8Array): Array<unknown> => {
  const v8 = process.getBuiltinModule("node:v8")
  if (process.versions.bun !== undefined) return v8.deserialize(bytes)
  const deserializer = new v8.Deserializer(bytes)
  deserializer.readHeader()
  return deserializer.readValue()
}

const openWithParts = (
  { end, region, start }: Arrival,
  route: Route,
  shared: SharedValues,
  handles: Array<Handle>
): Delivery => {
  const { words } = region
  const attached: Array<unknown> = []
  let clones: Iterator<unknown> = [].values()
  for (let at = start + words[start + Header.End]; at < end; at += 2 + wordsFor(words[at + 1])) {
    const sizeBytes = words[at + 1]
    if (!(sizeBytes >= 0 && at + 2 + wordsFor(sizeBytes) <= end)) throw damaged("a part is cut short")
    const bytes = region.slice(at + 2, sizeBytes)
    if (words[at] === PartType.Handle) handles.push(Handle.whole(route.heap.copy(bytes)))
    else if (words[at] === PartType.Shared) handles.push(Handle.whole(shared.find(words[at + 2], words[at + 3])))
    else if (words[at] === PartType.Clones) clones = readClones(bytes).values()
    else attached.push(words[at] === PartType.Buffer ? copyOf(bytes).buffer : undefined)
  }
  const attachments = attached.map((value) => value ?? clones.next().value)
  return Delivery.of(region, start, route, handles, attachments)
}

/** Never throws. If the frame is damaged, or its buffers do not fit the heap, reading the delivery throws that. */
export const openArrival = (arrival: Arrival, route: Route, shared: SharedValues): Delivery => {
  const { end, region, start } = arrival
  const messageEnd = start + region.words[start + Header.End]
  if (!(start < messageEnd && messageEnd <= end && isWhole(region.words, start)))
    return Delivery.failing(region, start, route, damaged("its checksum is wrong"))
  if (messageEnd === end) return Delivery.of(region, start, route, NONE, undefined)

  const handles: Array<Handle> = []
  try {
    return openWithParts(arrival, route, shared, handles)
  } catch (thrown) {
    disposeAll(handles)
    return Delivery.failing(region, start, route, thrown)
  }
}
