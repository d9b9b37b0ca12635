//! Who may call, and what they may do.

use std::collections::HashSet;

use tonic::codegen::http::HeaderMap;
use tonic::codegen::http::header::AUTHORIZATION;

use crate::failure::{Failure, Result};

const MIN_TOKEN_BYTES: usize = 16;

/// Travels with a request.
#[derive(Clone, Debug)]
pub struct Caller {
    pub name: String,
    pub may_write: bool,
}

/// Only their hashes are kept, which compare in constant time.
pub struct Tokens(Vec<(blake3::Hash, Caller)>);

impl Tokens {
    /// Each line is a role, a name and a token. An error gives the line's number and never its text, which may be secret.
    pub fn parse(text: &str) -> std::result::Result<Self, (usize, String)> {
        let (mut tokens, mut seen) = (Vec::new(), HashSet::new());
        for (line, number) in
            text.lines().map(str::trim).zip(1..).filter(|it| !it.0.is_empty() && !it.0.starts_with('#'))
        {
            let wrong = |cause: &str| Err((number, cause.to_owned()));
            let [role, name, token] =
                line.split_whitespace().take_while(|it| !it.starts_with('#')).collect::<Vec<_>>()[..]
            else {
                return wrong("expected a role, a name and a token");
            };
            let may_write = match role.to_ascii_lowercase().as_str() {
                "read-write" => true,
                "read-only" => false,
                _ => return wrong("the role is read-only or read-write"),
            };
            if token.len() < MIN_TOKEN_BYTES || !token.bytes().all(|it| it.is_ascii_graphic()) {
                return wrong(
                    "a token needs at least 16 ASCII characters; make one with `openssl rand -hex 32`",
                );
            }
            if !seen.insert(token) {
                return wrong("this token is given twice");
            }
            tokens.push((
                blake3::hash(token.as_bytes()),
                Caller { name: crate::convert::shortened(name, 200), may_write },
            ));
        }
        if tokens.is_empty() { Err((1, "the file has no token".into())) } else { Ok(Self(tokens)) }
    }

    pub(crate) fn caller(&self, headers: &HeaderMap) -> Result<Caller> {
        let header = headers.get(AUTHORIZATION).and_then(|it| it.to_str().ok()?.split_once(' '));
        let Some((_, token)) = header.filter(|it| it.0.eq_ignore_ascii_case("bearer")) else {
            return Err(Failure::Unauthenticated(
                "this engine needs a token, as `authorization: Bearer TOKEN`".into(),
            ));
        };
        let hash = blake3::hash(token.trim().as_bytes());
        let known = self.0.iter().find(|it| it.0 == hash).map(|it| it.1.clone());
        known.ok_or_else(|| Failure::Unauthenticated("this engine does not know the token".into()))
    }
}
