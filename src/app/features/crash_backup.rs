//! A panic ends the application, but not the workers. So the platform is handed recent requests to write the workspace.

use derive_new::new;
use tomolens_document::workspace::Workspace;
use tomolens_work::Request;
use tomolens_work::workspace::{BeginWorkspace, EndWorkspace};

use super::WorkspaceFiles;
use crate::document::{Document, Redaction};
use crate::platform::{Clock, Workers};
use crate::reactive::*;

/// After the last change, so that packing never slows a gesture.
const DELAY_MS: u32 = 1500;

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
        Effect::new(move |last: Option<(Workspace, [bool; 2], Task)>| {
            let history = self.document.history.read();
            let state @ [_, has_work] = [self.redaction.is_on(), history.has_unsaved_work()];
            // Paging and turning alone are not worth a copy.
            last.filter(|(kept, kept_state, _)| *kept_state == state && kept.has_same_work(history.present()))
                .unwrap_or_else(|| (history.present().clone(), state, Task::spawn(self.renew(has_work))))
        });
    }

    async fn renew(&self, has_work: bool) {
        self.clock.sleep(if has_work { DELAY_MS } else { 0 }).await;
        let name = self.workspace_files.name(None, "rescued workspace", "tomolens").unwrap_or_default();
        let draft = || self.workspace_files.draft(&|_| false, self.redaction.redactor().as_ref()).ok();
        let requests = has_work.then(draft).flatten();
        let requests = requests.map(|(draft, _)| vec![Request::new(BeginWorkspace(draft)), Request::new(EndWorkspace)]);
        self.workers.keep_for_crash(requests.unwrap_or_default(), name).await;
    }
}
