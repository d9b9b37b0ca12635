//! Reaches an engine over gRPC, with TLS and a token where it needs them.

use std::path::{Path, PathBuf};
use std::time::Duration;

use tonic::metadata::AsciiMetadataValue;
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint, Identity};
use tonic::{Request, Status};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// An engine that has gone silent is given up after two of these.
const PING: Duration = Duration::from_secs(20);

pub type Link = InterceptedService<Channel, Bearer>;

/// Any of the first three turns TLS on, and so does an address with https.
#[derive(Clone, Default)]
pub struct Credentials {
    /// None for the system's authorities.
    pub authority: Option<PathBuf>,
    pub certificate: Option<PathBuf>,
    pub key: Option<PathBuf>,
    pub token: Option<String>,
}

#[derive(Clone)]
pub struct Bearer(Option<AsciiMetadataValue>);

impl Interceptor for Bearer {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        self.0.iter().for_each(|token| drop(request.metadata_mut().insert("authorization", token.clone())));
        Ok(request)
    }
}

pub fn read_file(path: &Path) -> Result<Vec<u8>, String> {
    std::fs::read(path).map_err(|cause| format!("cannot read {}: {cause}", path.display()))
}

/// An address and credentials that have been checked.
#[derive(Clone)]
pub struct Dialler {
    endpoint: Endpoint,
    bearer: Bearer,
}

impl Dialler {
    pub fn new(server: &str, credentials: &Credentials) -> Result<Self, String> {
        let Credentials { authority, certificate, key, token } = credentials;
        let (scheme, address) = server.split_once("://").unwrap_or(("", server));
        let has_files = authority.is_some() || certificate.is_some();
        let is_encrypted = match scheme {
            "https" | "grpcs" => Some(true),
            "http" | "grpc" if has_files => {
                return Err(format!("`{server}` has no TLS, so it has no use for certificates"));
            }
            "http" | "grpc" | "" => Some(has_files),
            _ => None,
        };
        let endpoint = is_encrypted.and_then(|it| {
            Endpoint::from_shared(format!("http{}://{address}", if it { "s" } else { "" })).ok()
        });
        let mut endpoint =
            endpoint.filter(|it| it.uri().port().is_some() || scheme == "https").ok_or_else(|| {
                format!("--server takes HOST:PORT or http://HOST:PORT, or https for TLS, not `{server}`")
            })?;
        if is_encrypted == Some(true) {
            let mut tls = match authority {
                Some(path) => ClientTlsConfig::new().ca_certificate(Certificate::from_pem(read_file(path)?)),
                None => ClientTlsConfig::new().with_native_roots(),
            };
            if let (Some(certificate), Some(key)) = (certificate, key) {
                tls = tls.identity(Identity::from_pem(read_file(certificate)?, read_file(key)?));
            }
            endpoint = endpoint.tls_config(tls).map_err(|_| "a certificate or the key is not valid PEM")?;
        }
        let header = token.as_ref().map(|it| format!("Bearer {}", it.trim()).parse::<AsciiMetadataValue>());
        let mut header = header.transpose().map_err(|_| "a token is one line of ASCII")?;
        header.iter_mut().for_each(|it| it.set_sensitive(true));
        let endpoint = endpoint
            .connect_timeout(CONNECT_TIMEOUT)
            .http2_keep_alive_interval(PING)
            .keep_alive_timeout(PING);
        Ok(Self { endpoint, bearer: Bearer(header) })
    }

    /// Each call makes a connection of its own.
    pub async fn connect(&self) -> Result<Link, tonic::transport::Error> {
        Ok(InterceptedService::new(self.endpoint.connect().await?, self.bearer.clone()))
    }
}
