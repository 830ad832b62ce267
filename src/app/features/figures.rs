//! Views as pictures of any size, with their annotations: for the report, for a file, and as a figure for a paper.

use derive_new::new;
use futures::channel::oneshot;
use glam::{DAffine3, DVec2, UVec2};
use tomolens_core::mask::Region;
use tomolens_core::view::{Illustration, Rect, SliceFrame};
use tomolens_core::volume::Grid;
use tomolens_formats::export::png;
use tomolens_render::{CurvedRenderer, Offscreen, SliceRenderer, SliceScene};
use tomolens_work::File;

use super::Saving;
use crate::document::Document;
use crate::graphics::{Graphics, Scenes};
use crate::interface::Interface;
use crate::jobs::{Jobs, Messages, Progress};
use crate::library::Library;
use crate::platform::{Annotation, Clock, Display, Image, Panel, System};
use crate::reactive::*;
use crate::views::{Content, Views};
use crate::{Error, Result};

/// A CSS pixel is a 96th of an inch, so that labels come out in about 9 point at any size and resolution.
const MM_PER_PX: f64 = 25.4 / 96.0;
/// Between two panels.
const GAP_PX: f64 = 4.0;
const MOST_PIXELS: f64 = 8192.0 * 8192.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Background {
    White,
    Black,
    Transparent,
}

#[derive(Debug, Clone, PartialEq)]
pub struct FigureStyle {
    /// All views on screen as lettered panels, and not the focused one alone.
    pub is_layout: bool,
    pub width_mm: f64,
    /// `None` keeps the proportions that the screen has.
    pub height_mm: Option<f64>,
    /// Then, too, views that are all tall become square.
    pub is_squared: bool,
    pub dots_per_inch: f64,
    pub background: Background,
    pub left_out: Vec<Annotation>,
}

impl FigureStyle {
    /// As wide as a journal's column, and with nothing that names the patient.
    pub fn for_paper() -> Self {
        let left_out = vec![Annotation::Crosshair, Annotation::Names, Annotation::Positions];
        Self {
            is_layout: false,
            width_mm: 85.0,
            height_mm: None,
            is_squared: true,
            dots_per_inch: 300.0,
            background: Background::White,
            left_out,
        }
    }

    /// Two lie side by side on a sheet. The names stand under it, where anonymous mode can still replace them.
    pub(super) fn for_report() -> Self {
        let left_out = vec![Annotation::Crosshair, Annotation::Names];
        Self { width_mm: 90.0, dots_per_inch: 216.0, background: Background::Black, left_out, ..Self::for_paper() }
    }

    /// As a view is on screen, but finer if that is small.
    pub(super) fn like(view_px: DVec2, density: f64) -> Self {
        const PRINTABLE_PX: f64 = 600.0;
        let dots_per_inch = 96.0 * (PRINTABLE_PX / view_px.max_element()).ceil().min(3.0).max(density);
        Self {
            width_mm: view_px.x * MM_PER_PX,
            dots_per_inch,
            is_squared: false,
            left_out: Vec::new(),
            ..Self::for_report()
        }
    }
}

#[derive(new)]
pub struct Figures {
    clock: &'static dyn Clock,
    display: &'static dyn Display,
    system: &'static dyn System,
    document: &'static Document,
    library: &'static Library,
    interface: &'static Interface,
    graphics: &'static Graphics,
    scenes: &'static Scenes,
    views: &'static Views,
    jobs: &'static Jobs,
    messages: &'static Messages,
    saving: &'static Saving,
    /// As the user has set it.
    #[new(value = "RwSignal::new(FigureStyle::for_paper())")]
    pub style: RwSignal<FigureStyle>,
}

