//! Enums whose variants have the names that WebGPU and scene files give them.

/// Defines such an enum, with `ALL`, `name`, `Display` and `FromStr`. `$what` is for messages.
macro_rules! named_enum {
    (
        $(#[$attribute:meta])*
        $enum:ident $what:literal {
            $($(#[$variant_attribute:meta])* $variant:ident = $name:literal,)*
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $enum {
            $(#[doc = concat!("`", $name, "`")] #[doc = ""] $(#[$variant_attribute])* $variant,)*
        }

        impl $enum {
            /// Every variant.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name that scene files and messages use.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }

        impl std::fmt::Display for $enum {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(self.name())
            }
        }

        impl std::str::FromStr for $enum {
            type Err = $crate::Error;

            fn from_str(name: &str) -> $crate::Result<Self> {
                let found = Self::ALL.iter().find(|variant| variant.name() == name);
                found.copied().ok_or_else(|| $crate::names::unknown($what, name, &[$($name),*]))
            }
        }
    };
}

pub(crate) use named_enum;

/// The error for a name that is not among `names`. Of a long list, it offers the likeliest.
pub(crate) fn unknown(what: &str, name: &str, names: &[&str]) -> crate::Error {
    const OFFERED: usize = 20;
    let shared = |other: &str| name.bytes().zip(other.bytes()).take_while(|(a, b)| a == b).count();
    let mut names = names.to_vec();
    let hint = if names.is_empty() {
        "there are none".into()
    } else if names.len() <= OFFERED {
        format!("expected one of {}", names.join(", "))
    } else {
        names.sort_by_key(|other| std::cmp::Reverse(shared(other)));
        format!("the nearest are {}", names[..5].join(", "))
    };
    crate::ir::Error::new(format!("unknown {what} `{name}`: {hint}")).into()
}
