/**
 * Keeps a block alive while other threads use it.
 *
 * Threads form a tree, and a child never outlives its parent. Each thread counts only its own references. What it
 * holds for a neighbour is written in its own tables, so a thread can be killed at any point and leave no shared
 * count behind: its parent just drops the entries that name it.
 *
 * 1. Down. A parent holds each block in a task's input until the task settles. The child borrows it at no cost.
 * 2. A child that still refers to a borrowed block when the task ends sends Keep before the result, and Unkeep after
 *    its last reference. The parent holds the block in between.
 * 3. Up. A child holds a block once for each time it sends it: a loan. The parent sends Return after its last
 *    reference, with the number of loans it received. A block that came from the parent goes back with no loan.
 * 4. While a parent has a child's block, the block counts in the parent's accounting row. So statistics are right as soon
 *    as the parent releases it, though the child may be asleep.
 * 5. A segment is announced before the first block in it, and forgotten when its owner drops it or dies.
 * 6. For a shared value, each thread answers Forget with Forgotten, once all whom it has told have. Until then it holds the
 *    memory. A thread that is blocked keeps that from being freed anyway, and this way its owner can reuse it.
 *
 * Rules 2, 3 and 5 need the notices between two threads to arrive in order, which `Channel` provides.
 */

import { assert, present } from "../base/invariant.js"
import { Block, type BlockOwner } from "./Block.js"
import type { Heap, HeapObserver } from "./Heap.js"
import { heapMemory, Segment, type SegmentDescriptor } from "./Segment.js"

export type Notice =
  | { readonly kind: "Announce"; readonly segment: SegmentDescriptor }
  | { readonly kind: "Forget"; readonly id: number; readonly isRetired: boolean }
  | { readonly kind: "Forgotten"; readonly id: number }
  | {
      readonly kind: "Keep" | "Unkeep" | "Return"
      readonly id: number
      readonly offset: number
      readonly loans: number
    }

/** What the receiver needs to find a block, or to stand in for it. */
export interface BlockAddress {
  readonly id: number
  readonly offset: number
  readonly sizeBytes: number
  readonly countedBuffers: number
  readonly countedBytes: number
}

/** A segment that has crossed threads, with those of its blocks that have. */
interface Shared {
  readonly segment: Segment
  /** The neighbour it came from, if it is not this thread's own. */
  readonly source: Neighbour | undefined
  readonly blocks: Map<number, Block>
  sentDown: boolean
  sentUp: boolean
}

/** The parent or a child of this thread. It owns the blocks that stand in for its own. */
export class Neighbour implements BlockOwner {
  readonly kept: Set<Block> = new Set()
  alive = true

  constructor(
    private readonly remoteRefs: RemoteRefs,
    readonly send: (notice: Notice) => void,
    /** A child's accounting row. */
    readonly row: number
  ) {}

  free(block: Block): void {
    this.remoteRefs.giveBack(this, block)
  }
}

export class RemoteRefs implements HeapObserver {
  private readonly shared = new Map<number, Shared>()
  /** By segment, those who have yet to answer (rule 6). */
  private readonly leaving = new Map<number, { readonly entry: Shared; readonly awaited: Set<Neighbour> }>()
  private readonly children = new Set<Neighbour>()
  private parent: Neighbour | undefined = undefined
  collect: () => void = () => {}

  private constructor(readonly heap: Heap) {}

  static of(heap: Heap): RemoteRefs {
    heap.observer ??= new RemoteRefs(heap)
    return heap.observer as RemoteRefs
  }

  get hasChildren(): boolean {
    return this.children.size > 0
  }

  connectParent(send: (notice: Notice) => void): Neighbour {
    this.parent = new Neighbour(this, send, 0)
    return this.parent
  }

  addChild(row: number, send: (notice: Notice) => void): Neighbour {
    const child = new Neighbour(this, send, row)
    this.children.add(child)
    for (const { segment, sentDown } of this.shared.values()) {
      if (sentDown) send({ kind: "Announce", segment: segment.descriptor })
    }
    return child
  }

