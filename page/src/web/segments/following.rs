//! Work that follows its input, as a preview follows a slider.

use leptos::prelude::*;

use crate::gpu::Shared;
use crate::volume::Volume;
use crate::web::Session;
use crate::worker::Work;

type Input<W> = (Shared<Volume>, W);
type Outcome<W> = Result<<W as Work>::Output, String>;

/// One run at a time, and after it another with the latest input. It ends with the component that made it.
pub struct Following<W: Work + Send + Sync + 'static> {
    wanted: Memo<Option<Input<W>>>,
    done: RwSignal<Option<(Input<W>, Outcome<W>)>>,
}

impl<W: Work + Send + Sync + 'static> Clone for Following<W> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<W: Work + Send + Sync + 'static> Copy for Following<W> {}

impl<W: Work<Output: Clone + Send + Sync> + Clone + PartialEq + Send + Sync + 'static> Following<W> {
    /// With a `label`, each run shows its progress and can be cancelled.
    pub fn new(
        session: Session,
        label: Option<&'static str>,
        wanted: impl Fn() -> Option<Input<W>> + Send + Sync + 'static,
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
            session.before_next_frame(async move {
                let outcome = match label {
                    Some(label) => {
                        let job = session.job(label, async |at| session.work(work.clone(), &[&volume], Some(at)).await);
                        job.await.unwrap_or_else(|| Err("it was cancelled".into()))
                    }
                    None => session.work(work.clone(), &[&volume], None).await,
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

    /// The last one, for as long as any is wanted.
    pub fn outcome(self) -> Option<Outcome<W>> {
        self.wanted.read().as_ref()?;
        self.done.read().as_ref().map(|(_, outcome)| outcome.clone())
    }
}
