//! Series and segments as files for other programs. The writers run in workers.

use derive_new::new;
use tomolens_core::ids::SeriesId;
use tomolens_core::text::grouped;
use tomolens_core::volume::{Grid, Info};
use tomolens_document::workspace::file::SavedSeries;
use tomolens_document::workspace::segments::Segment;
use tomolens_formats::export::segments::{self, Form, Part};
use tomolens_formats::export::series::{Format, Series, Survey};
use tomolens_formats::export::{Tilt, file_name, is_tilted};
use tomolens_formats::import::{FileId, Slot, limits};
use tomolens_work::export::{AddSlices, BeginSeries, EndSeries, WriteSegments};
use tomolens_work::{File, WithFiles, WithSlices, slices_of};

use super::Saving;
use crate::document::{Document, Redaction};
use crate::interface::Interface;
use crate::jobs::{Jobs, Messages, Progress, Severity};
use crate::library::{Library, OpenSeries};
use crate::platform::{Clock, System};
use crate::reactive::*;
use crate::sources::Importer;
use crate::workers::{ComputeWorkers, batches};
use crate::{Error, Result};

/// A way to save segments, as the commands and the menus offer it.
#[derive(Clone, Copy)]
pub struct SegmentFile {
    pub form: Form,
    pub command: &'static str,
    /// It follows "Segments".
    pub label: &'static str,
    pub synonyms: &'static str,
}

pub const SEGMENT_FILES: [SegmentFile; 4] = [
    SegmentFile {
        form: Form::Voxels(segments::Format::DicomSeg),
        command: "save-segments-dcm",
        label: "as DICOM SEG",
        synonyms: "export dcm",
    },
    SegmentFile {
        form: Form::Contours,
        command: "save-segments-rtstruct",
        label: "as RTSTRUCT",
        synonyms: "export dicom radiotherapy structure set contours",
    },
    SegmentFile {
        form: Form::Voxels(segments::Format::Nifti),
        command: "save-segments-nii-gz",
        label: "as NIfTI",
        synonyms: "export nii label map",
    },
    SegmentFile {
        form: Form::Voxels(segments::Format::SegNrrd),
        command: "save-segments-seg-nrrd",
        label: "for 3D Slicer",
        synonyms: "export nrrd label map",
    },
];

#[derive(new)]
pub struct Exports {
    clock: &'static dyn Clock,
    system: &'static dyn System,
    document: &'static Document,
    redaction: &'static Redaction,
    library: &'static Library,
    importer: &'static Importer,
    compute: &'static ComputeWorkers,
    jobs: &'static Jobs,
    interface: &'static Interface,
    messages: &'static Messages,
    saving: &'static Saving,
    /// The user wants a tilted stack's own voxels in NIfTI and NRRD, which fewer programs open.
    #[new(default)]
    pub keeps_tilt: RwSignal<bool>,
}

/// What the controls do.
impl Exports {
    pub fn save_series(&'static self, id: SeriesId, format: Format) {
        match format == Format::Dicom && self.redaction.is_on() {
            true => self.ask_to_de_identify(id),
            false => self.start_saving(id, format, false),
        }
    }

    pub fn ask_to_de_identify(&'static self, id: SeriesId) {
        let text = "Names, IDs, dates, descriptions, overlays and private tags are left out, and UIDs are replaced. The \
                    pixels stay as they are: text that is burned into them can still be read, and a face can be \
                    recognised in a scan of the head. Look through the images before you share them.";
        let has_segments = self.document.with(|it| it.anatomy_of(id).next().is_some()) && !self.redaction.is_on();
        let more = if has_segments {
            " For segments that go with these images, switch on anonymous mode and save them then."
        } else {
            ""
        };
        self.interface.ask(
            "Save as de-identified DICOM?",
            format!("From “{}”. {text}{more}", self.library.names.of(id).short()),
            "Save",
            move || self.start_saving(id, Format::Dicom, true),
        );
    }

