//! The files of a model. They lie end to end in one text, so that a [`Span`] is still just two offsets.

use crate::Span;

/// One of the files of a model.
#[derive(Clone, Debug)]
pub struct File {
    /// Its path as the user gave it. Only the main file may have none.
    pub name: Option<String>,
    /// Its part of the whole text, which starts on a new line.
    pub span: Span,
}

impl File {
    /// The path that this file means by `written`: it is relative to this file's folder.
    pub fn resolve(&self, written: &str) -> String {
        let written = written.replace('\\', "/");
        let name = self.name.as_deref().unwrap_or_default();
        let is_absolute = written.starts_with('/') || written.get(1..3) == Some(":/");
        let folder = if is_absolute { "" } else { &name[..name.len() - base_name(name).len()] };
        format!("{folder}{written}")
    }
}

/// The last part of a path.
fn base_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// One spelling for all paths to the same file, such as `a/b.h` for `./a/c/../b.h`.
pub fn normal_path(path: &str) -> String {
    let mut parts = Vec::new();
    for (index, part) in path.split(['/', '\\']).enumerate() {
        match part {
            "" if index > 0 => {}
            "." => {}
            ".." if parts.last().is_some_and(|last| !matches!(*last, ".." | "")) => _ = parts.pop(),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}

/// Where the lines of a text start. LF, CRLF and CR all end a line.
#[derive(Clone, Debug)]
pub struct Lines {
    starts: Vec<u32>,
    files: Vec<File>,
}

impl Lines {
    /// The lines of a text that is one file.
    pub fn new(text: &str) -> Self {
        Self::of_files(text, &[])
    }

    /// The lines of a text that consists of `files`, of which the main one is the last.
    pub fn of_files(text: &str, files: &[File]) -> Self {
        let bytes = text.as_bytes();
        let ends_line = |&at: &usize| bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'));
        let starts = [0].into_iter().chain((0..bytes.len()).filter(ends_line).map(|at| at as u32 + 1)).collect();
        let whole = File { name: None, span: Span { start: 0, end: text.len() as u32 } };
        Self { starts, files: if files.is_empty() { vec![whole] } else { files.to_vec() } }
    }

    /// The files. There is at least the main one, which is the last.
    pub fn files(&self) -> &[File] {
        &self.files
    }

    /// The file that holds a byte.
    pub fn file(&self, offset: u32) -> &File {
        &self.files[self.files.partition_point(|file| file.span.start <= offset) - 1]
    }

    /// The line that holds a byte, counted from 1 in its own file.
    pub fn number(&self, offset: u32) -> u32 {
        (self.index(offset) - self.index(self.file(offset).span.start)) as u32 + 1
    }

    /// The first byte of the line that holds a byte.
    pub fn start(&self, offset: u32) -> u32 {
        self.starts[self.index(offset)]
    }

    /// Such as `line 5`, or `line 5 of latch.h` outside the main file.
    pub fn describe(&self, offset: u32) -> String {
        let number = self.number(offset);
        self.included(offset).map_or_else(|| format!("line {number}"), |name| format!("line {number} of {name}"))
    }

    /// Such as `5`, or `latch.h:5` outside the main file.
    pub fn label(&self, offset: u32) -> String {
        let number = self.number(offset);
        self.included(offset).map_or_else(|| number.to_string(), |name| format!("{name}:{number}"))
    }

    fn index(&self, offset: u32) -> usize {
        self.starts.partition_point(|&start| start <= offset) - 1
    }

    /// The name of the included file that holds a byte. It has no folder, so that a trace fits wherever the files lie.
    fn included(&self, offset: u32) -> Option<&str> {
        let is_included = offset < self.files.last()?.span.start;
        self.file(offset).name.as_deref().filter(|_| is_included).map(base_name)
    }
}
