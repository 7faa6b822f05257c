//! Finds included files on disk.

use std::io;
use std::path::{Component, Path, PathBuf};

use super::{Includes, read_source};

/// Looks for `"path"` beside the file that includes it and then in the folders, and for `<path>`
/// in the folders first. Backslashes and letter case are forgiven, as they are on Windows.
#[derive(Clone, Debug, Default)]
pub struct FileIncludes {
    folders: Vec<PathBuf>,
}

impl FileIncludes {
    /// Searches these folders, in order.
    pub fn new(folders: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self { folders: folders.into_iter().map(Into::into).collect() }
    }
}

impl Includes for FileIncludes {
    fn open(&self, path: &str, includer: &str, quoted: bool) -> io::Result<(String, Vec<u8>)> {
        let path = PathBuf::from(path.replace('\\', "/"));
        let mut folders: Vec<&Path> = self.folders.iter().map(PathBuf::as_path).collect();
        let beside = Path::new(includer).parent().unwrap_or(Path::new(""));
        folders.insert(if quoted { 0 } else { folders.len() }, beside);
        let found = folders.into_iter().find_map(|folder| find(folder, &path));
        let found = found.ok_or_else(|| io::Error::new(io::ErrorKind::NotFound, "no such file"))?;
        Ok((found.canonicalize()?.display().to_string(), read_source(&found)?))
    }
}

/// Only regular files count, since reading a pipe or a terminal could wait for ever.
fn find(folder: &Path, path: &Path) -> Option<PathBuf> {
    let found = path.components().try_fold(Path::new(".").join(folder), step)?;
    found.is_file().then_some(found)
}

fn step(folder: PathBuf, part: Component<'_>) -> Option<PathBuf> {
    let exact = folder.join(part);
    if exact.exists() {
        return Some(exact);
    }
    let entries = folder.read_dir().ok()?.flatten();
    let alike = entries.filter(|entry| entry.file_name().eq_ignore_ascii_case(part));
    alike.map(|entry| entry.path()).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_file_gets_one_name_however_it_is_reached() {
        let sources = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
        let includer = sources.join("lib.rs").display().to_string();
        let beside = FileIncludes::default().open("FRONT\\Mod.rs", &includer, true).unwrap();
        let searched = FileIncludes::new([&sources]).open("../src/front/mod.rs", "", false);
        assert_eq!(beside, searched.unwrap());
        assert_eq!(beside.1, include_bytes!("mod.rs"));
        assert!(FileIncludes::default().open("front", &includer, true).is_err());
    }
}
