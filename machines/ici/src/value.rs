//! A value in one machine word.
//!
//! The high half is a tag and the low half an int, an index or an address in the heap. A float is
//! stored with its bits inverted, which puts every float above every tag. Two values are the same
//! object exactly when their words are equal.

/// The index of a word in the heap.
pub type Address = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Int,
    Null,
    /// Marks a deleted key or an auto that does not exist yet. A program never sees it.
    Absent,
    BuiltIn,
    Function,
    File,
    String,
    Buffer,
    Memory,
    Array,
    Struct,
    Set,
    Pointer,
    Method,
    Regexp,
    Thread,
    Float,
}

impl Kind {
    /// As `typeof` gives it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Int => "int",
            Self::Null | Self::Absent => "NULL",
            Self::BuiltIn | Self::Function => "func",
            Self::File => "file",
            Self::String | Self::Buffer => "string",
            Self::Memory => "mem",
            Self::Array => "array",
            Self::Struct => "struct",
            Self::Set => "set",
            Self::Pointer => "ptr",
            Self::Method => "method",
            Self::Regexp => "regexp",
            Self::Thread => "exec",
            Self::Float => "float",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value(pub u64);

const FIRST_FLOAT: u64 = (Kind::Float as u64) << 32;

impl Value {
    pub const NULL: Self = Self::new(Kind::Null, 0);
    pub const ABSENT: Self = Self::new(Kind::Absent, 0);

    #[inline(always)]
    pub const fn new(kind: Kind, payload: u32) -> Self {
        Self((kind as u64) << 32 | payload as u64)
    }

    #[inline(always)]
    pub const fn int(int: i32) -> Self {
        Self(int as u32 as u64)
    }

    #[inline(always)]
    pub const fn float(float: f64) -> Self {
        Self(!float.to_bits())
    }

    /// A size or a position, which the limit on memory keeps within an int.
    pub const fn count(count: usize) -> Self {
        Self::int(count as i32)
    }

    #[inline(always)]
    pub const fn string(address: Address) -> Self {
        Self::new(Kind::String, address)
    }

    #[inline(always)]
    pub const fn structure(address: Address) -> Self {
        Self::new(Kind::Struct, address)
    }

    #[inline(always)]
    pub fn kind(self) -> Kind {
        use Kind::*;
        const KINDS: [Kind; Float as usize] = [
            Int, Null, Absent, BuiltIn, Function, File, String, Buffer, Memory, Array, Struct, Set, Pointer,
            Method, Regexp, Thread,
        ];
        KINDS.get((self.0 >> 32) as usize).copied().unwrap_or(Float)
    }

    #[inline(always)]
    pub fn is(self, kind: Kind) -> bool {
        if kind == Kind::Float { self.0 >= FIRST_FLOAT } else { self.0 >> 32 == kind as u64 }
    }

    pub fn is_text(self) -> bool {
        self.is(Kind::String) || self.is(Kind::Buffer)
    }

    pub fn is_callable(self) -> bool {
        matches!(self.kind(), Kind::Function | Kind::BuiltIn | Kind::Method | Kind::Pointer)
    }

    /// The address or index of anything but a number.
    #[inline(always)]
    pub fn payload(self) -> u32 {
        self.0 as u32
    }

    #[inline(always)]
    pub fn as_int(self) -> Option<i32> {
        self.is(Kind::Int).then_some(self.0 as i32)
    }

    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        self.is(Kind::Float).then_some(f64::from_bits(!self.0))
    }

    #[inline(always)]
    pub fn as_number(self) -> Option<f64> {
        self.as_float().or_else(|| self.as_int().map(f64::from))
    }

    /// Everything is true but the int 0 and NULL, whose words differ in one bit.
    #[inline(always)]
    pub fn is_true(self) -> bool {
        self.0 & !Self::NULL.0 != 0
    }
}

impl From<bool> for Value {
    #[inline(always)]
    fn from(truth: bool) -> Self {
        Self::int(i32::from(truth))
    }
}

/// Truncates as a 32-bit x86 does, where a float out of range gives the lowest int.
pub fn truncate(float: f64) -> i32 {
    if float < -f64::from(i32::MIN) { float as i32 } else { i32::MIN }
}
