//! Headless Chromium, driven over a pipe with its DevTools protocol, so that mouse and keys are as a person's.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

pub struct Browser {
    process: Child,
    replies: BufReader<ChildStdout>,
    session: Option<String>,
    calls: u64,
    /// All that it has said unasked.
    pub events: Vec<Value>,
}

impl Browser {
    /// With its profile and its downloads in `folder`, and with no network.
    pub fn start(folder: &Path) -> Self {
        let mut process = Command::new("sh")
            // It reads descriptor 3 and writes 4. A test that hangs ends with the time limit.
            .args(["-c", "exec timeout 300 chromium \"$@\" 3<&0 4>&1 >/dev/null 2>&1", "sh"])
            .args(["--headless", "--no-sandbox", "--disable-gpu", "--no-first-run", "--disable-background-networking"])
            .args(["--disable-component-update", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND"])
            .args(["--remote-debugging-pipe", "--window-size=1400,900"])
            .arg(format!("--user-data-dir={}", folder.join("profile").display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let replies = BufReader::new(process.stdout.take().unwrap());
        let mut browser = Self { process, replies, session: None, calls: 0, events: Vec::new() };
        let downloads = json!({ "behavior": "allow", "downloadPath": folder, "eventsEnabled": true });
        browser.call("Browser.setDownloadBehavior", downloads);
        let target = browser.call("Target.createTarget", json!({ "url": "about:blank" }))["targetId"].take();
        let attached = browser.call("Target.attachToTarget", json!({ "targetId": target, "flatten": true }));
        browser.session = attached["sessionId"].as_str().map(String::from);
        for domain in ["Page", "Runtime", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser
    }

    /// Sends a command, and does not wait for its result.
    pub fn send(&mut self, method: &str, parameters: Value) {
        self.calls += 1;
        let mut message = json!({ "id": self.calls, "method": method, "params": parameters });
        if let Some(session) = &self.session {
            message["sessionId"] = json!(session);
        }
        write!(self.process.stdin.as_mut().unwrap(), "{message}\0").unwrap();
    }

    fn until(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let mut bytes = Vec::new();
            self.replies.read_until(0, &mut bytes).unwrap();
            assert_eq!(bytes.pop(), Some(0), "chromium ended");
            let message: Value = serde_json::from_slice(&bytes).unwrap();
            if is_wanted(&message) {
                return message;
            }
            self.events.push(message);
        }
    }

    pub fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.send(method, parameters);
        let id = self.calls;
        let mut reply = self.until(|message| message["id"] == id);
        assert!(reply["error"].is_null(), "{method}: {reply}");
        reply["result"].take()
    }

    /// Takes the first event that `is_wanted`, waiting for it if need be.
    pub fn event(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        match self.events.iter().position(&is_wanted) {
            Some(index) => self.events.remove(index),
            None => self.until(is_wanted),
        }
    }

    pub fn open(&mut self, page: &Path) {
        self.events.retain(|event| event["method"] != "Page.loadEventFired");
        self.call("Page.navigate", json!({ "url": format!("file://{}", page.display()) }));
        self.event(|event| event["method"] == "Page.loadEventFired");
    }

    /// The value of `expression` once the page has been drawn.
    pub fn value(&mut self, expression: &str) -> Value {
        let expression = format!("new Promise(requestAnimationFrame).then(() => ({expression}))");
        let parameters = json!({ "expression": expression, "returnByValue": true, "awaitPromise": true });
        let mut result = self.call("Runtime.evaluate", parameters);
        assert!(result["exceptionDetails"].is_null(), "{result}");
        result["result"]["value"].take()
    }

    /// Presses `button` at the first of `points`, moves through the others and lets go.
    pub fn drag(&mut self, button: &str, points: &[[f64; 2]]) {
        let kinds = std::iter::once("mousePressed").chain(std::iter::repeat("mouseMoved"));
        for (kind, [x, y]) in kinds.zip(points).chain([("mouseReleased", points.last().unwrap())]) {
            self.call(
                "Input.dispatchMouseEvent",
                json!({ "type": kind, "x": x, "y": y, "button": button, "clickCount": 1 }),
            );
        }
    }

    pub fn press(&mut self, key: &str, with_control: bool) {
        for kind in ["rawKeyDown", "keyUp"] {
            self.call(
                "Input.dispatchKeyEvent",
                json!({ "type": kind, "key": key, "modifiers": 2 * u8::from(with_control) }),
            );
        }
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // It ends when its pipe closes.
        drop(self.process.stdin.take());
        self.process.wait().unwrap();
    }
}
