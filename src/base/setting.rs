//! How a message names a setting that would help.
//!
//! The library knows no flags. A message holds a [`Setting`], which is spelled as the message is
//! made, so nothing ever rewrites finished text, or the user's own words in it.

use std::fmt;
use std::sync::RwLock;

type Spelling = fn(&Setting) -> String;

static SPELLING: RwLock<Option<Spelling>> = RwLock::new(None);

/// A setting that a message names, perhaps with a value. By default it is shown as
/// "the option `format singular`".
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setting(String);

impl Setting {
    /// Has all messages of this process spell their settings like this. A program with flags or
    /// keywords of its own calls it once, before any work.
    pub fn spell_with(spelling: fn(&Self) -> String) {
        _ = SPELLING.write().map(|mut own| *own = Some(spelling));
    }

    /// Such as `format` or `max-memory`.
    pub fn name(&self) -> &str {
        self.0.split_once(' ').map_or(&self.0, |(name, _)| name)
    }

    /// The value that the message suggests.
    pub fn value(&self) -> Option<&str> {
        self.0.split_once(' ').map(|(_, value)| value)
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match SPELLING.read().ok().and_then(|spelling| *spelling) {
            Some(spell) => f.write_str(&spell(self)),
            None => write!(f, "{OPENING}{}`", self.0),
        }
    }
}

const OPENING: &str = "the option `";

/// From a name, or from a name, a space and a value.
pub(crate) fn setting(words: impl Into<String>) -> Setting {
    Setting(words.into())
}

/// A fixed message with a setting in place of each `{}`, as a `&'static str`.
macro_rules! advice {
    ($message:literal, $($words:literal),+) => {{
        static TEXT: std::sync::LazyLock<String> = std::sync::LazyLock::new(|| {
            format!($message, $($crate::base::setting::setting($words)),+)
        });
        TEXT.as_str()
    }};
}
pub(crate) use advice;

/// Replaces each setting of a finished message with `spell(its words)`. It cannot tell a setting
/// from a user's text that looks like one, so prefer [`Setting::spell_with`].
#[doc(hidden)]
pub fn respell_options(message: &str, spell: impl Fn(&str) -> String) -> String {
    let mut parts = message.split(OPENING);
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |message, part| match part.split_once('`') {
        Some((option, rest)) => message + &spell(option) + rest,
        None => message + OPENING + part,
    })
}
