//! Each shader through Tint, the WGSL compiler of Chromium, which follows the specification more
//! closely than naga does.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::{Scratch, Shader};

/// It posts the messages for each source, or why it has none.
const SCRIPT: &str = "(async () => {
    const device = await (await navigator.gpu.requestAdapter()).requestDevice();
    const messages = async code => (await device.createShaderModule({code}).getCompilationInfo())
        .messages.map(found => `${found.message}: ${code.split('\\n')[found.lineNum - 1]}`).join('\\n');
    return Promise.all(sources.map(messages));
})().catch(error => [`${error}`]).then(all => fetch('/', {method: 'POST', body: JSON.stringify(all)}));";

fn messages(sources: &[String]) -> Vec<String> {
    let page = format!(
        "<meta charset=utf-8><script>const sources = {}; {SCRIPT}</script>",
        serde_json::json!(sources)
    );
    let (server, profile) =
        (TcpListener::bind("127.0.0.1:0").unwrap(), tempfile::tempdir().unwrap());
    let flags = "--headless --no-sandbox --no-first-run --disable-background-networking --disable-component-update \
                 --disable-sync --disable-quic --remote-debugging-port=0 --enable-unsafe-webgpu \
                 --use-webgpu-adapter=swiftshader --enable-unsafe-swiftshader";
    let mut chromium = Command::new(std::env::var("CHROMIUM").unwrap_or("chromium".into()))
        .args(flags.split_whitespace())
        .arg(format!("--user-data-dir={}", profile.path().display()))
        .arg(format!("http://{}/", server.local_addr().unwrap()))
        .stderr(Stdio::null())
        .spawn()
        .expect("scripts/test installs Chromium");
    server.set_nonblocking(true).unwrap();
    let (deadline, mut posted) = (Instant::now() + Duration::from_secs(120), Vec::new());
    while posted.is_empty() && Instant::now() < deadline {
        let Ok((mut stream, _)) = server.accept() else {
            std::thread::sleep(Duration::from_millis(20));
            continue;
        };
        // A browser opens connections that it may never use.
        stream.set_read_timeout(Some(Duration::from_secs(2))).unwrap();
        let mut reader = BufReader::new(&stream);
        let headers = reader
            .by_ref()
            .lines()
            .map_while(Result::ok)
            .take_while(|line| !line.is_empty())
            .collect_vec();
        let length =
            headers.iter().find_map(|line| line.strip_prefix("Content-Length: ")?.parse().ok());
        reader.take(length.unwrap_or(0)).read_to_end(&mut posted).unwrap();
        _ = write!(stream, "HTTP/1.0 200 OK\r\nContent-Type: text/html\r\n\r\n{page}");
    }
    chromium.kill().and_then(|()| chromium.wait()).unwrap();
    serde_json::from_slice(&posted).expect("Chromium answers")
}

#[test]
fn every_shader_is_valid_wgsl() {
    let shaders =
        itertools::iproduct!(Shader::ALL, [Scratch::Buffer, Scratch::Image]).collect_vec();
    let mut sources = shaders.iter().map(|&(shader, scratch)| shader.source(scratch)).collect_vec();
    sources.push("fn unbracketed(a: u32) -> u32 { return a >> 1u << 2u; }".into());
    let mut found = messages(&sources);
    assert!(found.pop().is_some_and(|last| last.contains("parenthes")), "{found:?}");
    let faults = shaders.iter().zip_eq(found).filter(|(_, messages)| !messages.is_empty());
    assert_eq!(faults.map(|(shader, messages)| format!("{shader:?}: {messages}")).join("\n"), "");
}
