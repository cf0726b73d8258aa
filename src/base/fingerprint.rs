//! Digests that tell whether a file or an input is the one that a stored run had.

use std::io::{self, Read};
use std::path::Path;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3Default;

/// 64 bits of XXH3, in hexadecimal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Digest(pub u64);

impl From<Digest> for String {
    fn from(digest: Digest) -> Self {
        format!("{:016x}", digest.0)
    }
}

impl TryFrom<String> for Digest {
    type Error = std::num::ParseIntError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        u64::from_str_radix(&text, 16).map(Self)
    }
}

/// The length and the digest of the bytes written to it.
#[derive(Clone, Default)]
pub(crate) struct Fingerprint {
    bytes: u64,
    hasher: Xxh3Default,
}

impl Fingerprint {
    pub fn of(stream: impl Read) -> io::Result<Self> {
        let mut fingerprint = Self::default();
        io::copy(&mut io::BufReader::with_capacity(1 << 18, stream), &mut fingerprint)
            .map(|_| fingerprint)
    }

    pub fn extent(&self) -> Extent {
        Extent { bytes: self.bytes, digest: Digest(self.hasher.digest()) }
    }
}

impl io::Write for Fingerprint {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes += bytes.len() as u64;
        self.hasher.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Extent {
    pub bytes: u64,
    pub digest: Digest,
}

impl Extent {
    pub fn matches(self, path: &Path) -> bool {
        std::fs::File::open(path)
            .and_then(Fingerprint::of)
            .is_ok_and(|found| found.extent() == self)
    }
}
