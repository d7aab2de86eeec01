//! Compiles the test FMU and packs it, whole or damaged.

use std::env::consts::{ARCH, DLL_EXTENSION, OS};
use std::io::Write;
use std::path::Path;
use std::process::Command;
use std::sync::OnceLock;

use tempfile::TempDir;
use zip::write::SimpleFileOptions;

use super::SOURCES;

pub type Entries = Vec<(String, Vec<u8>)>;

/// Compiles a shared library into `folder`, and returns its bytes.
pub fn compile(folder: &Path, source: &Path, name: &str, flags: &[&str]) -> Vec<u8> {
    let mut compiler = Command::new(std::env::var_os("CC").unwrap_or("cc".into()));
    compiler.current_dir(folder).args(["-shared", "-fPIC", "-o", name]).arg(source).args(flags);
    assert!(compiler.arg("-lm").status().unwrap().success());
    std::fs::read(folder.join(name)).unwrap()
}

/// The description, a resource and the library, in that order.
pub fn entries(version: usize) -> Entries {
    static LIBRARIES: [OnceLock<Vec<u8>>; 2] = [OnceLock::new(), OnceLock::new()];
    let library = LIBRARIES[version - 2].get_or_init(|| {
        let (folder, source) = (tempfile::tempdir().unwrap(), Path::new(SOURCES).join("model.c"));
        compile(folder.path(), &source, "model.lib", &[&format!("-DFMI={version}")])
    });
    let platform = match (version, OS, ARCH) {
        (2, "linux", "x86_64") => "linux64".into(),
        (_, "macos", _) => format!("{ARCH}-darwin"),
        _ => format!("{ARCH}-{OS}"),
    };
    vec![
        (
            "modelDescription.xml".into(),
            std::fs::read(format!("{SOURCES}/fmi{version}.xml")).unwrap(),
        ),
        ("resources/secret.txt".into(), b"a".into()),
        (format!("binaries/{platform}/model.{DLL_EXTENSION}"), library.clone()),
    ]
}

/// A folder holding `m.fmu`.
pub fn pack(entries: &Entries) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let mut zip = zip::ZipWriter::new(std::fs::File::create(folder.path().join("m.fmu")).unwrap());
    for (name, bytes) in entries {
        zip.start_file(name, SimpleFileOptions::default().compression_level(Some(1))).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap();
    folder
}
