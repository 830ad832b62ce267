//! A series of an archive as a source. Its files are scanned while the others still arrive.

use std::rc::Rc;
use std::sync::Arc;

use futures::channel::mpsc::unbounded;
use tomolens_formats::dicomweb::{Series, Study};
use tomolens_formats::import::{Problem, check_drop};
use tomolens_work::File;

use super::scan::Incoming;
use super::{ImageSource, Intake, Opening, OpeningReport};
use crate::archive::{ArchiveError, Origin, Retrieval};
use crate::jobs::Progress;
use crate::library::ListedSeries;
use crate::reactive::*;
use crate::{Error, Result};

pub(crate) const NOT_FETCHED: &str = "The study could not be opened";

/// Which of a study's series to open. The others wait until they are asked for.
#[derive(Debug, Clone, Default)]
pub enum Wanted {
    #[default]
    MostUseful,
    /// The same, if it has images.
    Images,
    Uid(String),
    /// The one most like a series of another study, by its modality and description.
    Like(String, String),
}

/// What has come of a series. It outlasts a job that is cancelled.
#[derive(Default)]
struct Arrived {
    files: RefCell<Vec<(String, File)>>,
    expected: Cell<Option<usize>>,
    failure: RefCell<Option<Error>>,
}

pub(crate) struct ArchivedSeries {
    origin: Origin,
    wanted: Wanted,
    arrived: Rc<Arrived>,
}

/// What had come when the user cancelled.
struct CancelledSeries(Rc<Arrived>);

impl Opening {
    /// Opens and shows it, tells the user how that went, and then does `then`.
    pub fn start_study(&'static self, origin: Origin, wanted: Wanted, then: impl FnOnce() + 'static) {
        spawn(async move {
            match self.open_study(origin, wanted, true).await {
                Ok(report) => {
                    self.tell(report);
                    then();
                }
                Err(error) => self.messages.report(NOT_FETCHED, &error),
            }
        });
    }

    /// It fails only if nothing at all has come.
    pub async fn open_study(&'static self, origin: Origin, wanted: Wanted, show: bool) -> Result<OpeningReport> {
        let arrived = Rc::<Arrived>::default();
        let opening = self.open(ArchivedSeries { origin: origin.clone(), wanted, arrived: Rc::clone(&arrived) }, show);
        let (outcome, is_empty) = (opening.await, arrived.files.borrow().is_empty());
        match outcome {
            // Closing all cancels too, and forgets the study.
            Err(Error::Cancelled) if !is_empty && self.archives.knows(&origin) => {
                spawn(async move { _ = self.open(CancelledSeries(arrived), show).await.map(|it| self.tell(it)) });
                Err(Error::Cancelled)
            }
            Ok(report) if is_empty => arrived.failure.take().map_or(Ok(report), Err),
            outcome => {
                self.messages.withdraw(NOT_FETCHED);
                spawn(self.list_other_studies(origin));
                outcome
            }
        }
    }

    /// They are only an offer, so a failure is not told.
    async fn list_other_studies(&self, origin: Origin) {
        let is_named = self.archives.named.get_untracked().is_some_and(|it| it.path == origin.archive);
        let mut open = self.library.decoded().into_iter().map(|series| series.volume.info.identity.clone());
        let Some(who) = open.find(|who| is_named && who.study_uid == origin.study) else { return };
        let own = Study {
            uid: who.study_uid,
            patient_name: who.patient_name,
            patient_id: who.patient_id,
            ..Study::default()
        };
        let others = self.archives.others_of(&origin.archive, &own, &Progress::default()).await;
        if let Some(others) = others.ok().filter(|_| self.archives.knows(&origin)) {
            self.archives.update(&origin, |known| known.others = others);
        }
    }
}

impl ImageSource for ArchivedSeries {
    const LABEL: &'static str = "Fetching from the archive";

    async fn read(self, intake: &mut Intake<'_>) {
        self.fetch(intake).await;
        intake.opening.restoring.resume(intake, false).await;
    }
}

impl ArchivedSeries {
    /// For a workspace that lacks it.
    pub(crate) async fn fetch_again(origin: Origin, (uid, name): (String, &str), intake: &mut Intake<'_>) {
        let series = Self { origin, wanted: Wanted::Uid(uid), arrived: Rc::default() };
        series.fetch(intake).await;
        let failure = series.arrived.failure.take().filter(|_| series.arrived.files.borrow().is_empty());
        intake.report.accept::<()>(name, failure.map_or(Ok(()), Err));
    }

