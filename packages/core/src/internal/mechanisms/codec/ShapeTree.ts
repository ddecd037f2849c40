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
/** Of the definitions for stored messages. Past it, an object of a new shape goes as a dictionary. */
const MAX_STORED_WORDS = 256 * 1024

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

class Tree {
  root = new Node()
  code = new ShapeCode()
  private sizeBytes = 0

  spend(sizeBytes: number): void {
    this.sizeBytes += sizeBytes
    if (this.sizeBytes <= MAX_TREE_BYTES) return
    this.root = new Node()
    this.sizeBytes = 0
    this.code = new ShapeCode()
  }
}

const threadTree = new Tree()
let messages = 0

const learn = (tree: Tree, node: Node, key: string): undefined => {
  // Code for a shape assigns its fields, and assigning `__proto__` would set the prototype.
  if (key.length > MAX_KEY_LENGTH || key === "__proto__") return
  node.children ??= new Map()
  node.children.set(key, new Node())
  tree.spend(NODE_BYTES)
}

const childOf = (node: Node, key: string): Node | undefined => {
  if (key === node.recentKey) return node.recent
  const child = node.children?.get(key)
  if (child === undefined) return undefined
  node.recentKey = key
  node.recent = child
  return child
}

const find = (tree: Tree, keys: ReadonlyArray<string>): Node | undefined => {
  let node = tree.root
  for (let index = 0; index < keys.length; index++) {
    const child = childOf(node, keys[index])
    if (child === undefined) return learn(tree, node, keys[index])
    node = child
  }
  return node
}

/** Inside `for...in`, V8 answers this with no lookup. It does not do so for `Object.hasOwn`. */
const { hasOwnProperty: hasOwn } = Object.prototype

/** The object's keys, if they are those of a shape that has been sent. It allocates nothing. */
const knownKeys = ({ root }: Tree, object: object): ReadonlyArray<string> | undefined => {
  let node: Node | undefined = root
  for (const key in object) {
    node = hasOwn.call(object, key) ? childOf(node, key) : undefined
    if (node === undefined) return undefined
  }
  return node.keys
}

const define = (tree: Tree, keys: ReadonlyArray<string>): Int32Array => {
  const json = JSON.stringify(keys)
  const definition = new Int32Array(2 + wordsFor(Buffer.byteLength(json)))
  Buffer.from(definition.buffer, 8).fill(" ").write(json)
  definition[0] = definition.subarray(2).reduce(mix, 0)
  definition[1] = definition.length - 2
  tree.spend(definition.byteLength * 4)
  return definition
}

/**
 * Writes the objects of one message that have a shape. If it is given `definitions`, all its messages count as one, and
 * their shapes go there. It then has a tree of its own, so that what it writes depends on nothing else that was sent.
 */
export class ShapeWriter {
  private message = ++messages
  private defined = 0
  private isRegular = true
  private readonly tree: Tree
  private definedWords = 0

  constructor(
    private readonly writer: Writer,
    private readonly sink: FieldSink,
    private readonly definitions: Array<Int32Array> | undefined
  ) {
    this.tree = definitions === undefined ? threadTree : new Tree()
  }

  reset(): void {
    this.isRegular = true
    if (this.definitions !== undefined) return
    this.message = ++messages
    this.defined = 0
  }

  /**
   * `Object.keys`. Its lists would be a third of a long message's garbage, so there the tree is asked first. That lists
   * the keys twice for an object that has no shape, so it stops at the first of those.
   */
  keysOf(object: object): ReadonlyArray<string> {
    if (this.writer.length > LONG_MESSAGE_WORDS && this.isRegular) {
      const keys = knownKeys(this.tree, object)
      if (keys !== undefined) return keys
      this.isRegular = false
    }
    return Object.keys(object)
  }

  /** False if its keys have no shape, and then it writes nothing. */
  write(object: object, keys: ReadonlyArray<string>, depth: number): boolean {
    const node = keys.length > MAX_KEYS ? undefined : find(this.tree, keys)
    if (node === undefined) return false
    if (node.message === this.message) this.writer.token(Tag.Shaped, node.index)
    else if (this.definedWords < MAX_STORED_WORDS) this.writeNew(node, keys)
    else return false

    if (node.writeFields !== undefined) node.writeFields(this.sink, object, depth, failAt)
    else this.writePlainly(node, object, keys, depth)
    return true
  }

  private writePlainly(node: Node, object: object, keys: ReadonlyArray<string>, depth: number): void {
    if (++node.uses === USES_BEFORE_CODE) {
      const statement = (key: string) =>
        `try { sink.value(object[${key}], depth) } catch (thrown) { fail(${key}, thrown) }`
      node.writeFields = this.tree.code.make("sink, object, depth, fail", keys, statement)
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
    node.definition ??= define(this.tree, keys)
    writer.token(Tag.Shaped, node.index)

    const { definition } = node
    if (this.definitions !== undefined) {
      this.definedWords += definition.length
      return void this.definitions.push(definition)
    }
    const at = writer.advance(definition.length)
    for (let index = 0; index < definition.length; index++) writer.words[at + index] = definition[index]
  }
}
