//! Requests to the page's own origin, which are the only ones that there are.

use futures::stream::LocalBoxStream;
use tomolens_work::File;

use super::{Pending, PlatformError};

pub trait Network: Sync {
    /// The path that an address stands for, with no slash at its end. `None` unless it is a bare path on the own origin.
    fn own_path(&self, address: &str) -> Option<String>;

    /// Dropping the future, or the body, ends the request. No answer is cached.
    fn send(&self, request: HttpRequest) -> Pending<'_, HttpResponse>;
}

#[derive(Clone)]
pub struct HttpRequest {
    /// From the origin's root, with any query.
    pub path: String,
    pub headers: Vec<(&'static str, String)>,
    /// With one it is a POST, and else a GET.
    pub body: Option<File>,
}

pub struct HttpResponse {
    pub status: u16,
    pub media_type: String,
    /// Its Retry-After, as seconds from now.
    pub retry_after_s: Option<f64>,
    pub warning: String,
    pub body: LocalBoxStream<'static, Result<Vec<u8>, PlatformError>>,
}
