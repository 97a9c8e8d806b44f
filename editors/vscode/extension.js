const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = (context) => {
  const server = { command: workspace.getConfiguration("semblance").get("command"), args: ["lsp"] };
  const fileEvents = workspace.createFileSystemWatcher("**/*.smbl");
  context.subscriptions.push(fileEvents);
  client = new LanguageClient("semblance", "Semblance", server, {
    documentSelector: [{ language: "semblance" }],
    synchronize: { fileEvents },
  });
  return client.start();
};

exports.deactivate = () => client?.stop();