  /** Call once the child has ended and its last notice was received. */
  removeChild(child: Neighbour): void {
    child.alive = false
    this.children.delete(child)
    this.heap.accounting.closeRow(child.row)
    for (const block of child.kept) block.release()
    child.kept.clear()
    for (const id of this.leaving.keys()) this.onForgotten(id, child)
    for (const entry of this.shared.values()) {
      if (entry.source !== child) continue
      if (entry.segment.descriptor.reserved) this.heap.accounting.reserve(entry.segment.descriptor.sizeBytes)
      if (entry.blocks.size === 0) this.dropOrphan(entry)
    }
  }

  /** Makes a shared block known to every child. The caller holds it until the task settles (rule 1). */
  offerDown(block: Block): void {
    const entry = this.register(block)
    if (entry.sentDown) return
    entry.sentDown = true
    this.tellChildren(entry, { kind: "Announce", segment: entry.segment.descriptor })
  }

  /** Sends a shared block up. True if that is a loan, which takes over one of the caller's references (rule 3). */
  offerUp(block: Block): boolean {
    if (block.owner === this.parent) return false
    const entry = this.register(block)
    if (!entry.sentUp) {
      entry.sentUp = true
      this.sendUp({ kind: "Announce", segment: entry.segment.descriptor })
    }
    return true
  }

  /** A new reference to a block that a neighbour sent. */
  receive(from: Neighbour, address: BlockAddress): Block {
    const entry = this.entryOf(address.id)
    let block = entry.blocks.get(address.offset)?.retain()
    if (block === undefined) {
      block = new Block(from, this.heap, address.sizeBytes, address.countedBuffers, address.countedBytes)
      block.segment = entry.segment
      block.offset = address.offset
      entry.blocks.set(address.offset, block)
      if (from !== this.parent) this.heap.accounting.takeOver(from.row, block.countedBuffers, block.countedBytes)
    }
    if (from !== this.parent && block.owner === from) block.loans++
    return block
  }

  /** Call for each block of a task's input, after the task's own references are gone (rule 2). */
  keepIfHeld(block: Block): void {
    if (block.owner !== this.parent || block.refs === 0 || block.loans > 0) return
    block.loans = 1
    this.parent.send({ kind: "Keep", id: block.sharedSegment.descriptor.id, offset: block.offset, loans: 1 })
  }

  giveBack(to: Neighbour, block: Block): void {
    const { id } = block.sharedSegment.descriptor
    const entry = this.entryOf(id)
    entry.blocks.delete(block.offset)
    if (to === this.parent) {
      if (block.loans > 0) to.send({ kind: "Unkeep", id, offset: block.offset, loans: 1 })
      return
    }
    this.heap.accounting.count(-block.countedBuffers, -block.countedBytes)
    if (to.alive) to.send({ kind: "Return", id, offset: block.offset, loans: block.loans })
    else if (entry.blocks.size === 0) this.dropOrphan(entry)
  }

  onNotice(from: Neighbour, notice: Notice): void {
    if (notice.kind === "Announce") return this.attach(from, notice.segment)
    if (notice.kind === "Forgotten") return this.onForgotten(notice.id, from)
    const entry = this.entryOf(notice.id)
    if (notice.kind === "Forget") {
      if (notice.isRetired) this.heap.retire(entry.segment, from === this.parent)
      return this.forget(entry)
    }
    const block = present(entry.blocks.get(notice.offset), "a block is held for as long as a neighbour has it")
    if (notice.kind === "Keep") {
      assert(!from.kept.has(block), "Keep and Unkeep come in turn")
      from.kept.add(block.retain())
    } else if (notice.kind === "Unkeep") {
      assert(from.kept.has(block), "Keep and Unkeep come in turn")
      from.kept.delete(block)
      block.release()
    } else {
      assert(notice.loans > 0 && notice.loans <= block.refs, "a child holds a block once for each loan")
      // The parent has stopped counting it (rule 4). To count it again only to free it would show others a wrong sum.
      if (block.refs === notice.loans) block.countedBuffers = block.countedBytes = 0
      this.heap.accounting.count(block.countedBuffers, block.countedBytes)
      for (let loan = 0; loan < notice.loans; loan++) block.release()
    }
  }

