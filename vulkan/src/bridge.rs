//! Makes C functions of ours: each converts its arguments and its result, and stops any panic.
//!
//! A C function can capture nothing, so the Rust function reaches it as a type of no size.

use ash::vk;

use crate::abi::{Outcome, guard};

/// Any entry point, as the type that they are handed out as.
pub unsafe fn erase(function: *const ()) -> vk::PFN_vkVoidFunction {
    std::mem::transmute::<*const (), vk::PFN_vkVoidFunction>(function)
}

macro_rules! bridges {
    ($($bridge:ident($($argument:ident $raw:ident)*);)*) => {$(
        /// The C function of type `_signature` that runs `_body`.
        pub fn $bridge<$($raw,)* Raw, O: Outcome<Raw>, Body: Fn($($raw),*) -> O + Copy>(
            _signature: Option<unsafe extern "system" fn($($raw),*) -> Raw>,
            _body: Body,
        ) -> vk::PFN_vkVoidFunction {
            extern "system" fn call<$($raw,)* Raw, O: Outcome<Raw>, Body: Fn($($raw),*) -> O>(
                $($argument: $raw),*
            ) -> Raw {
                const { assert!(size_of::<Body>() == 0) };
                // SAFETY: the type has no size, and `_body` shows that it has a value to copy.
                let body: Body = unsafe { std::mem::zeroed() };
                guard(|| body($($argument),*))
            }
            // SAFETY: it is the address of a function.
            unsafe { erase(call::<$($raw,)* Raw, O, Body> as *const ()) }
        }
    )*};
}

bridges! {
    with_1(a A);
    with_2(a A b B);
    with_3(a A b B c C);
    with_4(a A b B c C d D);
    with_5(a A b B c C d D e E);
    with_6(a A b B c C d D e E f F);
    with_7(a A b B c C d D e E f F g G);
    with_8(a A b B c C d D e E f F g G h H);
    with_10(a A b B c C d D e E f F g G h H i I j J);
    with_11(a A b B c C d D e E f F g G h H i I j J k K);
}

/// Defines a function that finds an entry point by the name of its type.
macro_rules! table {
    ($table:ident: $($(#[$only:meta])* $signature:ident $count:tt $function:path;)*) => {
        fn $table(name: &str) -> vk::PFN_vkVoidFunction {
            match name {
                $($(#[$only])* stringify!($signature) => table!(@ $count $signature $function),)*
                _ => None,
            }
        }
    };
    (@ 1 $($row:tt)*) => { table!(@ with_1 [a] $($row)*) };
    (@ 2 $($row:tt)*) => { table!(@ with_2 [a b] $($row)*) };
    (@ 3 $($row:tt)*) => { table!(@ with_3 [a b c] $($row)*) };
    (@ 4 $($row:tt)*) => { table!(@ with_4 [a b c d] $($row)*) };
    (@ 5 $($row:tt)*) => { table!(@ with_5 [a b c d e] $($row)*) };
    (@ 6 $($row:tt)*) => { table!(@ with_6 [a b c d e f] $($row)*) };
    (@ 7 $($row:tt)*) => { table!(@ with_7 [a b c d e f g] $($row)*) };
    (@ 8 $($row:tt)*) => { table!(@ with_8 [a b c d e f g h] $($row)*) };
    (@ 10 $($row:tt)*) => { table!(@ with_10 [a b c d e f g h i j] $($row)*) };
    (@ 11 $($row:tt)*) => { table!(@ with_11 [a b c d e f g h i j k] $($row)*) };
    (@ $bridge:ident [$($argument:ident)*] $signature:ident $function:path) => {
        $crate::bridge::$bridge(
            None::<vk::$signature>.map(|it| it as unsafe extern "system" fn($(table!(@any $argument)),*) -> _),
            // SAFETY: the program keeps to the specification.
            |$($argument),*| unsafe { $function($($crate::abi::Argument::read($argument)),*) },
        )
    };
    (@any $argument:ident) => { _ };
}

pub(crate) use table;
