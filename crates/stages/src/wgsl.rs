//! Writes the constants and the structs that Rust and the shaders share as WGSL, so that each is
//! stated once.

/// Declares constants, and a function `wgsl` that declares them for a shader.
#[macro_export]
macro_rules! shared {
    ($($(#[$doc:meta])* $name:ident: $kind:ty = $value:expr;)*) => {
        $($(#[$doc])* pub const $name: $kind = $value;)*

        /// Every constant as a WGSL declaration.
        pub fn wgsl() -> String {
            use $crate::wgsl::Literal;
            [$(format!("const {} = {};\n", stringify!($name), $name.literal()),)*].concat()
        }
    };
}

/// Declares a struct that shaders read. A field that WGSL would put elsewhere does not compile.
///
/// Shaders do not see the fields after `host:`, nor those whose names start with `padding`.
#[macro_export]
macro_rules! shader_struct {
    ($(#[$doc:meta])* struct $name:ident {
        $($(#[$field_doc:meta])* $field:ident: $kind:ty,)*
    } $(host: { $(#[$host_doc:meta])* $host:ident: $host_kind:ty, })?) => {
        $(#[$doc])*
        #[repr(C)]
        #[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
        pub struct $name {
            $($(#[$field_doc])* pub $field: $kind,)*
            $($(#[$host_doc])* pub $host: $host_kind,)?
        }

        $(const _: () = assert!(
            $crate::wgsl::is_padding(stringify!($field))
                || std::mem::offset_of!($name, $field)
                    .is_multiple_of(<$kind as $crate::wgsl::ShaderType>::ALIGNMENT),
            concat!("WGSL needs padding before ", stringify!($name), "::", stringify!($field)),
        );)*

        impl $crate::wgsl::ShaderType for $name {
            const ALIGNMENT: usize = 16;

            fn name() -> String {
                stringify!($name).into()
            }
        }

        impl $name {
            /// The bytes that a shader sees.
            pub const SHADER_SIZE: usize = size_of::<Self>() $(- size_of::<$host_kind>())?;

            pub fn layout() -> $crate::wgsl::Layout {
                let fields = [$($crate::wgsl::Field {
                    name: stringify!($field),
                    kind: <$kind as $crate::wgsl::ShaderType>::name(),
                    offset: std::mem::offset_of!(Self, $field),
                    size: size_of::<$kind>(),
                },)*];
                $crate::wgsl::Layout::new(stringify!($name), Self::SHADER_SIZE, fields)
            }
        }
    };
}

/// A value written in WGSL. It always has a suffix: WGSL folds constants without one in f64.
pub trait Literal {
    fn literal(&self) -> String;
}

impl Literal for u32 {
    fn literal(&self) -> String {
        format!("{self}u")
    }
}

impl Literal for i32 {
    fn literal(&self) -> String {
        format!("{self}i")
    }
}

impl Literal for f32 {
    fn literal(&self) -> String {
        format!("{self:e}f")
    }
}

impl<T: Literal, const N: usize> Literal for [T; N] {
    fn literal(&self) -> String {
        format!("array({})", self.each_ref().map(Literal::literal).join(", "))
    }
}

/// A Rust type that WGSL has too.
pub trait ShaderType {
    const ALIGNMENT: usize;

    fn name() -> String;
}

macro_rules! scalars {
    ($($kind:ty),*) => {$(
        impl ShaderType for $kind {
            const ALIGNMENT: usize = 4;

            fn name() -> String {
                stringify!($kind).into()
            }
        }
    )*};
}
scalars!(f32, i32, u32);

/// Two to four scalars are a vector, and anything else is an array.
impl<T: ShaderType, const N: usize> ShaderType for [T; N] {
    const ALIGNMENT: usize = match (T::ALIGNMENT, N) {
        (4, 2) => 8,
        (4, 3 | 4) => 16,
        (alignment, _) => alignment,
    };

    fn name() -> String {
        match (T::ALIGNMENT, N) {
            (4, 2..=4) => format!("vec{N}<{}>", T::name()),
            _ => format!("array<{}, {N}>", T::name()),
        }
    }
}

pub const fn is_padding(name: &str) -> bool {
    matches!(name.as_bytes(), [b'p', b'a', b'd', b'd', b'i', b'n', b'g', ..])
}

pub struct Field {
    pub name: &'static str,
    pub kind: String,
    pub offset: usize,
    pub size: usize,
}

/// Where the fields of a [`shader_struct!`] lie.
pub struct Layout {
    pub name: &'static str,
    pub size: usize,
    pub fields: Vec<Field>,
}

impl Layout {
    pub fn new(name: &'static str, size: usize, fields: impl IntoIterator<Item = Field>) -> Self {
        Self { name, size, fields: fields.into_iter().filter(|it| !is_padding(it.name)).collect() }
    }

    /// The struct as a WGSL declaration. Its gaps are filled with words, since naga's translation
    /// for OpenGL drops a `@size`.
    pub fn wgsl(&self) -> String {
        let ends = self.fields.iter().skip(1).map(|it| it.offset).chain([self.size]);
        let lines =
            self.fields.iter().zip(ends).flat_map(|(Field { name, kind, offset, size }, end)| {
                let padding =
                    (offset + size..end).step_by(4).map(|at| format!("    padding_{at}: u32,\n"));
                [format!("    {name}: {kind},\n")].into_iter().chain(padding)
            });
        format!("struct {} {{\n{}}}\n", self.name, lines.collect::<String>())
    }
}
