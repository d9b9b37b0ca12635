//! Public models, read in place.

use std::path::{Path, PathBuf};

pub(crate) fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

pub(crate) fn path(name: &str) -> PathBuf {
    let folder = std::env::var_os("NINEFOLD_DATA").expect("NINEFOLD_DATA names the folder of public models");
    repository().join(folder).join(name)
}

/// The rows of a folder's `expected.tsv`.
pub(crate) fn expected(folder: &str) -> Vec<Vec<String>> {
    let table = std::fs::read_to_string(path(folder).join("expected.tsv")).unwrap();
    let rows: Vec<_> = table.lines().skip(1).map(|row| row.split('\t').map(String::from).collect()).collect();
    assert!(!rows.is_empty());
    rows
}
