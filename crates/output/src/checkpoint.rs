//! A header and an array, kept to the bit under a checksum. `docs/output.md` gives the layout.

use std::cell::RefCell;
use std::fs::{self, File};
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

use crc32fast::Hasher;
use ndarray::{ArrayD, ArrayView, Dimension};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::CheckpointFault::{self, Corrupt, Foreign, Header, Newer, TooLarge, Truncated};
use crate::atomic::Sink;
use crate::binary::{BLOCK_BYTES, write_values};
use crate::values::{Fetch, Values, pieces};
use crate::{CheckpointError, WriteError, atomic};

const MAGIC: &[u8; 8] = b"HLLXCKPT";

/// The array of version 1 has the shape of a uniform grid. That of version 2 is a list, for a refined one. A checkpoint takes the earliest that
/// suits it, so that earlier releases open all that they can continue.
const FORMAT_VERSION: u32 = 2;
const PREAMBLE_BYTES: u64 = 36;
const CHECKSUM_BYTES: u64 = 4;

const MISSHAPEN: CheckpointFault = Corrupt("its shape does not match its number of values");

/// The contents of a checkpoint.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Checkpoint<H> {
    /// The writer's description of the state.
    pub header: H,
    /// The array, in standard layout.
    pub values: ArrayD<f64>,
}

/// Writes `header` as JSON and streams `values`, of any shape and strides, after it. As with
/// [`write_bytes`](crate::write_bytes), a kill leaves the previous checkpoint usable.
///
/// # Errors
///
/// If the path cannot be written, or if the header would not read back, as when one of its `f64`
/// fields is NaN or infinite.
pub fn write_checkpoint<H: Serialize + DeserializeOwned, D: Dimension>(
    path: impl AsRef<Path>,
    header: &H,
    values: ArrayView<'_, f64, D>,
) -> Result<(), WriteError> {
    let shape: Vec<_> = values.shape().iter().map(|&length| length as u64).collect();
    write(path.as_ref(), (1, &shape), header, |body| write_values(body, values.iter().copied()))
}

/// The same for an array of this `shape` whose entries along the first axis are fetched a piece at a time.
///
/// # Errors
///
/// As [`write_checkpoint`].
pub fn write_fetched_checkpoint<H: Serialize + DeserializeOwned>(
    path: &Path,
    header: &H,
    shape: &[usize],
    fetch: Fetch<'_>,
) -> Result<(), WriteError> {
    let cells = shape[1..].iter().product();
    write(path, (1, &Vec::from_iter(shape.iter().map(|&length| length as u64))), header, |body| {
        let mut entries = (0..shape[0]).map(|field| Values::Fetched { fetch, field, cells });
        entries.try_for_each(|entry| write_values(body, entry.iter()))
    })
}

/// The same in version 2, for a list of the values of arrays with these `lengths`, of which it can `fetch` any places.
///
/// # Errors
///
/// As [`write_checkpoint`].
pub fn write_listed_checkpoint<H: Serialize + DeserializeOwned>(
    path: &Path,
    header: &H,
    lengths: &[usize],
    fetch: impl Fn(usize, Range<usize>) -> Vec<f64>,
) -> Result<(), WriteError> {
    write(path, (2, &[lengths.iter().map(|&length| length as u64).sum()]), header, |body| {
        let mut arrays = lengths.iter().enumerate();
        arrays.try_for_each(|(array, &length)| {
            write_values(body, pieces(length).flat_map(|piece| fetch(array, piece)))
        })
    })
}

/// Changes the header of a checkpoint as atomically, without holding its array in memory.
///
/// # Errors
///
/// If the checkpoint cannot be read or written. It is then as it was.
pub fn amend_header<H: Serialize + DeserializeOwned>(
    path: &Path,
    change: impl FnOnce(&mut H),
) -> Result<(), WriteError> {
    let unreadable = |fault| WriteError { path: path.to_owned(), cause: io::Error::other(fault) };
    let mut old = Reader::open(path).map_err(unreadable)?;
    let mut header = parse(&old.header).map_err(unreadable)?;
    change(&mut header);
    write(path, (old.version, &old.shape.clone()), &header, |body| {
        io::copy(&mut (&mut old.body).take(8 * old.values), body)?;
        old.verify().map_err(io::Error::other)
    })
}

