// Turns one file of the shared source into Effect 4's. It changes only nodes of the syntax tree that name something:
// the specifier of an import, a member of an imported module, or a property. All other text stays as it is.
import ts from "typescript"
import { MEMBERS, MODULES, PROPERTIES, TEST_MEMBERS } from "./renames.mjs"
import { isImportOfEffect, isMember, isReference, isSpecifier, parse, partsOf, scopesOf } from "./syntax.mjs"

/** The name of a module, when the four packages are one whose root is core's. */
export const toOnePackage = (specifier) =>
  specifier
    .replace(/^@effect-pal\/core\/backend\/requirements$/, "#requirements")
    .replace(/^@effect-pal\/(core|\w+(?=\/package\.json$))/, "effect-pal")
    .replace(/^@effect-pal\//, "effect-pal/")

/** The last name in `a.b` or in `a.b()`. */
const keyOf = (node) => {
  const member = ts.isCallExpression(node) ? node.expression : node
  return isMember(member) ? partsOf(member)[1].text : undefined
}

/** The rules of a table, by their keys. */
const compileRules = (table) => {
  const rules = new Map()
  for (const [from, to] of Object.entries(table)) {
    const pattern = parse(from).statements[0].expression
    rules.set(keyOf(pattern), [...(rules.get(keyOf(pattern)) ?? []), { pattern, to }])
  }
  return rules
}

const RULES = compileRules(MEMBERS)
const TEST_RULES = compileRules({ ...MEMBERS, ...TEST_MEMBERS })

/** Whether `node` has the form of `pattern`. It fills `found` with the imports that matched, and the node of each `$1`. */
const matches = (pattern, node, scopes, found) => {
  const recur = (part, other) => matches(part, other, scopes, found)
  if (ts.isIdentifier(pattern)) {
    if (pattern.text.startsWith("$")) found.holes[pattern.text] = node
    else if (ts.isIdentifier(node) && scopes.importAt(node)?.name === pattern.text) found.imports.push(node.text)
    else return false
    return true
  }

  if (node.questionDotToken !== undefined) return false
  if (isMember(pattern))
    return isMember(node) && partsOf(node)[1].text === pattern.name.text && recur(pattern.expression, partsOf(node)[0])
  return (
    ts.isCallExpression(node) &&
    node.arguments.length === pattern.arguments.length &&
    recur(pattern.expression, node.expression) &&
    pattern.arguments.every((argument, index) => recur(argument, node.arguments[index]))
  )
}

class Translation {
  /** The local names of imports: those that a rule took away, those that one wrote, and those that one needs. */
  replaced = new Set()
  used = new Set()
  added = new Set()
  /** The identifiers that no rule replaced. */
  references = []

  constructor(file, { isTest = false, isTwin = false, relocate = (specifier) => specifier }) {
    Object.assign(this, { file, isTwin, relocate, rules: isTest ? TEST_RULES : RULES, scopes: scopesOf(file) })
  }

  /** The new text of the file from `start` to `end`, which hold `parent`'s children. */
  join(parent, start, end, textOf = (node) => this.textOf(node)) {
    let [text, at] = ["", start]
    ts.forEachChild(parent, (child) => {
      if (child.getWidth() === 0) return
      text += this.file.text.slice(at, child.getStart()) + textOf(child)
      at = child.end
    })
    return text + this.file.text.slice(at, end)
  }

  textOf(node) {
    if (isSpecifier(node)) {
      const quote = node.getText()[0]
      return (
        quote + this.relocate(toOnePackage(Object.hasOwn(MODULES, node.text) ? MODULES[node.text] : node.text)) + quote
      )
    }
    if (ts.isIdentifier(node)) return this.nameOf(node)
    return (this.isTwin ? undefined : this.rewrite(node)) ?? this.join(node, node.getStart(), node.end)
  }

  nameOf(node) {
    const isProperty = ts.isPropertyAccessExpression(node.parent) && node.parent.name === node
    if (isProperty && !this.isTwin && Object.hasOwn(PROPERTIES, node.text)) return PROPERTIES[node.text]
    if (isReference(node)) this.references.push(node)
    return node.getText()
  }

  rewrite(node) {
    for (const { pattern, to } of this.rules.get(keyOf(node)) ?? []) {
      const found = { holes: {}, imports: [] }
      if (!matches(pattern, node, this.scopes, found)) continue
      for (const local of found.imports) this.replaced.add(local)
      return to.replace(/\$\d|(?<![\w.])(?:[A-Z]\w+|it)(?=\.)/g, (word) =>
        word in found.holes ? this.textOf(found.holes[word]) : this.localFor(word, node)
      )
    }
    return undefined
  }

  /** What a module is called at `node`. It is imported if need be. */
  localFor(name, node) {
    if (name in globalThis) return name
    const known = this.scopes.imports.find((each) => each.name === name)
    const local = known?.local ?? name
    if (this.scopes.declarationAt(local, node) !== known?.node)
      throw new Error(
        `On Effect 4 ${node.getText()} needs the module ${name}, but something else there is named ${local}`
      )

    if (known === undefined) this.added.add(local)
    else this.used.add(local)
    return local
  }

  isNeedless(statement) {
    const known = this.scopes.imports.find(({ node }) => node === statement.importClause?.namedBindings)
    if (known === undefined || !this.replaced.has(known.local) || this.used.has(known.local)) return false
    return !this.references.some((node) => node.text === known.local && this.scopes.importAt(node) === known)
  }

  /** Which imports are needed is known only once every statement is translated. */
  run() {
    const { file } = this
    const texts = new Map(file.statements.map((statement) => [statement, this.textOf(statement)]))
    const first = file.statements.find(isImportOfEffect)
    const added = [...this.added].map((name) => `import * as ${name} from "effect/${name}"`)

    return this.join(file, 0, file.end, (statement) =>
      [...(statement === first ? added : []), ...(this.isNeedless(statement) ? [] : [texts.get(statement)])].join("\n")
    )
  }
}

/** `relocate` has the last word on each specifier. A twin has Effect 4's names already, so only its specifiers change. */
export const translate = (source, options = {}) => new Translation(parse(source), options).run()
