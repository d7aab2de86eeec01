//! A Parquet file as a table of raw cells, read a batch of rows at a time. Which column is time,
//! and what each cell must be, is for the log reader to say, as for any other format.

mod cells;

use std::fs::File;
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Once;

use polars_arrow::datatypes::{ArrowDataType as Type, Field};
use polars_parquet::read::{self, BasicDecompressor, FileMetadata, Filter, PageReader};

use crate::{Error, text};
use cells::Cells;

/// How many cells are decoded at once.
const BATCH_CELLS: usize = 2_000_000;
/// The most bytes of one column in one row group, compressed or not.
const MAX_CHUNK: u64 = 1 << 30;

/// One cell of a [`ParquetLog`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Cell<'a> {
    /// A null.
    Empty,
    /// Text. A column of an unsupported type reads as a phrase that says so.
    Text(&'a [u8]),
    /// A number, or a Boolean as 0 or 1.
    Number(f64),
    /// A duration, a time of day, or a timestamp counted from 1970.
    Nanoseconds(i64),
}

/// A Parquet file being read.
pub struct ParquetLog {
    path: PathBuf,
    file: File,
    metadata: FileMetadata,
    fields: Vec<Field>,
    headings: Vec<String>,
    wanted: Vec<bool>,
    /// The row group, and the row in it, at which the next batch starts.
    next: (usize, usize),
    batch: Vec<Cells>,
    rows_in_batch: usize,
    row_in_batch: usize,
    row: u64,
}

impl ParquetLog {
    /// Whether a file starts as Parquet does.
    pub fn recognises(path: &Path) -> bool {
        let mut magic = [0; 4];
        path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok()
            && &magic == b"PAR1"
    }

    /// Opens a file and reads its headings.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let mut file = File::open(path).map_err(Error::file(path))?;
        let (metadata, schema) = guarded(path, || {
            let metadata = read::read_metadata(&mut file)?;
            let schema = read::infer_schema(&metadata)?;
            Ok((metadata, schema))
        })?;
        let fields: Vec<_> = schema.iter_values().cloned().map(plain).collect();
        Ok(Self {
            path: path.to_owned(),
            file,
            metadata,
            headings: fields.iter().map(|field| field.name.to_string()).collect(),
            wanted: vec![true; fields.len()],
            fields,
            next: (0, 0),
            batch: Vec::new(),
            rows_in_batch: 0,
            row_in_batch: 0,
            row: 0,
        })
    }

    /// The columns' names.
    pub fn headings(&self) -> &[String] {
        &self.headings
    }

    /// Saves time by decoding only the columns whose heading `wanted` accepts.
    pub fn keep(&mut self, wanted: impl Fn(&str) -> bool) {
        self.wanted = self.headings.iter().map(|heading| wanted(heading)).collect();
    }

    /// Moves to the next row, and tells whether there is one.
    pub fn advance(&mut self) -> Result<bool, Error> {
        self.row_in_batch += 1;
        while self.row_in_batch >= self.rows_in_batch {
            let (group, first) = self.next;
            let Some(rows) = self.metadata.row_groups.get(group).map(|group| group.num_rows())
            else {
                return Ok(false);
            };
            let height = (BATCH_CELLS / self.fields.len().max(1)).max(1024).min(rows - first);
            (self.rows_in_batch, self.row_in_batch) = (0, 0);
            self.batch.clear();
            if height > 0 {
                let path = self.path.clone();
                self.batch = guarded(&path, || {
                    (0..self.fields.len()).map(|column| self.decode(column, height)).collect()
                })?;
            }
            self.next =
                if first + height < rows { (group, first + height) } else { (group + 1, 0) };
            self.rows_in_batch = height;
        }
        self.row += 1;
        Ok(true)
    }

    /// The present row's number, from 1.
    pub fn row(&self) -> u64 {
        self.row
    }

    /// A cell of the present row, by its heading's index.
    pub fn cell(&self, column: usize) -> Cell<'_> {
        self.batch.get(column).and_then(|cells| cells.get(self.row_in_batch)).unwrap_or(Cell::Empty)
    }

    fn decode(&mut self, column: usize, height: usize) -> Result<Cells, Failure> {
        let (field, (group, first)) = (&self.fields[column], self.next);
        if !self.wanted[column] || !Cells::supports(&field.dtype) {
            return Ok(Cells::skipped());
        }
        let chunks = self.metadata.row_groups[group].columns_under_root_iter(&field.name);
        let chunk = chunks.and_then(|mut chunks| chunks.next()).ok_or("a column is missing")?;
        let range = chunk.byte_range();
        let size = range.end.saturating_sub(range.start);
        if size.max(chunk.uncompressed_size().unsigned_abs()) > MAX_CHUNK {
            return Err("a column takes more than 1 GiB in one row group".into());
        }
        let mut bytes = Vec::new();
        self.file.seek(SeekFrom::Start(range.start))?;
        (&mut self.file).take(size).read_to_end(&mut bytes)?;
        let pages =
            PageReader::new(Cursor::new(bytes.into()), chunk, Vec::new(), MAX_CHUNK as usize);
        let (arrays, _) = read::column_iter_to_arrays(
            vec![BasicDecompressor::new(pages, Vec::new())],
            vec![&chunk.descriptor().descriptor.primitive_type],
            field.clone(),
            Some(Filter::Range(first..first + height)),
        )?;
        if arrays.iter().map(|array| array.len()).sum::<usize>() != height {
            return Err("a column is shorter than its row group".into());
        }
        let mut cells = Cells::default();
        for array in arrays {
            cells.extend(&*array).ok_or("a column's values do not fit its type")?;
        }
        Ok(cells)
    }
}

type Failure = Box<dyn std::error::Error>;

thread_local! {
    /// While it is set, this thread's panics are caught, and print nothing.
    static DECODING: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

/// Runs a step of decoding. Polars panics on some damaged files, and those are errors here.
fn guarded<T>(path: &Path, step: impl FnOnce() -> Result<T, Failure>) -> Result<T, Error> {
    static QUIET_HOOK: Once = Once::new();
    QUIET_HOOK.call_once(|| {
        let hook = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !DECODING.get() {
                hook(panic);
            }
        }));
    });
    DECODING.set(true);
    let result =
        catch_unwind(AssertUnwindSafe(step)).unwrap_or_else(|_| Err("it is damaged".into()));
    DECODING.set(false);
    result.map_err(|cause| {
        let cause = format!(
            "{} cannot be read as Parquet: {}",
            path.display(),
            text::line(&cause.to_string())
        );
        Error::refused(cause, "export it again, or as CSV")
    })
}

/// Asks for every kind of text, categories included, as bytes.
fn plain(field: Field) -> Field {
    let mut dtype = field.dtype;
    if let Type::Dictionary(_, values, _) = dtype {
        dtype = *values;
    }
    if matches!(
        dtype,
        Type::Utf8 | Type::LargeUtf8 | Type::Utf8View | Type::Binary | Type::LargeBinary
    ) {
        dtype = Type::BinaryView;
    }
    Field::new(field.name, dtype, field.is_nullable)
}
