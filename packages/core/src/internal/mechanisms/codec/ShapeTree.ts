/**
 * The shapes that this thread has sent, as a tree with one key at each level.
 *
 * An object adds at most one node, and goes as a dictionary until its whole path is there. So keys that recur soon have a
 * shape, and keys that are data, such as ids, cost one node and are never defined.
 *
 *   definition:  hash | word count | the keys as JSON in UTF-8, padded with spaces
 */
import { mix, Tag } from "./format.js"
import { keyStep, Refusal } from "./Refusal.js"
import { wordsFor } from "./Region.js"
import { ShapeCode, USES_BEFORE_CODE } from "./ShapeCode.js"
import type { Writer } from "./Writer.js"

const MAX_KEYS = 256
const MAX_KEY_LENGTH = 128
/** Past this the tree starts afresh. */
const MAX_TREE_BYTES = 4 * 1024 * 1024
const NODE_BYTES = 256
const LONG_MESSAGE_WORDS = 8192

export interface FieldSink {
  value(value: unknown, depth: number): void
}

type WriteFields = (sink: FieldSink, object: object, depth: number, fail: typeof failAt) => void

const failAt = (key: string, thrown: unknown): never => {
  throw Refusal.below(keyStep(key), thrown)
}

class Node {
  children: Map<string, Node> | undefined = undefined
  /** The child that was asked for last. */
  recentKey: string | undefined = undefined
  recent: Node | undefined = undefined
  /** Both are set once it has been sent. */
  keys: ReadonlyArray<string> | undefined = undefined
  definition: Int32Array | undefined = undefined
  /** The message that last defined it, and its index there. */
  message = 0
  index = 0
  uses = 0
  writeFields: WriteFields | undefined = undefined
}

let root = new Node()
let treeBytes = 0
let code = new ShapeCode()
let messages = 0

const spend = (sizeBytes: number): void => {
  treeBytes += sizeBytes
  if (treeBytes <= MAX_TREE_BYTES) return
  root = new Node()
  treeBytes = 0
  code = new ShapeCode()
}

const learn = (node: Node, key: string): undefined => {
  // Code for a shape assigns its fields, and assigning `__proto__` would set the prototype.
  if (key.length > MAX_KEY_LENGTH || key === "__proto__") return
  node.children ??= new Map()
  node.children.set(key, new Node())
  spend(NODE_BYTES)
}

const childOf = (node: Node, key: string): Node | undefined => {
  if (key === node.recentKey) return node.recent
  const child = node.children?.get(key)
  if (child === undefined) return undefined
  node.recentKey = key
  node.recent = child
  return child
}

const find = (keys: ReadonlyArray<string>): Node | undefined => {
  let node = root
  for (let index = 0; index < keys.length; index++) {
    const child = childOf(node, keys[index])
    if (child === undefined) return learn(node, keys[index])
    node = child
  }
  return node
}

/** Inside `for...in`, V8 answers this with no lookup. It does not do so for `Object.hasOwn`. */
const { hasOwnProperty: hasOwn } = Object.prototype

/** The object's keys, if they are those of a shape that has been sent. It allocates nothing. */
const knownKeys = (object: object): ReadonlyArray<string> | undefined => {
  let node: Node | undefined = root
  for (const key in object) {
    node = hasOwn.call(object, key) ? childOf(node, key) : undefined
    if (node === undefined) return undefined
  }
  return node.keys
}

const define = (keys: ReadonlyArray<string>): Int32Array => {
  const json = JSON.stringify(keys)
  const definition = new Int32Array(2 + wordsFor(Buffer.byteLength(json)))
  Buffer.from(definition.buffer, 8).fill(" ").write(json)
  definition[0] = definition.subarray(2).reduce(mix, 0)
  definition[1] = definition.length - 2
  spend(definition.byteLength * 4)
  return definition
}

/** Writes the objects of one message that have a shape. */
export class ShapeWriter {
  private message = ++messages
  private defined = 0
  private isRegular = true

  constructor(
    private readonly writer: Writer,
    private readonly sink: FieldSink
  ) {}

  reset(): void {
    this.message = ++messages
    this.defined = 0
    this.isRegular = true
  }

  /**
   * `Object.keys`. Its lists would be a third of a long message's garbage, so there the tree is asked first. That lists
   * the keys twice for an object that has no shape, so it stops at the first of those.
   */
  keysOf(object: object): ReadonlyArray<string> {
    if (this.writer.length > LONG_MESSAGE_WORDS && this.isRegular) {
      const keys = knownKeys(object)
      if (keys !== undefined) return keys
      this.isRegular = false
    }
    return Object.keys(object)
  }

  /** False if its keys have no shape, and then it writes nothing. */
  write(object: object, keys: ReadonlyArray<string>, depth: number): boolean {
    const node = keys.length > MAX_KEYS ? undefined : find(keys)
    if (node === undefined) return false
    if (node.message === this.message) this.writer.token(Tag.Shaped, node.index)
    else this.writeNew(node, keys)

    if (node.writeFields !== undefined) node.writeFields(this.sink, object, depth, failAt)
    else this.writePlainly(node, object, keys, depth)
    return true
  }

  private writePlainly(node: Node, object: object, keys: ReadonlyArray<string>, depth: number): void {
    if (++node.uses === USES_BEFORE_CODE) {
      const statement = (key: string) =>
        `try { sink.value(object[${key}], depth) } catch (thrown) { fail(${key}, thrown) }`
      node.writeFields = code.make("sink, object, depth, fail", keys, statement)
    }

    for (const key of keys) {
      try {
        this.sink.value((object as Record<string, unknown>)[key], depth)
      } catch (thrown) {
        failAt(key, thrown)
      }
    }
  }

  private writeNew(node: Node, keys: ReadonlyArray<string>): void {
    const { writer } = this
    node.message = this.message
    node.index = this.defined++
    node.keys ??= keys
    node.definition ??= define(keys)
    writer.token(Tag.Shaped, node.index)

    const { definition } = node
    const at = writer.advance(definition.length)
    for (let index = 0; index < definition.length; index++) writer.words[at + index] = definition[index]
  }
}