impl Figures {
    /// The figure's size in CSS pixels, and each view with its place, in reading order.
    pub fn panels(&self, view: usize, style: &FigureStyle) -> Option<(DVec2, Vec<(usize, Rect)>)> {
        let places =
            self.views.places.get().into_iter().enumerate().filter(|&(index, _)| style.is_layout || index == view);
        let mut places: Vec<_> =
            places.filter_map(|(index, place)| Some((index, self.library.in_view(index).and(place)?))).collect();
        places.sort_by(|(_, a), (_, b)| a.corner.y.total_cmp(&b.corner.y).then(a.corner.x.total_cmp(&b.corner.x)));
        let low = places.iter().map(|(_, it)| it.corner).reduce(DVec2::min)?;
        let span = places.iter().map(|(_, it)| it.corner + it.size - low).reduce(DVec2::max)?;
        // A tall view shows nothing but margins above and below its image.
        let squaring = places.iter().map(|(_, it)| it.size.x / it.size.y).fold(0.0, f64::max).min(1.0);
        let height_mm = style.width_mm * span.y / span.x * if style.is_squared { squaring } else { 1.0 };
        let size_px = DVec2::new(style.width_mm, style.height_mm.unwrap_or(height_mm)) / MM_PER_PX;
        let placed = |&(index, Rect { corner, size }): &(usize, Rect)| {
            let [start, end] = [corner - low, corner - low + size].map(|px| px * size_px / span);
            let gap = |is_inner: glam::BVec2| DVec2::select(is_inner, DVec2::splat(GAP_PX / 2.0), DVec2::ZERO);
            let (start, end) = (start + gap(start.cmpgt(DVec2::ONE)), end - gap(end.cmplt(size_px - 1.0)));
            (index, Rect { corner: start, size: (end - start).max(DVec2::ONE) })
        };
        Some((size_px, places.iter().map(placed).collect()))
    }

    /// In millimetres, and in pixels.
    pub fn size_of(&self, style: &FigureStyle) -> Option<(DVec2, UVec2)> {
        let (size_px, _) = self.panels(self.document.focused_view(), style)?;
        Some((size_px * MM_PER_PX, (size_px * style.dots_per_inch / 96.0).round().as_uvec2()))
    }

    pub async fn draw(&self, view: usize, style: &FigureStyle, progress: &Progress) -> Result<Image> {
        let (size_px, panels) = self.panels(view, style).ok_or(Error::Unavailable("the view shows nothing"))?;
        let density = style.dots_per_inch / 96.0;
        let longest = f64::from(self.graphics.gpu().device.limits().max_texture_dimension_2d);
        if (size_px * density).element_product() > MOST_PIXELS
            || panels.iter().any(|it| it.1.size.max_element() * density > longest)
        {
            return Err(Error::Unavailable(
                "it has more pixels than can be drawn here; lower its size or its resolution",
            ));
        }
        self.interface.turning_view.set(None);
        let draw = async || {
            let ground = [[255; 4], [0, 0, 0, 255], [0; 4]][style.background as usize];
            let mut figure = Image::filled((size_px * density).round().as_uvec2().into(), ground);
            for (place, &(view, rect)) in panels.iter().enumerate() {
                let [left, top, width, height] = rect.device_pixels(density);
                let letter = if panels.len() > 1 { letter_of(place) } else { String::new() };
                let (left_out, is_on_white) = (style.left_out.clone(), style.background == Background::White);
                let panel = Panel {
                    view,
                    size_px: rect.size,
                    size: [width.max(1), height.max(1)],
                    left_out,
                    letter,
                    is_on_white,
                    margins_px: [0.0; 4],
                };
                let reach = |share| progress.reach((place as f64 + share) / panels.len() as f64);
                figure.cover(&self.draw_panel(panel, style.background != Background::Black, reach).await?, [left, top]);
            }
            Ok(figure.divided_by_alpha())
        };
        self.graphics.on_tested_device(draw).await
    }

    fn content_of(&self, Panel { view, size_px, size, left_out, .. }: &Panel) -> Option<Content> {
        let viewport = self.views.viewport_at(*view, *size_px)?;
        let mut content = viewport.view().content(&viewport, *size)?;
        let flat = match &mut content {
            Content::Slice(scene) => Some(&mut **scene),
            Content::Curved(scene) => Some(&mut scene.flat),
            Content::Space(_) => None,
        };
        if let Some(scene) = flat.filter(|_| left_out.contains(&Annotation::Segments)) {
            (scene.segments, scene.outlines) = Default::default();
            scene.overlay.iter_mut().for_each(|overlay| overlay.segments.clear());
        }
        Some(content)
    }