    fn start_saving(&'static self, id: SeriesId, format: Format, is_anonymous: bool) {
        self.jobs.start("Saving the series", "The series could not be saved", async move |progress| {
            let series = self.library.get(id).ok_or(Error::SeriesClosed)?;
            let info = self.info_to_save(&series, is_anonymous);
            let name = match is_anonymous {
                true => file_name::safe(
                    &format!("{} {} {}", info.identity.patient_name, info.identity.study_description, info.title()),
                    "zip",
                ),
                false => self.library.file_name(id, "", format.extension()),
            };
            self.saving.hand_over(&self.series_file(&series, info, format, self.tilt(), progress).await?, &name)?;
            self.explain_losses(&series, format);
            Ok(())
        });
    }

    /// How a series' file differs from what is open.
    fn explain_losses(&self, OpenSeries { id, volume, look, .. }: &OpenSeries, format: Format) {
        if format != Format::Dicom {
            self.explain_grid(volume.grid());
        }
        let lacks_files = self.library.listed(*id).is_some_and(|it| it.plan.is_none());
        let losses = [
            (
                format == Format::Dicom && lacks_files && !volume.info.identity.images.is_empty(),
                "Its own files are not open, so the side, the view and the technique in their headers are left out.",
            ),
            (
                !volume.info.scale_regions.is_empty(),
                "The image has parts of different scale, and that file states only the main one. Lengths in the others are wrong there.",
            ),
            (!look.calibrations.is_empty(), "Your calibration is not in that file. A workspace keeps it."),
        ];
        for (_, text) in losses.into_iter().filter(|(applies, _)| *applies) {
            self.messages.tell(Severity::Notice, text.into(), Vec::new());
        }
    }

    /// All of a series' anatomy, in one file.
    pub fn save_segments(&'static self, series: OpenSeries, form: Form) {
        self.jobs.start("Saving the segments", "The segments could not be saved", async move |_| {
            let detail = if form == Form::Contours { "structures" } else { "segments" };
            let file = self.segments_file(&series, form, self.tilt()).await?;
            self.saving.hand_over(&file, &self.library.file_name(series.id, detail, form.extension()))?;
            if self.document.with(|workspace| workspace.anatomy_of(series.id).count()) as u64 > limits::SEGMENTS {
                let most = grouped(limits::SEGMENTS);
                let text =
                    format!("Tomolens opens at most {most} segments from such a file. A workspace keeps them all.");
                self.messages.tell(Severity::Notice, text, Vec::new());
            }
            if !form.is_dicom() {
                self.explain_grid(series.volume.grid());
            }
            Ok(())
        });
    }

    fn tilt(&self) -> Tilt {
        if self.keeps_tilt.get_untracked() { Tilt::Sheared } else { Tilt::Resampled }
    }

    /// How a NIfTI or NRRD file differs from what was acquired.
    fn explain_grid(&self, grid: &Grid) {
        self.messages.note(match (is_tilted(grid), self.tilt()) {
            (true, Tilt::Resampled) => {
                "The slices are tilted, so they were resampled onto a grid with right angles: the same for volume and segments. \
                 Save > Keep the tilt as shear saves them as they are."
            }
            _ if !grid.is_regular() => {
                "The slices are uneven, so they were resampled onto an even grid: the same for volume and segments."
            }
            (true, Tilt::Sheared) => "The tilt was kept as shear, which ITK and programs built on it may refuse.",
            _ => return,
        });
    }
}

/// What scripts share with them.
impl Exports {
    /// Anonymous mode counts, whatever is asked for.
    pub(crate) fn info_to_save(&self, OpenSeries { id, volume, .. }: &OpenSeries, is_anonymous: bool) -> Info {
        if !is_anonymous && !self.redaction.is_on() {
            return volume.info.clone();
        }
        let mut info = self.redaction.new_redactor().info(*id, &volume.info);
        // A synthetic volume has passed as it was.
        info.identity.is_anonymous = true;
        info
    }

