//! The API as JSON over HTTP, with streams as server-sent events. It works from the proto's descriptors, and makes
//! an ordinary gRPC call within the process.

use std::convert::Infallible;

use http_body::Frame;
use http_body_util::{BodyExt, Limited, StreamBody};
use prost::Message;
use prost::bytes::Bytes;
use prost_reflect::{DynamicMessage, Kind, MessageDescriptor};
use serde_json::{Value, json};
use tonic::body::Body;
use tonic::codec::{Codec, DecodeBuf, Decoder, EncodeBuf, Encoder};
use tonic::codegen::http::{HeaderValue, Method, StatusCode, header};
use tonic::metadata::MetadataMap;
use tonic::{Code, Status};
use tonic_types::StatusExt;

use super::api::{self, Api};
use super::site::{content, whole};
use super::{Request, Response};
use crate::failure::{Failure, code_name, invalid};
use crate::json::{dynamic_json, to_json};

const FORWARDED: [&str; 4] = ["authorization", "traceparent", "tracestate", "grpc-timeout"];
const JSON: &str = "application/json";

fn wrong(cause: String) -> Status {
    Failure::from(invalid(cause)).into()
}

pub(super) async fn call(api: &Api, name: &str, request: Request) -> Result<Response, Status> {
    let Some(method) = api::methods().find(|it| it.name() == name) else {
        let names: Vec<String> = api::methods().map(|it| it.name().into()).collect();
        return Err(Status::not_found(format!("there is no such call; the calls are {}", names.join(", "))));
    };
    let (parts, body) = request.into_parts();
    let mut message = match parts.method {
        Method::POST => {
            let too_long = |cause: Box<dyn std::error::Error + Send + Sync>| {
                cause.downcast::<Status>().map_or_else(|_| api.oversize().into(), |it| *it)
            };
            let text =
                Limited::new(body, api.limits.request_bytes).collect().await.map_err(too_long)?.to_bytes();
            let input = method.input();
            crate::failure::blocking(move || Ok(from_json(input, &text))).await??
        }
        Method::GET if !api::writes(&method) => {
            from_query(method.input(), parts.uri.query().unwrap_or_default())?
        }
        _ => return Err(Status::unimplemented("use POST, or GET for a call that changes nothing")),
    };
    let is_watch = name == "Watch";
    let last_seen = parts
        .headers
        .get("last-event-id")
        .and_then(|it| it.to_str().ok()?.split_once(':'))
        .filter(|_| is_watch);
    if let Some((id, Ok(revision))) = last_seen.map(|(id, revision)| (id, revision.parse())) {
        message.set_field_by_name("state_id", prost_reflect::Value::String(id.into()));
        message.set_field_by_name("after_revision", prost_reflect::Value::U64(revision));
    }
    let headers = FORWARDED
        .iter()
        .filter_map(|&name| Some((header::HeaderName::from_static(name), parts.headers.get(name)?.clone())));
    let request =
        tonic::Request::from_parts(MetadataMap::from_headers(headers.collect()), Default::default(), message);
    let api = api.clone();
    let service = tower::service_fn(move |request| {
        let response = api.clone().call(request);
        async { Ok::<_, Infallible>(response.await) }
    });
    let path =
        format!("/{}", api::path(&method)).try_into().map_err(|_| Status::internal("a call has no path"))?;
    let mut client = tonic::client::Grpc::new(service).max_decoding_message_size(usize::MAX);
    let mut replies = client.server_streaming(request, path, Dynamic(method.output())).await?.into_inner();
    // The first reply is waited for, so that most errors have an HTTP status.
    let first = replies.message().await?.ok_or_else(|| Status::internal("the call had no reply"))?;
    if !method.is_server_streaming() {
        replies.message().await?;
        return Ok(content(JSON, whole(encoded(&first)?)));
    }
    let events = async_stream::stream! {
        let mut next = Ok(Some(first));
        while let Some(reply) = next.transpose() {
            match reply.and_then(|it| event(&it, is_watch)) {
                Ok(event) => yield event,
                Err(status) => {
                    yield format!("event: error\ndata: {}\n\n", error(&status)).into();
                    return;
                }
            }
            next = replies.message().await;
        }
        // Without it, a browser would take the end for a lost connection and call again.
        yield Bytes::from_static(b"event: end\ndata: {}\n\n");
    };
    let frames = tokio_stream::StreamExt::map(events, |event| Ok::<_, Infallible>(Frame::data(event)));
    Ok(content("text/event-stream", Body::new(StreamBody::new(frames))))
}

