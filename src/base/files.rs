//! Files that never hold half a result.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

pub(crate) fn buffered(
    sink: impl Write,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut sink = BufWriter::with_capacity(1 << 16, sink);
    content(&mut sink)?;
    sink.flush()
}

/// Writes beside `path` and renames, so that `path` never holds half a result.
pub(crate) fn replace(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    // Renaming would destroy a device or a named pipe.
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return buffered(File::create(path)?, content);
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let draft = tempfile::Builder::new()
        .prefix(".monores")
        .make_in(path.parent().unwrap_or(&path), |name| File::create_new(name))?;
    buffered(draft.as_file(), content)?;
    sync(draft.as_file())?;
    inherit_permissions(&path, draft.path());
    draft.persist(&path)?;
    Ok(())
}

/// A result that was private stays so when it is replaced.
pub(crate) fn inherit_permissions(replaced: &Path, replacement: &Path) {
    _ = fs::metadata(replaced).and_then(|old| fs::set_permissions(replacement, old.permissions()));
}

/// Puts a file on disk as surely as its file system can. Some network shares refuse a full sync,
/// or any; that is no failure to write.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    let outcome = file.sync_all();
    // On macOS that was more than `fsync`, which such a share may still take.
    #[cfg(unix)]
    let outcome = match outcome {
        Err(error) if is_unsupported(&error) => rustix::fs::fsync(file).map_err(io::Error::from),
        outcome => outcome,
    };
    outcome.or_else(|error| if is_unsupported(&error) { Ok(()) } else { Err(error) })
}

/// Whether the file system lacks the operation, as opposed to having failed at it.
pub(crate) fn is_unsupported(error: &io::Error) -> bool {
    #[cfg(unix)]
    let codes = {
        use rustix::io::Errno;
        [Errno::INVAL, Errno::NOTSUP, Errno::NOTTY, Errno::NOLCK].map(Errno::raw_os_error)
    };
    // ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED
    #[cfg(not(unix))]
    let codes = [1, 50];
    error.kind() == io::ErrorKind::Unsupported
        || error.raw_os_error().is_some_and(|code| codes.contains(&code))
}
