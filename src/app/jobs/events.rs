//! What the application tells whoever listens, such as a script.

use std::rc::Rc;

use tomolens_formats::import::Problem;

use crate::reactive::*;
use crate::sources::OpeningReport;

/// `Problem` and `Opened` hold text as it was made. Whoever passes it on applies anonymous mode.
#[derive(Clone)]
pub enum Event {
    /// The work or a view has changed.
    Change,
    Opened(Box<OpeningReport>),
    Progress {
        label: String,
        share: Option<f64>,
    },
    /// The user has been told of a fault.
    Problem {
        text: String,
        files: Vec<Problem>,
    },
}

type Listener = Rc<dyn Fn(&Event)>;

#[derive(Default)]
pub struct Events(Local<RefCell<Vec<Listener>>>);

impl Events {
    /// The listener may be called in the middle of a change, so it must change nothing itself.
    pub fn listen(&self, listener: impl Fn(&Event) + 'static) {
        self.0.borrow_mut().push(Rc::new(listener));
    }

    pub fn emit(&self, event: Event) {
        let listeners = self.0.borrow().clone();
        listeners.iter().for_each(|listener| listener(&event));
    }
}
