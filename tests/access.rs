//! TLS, tokens, the HTTP gateway and its guards.

use std::io::BufRead;
use std::path::Path;

use ninefold_server::proto::*;
use prost::Message;
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, IsCa, KeyPair};
use serde_json::{Value, json};
use tonic::Code;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_client::HealthClient;

use crate::support::engine::assert_refusal;
use crate::support::process::{Server, command, ninefold};

const READER: &str = "r-5c1d0e9a7b3f4862";
const WRITER: &str = "w-90ab47c2d1e8f635";

/// Writes `NAME-ca.pem`, and a certificate for loopback that it has signed, as `NAME.pem` and `NAME.key`.
fn certify(folder: &Path, name: &str) {
    let mut parameters = CertificateParams::new([]).unwrap();
    parameters.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    let (authority, key) = (
        CertifiedIssuer::self_signed(parameters, KeyPair::generate().unwrap()).unwrap(),
        KeyPair::generate().unwrap(),
    );
    let own = CertificateParams::new(["127.0.0.1".into()]).unwrap().signed_by(&key, &authority).unwrap();
    for (suffix, text) in [("-ca.pem", authority.pem()), (".pem", own.pem()), (".key", key.serialize_pem())] {
        std::fs::write(folder.join(format!("{name}{suffix}")), text).unwrap();
    }
}

fn tokens(folder: &Path) -> String {
    let path = folder.join("tokens");
    std::fs::write(&path, format!("\u{feff}# role name token\r\nread-only wall {READER}\r\nREAD-WRITE scada {WRITER} # the plant\r\n")).unwrap();
    format!("--tokens {}", path.display())
}

#[test]
fn tls_and_mutual_tls_admit_only_whom_they_should() {
    let folder = tempfile::tempdir().unwrap();
    ["server", "client", "stranger"].into_iter().for_each(|name| certify(folder.path(), name));
    let placed = |flags: &str| flags.replace('@', &format!("{}/", folder.path().display()));
    let status = |server: &Server, flags: &str| {
        ninefold(&placed(&format!("models --server {} {flags}", server.address))).status
    };
    let plain = Server::start(&placed("--tls-cert @server.pem --tls-key @server.key"));
    assert_eq!(
        ["--tls-ca @server-ca.pem", "--tls-ca @stranger-ca.pem", ""].map(|it| status(&plain, it)),
        [0, 1, 1]
    );
    let mutual =
        Server::start(&placed("--tls-cert @server.pem --tls-key @server.key --tls-client-ca @client-ca.pem"));
    let identities = [
        "--tls-cert @client.pem --tls-key @client.key",
        "--tls-cert @stranger.pem --tls-key @stranger.key",
        "",
    ];
    assert_eq!(identities.map(|it| status(&mutual, &format!("--tls-ca @server-ca.pem {it}"))), [0, 1, 1]);
    assert_eq!(
        ninefold(&placed("serve --listen 127.0.0.1:0 --tls-cert @server.pem --tls-key @client.key")).status,
        2
    );
    // Each is refused before anything is bound.
    for (flags, cause) in [
        ("", "--allow-insecure"),
        ("--tls-cert @server.pem --tls-key @server.key", "--tokens"),
        (&tokens(folder.path()), "in the clear"),
    ] {
        let outcome = ninefold(&placed(&format!("serve --listen 0.0.0.0:0 {flags}")));
        assert!(outcome.status == 2 && outcome.stderr.contains(cause), "{}", outcome.stderr);
    }
}

