//! Values that a scene file may write in more than one way.
//!
//! Serde's untagged enums would serve, but their errors name neither the key nor the line.

use std::fmt;
use std::marker::PhantomData;
use std::str::FromStr;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserialize, Deserializer, IntoDeserializer, MapAccess, SeqAccess, Visitor};

/// Something that is parsed from a string.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Named<T>(pub T);

impl<'de, T: FromStr<Err: fmt::Display>> Deserialize<'de> for Named<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map(Self).map_err(de::Error::custom)
    }
}

/// A string or a table, or else a list of them.
pub(super) enum OneOrList<T> {
    One(T),
    List(Vec<T>),
}

impl<T> OneOrList<T> {
    pub fn as_slice(&self) -> &[T] {
        match self {
            Self::One(one) => std::slice::from_ref(one),
            Self::List(list) => list,
        }
    }
}

/// A string, or else a table.
pub(super) enum NameOrTable<N, T> {
    Name(N),
    Table(T),
}

struct Shape<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for Shape<OneOrList<T>> {
    type Value = OneOrList<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string or a list")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        T::deserialize(text.into_deserializer()).map(OneOrList::One)
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Self::Value, A::Error> {
        T::deserialize(MapAccessDeserializer::new(table)).map(OneOrList::One)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Self::Value, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(list)).map(OneOrList::List)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for OneOrList<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Shape::<Self>(PhantomData))
    }
}

impl<'de, N: Deserialize<'de>, T: Deserialize<'de>> Visitor<'de> for Shape<NameOrTable<N, T>> {
    type Value = NameOrTable<N, T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string or a table")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        N::deserialize(text.into_deserializer()).map(NameOrTable::Name)
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Self::Value, A::Error> {
        T::deserialize(MapAccessDeserializer::new(table)).map(NameOrTable::Table)
    }
}

impl<'de, N: Deserialize<'de>, T: Deserialize<'de>> Deserialize<'de> for NameOrTable<N, T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Shape::<Self>(PhantomData))
    }
}

/// A list of exactly `N` values. A plain array would ignore any that came after them.
#[derive(Clone, Copy)]
pub(super) struct Exactly<T, const N: usize>(pub [T; N]);

impl<'de, T: Deserialize<'de>, const N: usize> Deserialize<'de> for Exactly<T, N> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let wrong =
            |list: Vec<T>| de::Error::custom(format!("expected {N} numbers, not {}", list.len()));
        Vec::deserialize(deserializer)?.try_into().map(Self).map_err(wrong)
    }
}

/// `N` values, or a list of such lists.
pub(super) struct Rows<T, const N: usize>(pub Vec<[T; N]>);

impl<'de, T: de::DeserializeOwned, const N: usize> Deserialize<'de> for Rows<T, N> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut list = toml::value::Array::deserialize(deserializer)?;
        if !list.first().is_some_and(toml::Value::is_array) {
            list = vec![list.into()];
        }
        let row = |row| match Exactly::deserialize(row) {
            Ok(Exactly(row)) => Ok(row),
            Err::<_, toml::de::Error>(error) => Err(de::Error::custom(error.message())),
        };
        list.into_iter().map(row).collect::<Result<_, _>>().map(Self)
    }
}

/// The bytes of each of a table's lists of numbers.
macro_rules! inline_contents {
    ($keys:expr) => {
        inline_contents!($keys, f32 u32 i32 u16 u8)
    };
    ($keys:expr, $($key:ident)*) => {
        [$($keys.$key.as_deref().map(bytemuck::cast_slice::<_, u8>)),*].into_iter().flatten()
    };
}

pub(super) use inline_contents;