fn encoded(message: &DynamicMessage) -> Result<Vec<u8>, Status> {
    dynamic_json(message).map_err(|cause| Status::internal(cause.to_string()))
}

fn event(reply: &DynamicMessage, has_id: bool) -> Result<Bytes, Status> {
    let field = |name| reply.get_field_by_name(name).filter(|_| has_id);
    let id = field("state_id")
        .zip(field("revision"))
        .and_then(|(id, revision)| Some(format!("id: {}:{}\n", id.as_str()?, revision.as_u64()?)));
    Ok([id.unwrap_or_default().as_bytes(), b"data: ", &encoded(reply)?, b"\n\n"].concat().into())
}

/// An empty body is an empty request.
pub(crate) fn from_json(descriptor: MessageDescriptor, text: &[u8]) -> Result<DynamicMessage, Status> {
    let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
    let mut reader = serde_json::Deserializer::from_slice(if text.is_empty() { b"{}" } else { text });
    let message =
        DynamicMessage::deserialize(descriptor.clone(), &mut reader).and_then(|it| reader.end().map(|()| it));
    message.map_err(|cause| wrong(format!("the body is not a {}: {cause}", descriptor.name())))
}

/// For the fields that are not messages, and for times.
fn from_query(descriptor: MessageDescriptor, query: &str) -> Result<DynamicMessage, Status> {
    let mut object = serde_json::Map::new();
    for (key, text) in form_urlencoded::parse(query.as_bytes()) {
        let field = descriptor.get_field_by_name(&key);
        let value = match field.as_ref().map(|it| it.kind()) {
            Some(Kind::Bool) => text.parse().map_or_else(|_| text.into(), Value::Bool),
            _ => text.into(),
        };
        match object.entry(key).or_insert_with(|| json!([])) {
            Value::Array(items) if field.is_some_and(|it| it.is_list()) => items.push(value),
            slot => *slot = value,
        }
    }
    from_json(descriptor, Value::Object(object).to_string().as_bytes())
}

fn error(status: &Status) -> Value {
    let diagnostics = crate::diagnostics_of(status)
        .into_iter()
        .filter_map(|it| serde_json::from_slice(&to_json(&it).ok()?).ok());
    json!({
        "code": code_name(status.code()),
        "reason": status.get_details_error_info().map(|it| it.reason).unwrap_or_default(),
        "message": status.message(),
        "diagnostics": diagnostics.collect::<Vec<Value>>(),
    })
}

pub(super) fn refusal(status: &Status) -> Response {
    let mut response = content(JSON, whole(error(status).to_string()));
    *response.status_mut() = match status.code() {
        Code::InvalidArgument | Code::FailedPrecondition => StatusCode::BAD_REQUEST,
        Code::Unauthenticated => StatusCode::UNAUTHORIZED,
        Code::PermissionDenied => StatusCode::FORBIDDEN,
        Code::NotFound => StatusCode::NOT_FOUND,
        Code::Unimplemented => StatusCode::METHOD_NOT_ALLOWED,
        Code::Aborted => StatusCode::CONFLICT,
        Code::ResourceExhausted => StatusCode::TOO_MANY_REQUESTS,
        Code::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
        Code::DeadlineExceeded => StatusCode::GATEWAY_TIMEOUT,
        _ => StatusCode::INTERNAL_SERVER_ERROR,
    };
    if status.code() == Code::Unauthenticated {
        response.headers_mut().insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
    }
    response
}

/// Encodes any message, and decodes those of its descriptor.
#[derive(Clone)]
struct Dynamic(MessageDescriptor);

impl Codec for Dynamic {
    type Encode = DynamicMessage;
    type Decode = DynamicMessage;
    type Encoder = Self;
    type Decoder = Self;

    fn encoder(&mut self) -> Self {
        self.clone()
    }

    fn decoder(&mut self) -> Self {
        self.clone()
    }
}

impl Encoder for Dynamic {
    type Item = DynamicMessage;
    type Error = Status;

    fn encode(&mut self, message: DynamicMessage, buffer: &mut EncodeBuf<'_>) -> Result<(), Status> {
        message.encode(buffer).map_err(|cause| Status::internal(cause.to_string()))
    }
}

impl Decoder for Dynamic {
    type Item = DynamicMessage;
    type Error = Status;

    fn decode(&mut self, buffer: &mut DecodeBuf<'_>) -> Result<Option<DynamicMessage>, Status> {
        DynamicMessage::decode(self.0.clone(), buffer)
            .map(Some)
            .map_err(|cause| Status::internal(cause.to_string()))
    }
}