#[tokio::test]
async fn every_route_needs_a_token_and_no_token_reaches_the_log() {
    let folder = tempfile::tempdir().unwrap();
    let mut server = Server::start(&format!(
        "{} --log-level trace --log-format json --health-listen 127.0.0.1:0",
        tokens(folder.path())
    ));
    let probe = server.line().replace("health checks on ", "http://");
    let files = prost_types::FileDescriptorSet::decode(DESCRIPTORS).unwrap().file;
    let calls: Vec<_> =
        files.iter().flat_map(|it| &it.service).flat_map(|it| &it.method).map(|it| it.name()).collect();
    assert!(calls.len() >= 20);
    for call in calls {
        let status = |token: &str| {
            server.http(&format!("POST /v1/{call}"), &format!("Authorization: Bearer {token}\r\n"), "{}").0
        };
        let writes = ["LoadModel", "DeleteModel", "ApplyChanges", "StreamChanges"].contains(&call);
        assert_eq!(
            (server.http(&format!("POST /v1/{call}"), "", "{}").0, status("x-not-a-known-token")),
            (401, 401),
            "{call}"
        );
        assert_eq!((status(READER) == 403, [401, 403].contains(&status(WRITER))), (writes, false), "{call}");
    }
    assert_eq!((server.http("GET /metrics", "", "").0, server.http("GET /", "", "").0), (401, 200));
    let refusal = server.client().await.list_models(ListModelsRequest::default()).await.unwrap_err();
    assert_refusal(&refusal, Code::Unauthenticated, "UNAUTHENTICATED", "needs a token");
    for (address, is_open) in [(format!("http://{}", server.address), false), (probe, true)] {
        let channel = tonic::transport::Endpoint::from_shared(address).unwrap().connect().await.unwrap();
        assert_eq!(
            HealthClient::new(channel.clone()).check(HealthCheckRequest::default()).await.is_ok(),
            is_open
        );
        assert!(
            engine_service_client::EngineServiceClient::new(channel)
                .list_models(ListModelsRequest::default())
                .await
                .is_err()
        );
    }
    let run = |token, arguments: &str| {
        command(&format!("{arguments} --server {}", server.address))
            .env("NINEFOLD_TOKEN", token)
            .output()
            .unwrap()
    };
    assert!(run(WRITER, "load examples/cooling-plant.toml --name plant").status.success());
    assert_eq!(
        [READER, WRITER].map(|token| run(token, "set plant bus=down").status.success()),
        [false, true]
    );
    assert!(String::from_utf8(run(READER, "history plant").stdout).unwrap().contains("scada"));
    let log = tokio::task::spawn_blocking(move || (server.terminate(), server.log())).await.unwrap().1;
    let lines: Vec<Value> = log.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(lines.iter().any(|it| it["caller"] == "wall" && it["code"] == "PERMISSION_DENIED"));
    assert!([READER, WRITER, "x-not-a-known"].iter().all(|token| !log.contains(token)));

    std::fs::write(folder.path().join("tokens"), format!("\n{WRITER} read-write scada")).unwrap();
    let outcome =
        ninefold(&format!("serve --listen 127.0.0.1:0 --tokens {}/tokens", folder.path().display()));
    assert!(outcome.status == 2 && outcome.stderr.contains("tokens:2") && !outcome.stderr.contains(WRITER));
}

