//! `semblance lsp`, driven over its protocol.

mod client;
mod diagnostics;
mod names;

use serde_json::{Value, json};

use self::client::{Client, range};

#[test]
fn follows_the_life_cycle() {
    let mut client = Client::uninitialized();
    assert_eq!(client.request("shutdown", Value::Null)["error"]["code"], -32002);
    let initialized = client.request("initialize", json!({"capabilities": {}}));
    assert_eq!(initialized["result"]["capabilities"]["hoverProvider"], true);
    assert_eq!(client.request("initialize", json!({}))["error"]["code"], -32600);
    assert_eq!(client.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(client.request("textDocument/hover", json!({}))["error"]["code"], -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.status(), Some(0));
}

#[test]
fn an_end_without_shutdown_is_status_1() {
    let (mut told, mut abandoned) = (Client::new(), Client::new());
    told.notify("exit", Value::Null);
    abandoned.hang_up();
    assert_eq!((told.status(), abandoned.status()), (Some(1), Some(1)));
}

#[test]
fn bad_messages_get_errors_and_the_server_goes_on() {
    let mut client = Client::new();
    assert_eq!(client.request("textDocument/dance", json!({}))["error"]["code"], -32601);
    assert_eq!(client.request("textDocument/hover", json!({"position": -1}))["error"]["code"], -32602);
    assert_eq!(client.request("textDocument/formatting", client.about("closed.smbl"))["error"]["code"], -32602);
    client.notify("textDocument/didOpen", json!([1]));
    client.notify("$/cancelRequest", json!({"id": 99}));
    client.change("closed.smbl", 2, json!([{"text": ""}]));
    client.send("{not json");
    assert_eq!(client.wait_for(|message| message.get("error").is_some())["error"]["code"], -32700);
    assert!(client.ask("hover", "(pri‸ntln 1)").is_object());
    let mut far = client.about("main.smbl");
    far["position"] = json!({"line": 4_000_000_000_u32, "character": 4_000_000_000_u32});
    assert_eq!(client.request("textDocument/definition", far).get("result"), Some(&Value::Null));
}

#[test]
fn formats_only_what_can_be_read() {
    let mut client = Client::new();
    let edits = client.ask("formatting", "(defun f (x)\r\n(list   x \"😀\"))");
    assert_eq!(edits[0]["newText"], "(defun f (x)\r\n  (list x \"😀\"))\r\n");
    assert_eq!(range(&edits[0]["range"]), "0:0-1:16");
    assert_eq!(client.ask("formatting", "(println 1)\n"), json!([]));
    assert_eq!(client.ask("formatting", "(println   1"), json!([]));
}

fn outline(symbols: &Value) -> String {
    let symbol = |it: &Value| format!("{}/{}[{}]", it["name"].as_str().unwrap(), it["kind"], outline(&it["children"]));
    symbols.as_array().into_iter().flatten().map(symbol).collect::<Vec<_>>().join(" ").replace("[]", "")
}

#[test]
fn lists_the_symbols_of_half_written_text() {
    let text = "\
(set (a 1) (b 2))
(defun f (x) (set1 local \"unclosed
(defclass Point ()
  (defun norm () (sqrt
  (set1 x 0))
(defenum color red))
(namespace shop (defconst tax 1) (defmacro m () '(defun quoted ())))
(deftest \"adds\" [1 2)";
    let expected = "a/13 b/13 f/12 Point/5[norm/6 x/8] color/10[red/22] shop/3[tax/14 m/12] adds/12";
    assert_eq!(outline(&Client::new().ask("documentSymbol", text)), expected);

    let mut plain = Client::uninitialized();
    plain.request("initialize", json!({"capabilities": {}}));
    let symbols = plain.ask("documentSymbol", "(defenum color red)");
    assert_eq!((outline(&symbols), &symbols[1]["containerName"]), ("color/10 red/22".into(), &json!("color")));
}

#[test]
fn answers_at_every_stage_of_typing() {
    let text = "(defun first-one () 1)\n(defmacro é (x)\r\n  `[,x ,@{:k \"\\\"😀\"} '#t \"\"\"a\n(\"\"\"]) ; )\n)";
    let mut client = Client::new();
    for (end, _) in text.char_indices().skip(text.find('\n').unwrap()) {
        let typed = format!("{}‸", &text[..end]);
        assert_eq!(client.ask("documentSymbol", &typed)[0]["name"], "first-one", "{typed}");
        for method in ["hover", "definition", "completion"] {
            client.ask(method, &typed);
        }
    }
}

#[test]
fn half_a_surrogate_pair_does_not_lose_the_edit() {
    let mut client = Client::new();
    let document = json!({"uri": client.uri("main.smbl"), "version": 1, "text": "\"HALF\\ud800😀\" (car)"});
    let opened = json!({"jsonrpc": "2.0", "method": "textDocument/didOpen", "params": {"textDocument": document}});
    client.send(&opened.to_string().replace("HALF", "\\ud83d").replace('😀', "\\ud83d\\ude00"));
    assert_eq!(range(&client.diagnostics("main.smbl").last().unwrap()["range"]), "0:12-0:17");
}

#[test]
fn bad_framing_neither_crashes_the_server_nor_loses_the_next_message() {
    let mut client = Client::new();
    client.send("[1]");
    assert_eq!(client.wait_for(|message| message.get("error").is_some())["error"]["code"], -32600);
    client.send_raw("content-type: text\r\n\r\nstray");
    assert_eq!(client.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    client.send_raw(&format!("Content-Length: {}\r\n\r\n{{", u64::MAX));
    client.hang_up();
    assert_eq!(client.status(), Some(0));
}

#[test]
fn heeds_the_editors_folder_and_its_format_for_hovers() {
    let mut client = Client::uninitialized();
    client.scratch.write("a b/part.smbl", "(set1 x 1)");
    let capabilities = json!({"textDocument": {"hover": {"contentFormat": ["plaintext"]}}});
    let folders = json!([{"uri": client.uri("a%20b"), "name": "a b"}]);
    client.request("initialize", json!({"capabilities": capabilities, "rootUri": null, "workspaceFolders": folders}));
    client.open("untitled:1", "(include \"part\") (println x)");
    assert_eq!(client.diagnostics("untitled:1"), [Value::Null; 0]);
    let contents = &client.ask("hover", "(ca‸r [1])")["contents"];
    assert_eq!(contents["kind"], "plaintext");
    assert!(contents["value"].as_str().unwrap().starts_with("(car items)"), "{contents}");
}
