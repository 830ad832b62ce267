//! A photograph to take colours from.

use glam::{DVec2, Vec3};
use tomolens_core::transfer::Color;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, CanvasRenderingContext2d, HtmlCanvasElement, ImageBitmap};

const LONGEST_SIDE_PX: f64 = 640.0;

#[derive(Clone)]
pub struct Photo {
    pub size: [usize; 2],
    pub rgba: Vec<u8>,
}

impl Photo {
    pub async fn read(file: &Blob) -> Result<Self, JsValue> {
        let bitmap: ImageBitmap =
            JsFuture::from(gloo::utils::window().create_image_bitmap_with_blob(file)?).await?.unchecked_into();
        let full = DVec2::new(bitmap.width().into(), bitmap.height().into());
        let size = (full * LONGEST_SIDE_PX / full.max_element()).ceil();
        let canvas: HtmlCanvasElement = gloo::utils::document().create_element("canvas")?.unchecked_into();
        canvas.set_width(size.x as u32);
        canvas.set_height(size.y as u32);
        let context: CanvasRenderingContext2d = canvas.get_context("2d")?.ok_or(JsValue::NULL)?.unchecked_into();
        context.draw_image_with_image_bitmap_and_dw_and_dh(&bitmap, 0.0, 0.0, size.x, size.y)?;
        bitmap.close();
        Ok(Self {
            size: size.to_array().map(|side| side as usize),
            rgba: context.get_image_data(0.0, 0.0, size.x, size.y)?.data().0,
        })
    }

    /// The mean of 5 x 5 pixels, against a photograph's grain. `share` runs from 0 to 1 across it.
    pub fn color_at(&self, share: DVec2) -> Color {
        let index = |axis: usize, offset: usize| {
            ((share[axis] * self.size[axis] as f64) as usize + offset).saturating_sub(2).min(self.size[axis] - 1)
        };
        let pixels = self.rgba.as_chunks::<4>().0;
        let near = (0..25).map(|at| pixels[index(1, at / 5) * self.size[0] + index(0, at % 5)]);
        Color(
            (near.map(|[red, green, blue, _]| Vec3::from(Color::from_bytes([red, green, blue]).0)).sum::<Vec3>()
                / 25.0)
                .min(Vec3::ONE)
                .into(),
        )
    }
}
