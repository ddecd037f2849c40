// What the translation asks of TypeScript's syntax tree.
import ts from "typescript"

export const parse = (source) =>
  ts.createSourceFile(
    "/file.ts",
    source,
    { languageVersion: ts.ScriptTarget.Latest, jsDocParsingMode: ts.JSDocParsingMode.ParseNone },
    true
  )

/** `a.b`, as a value or as a type. */
export const isMember = (node) => ts.isPropertyAccessExpression(node) || ts.isQualifiedName(node)
export const partsOf = (member) => [member.expression ?? member.left, member.name ?? member.right]

/** Whether an identifier stands for something in scope, and is neither a key nor the name in a declaration. */
export const isReference = (node) =>
  ts.isShorthandPropertyAssignment(node.parent) ||
  ts.isExportSpecifier(node.parent) ||
  (node.parent.name !== node &&
    node.parent.propertyName !== node &&
    !(isMember(node.parent) && node.parent.right === node))

const isRequire = (node) =>
  ts.isCallExpression(node) ? node.expression.text === "createRequire" : node.text === "require"

const findsModule = (callee) =>
  callee.kind === ts.SyntaxKind.ImportKeyword ||
  (callee.name?.text === "resolve" && (ts.isMetaProperty(callee.expression) || isRequire(callee.expression)))

/** Whether the language itself takes this string for the name of a module. */
export const isSpecifier = (node) => {
  if (!ts.isStringLiteral(node)) return false
  const { parent } = node
  if (ts.isCallExpression(parent)) return parent.arguments[0] === node && findsModule(parent.expression)
  return parent.moduleSpecifier === node || (ts.isImportTypeNode(parent.parent) && parent.parent.argument === parent)
}

export const isImportOfEffect = (statement) =>
  ts.isImportDeclaration(statement) && /^(effect|@effect\/[^/]+)(\/|$)/.test(statement.moduleSpecifier.text)

/** What a file imports from Effect's packages: the `name` that it has there, its `local` one, and the `node` that binds it. */
const importsOf = (file) =>
  file.statements.filter(isImportOfEffect).flatMap(({ importClause, moduleSpecifier }) => {
    const bindings = importClause?.namedBindings
    if (bindings === undefined) return []
    if (ts.isNamespaceImport(bindings))
      return [{ name: moduleSpecifier.text.split("/").at(-1), local: bindings.name.text, node: bindings }]
    return bindings.elements.map((node) => ({
      name: (node.propertyName ?? node.name).text,
      local: node.name.text,
      node
    }))
  })

/** It sees no other file, so it knows scopes but no types. */
const checkerOf = (file) => {
  const options = { noLib: true, noResolve: true, types: [] }
  const host = { ...ts.createCompilerHost(options), getSourceFile: () => file, fileExists: () => false }
  return ts.createProgram([file.fileName], options, host).getTypeChecker()
}

/** Tells an import of Effect's from a local variable with the same name. */
export const scopesOf = (file) => {
  const imports = importsOf(file)
  const meaning = ts.SymbolFlags.Value | ts.SymbolFlags.Namespace | ts.SymbolFlags.Alias
  let checker

  const declarationAt = (name, node) => {
    checker ??= checkerOf(file)
    return checker.resolveName(name, node, meaning, true)?.declarations?.[0]
  }
  const importAt = (identifier) =>
    imports.find(({ local, node }) => local === identifier.text && declarationAt(local, identifier) === node)
  return { imports, declarationAt, importAt }
}
