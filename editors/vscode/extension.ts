// Starts `soq lsp`, which does all the work.

import { workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export async function activate(): Promise<void> {
  const command: string = workspace.getConfiguration("soq").get("path", "soq");
  const documentSelector = ["file", "untitled"].flatMap((scheme: string) =>
    ["soq", "bule"].map((language: string) => ({ scheme, language })),
  );
  client = new LanguageClient("soq", "soq", { command, args: ["lsp"] }, { documentSelector });
  await client.start();
}

export async function deactivate(): Promise<void> {
  await client?.stop();
}