#[test]
fn the_api_is_served_as_json_and_as_events() {
    let server = Server::with_plant("");
    let json = |line: &str, body: Value| {
        let (status, text) = server.http(line, "", &body.to_string());
        (status, serde_json::from_str::<Value>(&text).unwrap())
    };
    let down =
        json!({ "name": "plant", "changes": [{ "component": "pump_a", "condition": "CONDITION_DOWN" }] });
    assert_eq!(json("POST /v1/ApplyChanges", down.clone()).1["revision"], 1);
    assert_eq!(json("POST /v1/ApplyChanges", down).1["revision"], 2);
    assert_eq!(
        json("GET /v1/GetState?name=plant&changed_only=true&page_size=5", json!({})).1["component_count"],
        1
    );
    let (status, error) = json(
        "POST /v1/CheckModel",
        json!({ "source": { "files": { "files": [{ "name": "m.toml", "content": "CnggPSAx" }] } } }),
    );
    assert_eq!(
        (status, &error["reason"], &error["diagnostics"][0]["line"]),
        (400, &"INVALID_MODEL".into(), &2.into())
    );
    for (line, status) in [
        ("GET /v1/DeleteModel?model=plant", 405),
        ("GET /v1/Watch?name=other", 404),
        ("GET /v1/Nothing", 404),
        ("GET /v1/Watch?nmae=plant", 400),
        ("GET /../Cargo.toml", 404),
    ] {
        assert_eq!(json(line, json!({})).0, status, "{line}");
    }
    let (_, events) = server.http("POST /v1/Estimate", "", r#"{"model": {"loaded": "plant"}}"#);
    assert!(events.contains(r#""final":true"#) && events.ends_with("event: end\ndata: {}\n\n"), "{events}");
    let first = |headers: &str| {
        server
            .send("GET /v1/Watch?name=plant", headers, "")
            .lines()
            .map(Result::unwrap)
            .find(|it| it.starts_with("id: "))
            .unwrap()
    };
    let newest = first("");
    assert!(
        newest.ends_with(":2")
            && first(&format!("Last-Event-ID: {}\r\n", newest[4..].replace(":2", ":0"))).ends_with(":1")
    );
}

#[test]
fn another_site_cannot_call_the_engine() {
    let server = Server::start("--allow-host plant.example");
    let own = format!("Origin: http://{}\r\n", server.address);
    for (headers, status) in [
        (own.as_str(), 200),
        ("Host: localhost:1\r\n", 200),
        ("Host: Plant.Example\r\nOrigin: https://plant.example\r\n", 200),
        ("Host: rebound.example\r\nOrigin: http://rebound.example\r\n", 403),
        ("Origin: http://other.example\r\n", 403),
        ("Origin: null\r\n", 403),
        ("Sec-Fetch-Site: cross-site\r\n", 403),
    ] {
        assert_eq!(server.http("POST /v1/ListModels", headers, "").0, status, "{headers}");
    }
    let disguised =
        "Host: rebound.example\r\nOrigin: http://rebound.example\r\nContent-Type: application/grpc\r\n";
    let lines = server.send("POST /ninefold.v1.EngineService/ListModels", disguised, "\0\0\0\0\0").lines();
    assert!(lines.map(Result::unwrap).take_while(|it| !it.is_empty()).any(|it| it == "grpc-status: 7"));
}

#[tokio::test]
async fn batch_work_is_refused_past_the_limit_of_memory() {
    let server = Server::start("--max-memory-mib 1000");
    let large = crate::support::models::toml(&" ".repeat(40 << 20));
    let refusal =
        server.client().await.check_model(CheckModelRequest { source: Some(large) }).await.unwrap_err();
    assert_refusal(&refusal, Code::ResourceExhausted, "OUT_OF_MEMORY", "--max-memory-mib");
    assert_eq!(ninefold(&format!("estimate examples/bridge.toml --server {}", server.address)).status, 0);
}

#[test]
fn large_requests_are_refused_while_others_fill_the_intake() {
    let server = Server::with_plant("--max-request-mib 1");
    let padded = format!("{}{{}}", " ".repeat(900 << 10));
    // Each says that one more byte is to come, which never does.
    let stalled = |_| {
        let mut socket = std::net::TcpStream::connect(&server.address).unwrap();
        let head =
            format!("POST /v1/GetEngine HTTP/1.0\r\nHost: localhost\r\nContent-Length: {}", padded.len() + 1);
        std::io::Write::write_all(&mut socket, format!("{head}\r\n\r\n{padded}").as_bytes()).unwrap();
        socket
    };
    let model = crate::support::models::toml(&padded);
    let ends_in = |code| {
        (0..200).any(|_| {
            std::thread::sleep(std::time::Duration::from_millis(50));
            let request = CheckModelRequest { source: Some(model.clone()) };
            crate::support::engine::wait(async { server.client().await.check_model(request).await })
                .unwrap_err()
                .code()
                == code
        })
    };
    let uploads: Vec<_> = (0..4).map(stalled).collect();
    assert!(ends_in(Code::ResourceExhausted));
    assert_eq!(server.http("GET /v1/GetState?name=plant", "", "").0, 200);
    drop(uploads);
    assert!(ends_in(Code::InvalidArgument));
}
