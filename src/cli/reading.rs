//! The flags that say how ideals are read, and the IDEAL argument.

use std::path::Path;
use std::sync::Arc;

use super::choices::one_of;
use super::destination::Destination;
use super::say;
use crate::base::error::{Error, Result};
use crate::ideals::construction::Construction;
use crate::read::{self, Declared, Given, Source};
use crate::{Budget, Characteristic, ReadOptions};

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub struct Reading {
    /// The characteristic of the field: 0 or a prime
    #[arg(long = "char", value_name = "P", default_value = "0")]
    pub field: Characteristic,

    /// Declare the ring, as in x,y,z or x_1..x_9; it decides how a monomial splits
    #[arg(long, value_name = "LIST", value_parser = ring)]
    variables: Option<Arc<Declared>>,

    /// For graphs: edge (default), cover, path:K, closed-neighbourhood, weighted, oriented. For
    /// complexes: stanley-reisner (default), facet
    #[arg(long = "as", value_name = "KIND")]
    construction: Option<Construction>,

    /// The code page of files that are neither UTF-8 nor UTF-16, such as windows-1251 or gbk
    #[arg(long, value_name = "NAME", value_parser = read::encoding)]
    encoding: Option<&'static encoding_rs::Encoding>,

    /// Take the K-th power of each ideal
    #[arg(long, value_name = "K", default_value_t = 1)]
    power: u64,
}

fn ring(list: &str) -> Result<Arc<Declared>, String> {
    Declared::from_list(list).map(Arc::new).map_err(|fault| fault.message())
}

impl Reading {
    pub fn options(&self, format: Option<read::Format>) -> ReadOptions {
        ReadOptions(read::Options {
            format,
            encoding: self.encoding,
            variables: self.variables.clone(),
            construction: self.construction,
            power: self.power,
            field: self.field,
            keep: Vec::new(),
        })
    }
}

#[derive(clap::Args)]
pub struct OneIdeal {
    /// Text such as 'w*x, x*y, y*z', a file, or - for standard input
    #[arg(allow_hyphen_values = true)]
    ideal: String,

    #[command(flatten)]
    pub reading: Reading,

    /// Which ideal of a file to take, as in the index column of a sweep
    #[arg(long, value_name = "N", help_heading = "Input")]
    index: Option<u64>,

    /// Override the detected input form
    #[arg(long, value_name = "FORM", help_heading = "Input", value_parser = one_of(read::Format::NAMES))]
    pub input_format: Option<read::Format>,
}

impl OneIdeal {
    /// Another ideal of the same command, to which only the field and the variables apply.
    pub fn second(&self, ideal: &str) -> Self {
        let variables = self.reading.variables.clone();
        let reading = Reading { variables, construction: None, power: 1, ..self.reading };
        Self { ideal: ideal.into(), reading, index: None, input_format: None }
    }

    pub fn read(&self, destination: &Destination, budget: &Budget) -> Result<Given> {
        let text = &self.ideal;
        if text.starts_with("--") && !text.contains('\n') {
            return Err(Error::Invalid(format!(
                "unexpected argument {}; see --help",
                read::quoted(text)
            )));
        }
        let is_file_name = text.rsplit_once('.').is_some_and(|(_, extension)| {
            extension.contains(|c: char| c.is_ascii_alphabetic())
                && extension.chars().all(|c| c.is_ascii_alphanumeric())
        });
        let source = match text == "-"
            || Path::new(text).exists()
            || (is_file_name && !text.contains(['*', ',', '^']))
        {
            true => Source::from_path(Path::new(text))?,
            false => Source::Text(text.clone().into()),
        };
        destination.spare(&source)?;
        crate::Setting::spell_with(super::as_flag_of_one_ideal);
        let options = self.reading.options(self.input_format).0;
        let (given, notes) = read::read_one(source, &options, self.index, budget)?;
        notes.iter().for_each(|note| say(format_args!("warning: {note}")));
        Ok(given)
    }
}
