//! The server's side of TLS.

use std::sync::Arc;

use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::server::WebPkiClientVerifier;
use tokio_rustls::rustls::{RootCertStore, ServerConfig, crypto};

use super::Outcome;

#[derive(Clone)]
pub struct Tls(pub(super) TlsAcceptor);

fn certificates(pem: &[u8], what: &str) -> Outcome<Vec<CertificateDer<'static>>> {
    let all =
        CertificateDer::pem_slice_iter(pem).collect::<Result<Vec<_>, _>>().ok().filter(|it| !it.is_empty());
    Ok(all.ok_or_else(|| format!("{what} is not in PEM"))?)
}

impl Tls {
    /// From PEM. With `client_authority`, only a client whose certificate that has signed may connect.
    pub fn new(chain: &[u8], key: &[u8], client_authority: Option<&[u8]>) -> Outcome<Self> {
        #[allow(
            deprecated,
            reason = "ring has no post-quantum key exchange, but it is what the gRPC client builds on"
        )]
        let provider = Arc::new(crypto::ring::default_provider());
        let mut verifier = WebPkiClientVerifier::no_client_auth();
        if let Some(pem) = client_authority {
            let mut roots = RootCertStore::empty();
            certificates(pem, "the clients' authority")?.into_iter().try_for_each(|it| roots.add(it))?;
            verifier = WebPkiClientVerifier::builder_with_provider(roots.into(), provider.clone()).build()?;
        }
        // The parser's own message may quote the key.
        let key =
            PrivateKeyDer::from_pem_slice(key).map_err(|_| "the key is not an unencrypted key in PEM")?;
        let mut config = ServerConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()?
            .with_client_cert_verifier(verifier)
            .with_single_cert(certificates(chain, "the certificate")?, key)?;
        config.alpn_protocols = vec![b"h2".into(), b"http/1.1".into()];
        Ok(Self(Arc::new(config).into()))
    }
}
