//! Compiled kernels on disk, each beside its source. The folder may be missing, read-only or damaged.

use std::fs;
use std::path::{Path, PathBuf};

use parking_lot::Mutex;

use crate::nvrtc::Nvrtc;

const MAX_FILES: usize = 400;

/// A compilation takes much memory, and a second of the same source would be wasted.
static COMPILING: Mutex<()> = Mutex::new(());

fn folder() -> Option<PathBuf> {
    let variable = |name| std::env::var_os(name).filter(|it| !it.is_empty()).map(PathBuf::from);
    let usual = || {
        variable("XDG_CACHE_HOME")
            .or(variable("HOME").map(|it| it.join(".cache")))
            .or(variable("LOCALAPPDATA"))
    };
    variable("NINEFOLD_CACHE_DIR").or_else(|| Some(usual()?.join("ninefold")))
}

pub(crate) fn image(source: &str, architecture: i32) -> Result<Vec<u8>, String> {
    let nvrtc = Nvrtc::get()?;
    let key = blake3::hash(format!("{} {architecture} {source}", nvrtc.version).as_bytes());
    let path = folder().map(|it| it.join(format!("kernel-{}.bin", &key.to_hex()[..32])));
    // The hash at its end is of the key too, so no file is taken for another's.
    let seal = |image: &[u8]| *blake3::keyed_hash(key.as_bytes(), image).as_bytes();
    let kept = || {
        let mut image = fs::read(path.as_ref()?).ok()?;
        let end = image.split_off(image.len().checked_sub(blake3::OUT_LEN)?);
        (end == seal(&image)).then_some(image)
    };
    if let Some(image) = kept() {
        return Ok(image);
    }
    let _turn = COMPILING.lock();
    kept().map(Ok).unwrap_or_else(|| {
        let image = nvrtc.compile(source, architecture)?.image;
        path.iter().for_each(|path| _ = keep(path, source, &[&image[..], &seal(&image)].concat()));
        Ok(image)
    })
}

fn keep(path: &Path, source: &str, sealed: &[u8]) -> std::io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    let own =
        fs::read_dir(folder)?.flatten().filter(|it| it.file_name().to_string_lossy().starts_with("kernel-"));
    let mut files: Vec<_> =
        own.filter_map(|it| Some((it.metadata().ok()?.modified().ok()?, it.path()))).collect();
    files.sort();
    files.iter().rev().skip(MAX_FILES).for_each(|it| _ = fs::remove_file(&it.1));
    // Another process may be reading them.
    let draft = path.with_extension(std::process::id().to_string());
    let put =
        |path: &Path, content: &[u8]| fs::write(&draft, content).and_then(|()| fs::rename(&draft, path));
    put(&path.with_extension("cu"), source.as_bytes()).and_then(|()| put(path, sealed))
}
