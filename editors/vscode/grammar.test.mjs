// Tokenises the gallery with the engine that VS Code uses, and the grammar that the manifest names.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import test from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const read = (path) => readFileSync(path, "utf8");
const [{ path, scopeName }] = JSON.parse(read("package.json")).contributes.grammars;
await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => textmate.parseRawGrammar(read(path), path),
});
const grammar = await registry.loadGrammar(scopeName);

/** Each piece of text that is not blank, with its innermost scope. */
function tokens(text) {
  let state = textmate.INITIAL;
  return text.split("\n").flatMap((line) => {
    const outcome = grammar.tokenizeLine(line, state);
    state = outcome.ruleStack;
    assert.equal(state.depth, 1, `a scope is still open after: ${line}`);
    const pieces = outcome.tokens.map((token) => [line.slice(token.startIndex, token.endIndex).trim(), token.scopes.at(-1)]);
    return pieces.filter(([piece]) => piece !== "");
  });
}

test("in the gallery, only punctuation has no scope, and the keywords have theirs", () => {
  const folders = ["../../examples", "../../std"];
  const files = folders.flatMap((folder) => readdirSync(folder).map((name) => `${folder}/${name}`));
  const specifications = files.filter((file) => file.endsWith(".soq"));
  assert.ok(specifications.length > 25);
  for (const file of specifications) {
    for (const [piece, scope] of tokens(read(file))) {
      assert.ok(scope !== scopeName || /^[()[\]{},;:.\s]+$/.test(piece), `${file}: ${piece}`);
      const isKeyword = ["forall", "exists", "where", "type", "given", "define", "const", "show", "include"].includes(piece);
      assert.ok(!isKeyword || /^(keyword|storage)/.test(scope), `${file}: ${piece} is ${scope}`);
    }
  }
});

test("strings, comments and names are told apart", () => {
  const scopes = Object.fromEntries(tokens('define größe(x :: T) := forall_ != "a # b" & 1.5 < x\'. % rest'));
  assert.deepEqual(
    ["größe", "forall_", "a # b", "1.5", "x'", "% rest"].map((piece) => scopes[piece].split(".")[0]),
    ["entity", "variable", "string", "constant", "variable", "comment"],
  );
});
