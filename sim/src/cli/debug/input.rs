//! Where commands come from: an edited line, a pipe that is answered as it goes, or a file.

use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Read};
use std::path::Path;

use adiabat::InputError;
use adiabat::text::{self, MAX_FILE_BYTES, Text};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::MemHistory;
use rustyline::{Config, Context, Editor, Helper};

use super::command;
use crate::cli::Result;

const STANDARD_INPUT: &str = "<stdin>";
const MAX_LINE_BYTES: u64 = 1 << 20;

pub struct Input {
    name: String,
    line: usize,
    /// Lines that have been read but not yet given out.
    waiting: VecDeque<String>,
    source: Source,
}

enum Source {
    /// With the line that an empty one repeats.
    Terminal(Box<Editor<Names, MemHistory>>, String),
    Pipe,
    Ended,
}

impl Input {
    /// `quiet` keeps a prompt off standard output even at a terminal.
    pub fn open(script: Option<&Path>, quiet: bool) -> Result<Self> {
        let name = STANDARD_INPUT.to_owned();
        let mut input = Self { name, line: 0, waiting: VecDeque::new(), source: Source::Pipe };
        if let Some(path) = script {
            let text = text::read(path)?;
            input.waiting.extend(text.content().lines().map(str::to_owned));
            (input.name, input.source) = (text.name().to_owned(), Source::Ended);
        } else if io::stdin().is_terminal() && !quiet {
            let config = Config::builder().auto_add_history(true).build();
            let mut editor = Editor::with_history(config, MemHistory::new())?;
            editor.set_helper(Some(Names));
            input.source = Source::Terminal(Box::new(editor), String::new());
        }
        Ok(input)
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self.source, Source::Terminal(..))
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of the last line.
    pub fn line(&self) -> usize {
        self.line
    }

    pub fn next_line(&mut self) -> Result<Option<String>> {
        while self.waiting.is_empty() {
            match &mut self.source {
                Source::Ended => return Ok(None),
                Source::Pipe => self.read_pipe()?,
                Source::Terminal(editor, last) => match editor.readline("(adiabat) ") {
                    Ok(line) if line.trim().is_empty() => self.waiting.push_back(last.clone()),
                    Ok(line) => {
                        *last = if command::repeats(&line) { line.clone() } else { String::new() };
                        self.waiting.extend(line.lines().map(str::to_owned));
                    }
                    Err(ReadlineError::Interrupted) => {}
                    Err(ReadlineError::Eof) => return Ok(None),
                    Err(error) => return Err(error.into()),
                },
            }
        }
        self.line += 1;
        Ok(self.waiting.pop_front())
    }

    fn read_pipe(&mut self) -> Result<()> {
        let (mut pipe, mut bytes) = (io::stdin().lock(), Vec::new());
        pipe.by_ref().take(MAX_LINE_BYTES + 1).read_until(b'\n', &mut bytes)?;
        if bytes.len() as u64 > MAX_LINE_BYTES {
            let mut refusal = adiabat::Diagnostic::in_file(
                &self.name,
                format!("a line may take {MAX_LINE_BYTES} bytes"),
            );
            refusal.line = Some(self.line + 1);
            return Err(InputError::from(refusal).into());
        }
        // UTF-16 cannot be cut at a byte, so it is read whole.
        if bytes.is_empty() || bytes.contains(&0) {
            pipe.take(MAX_FILE_BYTES).read_to_end(&mut bytes)?;
            self.source = Source::Ended;
        }
        self.waiting.extend(Text::decode(&self.name, &bytes)?.content().lines().map(str::to_owned));
        Ok(())
    }
}

/// Completes the names of commands.
struct Names;

impl Completer for Names {
    type Candidate = &'static str;

    fn complete(
        &self,
        line: &str,
        at: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<&'static str>)> {
        let typed = line[..at].trim_start();
        let word = typed.strip_prefix("back ").unwrap_or(typed);
        Ok((at - word.len(), command::names().filter(|name| name.starts_with(word)).collect()))
    }
}

impl rustyline::hint::Hinter for Names {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Names {}
impl rustyline::validate::Validator for Names {}
impl Helper for Names {}