  blockFreed(block: Block): void {
    this.shared.get(block.sharedSegment.descriptor.id)?.blocks.delete(block.offset)
  }

  segmentDropped(segment: Segment): boolean {
    const entry = this.shared.get(segment.descriptor.id)
    if (entry !== undefined) this.forget(entry)
    return entry !== undefined
  }

  private entryOf(id: number): Shared {
    return present(this.shared.get(id), "a segment is announced before its first block, and forgotten after its last")
  }

  private sendUp(notice: Notice): void {
    present(this.parent, "only a child sends a block up").send(notice)
  }

  private register(block: Block): Shared {
    const segment = block.sharedSegment
    const entry = this.shared.get(segment.descriptor.id) ?? this.track(segment, undefined)
    entry.blocks.set(block.offset, block)
    return entry
  }

  private attach(from: Neighbour, descriptor: SegmentDescriptor): void {
    assert(!this.shared.has(descriptor.id), "a segment is announced once")
    const { source } = descriptor
    const file = typeof source === "number" ? this.heap.backend.attachMapping?.(source) : undefined
    const buffer = typeof source === "number" ? file?.buffer : source
    if (buffer !== undefined && (descriptor.reserved || buffer !== source)) heapMemory.add(buffer)
    // A mapping that cannot be attached was unmapped already, and its Forget is on the way.
    this.track(new Segment(descriptor, buffer ?? new ArrayBuffer(0), file), from)
  }

  private track(segment: Segment, source: Neighbour | undefined): Shared {
    const entry: Shared = { segment, source, blocks: new Map(), sentDown: false, sentUp: false }
    this.shared.set(segment.descriptor.id, entry)
    return entry
  }

  private dropOrphan(entry: Shared): void {
    const { segment } = entry
    const { reserved, sizeBytes } = segment.descriptor
    if (reserved) {
      this.heap.accounting.reserve(-sizeBytes)
      if (segment.isPinned) this.heap.retire(segment)
      else for (const bytes of segment.views()) this.heap.backend.discard?.(bytes)
    }
    this.forget(entry)
  }

  private forget(entry: Shared): void {
    const notice: Notice = { kind: "Forget", id: entry.segment.descriptor.id, isRetired: entry.segment.mustRetire }
    this.shared.delete(notice.id)
    if (entry.sentDown) this.tellChildren(entry, notice)
    if (entry.sentUp) this.sendUp(notice)
    if (entry.segment.descriptor.contents === undefined) return

    entry.segment.end()
    const awaited = new Set(entry.sentDown ? this.children : [])
    if (entry.sentUp && this.parent !== undefined) awaited.add(this.parent)
    this.leaving.set(notice.id, { entry, awaited })
    this.onForgotten(notice.id, entry.source)
  }

  private onForgotten(id: number, from: Neighbour | undefined): void {
    const { awaited, entry } = present(this.leaving.get(id), "Forgotten answers a Forget")
    if (from !== undefined) awaited.delete(from)
    if (awaited.size > 0) return
    this.leaving.delete(id)
    if (entry.source?.alive) entry.source.send({ kind: "Forgotten", id })
    this.heap.sweeper.noteGarbage(entry.segment)
  }

  private tellChildren(entry: Shared, notice: Notice): void {
    const retires = notice.kind === "Forget" && notice.isRetired
    for (const child of this.children) {
      if (child === entry.source) continue
      if (retires) this.heap.accounting.retireFor(child.row, entry.segment.descriptor.sizeBytes)
      child.send(notice)
    }
  }
}
