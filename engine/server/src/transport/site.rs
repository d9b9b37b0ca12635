//! Where a request goes, and whether a browser may have sent it.

use std::net::IpAddr;
use std::sync::Arc;

use tonic::Status;
use tonic::body::Body;
use tonic::codegen::http::Method;
use tonic::codegen::http::header::{self, HeaderValue};
use tonic::codegen::http::uri::Authority;

use super::api::Api;
use super::intake::Intake;
use super::{Request, Response, console, gateway};
use crate::failure::{Failure, Result};

const POLICY: &str = "default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'";

pub(super) struct Site {
    pub(super) api: Api,
    pub(super) hosts: Vec<String>,
    pub(super) intake: Intake,
}

pub(super) fn content(kind: &'static str, body: Body) -> Response {
    let mut response = Response::new(body);
    response.headers_mut().insert(header::CONTENT_TYPE, HeaderValue::from_static(kind));
    response
}

pub(super) fn whole(bytes: impl Into<prost::bytes::Bytes>) -> Body {
    Body::new(http_body_util::Full::new(bytes.into()))
}

fn text<'a>(request: &'a Request, name: &str) -> Option<&'a str> {
    request.headers().get(name).map(|it| it.to_str().unwrap_or("?"))
}

impl Site {
    pub(super) async fn answer(self: Arc<Self>, request: Request) -> Response {
        let (request, _claim) = self.intake.count(request);
        if text(&request, "content-type").is_some_and(|it| it.starts_with("application/grpc")) {
            // A browser names its origin in every POST. Other callers may use any name for the engine.
            let refusal = text(&request, "origin").and_then(|_| self.check_site(&request).err());
            return match refusal {
                Some(failure) => Status::from(failure).into_http(),
                None => self.api.clone().call(request).await,
            };
        }
        let mut response = self.page(request).await.unwrap_or_else(|status| gateway::refusal(&status));
        for (name, value) in [
            (header::CONTENT_SECURITY_POLICY, POLICY),
            (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
            (header::CACHE_CONTROL, "no-store"),
        ] {
            response.headers_mut().insert(name, HeaderValue::from_static(value));
        }
        response
    }

    async fn page(&self, request: Request) -> std::result::Result<Response, Status> {
        self.check_site(&request)?;
        let (path, is_get) =
            (request.uri().path().to_owned(), matches!(*request.method(), Method::GET | Method::HEAD));
        // The console's own files hold no data, and a browser cannot send a token for them.
        if let Some((kind, file)) = console::file(&path).filter(|_| is_get) {
            return Ok(content(kind, whole(file)));
        }
        if text(&request, "sec-fetch-site").is_some_and(|it| !matches!(it, "same-origin" | "none")) {
            return Err(Failure::Forbidden("a page of another site may not call the engine".into()).into());
        }
        if let Err(failure) = self.api.caller(request.headers()) {
            self.api.telemetry.begin("http", request.headers()).code = failure.code().0;
            return Err(failure.into());
        }
        match path.strip_prefix("/v1/") {
            Some(method) => gateway::call(&self.api, method, request).await,
            None if path == "/metrics" && is_get => {
                Ok(content("text/plain; version=0.0.4; charset=utf-8", whole(self.api.telemetry.scrape())))
            }
            None => Err(Status::not_found("there is no such page; the API is under /v1/")),
        }
    }

    /// A name that is not known may have been pointed at this address by another site.
    fn check_site(&self, request: &Request) -> Result<()> {
        let given =
            request.uri().authority().map(Authority::as_str).or(text(request, "host")).unwrap_or_default();
        let host = given.parse::<Authority>().map(|it| it.host().to_ascii_lowercase()).unwrap_or_default();
        let is_address = host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok();
        if !(is_address || host == "localhost" || self.hosts.iter().any(|it| it.eq_ignore_ascii_case(&host)))
        {
            return Err(Failure::Forbidden(
                "the engine is not known by this host name; start it with --allow-host".into(),
            ));
        }
        match text(request, "origin").map(|origin| origin.split_once("://")) {
            None => Ok(()),
            Some(Some((_, origin))) if origin.eq_ignore_ascii_case(given) => Ok(()),
            Some(_) => Err(Failure::Forbidden("a page of another origin may not call the engine".into())),
        }
    }
}
