//! Options that take one of a few words.

use unweave_model::source::nearest;

/// Defines an enum whose first variant is the default, and which reads and prints as the given words.
#[macro_export]
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident, $option:literal { $($(#[$each:meta])* $variant:ident = $word:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, ts_rs::TS)]
        #[serde(rename_all = "kebab-case")]
        pub enum $name {
            $($(#[$each])* $variant,)*
        }

        impl $name {
            /// Every value, the default first.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The word that stands for this value.
            pub fn word(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)*
                }
            }
        }

        impl Default for $name {
            fn default() -> Self {
                Self::ALL[0]
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
                out.write_str(self.word())
            }
        }

        impl std::str::FromStr for $name {
            type Err = String;

            fn from_str(text: &str) -> Result<Self, String> {
                let found = Self::ALL.iter().find(|value| value.word() == text);
                found.copied().ok_or_else(|| $crate::unknown_word($option, text, &[$($word),*]))
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                String::deserialize(input)?.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}

/// Why `text` is none of an option's words.
pub fn unknown_word(option: &str, text: &str, words: &[&str]) -> String {
    let guess = nearest(text, words.iter().copied()).map(|word| format!(" Did you mean \"{word}\"?"));
    format!("The option {option} takes {}, not {text:?}.{}", words.join(", "), guess.unwrap_or_default())
}
