//! Text as the source of a sweep.

use std::ops::Range;
use std::sync::Arc;

use super::{Options, Reader};
use crate::base::error::Result;
use crate::sweep::source::{Chunk, Parser, Record, Rejection, Source};

pub(crate) struct TextSource {
    reader: Reader,
    options: Arc<Options>,
}

impl TextSource {
    pub fn new(sources: Vec<super::Source>, options: Options) -> Self {
        Self { reader: Reader::new(sources, options.clone()), options: Arc::new(options) }
    }
}

impl Source for TextSource {
    fn next_chunk(&mut self, warnings: &mut Vec<String>) -> Result<Option<Box<dyn Chunk>>> {
        let Some(mut chunk) = self.reader.next_chunk()? else { return Ok(None) };
        warnings.append(&mut chunk.notes);
        Ok(Some(Box::new(TextChunk(chunk, self.options.clone()))))
    }

    fn enlarge_chunks(&mut self, bytes: usize) {
        self.reader.enlarge_chunks(bytes);
    }

    fn bytes_read(&self) -> u64 {
        self.reader.bytes_read()
    }
}

struct TextChunk(super::Chunk, Arc<Options>);

impl Chunk for TextChunk {
    fn records(&self) -> Range<u64> {
        self.0.records_before..self.0.records_before + self.0.records.len() as u64
    }

    fn parser(&self) -> Parser<'_> {
        let (chunk, mut parser) = (&self.0, super::Parser::new(&self.1));
        Box::new(move |position, budget, place| {
            let raw = &chunk.records[position];
            if parser.parse_tiny_graph(chunk, raw, place) {
                return Record { name: chunk.text(raw).into(), kept: Vec::new(), rejection: None };
            }
            parser.recycle(std::mem::take(place));
            let super::Record { name, kept, subject } = parser.parse(chunk, raw, budget);
            let rejection = subject.map(|subject| *place = subject).err();
            let rejection =
                rejection.map(|why| Box::new(Rejection { message: why.message, limit: why.limit }));
            Record { name, kept, rejection }
        })
    }

    fn place(&self, position: usize) -> String {
        self.0.place(position)
    }

    fn digest(&self, positions: Range<usize>) -> u64 {
        self.0.digest(positions)
    }
}
