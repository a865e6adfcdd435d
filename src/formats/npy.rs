//! NumPy's .npy and .npz files.
//!
//! The header is a Python literal, and general parsers of those take exponential time or any
//! amount of memory over a damaged one. This reads only the three keys that NumPy writes.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::ops::Deref;
use std::path::Path;

use memmap2::{Mmap, MmapOptions};

use super::invalid;
use crate::data::precision::Precision;

pub const MAGIC: &[u8; 6] = b"\x93NUMPY";
/// NumPy's own limit.
const LONGEST_HEADER: u32 = 10_000;
const MOST_ARRAYS: usize = 64;
/// Of all arrays in an .npz together, unpacked.
const LARGEST_ARCHIVE: u64 = 4 << 30;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Unsigned,
    Signed,
    Float,
}

/// What a file says of its array.
pub struct Header {
    pub shape: Vec<usize>,
    kind: Kind,
    width: usize,
    is_big_endian: bool,
    is_fortran: bool,
}

impl Header {
    /// Reads up to the values, and checks that a file of `size` bytes holds them all.
    pub fn read(reader: &mut impl Read, size: u64) -> io::Result<Self> {
        let mut take = |bytes: &mut [u8]| {
            reader.read_exact(bytes).map_err(|cause| match cause.kind() {
                io::ErrorKind::UnexpectedEof => invalid("it is cut short"),
                _ => cause,
            })
        };
        let (mut opening, mut length) = ([0; 8], [0; 4]);
        take(&mut opening)?;
        if !opening.starts_with(MAGIC) {
            return Err(invalid("it is no .npy file"));
        }
        let length_bytes = if opening[6] == 1 { 2 } else { 4 };
        take(&mut length[..length_bytes])?;
        let length = u32::from_le_bytes(length);
        if length > LONGEST_HEADER {
            return Err(invalid(format!("its header is longer than {LONGEST_HEADER} bytes")));
        }
        let mut text = vec![0; length as usize];
        take(&mut text)?;
        let header = Self::parse(&String::from_utf8_lossy(&text))?;
        let rest = size.saturating_sub((opening.len() + length_bytes + text.len()) as u64);
        match header.bytes() {
            Some(bytes) if bytes as u64 <= rest => Ok(header),
            _ => Err(invalid(format!("it is too short for its shape, {:?}", header.shape))),
        }
    }

    fn parse(text: &str) -> io::Result<Self> {
        let text: String = text.replace('"', "'").split_whitespace().collect();
        let damaged = || invalid("its header is damaged");
        let after = |key: &str| text.split_once(key).map(|(_, rest)| rest).ok_or_else(damaged);
        let (description, _) = after("'descr':'")
            .map_err(|_| invalid("it holds records, or its header is damaged"))?
            .split_once('\'')
            .ok_or_else(damaged)?;
        let (kind, width) = match description.trim_start_matches(['<', '>', '|', '=']).as_bytes() {
            b"b1" => (Kind::Unsigned, b'1'),
            &[b'u', width @ (b'1' | b'2' | b'4' | b'8')] => (Kind::Unsigned, width),
            &[b'i', width @ (b'1' | b'2' | b'4' | b'8')] => (Kind::Signed, width),
            &[b'f', width @ (b'2' | b'4' | b'8')] => (Kind::Float, width),
            _ => {
                return Err(invalid(format!(
                    "it holds `{description:.20}`, not real numbers of up to 64 bits; \
                     astype(float) converts them"
                )));
            }
        };
        let is_fortran = match after("'fortran_order':")? {
            rest if rest.starts_with("True") => true,
            rest if rest.starts_with("False") => false,
            _ => return Err(damaged()),
        };
        let (counts, _) = after("'shape':(")?.split_once(')').ok_or_else(damaged)?;
        // Python 2 ended long integers with an L.
        let shape = counts.split_terminator(',').map(|count| count.trim_end_matches('L').parse());
        Ok(Self {
            shape: shape.collect::<Result<_, _>>().map_err(|_| damaged())?,
            kind,
            width: usize::from(width - b'0'),
            is_big_endian: description.starts_with('>'),
            is_fortran,
        })
    }

    fn bytes(&self) -> Option<usize> {
        self.shape.iter().try_fold(self.width, |bytes, &count| bytes.checked_mul(count))
    }

    fn length(&self) -> io::Result<usize> {
        self.bytes().filter(|&bytes| bytes > 0).ok_or_else(|| invalid("it is empty"))
    }
}

pub struct Array {
    header: Header,
    bytes: Bytes,
}

enum Bytes {
    Read(Vec<u8>),
    Mapped(Mmap),
}

impl Deref for Bytes {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Read(bytes) => bytes,
            Self::Mapped(bytes) => bytes,
        }
    }
}

impl Array {
    pub fn open(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        Self::read(BufReader::new(&file), file.metadata()?.len())
    }