    pub(crate) async fn series_file(
        &self,
        series: &OpenSeries,
        info: Info,
        format: Format,
        tilt: Tilt,
        progress: &Progress,
    ) -> Result<File> {
        let (volume, mut worker) = (&series.volume, self.compute.spawn_worker().await?);
        let originals = if format == Format::Dicom { self.originals(series).unwrap_or_default() } else { Vec::new() };
        worker.run(BeginSeries { format, series: self.surveyed(series, info).await, tilt }, None).await?;
        let (count, mut done) = (volume.grid().size()[2] * volume.phase_count(), 0);
        for batch in batches(slices_of(volume)) {
            let (frames, files) = originals.iter().skip(done).take(batch.len()).cloned().unzip();
            done += batch.len();
            worker.run(WithFiles(WithSlices(AddSlices(frames), batch), files), None).await?;
            progress.reach(done as f64 / count as f64);
        }
        let written @ WithFiles(lacks_originals, _) = &worker.run(EndSeries, None).await?;
        if *lacks_originals {
            let text = "The original files can no longer be read, so the saved ones lack the scanner's settings.";
            self.messages.tell(Severity::Notice, text.into(), Vec::new());
        }
        Ok(written.file()?.clone())
    }

    pub(crate) async fn segments_file(&'static self, series: &OpenSeries, form: Form, tilt: Tilt) -> Result<File> {
        let info = self.info_to_save(series, false);
        // Only a SEG can do without a place in the patient, by naming the images that it lies on.
        // A straightened series has a space of its own, which its segments take as their frame of reference.
        let lacks_place = info.unoriented && !info.straightened;
        if lacks_place && form.is_dicom() && (form == Form::Contours || info.identity.images.is_empty()) {
            return Err(Error::Unavailable(
                "the images have no orientation, and this format would need one; save them as NIfTI or for 3D Slicer",
            ));
        }
        let part = |it: &Segment| (Part { name: it.name.clone(), color: it.color, mask: it.mask.clone() }, it.phase);
        let parts = self.document.with(|workspace| workspace.anatomy_of(series.id).map(part).collect());
        let (series, stamp) = (self.surveyed(series, info).await, self.system.stamp());
        Ok(self.compute.run(WriteSegments { form, tilt, parts, series, stamp }, &[], None).await?.file()?.clone())
    }

    async fn surveyed(&self, OpenSeries { id, volume, .. }: &OpenSeries, info: Info) -> Series {
        let mut survey = Survey::of(&volume.nearest_phase(0).slices[0]);
        for (count, (_, slice)) in slices_of(volume).enumerate() {
            survey = survey.and(Survey::of(slice));
            // Only the values of wide types are looked at.
            if count % 16 == 15 && slice.pixels().kind().byte_count() == 4 {
                self.clock.pause().await;
            }
        }
        Series::new(volume, info, survey, SavedSeries::of(*id, volume, false).checksum)
    }

    /// For each slice in the order of [`slices_of`], its frame of a DICOM file, and that file.
    fn originals(&self, OpenSeries { id, volume, .. }: &OpenSeries) -> Option<Vec<((FileId, usize), File)>> {
        let plan = self.library.listed(*id)?.plan?;
        if plan.info.modality.is_empty()
            || plan.info.identity.series_uid.is_empty()
            || plan.phase_count != volume.phase_count()
        {
            return None;
        }
        let slices = plan.grid.size()[2];
        let mut files = vec![None; slices * plan.phase_count];
        for (Slot { phase, slice }, file) in plan.jobs.iter().flat_map(|job| job.slots().map(|slot| (slot, job.file))) {
            *files.get_mut(phase * slices + slice)? = Some(file);
        }
        let original = |(Slot { phase, slice }, _)| {
            // The volume may hold only some of the slices.
            let slice = plan.grid.nearest_slice(volume.grid().origins()[slice]);
            let frame = plan.info.identity.images_of(phase).get(slice).and_then(|image| image.frame).unwrap_or(1);
            let id = files[phase * slices + slice]?;
            Some(((id, frame.saturating_sub(1) as usize), self.importer.file(id)?))
        };
        slices_of(volume).map(original).collect()
    }
}