    async fn fetch(&self, intake: &mut Intake<'_>) {
        let (Self { origin, arrived, .. }, archives, progress) = (self, intake.opening.archives, intake.progress);
        let series = match self.chosen(intake).await {
            Ok(series) => series,
            Err(error) => return drop(arrived.failure.replace(Some(error.into()))),
        };
        // Segments or a report alone would show nothing.
        let is_of_study = |it: &ListedSeries| it.facts().is_some_and(|it| it.info.identity.study_uid == origin.study);
        let has_images = series.has_images() || intake.opening.library.all.read_untracked().iter().any(is_of_study);
        if !has_images && matches!(self.wanted, Wanted::Uid(_)) {
            let images = Self { origin: origin.clone(), wanted: Wanted::Images, arrived: Rc::default() };
            Box::pin(images.fetch(intake)).await;
        }
        let name = format!("{} series {}", series.modality, series.number.map(|it| it.to_string()).unwrap_or_default());
        let (name, (sender, files)) = (name.trim(), unbounded());
        arrived.expected.set(series.instance_count);
        let retrieving = async {
            let sender = sender;
            let take = |file: File| {
                if arrived.files.borrow().is_empty() {
                    archives.update(origin, |known| _ = known.partial.insert(series.uid.clone()));
                }
                let file = (format!("{name}/{}", arrived.files.borrow().len() + 1), file);
                arrived.files.borrow_mut().push(file.clone());
                _ = sender.unbounded_send(file);
            };
            let path = format!("{}/studies/{}/series/{}", origin.archive, origin.study, series.uid);
            let retrieval = Retrieval::new(archives, path, &take, progress);
            retrieval.expected.set(series.instance_count);
            arrived.failure.replace(retrieval.run().await.err());
            arrived.expected.set(retrieval.expected.get());
        };
        let count = series.instance_count.filter(|&count| check_drop(count, 0).is_ok());
        let incoming = Incoming { count: count.unwrap_or(0), files };
        let ((), scanned) = futures::join!(retrieving, intake.scan(Vec::new(), Some(incoming)));
        let failure = arrived.failure.borrow().clone();
        match &failure {
            None => archives.update(origin, |known| {
                known.partial.remove(&series.uid);
                known.fetched.insert(series.uid.clone());
            }),
            Some(_) if arrived.files.borrow().is_empty() => return,
            Some(cause) => {
                let message = format!("{} The cause: {cause}. The series list offers the rest.", arrived.shortfall());
                intake.report.partial.push(Problem { file: name.into(), message });
            }
        }
        arrived.receive(intake, scanned, failure.is_some()).await;
    }

    async fn chosen(&self, intake: &Intake<'_>) -> Result<Series, ArchiveError> {
        let archives = intake.opening.archives;
        let mut all = match (archives.series_of(&self.origin, intake.progress).await, &self.wanted) {
            // An archive may retrieve and not search.
            (Err(ArchiveError::Status(400 | 404..=406 | 501)), Wanted::Uid(_)) => Vec::new(),
            (listed, _) => listed?,
        };
        if let Wanted::Uid(uid) = &self.wanted
            && all.iter().all(|series| series.uid != *uid)
        {
            all.push(Series { uid: uid.clone(), ..Series::default() });
        }
        let fit = |series: &Series| match &self.wanted {
            Wanted::MostUseful | Wanted::Images => [true; 2],
            Wanted::Uid(uid) => [series.uid == *uid; 2],
            Wanted::Like(modality, description) => {
                [series.modality == *modality, series.description.eq_ignore_ascii_case(description)]
            }
        };
        let offered = all.iter().filter(|series| series.has_images() || !matches!(self.wanted, Wanted::Images));
        let chosen = offered.max_by_key(|series| (fit(series), series.usefulness())).cloned();
        archives.update(&self.origin, |known| {
            known.series.retain(|known| all.iter().all(|series| series.uid != known.uid));
            known.series.extend(all);
        });
        chosen.ok_or(ArchiveError::Empty)
    }
}

impl Arrived {
    fn shortfall(&self) -> String {
        let count = self.files.borrow().len();
        match self.expected.get().filter(|&all| all > count) {
            Some(all) => format!("Only {count} of its {all} files have come from the archive, so images are missing."),
            None => {
                format!("The transfer from the archive ended after {count} of its files, so images may be missing.")
            }
        }
    }

    async fn receive(&self, intake: &mut Intake<'_>, scanned: super::files::Scanned, is_short: bool) {
        let mut arrival = intake.sort(scanned.findings).await;
        for plan in arrival.series.iter_mut().filter(|_| is_short) {
            Arc::make_mut(plan).info.notices.insert(0, self.shortfall());
        }
        intake.receive(arrival, scanned.preallocation).await;
    }
}

impl ImageSource for CancelledSeries {
    const LABEL: &'static str = "Opening what has come";

    async fn read(self, intake: &mut Intake<'_>) {
        let (Self(arrived), name) = (self, "The series".to_owned());
        let files = arrived.files.borrow().clone();
        let is_short = arrived.expected.get() != Some(files.len());
        let scanned = intake.scan(files, None).await;
        intake.report.partial.extend(is_short.then(|| Problem { file: name, message: arrived.shortfall() }));
        arrived.receive(intake, scanned, is_short).await;
    }
}