    /// With `is_cut_out`, it is transparent where it shows no image. Its colours are multiplied by its alpha.
    async fn draw_panel(&self, mut panel: Panel, is_cut_out: bool, progress: impl Fn(f64)) -> Result<Image> {
        // Asking for the content begins the uploads that it needs.
        while {
            self.content_of(&panel);
            self.scenes.are_incomplete()
        } {
            self.clock.sleep(50).await;
        }
        let (size, gpu) = (panel.size, self.graphics.gpu());
        let Some(content) = self.content_of(&panel) else { return Ok(Image::filled(size, [0; 4])) };
        // A projection is an image as a slice is: its black is a value.
        let is_projection =
            matches!(&content, Content::Space(scene) if scene.layer.is_some() && scene.rendering.mode.is_projection());
        panel.is_on_white &= !is_projection && matches!(content, Content::Space(_));
        if let Content::Slice(scene) = &content
            && is_cut_out
        {
            panel.margins_px = margins_px(scene.volume.grid(), &scene.frame);
        }
        panel.is_on_white |=
            matches!(&content, Content::Space(scene) if scene.rendering.illustration == Illustration::PenAndInk);
        let annotations = self.display.annotations(&panel);
        let mut image = match content {
            Content::Slice(scene) => {
                let mut renderer = SliceRenderer::default();
                renderer.draw(&gpu, SliceScene::clone(&scene));
                let picture = renderer.picture().ok_or(Error::Unavailable("the view shows nothing"))?;
                let mut image = Image { size, rgba: picture.read(&gpu).await? };
                if is_cut_out {
                    let fused = scene.overlay.iter().map(|it| (it.volume.grid(), it.scene_from_patient.inverse()));
                    image.clear_around(
                        &Vec::from_iter(fused.chain([(scene.volume.grid(), DAffine3::IDENTITY)])),
                        &scene.frame,
                    );
                }
                image
            }
            Content::Curved(scene) => {
                let mut renderer = CurvedRenderer::default();
                renderer.draw(&gpu, *scene);
                let picture = renderer.picture().ok_or(Error::Unavailable("the view shows nothing"))?;
                Image { size, rgba: picture.read(&gpu).await? }
            }
            Content::Space(_) if !self.graphics.is_sound() => return Err(Error::No3d),
            Content::Space(scene) => {
                let (quality, mut offscreen) = (scene.rendering.resting, Offscreen::like_a_view());
                let (style, wanted) = (scene.style(quality), (size, scene.saved_passes()));
                let rgba = match is_cut_out && !is_projection {
                    true => offscreen.cutout(&gpu, &scene, style, wanted, progress).await?,
                    false => offscreen.picture(&gpu, &scene, style, wanted, progress).await?,
                };
                Image { size, rgba }
            }
        };
        image.cover(&annotations.await?.multiplied_by_alpha(), [0, 0]);
        Ok(image)
    }

    /// The focused view or the layout, as the user has set it, as PNG.
    async fn file(&self, progress: &Progress) -> Result<File> {
        let style = self.style.get_untracked();
        let Image { size, rgba } = self.draw(self.document.focused_view(), &style, progress).await?;
        let options = png::Options {
            has_alpha: style.background == Background::Transparent,
            dots_per_inch: Some(style.dots_per_inch),
        };
        Ok(self.saving.file_of(png::chunks_with(size, &rgba, options).map_err(Error::unwritable)?, "image/png").await)
    }

    pub fn save(&'static self) {
        self.jobs.start("Drawing the figure", "The figure could not be saved", async move |progress| {
            self.saving.hand_over(&self.file(progress).await?, "Figure.png")
        });
    }

    pub fn copy(&'static self) {
        let (sender, receiver) = oneshot::channel();
        let copying = self.system.copy_picture(receiver);
        self.jobs.start("Drawing the figure", "The figure could not be copied", async move |progress| {
            _ = sender.send(self.file(progress).await?);
            copying.await.then_some(()).ok_or(Error::Unavailable("the browser has refused; save it as a file"))?;
            self.messages.note("The figure is on the clipboard.");
            Ok(())
        });
    }
}

/// Around a volume in a slice view. There are none on an axis where they would leave too little room for the texts.
fn margins_px(grid: &Grid, frame: &SliceFrame) -> [f64; 4] {
    const LEAST_ROOM_PX: f64 = 150.0;
    let corners = Region::whole(grid.size()).corners(grid).into_iter().map(|corner| frame.px_from_patient(corner));
    let [low, high] = corners.fold([frame.size_px, DVec2::ZERO], |[low, high], px| [low.min(px), high.max(px)]);
    let has_room = (high - low).cmpge(DVec2::splat(LEAST_ROOM_PX));
    let [before, after] =
        [low, frame.size_px - high].map(|px| DVec2::select(has_room, px.max(DVec2::ZERO), DVec2::ZERO));
    [before.x, before.y, after.x, after.y]
}

/// A to Z, and then AA and on.
fn letter_of(place: usize) -> String {
    let before = (place >= 26).then(|| letter_of(place / 26 - 1));
    format!("{}{}", before.unwrap_or_default(), char::from(b'A' + (place % 26) as u8))
}