fn write<H: Serialize + DeserializeOwned>(
    path: &Path,
    (version, shape): (u32, &[u64]),
    header: &H,
    values: impl FnOnce(&mut Checksummed<&mut Sink<'_>>) -> io::Result<()>,
) -> Result<(), WriteError> {
    atomic::write_with(path, |out| {
        let header = readable_json(header).map_err(|error| {
            let message = format!("the checkpoint's header does not survive as JSON: {error}");
            io::Error::new(io::ErrorKind::InvalidData, message)
        })?;
        let preamble = Preamble {
            version,
            rank: shape.len() as u32,
            header_bytes: header.len() as u64,
            values: shape.iter().fold(1, |count, &length| count.saturating_mul(length)),
        };
        out.write_all(&preamble.encode())?;

        let mut body = Checksummed { inner: out, hasher: Hasher::new() };
        for length in shape {
            body.write_all(&length.to_le_bytes())?;
        }
        body.write_all(&header)?;
        values(&mut body)?;
        body.inner.write_all(&body.hasher.finalize().to_le_bytes())
    })
}

/// Reads a checkpoint. It allocates nothing by a length until that length has passed a checksum
/// and been compared with the size of the file.
///
/// # Errors
///
/// If the file is unreadable, foreign, truncated, corrupt or newer, or its header is no `H`.
pub fn read_checkpoint<H: DeserializeOwned>(
    path: impl AsRef<Path>,
) -> Result<Checkpoint<H>, CheckpointError> {
    let path = path.as_ref();
    read(path).map_err(|fault| CheckpointError { path: path.to_owned(), fault })
}

/// The values of a checkpoint as one list, of which any stretch can be read. Its checksum is not tested.
#[derive(Debug)]
pub struct StoredList {
    /// The file, and the place of the value that it reads next.
    file: RefCell<(BufReader<File>, usize)>,
    length: usize,
}

impl StoredList {
    /// That of the checkpoint at `path`.
    ///
    /// # Errors
    ///
    /// As [`read_checkpoint`].
    pub fn open(path: &Path) -> Result<Self, CheckpointError> {
        let open = || {
            let reader = Reader::open(path)?;
            let length = reader.checked_shape()?.iter().product();
            Ok(Self { file: RefCell::new((BufReader::new(reader.body.inner), 0)), length })
        };
        open().map_err(|fault| CheckpointError { path: path.to_owned(), fault })
    }

    /// How many values it has.
    pub fn length(&self) -> usize {
        self.length
    }

    /// Fills a `line` with those from the `first` on.
    ///
    /// # Errors
    ///
    /// If the file cannot be read there.
    pub fn read(&self, first: usize, line: &mut [f64]) -> io::Result<()> {
        let (file, next) = &mut *self.file.borrow_mut();
        file.seek_relative(8 * (first as i64 - *next as i64))?;
        *next = first + line.len();
        line.iter_mut()
            .try_for_each(|to| read_array(file).map(|bytes| *to = f64::from_le_bytes(bytes)))
    }
}

/// Reads only a box of the array. Given the header and the shape, `part` gives its range along each axis, or
/// none if the two do not match. The checksum is tested only if it `verifies`, which reads the whole file.
///
/// # Errors
///
/// As [`read_checkpoint`].
pub fn read_checkpoint_part<H: DeserializeOwned>(
    path: &Path,
    verifies: bool,
    part: impl FnOnce(&H, &[usize]) -> Option<Vec<Range<usize>>>,
) -> Result<Checkpoint<H>, CheckpointError> {
    let read = || {
        let mut reader = Reader::open(path)?;
        let start = reader.body.inner.stream_position()?;
        if verifies {
            let values = (&mut reader.body).take(8 * reader.values);
            io::copy(&mut BufReader::with_capacity(BLOCK_BYTES, values), &mut io::sink())?;
            reader.verify()?;
        }
        let (header, shape) = (parse(&reader.header)?, reader.checked_shape()?);
        let ranges = part(&header, &shape).ok_or(Corrupt("its array does not match its header"))?;
        let mut file = BufReader::new(reader.body.inner);
        file.seek(SeekFrom::Start(start))?;
        Ok(Checkpoint { header, values: read_box(&mut file, &shape, &ranges)? })
    };
    read().map_err(|fault| CheckpointError { path: path.to_owned(), fault })
}

/// Reads these `ranges` of the array of this `shape` that comes next in a `file`.
fn read_box(
    file: &mut BufReader<File>,
    shape: &[usize],
    ranges: &[Range<usize>],
) -> Result<ArrayD<f64>, CheckpointFault> {
    let lengths: Vec<_> = ranges.iter().map(Range::len).collect();
    let (last, count) = (lengths.len() - 1, lengths.iter().product::<usize>());
    let (mut values, mut position) = (Vec::new(), 0);
    values.try_reserve_exact(count).map_err(|_| TooLarge(8 * count as u64))?;
    for row in ndarray::indices(&lengths[..last]) {
        let indices = ranges.iter().zip(row.slice().iter().chain([&0]));
        let first =
            indices.zip(shape).fold(0, |first, ((range, k), all)| first * all + range.start + k);
        file.seek_relative(8 * (first - position) as i64)?;
        for _ in 0..lengths[last] {
            values.push(f64::from_le_bytes(read_array(file)?));
        }
        position = first + lengths[last];
    }
    Ok(ArrayD::from_shape_vec(lengths, values).expect("each row has been read"))
}

fn readable_json<H: Serialize + DeserializeOwned>(header: &H) -> serde_json::Result<Vec<u8>> {
    let json = serde_json::to_vec(header)?;
    serde_json::from_slice::<H>(&json)?;
    Ok(json)
}

fn parse<H: DeserializeOwned>(header: &[u8]) -> Result<H, CheckpointFault> {
    serde_json::from_slice(header).map_err(|error| Header(error.to_string()))
}

fn read<H: DeserializeOwned>(path: &Path) -> Result<Checkpoint<H>, CheckpointFault> {
    let mut reader = Reader::open(path)?;
    let values = read_items(&mut reader.body, reader.values, f64::from_le_bytes)?;
    reader.verify()?;

    let values = ArrayD::from_shape_vec(reader.checked_shape()?, values).map_err(|_| MISSHAPEN)?;
    Ok(Checkpoint { header: parse(&reader.header)?, values })
}

/// A checkpoint that has been read as far as its values.
struct Reader {
    version: u32,
    shape: Vec<u64>,
    header: Vec<u8>,
    values: u64,
    body: Checksummed<File>,
}

impl Reader {
    fn open(path: &Path) -> Result<Self, CheckpointFault> {
        // Opening a pipe could block, and it has no size to compare with.
        if !fs::metadata(path)?.is_file() {
            let reason = "it is not a regular file";
            return Err(io::Error::new(io::ErrorKind::InvalidInput, reason).into());
        }
        let mut file = File::open(path)?;
        let mut start = Vec::new();
        (&mut file).take(PREAMBLE_BYTES).read_to_end(&mut start)?;
        let preamble = Preamble::decode(&start)?;
        preamble.check_size(file.metadata()?.len())?;

        let mut body = Checksummed { inner: file, hasher: Hasher::new() };
        let shape = read_items(&mut body, preamble.rank.into(), u64::from_le_bytes)?;
        let header = read_items(&mut body, preamble.header_bytes, u8::from_le_bytes)?;
        Ok(Self { version: preamble.version, shape, header, values: preamble.values, body })
    }

    fn checked_shape(&self) -> Result<Vec<usize>, CheckpointFault> {
        let count = self.shape.iter().try_fold(1_u64, |count, &length| count.checked_mul(length));
        let shape: Result<_, _> = self.shape.iter().map(|&length| length.try_into()).collect();
        shape.ok().filter(|_| count == Some(self.values)).ok_or(MISSHAPEN)
    }

    /// Tests the checksum that follows the values.
    fn verify(&mut self) -> Result<(), CheckpointFault> {
        let stored = u32::from_le_bytes(read_array(&mut self.body.inner)?);
        if stored == self.body.hasher.clone().finalize() {
            return Ok(());
        }
        Err(Corrupt("its checksum does not match its contents"))
    }
}

/// The lengths of the parts. Its own checksum tells a damaged length from a truncated file.
struct Preamble {
    version: u32,
    rank: u32,
    header_bytes: u64,
    values: u64,
}

impl Preamble {
    fn encode(&self) -> Vec<u8> {
        let mut bytes = MAGIC.to_vec();
        bytes.extend(self.version.to_le_bytes());
        bytes.extend(self.rank.to_le_bytes());
        bytes.extend(self.header_bytes.to_le_bytes());
        bytes.extend(self.values.to_le_bytes());
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    fn decode(bytes: &[u8]) -> Result<Self, CheckpointFault> {
        if bytes.iter().zip(MAGIC).any(|(byte, magic)| byte != magic) {
            return Err(Foreign);
        }
        let mut rest = bytes.get(MAGIC.len()..).unwrap_or_default();
        // Only the magic and the version are common to all versions, so they are judged first.
        let version = read_array(&mut rest).map_or(1, u32::from_le_bytes);
        if version > FORMAT_VERSION {
            return Err(Newer { found: version, supported: FORMAT_VERSION });
        }
        if (bytes.len() as u64) < PREAMBLE_BYTES {
            return Err(Truncated { found: bytes.len() as u64, expected: PREAMBLE_BYTES });
        }
        let preamble = Self {
            version,
            rank: u32::from_le_bytes(read_array(&mut rest)?),
            header_bytes: u64::from_le_bytes(read_array(&mut rest)?),
            values: u64::from_le_bytes(read_array(&mut rest)?),
        };
        if preamble.encode() != bytes {
            return Err(Corrupt("the checksum of its preamble does not match"));
        }
        Ok(preamble)
    }

    fn check_size(&self, found: u64) -> Result<(), CheckpointFault> {
        let expected = (PREAMBLE_BYTES + CHECKSUM_BYTES + 8 * u64::from(self.rank))
            .saturating_add(self.header_bytes)
            .saturating_add(self.values.saturating_mul(8));
        match found.cmp(&expected) {
            std::cmp::Ordering::Less => Err(Truncated { found, expected }),
            std::cmp::Ordering::Equal => Ok(()),
            std::cmp::Ordering::Greater => Err(Corrupt("it is longer than its preamble says")),
        }
    }
}

fn read_array<const N: usize>(from: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    from.read_exact(&mut bytes)?;
    Ok(bytes)
}

/// Reads block by block, so that the result is the only large allocation.
fn read_items<T, const N: usize>(
    from: &mut impl Read,
    count: u64,
    decode: impl Fn([u8; N]) -> T,
) -> Result<Vec<T>, CheckpointFault> {
    let too_large = || TooLarge(count.saturating_mul(N as u64));
    let count = usize::try_from(count).map_err(|_| too_large())?;
    let mut items = Vec::new();
    items.try_reserve_exact(count).map_err(|_| too_large())?;
    let mut block = vec![0; BLOCK_BYTES];
    while items.len() < count {
        let block = &mut block[..N * (count - items.len()).min(BLOCK_BYTES / N)];
        from.read_exact(block)?;
        items.extend(block.as_chunks::<N>().0.iter().map(|&bytes| decode(bytes)));
    }
    Ok(items)
}

struct Checksummed<T> {
    inner: T,
    hasher: Hasher,
}

impl<W: Write> Write for Checksummed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.inner.write(bytes)?;
        self.hasher.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

impl<R: Read> Read for Checksummed<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let read = self.inner.read(bytes)?;
        self.hasher.update(&bytes[..read]);
        Ok(read)
    }
}
