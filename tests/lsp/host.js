// Runs the extension against stand-ins for VS Code and its client library, and prints what it did.
// Arguments: the extension's folder, and the workspace as JSON.

const Module = require("node:module");

const [folder, given] = process.argv.slice(2);
const { root, setting, trusted } = JSON.parse(given);
const seen = [];
const commands = {};

class LanguageClient {
  constructor(id, name, server) {
    this.server = server;
  }
  async start() {
    if (this.server.command === "missing") throw new Error("ENOENT");
    seen.push([this.server.command, ...this.server.args].join(" "));
  }
  async stop() {
    seen.push("stop");
  }
}

const modules = {
  "vscode-languageclient/node": { LanguageClient },
  vscode: {
    commands: { registerCommand: (name, action) => (commands[name] = action) },
    window: { createOutputChannel() {}, showErrorMessage: (text) => seen.push(text) },
    workspace: {
      isTrusted: trusted,
      workspaceFolders: [{ uri: { fsPath: root } }],
      getConfiguration: () => ({ get: () => setting }),
      onDidChangeConfiguration() {},
      onDidGrantWorkspaceTrust() {},
    },
  },
};
const load = Module._load;
Module._load = (name, ...rest) => modules[name] ?? load(name, ...rest);

(async () => {
  const extension = require(folder);
  await extension.activate({ subscriptions: [] });
  await commands[require(`${folder}/package.json`).contributes.commands[0].command]();
  await extension.deactivate();
  console.log(JSON.stringify(seen));
})();
