//! Figures that are worked out when they are first read: on the page if that is quick, or else in a worker.

use std::collections::BTreeMap;

use derive_new::new;
use tomolens_core::shared::Shared;
use tomolens_core::volume::Volume;
use tomolens_work::measure::Measuring;

use super::Messages;
use crate::graphics::Frames;
use crate::reactive::*;
use crate::workers::ComputeWorkers;

/// A volume, and the work on it.
type Question<W> = (Shared<Volume>, W);
type Answers<K, W> = BTreeMap<K, (Question<W>, Option<<W as tomolens_work::Work>::Output>)>;

/// It keeps the last answer for each key.
#[derive(new)]
pub struct Cached<K, W: Measuring> {
    compute: &'static ComputeWorkers,
    frames: &'static Frames,
    messages: &'static Messages,
    #[new(default)]
    answers: Local<RefCell<Answers<K, W>>>,
    #[new(default)]
    has_answered: Trigger,
    #[new(default)]
    is_running: Local<Cell<bool>>,
}

impl<K: Ord + Copy, W: Measuring<Output: Clone + Default> + Clone + PartialEq> Cached<K, W> {
    /// `None` until a worker has answered, which the running effect is then told.
    pub fn get(&'static self, key: K, volume: &Shared<Volume>, work: W) -> Option<W::Output> {
        self.has_answered.track();
        let (question, mut answers) = ((volume.clone(), work), self.answers.borrow_mut());
        if let Some((_, answer)) = answers.get(&key).filter(|(known, _)| *known == question) {
            return answer.clone();
        }
        let answer = question.1.is_quick(volume).then(|| question.1.of(volume));
        answers.insert(key, (question, answer.clone()));
        if answer.is_none() && !self.is_running.replace(true) {
            // Not at once, as the caller may be a memo, which must set no signal.
            spawn(async { self.frames.before_next(self.answer_all()) });
        }
        answer
    }

    async fn answer_all(&self) {
        let open = || self.answers.borrow().iter().find(|(_, it)| it.1.is_none()).map(|(key, it)| (*key, it.0.clone()));
        while let Some((key, question)) = open() {
            let answer = self.compute.run(question.1.clone(), &[&question.0], None).await;
            let answer =
                answer.inspect_err(|error| self.messages.fault("The region's values could not be read", error));
            if let Some(kept) = self.answers.borrow_mut().get_mut(&key).filter(|kept| kept.0 == question) {
                kept.1 = Some(answer.unwrap_or_default());
            }
            self.has_answered.notify();
        }
        self.is_running.set(false);
    }

    /// Lets go of the other volumes.
    pub fn retain(&self, is_open: impl Fn(&Shared<Volume>) -> bool) {
        self.answers.borrow_mut().retain(|_, ((volume, _), _)| is_open(volume));
    }
}
