//! Work that follows its input, as a preview follows a slider.

use tomolens_core::shared::Shared;
use tomolens_core::volume::Volume;
use tomolens_work::Work;

use super::{Jobs, Progress};
use crate::Result;
use crate::graphics::Frames;
use crate::reactive::*;
use crate::workers::ComputeWorkers;

/// A volume, and the work on it.
type Question<W> = (Shared<Volume>, W);
type Outcome<W> = Result<<W as Work>::Output>;

/// One run at a time, and after it another with the latest input. It ends with the component that made it, if any.
pub struct Following<W: Work + Send + Sync + 'static> {
    wanted: Memo<Option<Question<W>>>,
    done: RwSignal<Option<(Question<W>, Outcome<W>)>>,
}

impl<W: Work + Send + Sync + 'static> Clone for Following<W> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<W: Work + Send + Sync + 'static> Copy for Following<W> {}

impl<W: Work<Output: Clone + Send + Sync> + Clone + PartialEq + Send + Sync + 'static> Following<W> {
    /// With the jobs and a label, each run shows its progress and can be cancelled.
    pub fn new(
        compute: &'static ComputeWorkers,
        frames: &'static Frames,
        job: Option<(&'static Jobs, &'static str)>,
        wanted: impl Fn() -> Option<Question<W>> + Send + Sync + 'static,
    ) -> Self {
        let following = Self { wanted: Memo::new(move |_| wanted()), done: RwSignal::new(None) };
        let is_running = RwSignal::new(false);
        Effect::new(move || {
            if following.wanted.read().is_none() {
                // Or the next input would first show this outcome.
                following.done.maybe_update(|done| done.take().is_some());
            }
            let is_due = !is_running.get() && following.is_behind();
            let Some((volume, work)) = following.wanted.get().filter(|_| is_due) else { return };
            is_running.set(true);
            frames.before_next(async move {
                let run = async |progress: Option<&Progress>| compute.run(work.clone(), &[&volume], progress).await;
                let outcome = match job {
                    Some((jobs, label)) => jobs.run(label, async |progress| run(Some(progress)).await).await,
                    None => run(None).await,
                };
                following.done.try_set(Some(((volume, work), outcome)));
                is_running.try_set(false);
            });
        });
        following
    }

    /// Whether the last outcome is for an earlier input than the one that is wanted.
    pub fn is_behind(self) -> bool {
        let done = self.done.read();
        self.wanted.with(|wanted| wanted.is_some() && wanted.as_ref() != done.as_ref().map(|(input, _)| input))
    }

    /// The last one, for as long as any is wanted on the same volume.
    pub fn outcome(self) -> Option<Outcome<W>> {
        let volume = self.wanted.read().as_ref()?.0.clone();
        self.done.read().as_ref().filter(|((done_on, _), _)| *done_on == volume).map(|(_, outcome)| outcome.clone())
    }
}
