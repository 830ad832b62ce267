//! Takes a multipart body apart while it arrives (RFC 2046 5.1.1).

use memchr::memmem::{self, Finder};

/// No preamble and no part's header is as long.
const LONGEST_HEAD: usize = 64 << 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum MultipartError {
    #[error("the archive's answer does not have the boundary between its parts that it names")]
    WrongBoundary,
    #[error("the archive's answer broke off")]
    Cut,
}

#[derive(Debug, PartialEq)]
pub enum Piece<'a> {
    Bytes(&'a [u8]),
    /// Of a part, with its media type.
    End(&'a str),
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Preamble,
    Head,
    Body,
    Epilogue,
}

pub struct Multipart {
    /// `None` until the first line has told it.
    delimiter: Option<Finder<'static>>,
    state: State,
    /// What has come and is not handed on yet.
    held: Vec<u8>,
    media_type: String,
}

/// Such as `boundary` of `multipart/related; boundary="x"`.
pub fn parameter_of<'a>(media_type: &'a str, name: &str) -> Option<&'a str> {
    let pairs = media_type.split(';').filter_map(|parameter| parameter.split_once('='));
    let mut named = pairs.filter(|(key, _)| key.trim().eq_ignore_ascii_case(name));
    named.next().map(|(_, value)| value.trim().trim_matches('"')).filter(|value| !value.is_empty())
}

impl Multipart {
    /// A static site may not know the boundary, and then does not name it.
    pub fn new(media_type: &str) -> Self {
        let delimiter = parameter_of(media_type, "boundary").map(|it| Finder::new(&format!("\r\n--{it}")).into_owned());
        // The first delimiter needs no line before it.
        Self { delimiter, state: State::Preamble, held: b"\r\n".into(), media_type: String::new() }
    }

    pub fn feed(&mut self, chunk: &[u8], take: &mut dyn FnMut(Piece)) -> Result<(), MultipartError> {
        self.held.extend_from_slice(chunk);
        let held = std::mem::take(&mut self.held);
        let mut rest = &held[..];
        while let Some(after) = self.step(rest, take) {
            rest = after;
        }
        if let (State::Body, Some(delimiter)) = (self.state, &self.delimiter) {
            // Its end may be the start of a delimiter.
            let (sure, unsure) = rest.split_at(rest.len().saturating_sub(delimiter.needle().len()));
            take(Piece::Bytes(sure));
            rest = unsure;
        }
        self.held = if self.state == State::Epilogue { Vec::new() } else { rest.into() };
        if self.held.len() > LONGEST_HEAD { Err(MultipartError::WrongBoundary) } else { Ok(()) }
    }

    /// Reads up to the next state, and gives what is left. `None` if that needs more bytes.
    fn step<'a>(&mut self, bytes: &'a [u8], take: &mut dyn FnMut(Piece)) -> Option<&'a [u8]> {
        if self.delimiter.is_none() {
            let start = memmem::find(bytes, b"\r\n--")?;
            let length = 2 + memmem::find(&bytes[start + 2..], b"\r\n")?;
            self.delimiter = Some(Finder::new(bytes[start..start + length].trim_ascii_end()).into_owned());
        }
        let delimiter = self.delimiter.as_ref()?;
        match self.state {
            State::Preamble | State::Body => {
                let end = delimiter.find(bytes)?;
                if self.state == State::Body {
                    take(Piece::Bytes(&bytes[..end]));
                    take(Piece::End(&self.media_type));
                }
                self.state = State::Head;
                Some(&bytes[end + delimiter.needle().len()..])
            }
            State::Head if bytes.starts_with(b"--") => {
                self.state = State::Epilogue;
                None
            }
            State::Head => {
                let end = memmem::find(bytes, b"\r\n\r\n")?;
                let head = String::from_utf8_lossy(&bytes[..end]);
                let mut fields = head.lines().filter_map(|line| line.split_once(':'));
                let field = fields.find(|(name, _)| name.eq_ignore_ascii_case("content-type"));
                (self.media_type, self.state) = (field.map_or("", |(_, value)| value.trim()).into(), State::Body);
                Some(&bytes[end + 4..])
            }
            State::Epilogue => None,
        }
    }

    /// After the last chunk.
    pub fn finish(&self) -> Result<(), MultipartError> {
        match self.state {
            State::Epilogue => Ok(()),
            State::Preamble if self.held.len() > 256 => Err(MultipartError::WrongBoundary),
            State::Preamble | State::Head | State::Body => Err(MultipartError::Cut),
        }
    }
}
