// Starts `tcpspec lsp` for .spec files.

const fs = require("node:fs");
const path = require("node:path");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;
let outputChannel;
let restarts = Promise.resolve();

function program() {
  const folders = (vscode.workspace.workspaceFolders ?? []).map((folder) => folder.uri.fsPath);
  const chosen = vscode.workspace.getConfiguration("tcpspec").get("path");
  if (chosen) {
    return /[\\/]/.test(chosen) ? path.resolve(folders[0] ?? "", chosen) : chosen;
  }
  const inside = process.platform === "win32" ? ".venv/Scripts/tcpspec.exe" : ".venv/bin/tcpspec";
  return folders.map((folder) => path.join(folder, inside)).find(fs.existsSync) ?? "tcpspec";
}

async function start() {
  if (!vscode.workspace.isTrusted) return;
  const command = program();
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "tcpspec" }));
  const server = { command, args: ["lsp"] };
  client = new LanguageClient("tcpspec", "tcpspec", server, { documentSelector, outputChannel });
  try {
    await client.start();
  } catch {
    client = undefined;
    vscode.window.showErrorMessage(
      `Cannot run "${command} lsp". Install tcpspec, or give its place in the setting tcpspec.path.`,
    );
  }
}

async function stop() {
  const running = client;
  client = undefined;
  // A server that has died cannot be asked to stop.
  await running?.stop().catch(() => {});
}

// One after another, so that two servers never run at once.
function restart() {
  restarts = restarts.then(stop).then(start);
  return restarts;
}

exports.activate = (context) => {
  outputChannel = vscode.window.createOutputChannel("tcpspec");
  context.subscriptions.push(
    outputChannel,
    vscode.commands.registerCommand("tcpspec.restart", restart),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("tcpspec.path")) restart();
    }),
  );
  return restart();
};

exports.deactivate = () => restarts.then(stop);
