//! A server that is a function of the test's own.

use std::rc::Rc;

use crate::platform::{HttpRequest, HttpResponse, Network, Pending};
use crate::reactive::*;

type Server = Rc<dyn Fn(&HttpRequest) -> Option<HttpResponse>>;

#[derive(Default)]
pub struct NativeNetwork {
    /// Where it gives nothing, the connection fails.
    pub server: Local<RefCell<Option<Server>>>,
    pub requests: Local<RefCell<Vec<HttpRequest>>>,
}

impl Network for NativeNetwork {
    fn own_path(&self, address: &str) -> Option<String> {
        let is_own = address.starts_with('/') && !address.starts_with("//") && !address.contains(['?', '#']);
        is_own.then(|| address.trim_end_matches('/').into())
    }

    fn send(&self, request: HttpRequest) -> Pending<'_, HttpResponse> {
        let response = self.server.borrow().as_ref().and_then(|server| server(&request));
        self.requests.borrow_mut().push(request);
        Box::pin(async { response.ok_or("the connection has failed".into()) })
    }
}
