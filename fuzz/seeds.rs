//! Where the fuzz targets start from: the examples, the manual and the tests' fixtures.
//!
//! Each target writes its seeds into its corpus as it starts, so no corpus is kept in Git.

use std::fs;
use std::path::{Path, PathBuf};

/// A path in the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// A folder for the files that this process hands to a reader.
pub fn scratch() -> PathBuf {
    let folder = std::env::temp_dir().join(format!("dryrig-fuzz-{}", std::process::id()));
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// The text of every file with this extension under a folder of the repository.
pub fn texts(folder: impl AsRef<Path>, extension: &str) -> Vec<String> {
    let entries = fs::read_dir(repository("").join(folder)).unwrap();
    let of = |path: PathBuf| match path.extension() {
        _ if path.is_dir() => texts(path, extension),
        Some(found) if found == extension => vec![fs::read_to_string(path).unwrap()],
        _ => Vec::new(),
    };
    entries.flat_map(|entry| of(entry.unwrap().path())).collect()
}

/// The fenced blocks of the manual.
pub fn snippets() -> Vec<String> {
    let pages = texts("docs", "md");
    let blocks = pages.iter().flat_map(|page| page.split("```").skip(1).step_by(2));
    blocks.filter_map(|block| Some(block.split_once('\n')?.1.to_owned())).collect()
}

/// Adds `seeds` to the corpus, if the fuzzer was given one.
pub fn sow(seeds: impl IntoIterator<Item = impl AsRef<[u8]>>) {
    let mut paths = std::env::args_os().skip(1).map(PathBuf::from);
    let Some(corpus) = paths.find(|path| path.is_dir()) else { return };
    for (number, seed) in seeds.into_iter().enumerate() {
        fs::write(corpus.join(format!("seed-{number}")), seed).unwrap();
    }
}