    /// Reads all of it if it `is_needed_whole`, and otherwise only the pages that [`get`](Self::get) comes to.
    pub fn open_for(path: &Path, is_needed_whole: bool) -> io::Result<Self> {
        if is_needed_whole {
            return Self::open(path);
        }
        let mut file = File::open(path)?;
        let header = Header::read(&mut &file, file.metadata()?.len())?;
        let mut options = MmapOptions::new();
        options.offset(file.stream_position()?).len(header.length()?);
        // SAFETY: any bytes are valid numbers, and the file is that long. Only a program that cut it short
        // while the case is being set up could make a read fault.
        Ok(Self { header, bytes: Bytes::Mapped(unsafe { options.map(&file) }?) })
    }

    fn read(mut reader: impl Read, size: u64) -> io::Result<Self> {
        let header = Header::read(&mut reader, size)?;
        let (length, mut bytes) = (header.length()?, Vec::new());
        // Memory is taken as values arrive, since an archive may overstate its size.
        while bytes.len() < length {
            let more = (length - bytes.len()).min(bytes.len().max(1 << 20));
            bytes.try_reserve_exact(more).map_err(|_| io::ErrorKind::OutOfMemory)?;
            if reader.by_ref().take(more as u64).read_to_end(&mut bytes)? < more {
                return Err(invalid("it is cut short"));
            }
        }
        // An archive checks its sum only on reaching the end.
        reader.take(1).read_to_end(&mut Vec::new())?;
        Ok(Self { header, bytes: Bytes::Read(bytes) })
    }

    pub fn shape(&self) -> &[usize] {
        &self.header.shape
    }

    pub fn count(&self) -> usize {
        self.bytes.len() / self.header.width
    }

    /// The least precision that holds every value.
    pub fn precision(&self) -> Precision {
        let is_single = (self.header.kind, self.header.width) == (Kind::Float, 4);
        if is_single { Precision::F32 } else { Precision::F64 }
    }

    /// The value that is `index`th when the last axis runs fastest.
    #[inline]
    pub fn get(&self, index: usize) -> f64 {
        let Header { ref shape, kind, width, is_big_endian, is_fortran } = self.header;
        let reversed = |(place, rest), &count| (place * count + rest % count, rest / count);
        let place = if is_fortran { shape.iter().rfold((0, index), reversed).0 } else { index };
        let bytes = self.bytes[place * width..][..width].iter();
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if is_big_endian { bytes.fold(0, append) } else { bytes.rfold(0, append) };
        let spare = 64 - 8 * width;
        match (kind, width) {
            (Kind::Unsigned, _) => bits as f64,
            (Kind::Signed, _) => ((bits << spare) as i64 >> spare) as f64,
            (Kind::Float, 2) => half::f16::from_bits(bits as u16).to_f64(),
            (Kind::Float, 4) => f32::from_bits(bits as u32).into(),
            (Kind::Float, _) => f64::from_bits(bits),
        }
    }
}

/// An .npz file, whose arrays are read only when they are asked for.
pub struct Archive {
    zip: zip::ZipArchive<BufReader<File>>,
    pub names: Vec<String>,
    allowance: u64,
}

impl Archive {
    pub fn open(path: &Path) -> io::Result<Self> {
        let zip = zip::ZipArchive::new(BufReader::new(File::open(path)?))?;
        if zip.len() > MOST_ARRAYS {
            return Err(invalid(format!("it holds more than {MOST_ARRAYS} arrays")));
        }
        let names = zip.file_names().flatten();
        let names: Vec<_> =
            names.filter_map(|name| name.strip_suffix(".npy").map(str::to_owned)).collect();
        if names.is_empty() {
            return Err(invalid("it is an archive with no .npy in it; save a workbook as CSV"));
        }
        Ok(Self { zip, names, allowance: LARGEST_ARCHIVE })
    }

    pub fn array(&mut self, name: &str) -> io::Result<Array> {
        let member = self.zip.by_name(&format!("{name}.npy"))?;
        let size = member.size();
        self.allowance = self.allowance.checked_sub(size).ok_or_else(|| {
            invalid(format!("unpacked, it is past the limit of {} GiB", LARGEST_ARCHIVE >> 30))
        })?;
        Array::read(member, size).map_err(|cause| invalid(format!("in `{name}`: {cause}")))
    }
}

/// Begins a file of little-endian floats with the last axis fastest.
pub fn header(shape: &[usize], precision: Precision) -> Vec<u8> {
    const ALIGNMENT: usize = 64;
    let (width, opening) = (precision.cell_bytes() / 4, [&MAGIC[..], &[1, 0]].concat());
    let counts: String = shape.iter().map(|count| format!("{count}, ")).collect();
    let text = format!("{{'descr': '<f{width}', 'fortran_order': False, 'shape': ({counts}), }}");
    let before = opening.len() + size_of::<u16>();
    let length = (before + text.len() + 1).next_multiple_of(ALIGNMENT) - before;
    let padded = format!("{text:0$}\n", length - 1);
    [&opening[..], &(length as u16).to_le_bytes(), padded.as_bytes()].concat()
}
