//! A panic ends the application, but not the workers. So the platform is handed recent requests to write the workspace.

use derive_new::new;
use tomolens_work::Request;
use tomolens_work::workspace::{BeginWorkspace, EndWorkspace};

use super::after_each_change;
use crate::document::{Document, Redaction};
use crate::features::WorkspaceFiles;
use crate::platform::{Clock, Workers};
use crate::reactive::*;

#[derive(new)]
pub struct CrashBackup {
    clock: &'static dyn Clock,
    workers: &'static dyn Workers,
    document: &'static Document,
    redaction: &'static Redaction,
    workspace_files: &'static WorkspaceFiles,
}

impl CrashBackup {
    pub(crate) fn start(&'static self) {
        let state = || [self.redaction.is_on(), self.document.history.read().has_unsaved_work()];
        after_each_change(self.clock, self.document, state, async || self.renew().await);
    }

    /// It is the user's only copy, so it has their names and texts in anonymous mode too. It needs no images: a
    /// synthetic volume is made again on opening.
    async fn renew(&self) {
        let files = self.workspace_files;
        let name = files.name(None, "rescued workspace", "tomolens").unwrap_or_default();
        let draft = || files.draft(files.workspace_through(None), &|_| false, self.redaction.redactor().as_ref()).ok();
        let has_work = self.document.history.read_untracked().has_unsaved_work();
        let requests = has_work.then(draft).flatten();
        let requests = requests.map(|(draft, _)| vec![Request::new(BeginWorkspace(draft)), Request::new(EndWorkspace)]);
        self.workers.keep_for_crash(requests.unwrap_or_default(), name).await;
    }
}
