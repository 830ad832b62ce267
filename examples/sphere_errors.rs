//! Prints the table of `docs/rendering.md`: how far a rendered sphere's surface and normals are from the true ones.

#[cfg(not(target_arch = "wasm32"))]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    pollster::block_on(table::print())
}

#[cfg(target_arch = "wasm32")]
fn main() {}

#[cfg(not(target_arch = "wasm32"))]
mod table {
    use std::error::Error;

    use glam::{DAffine3, DVec2, DVec3};
    use rand::rngs::SmallRng;
    use rand::{Rng, SeedableRng};
    use tomolens::gpu::{Gpu, Layer, Offscreen, Scene, Shared, VolumeTexture};
    use tomolens::transfer::Transfer;
    use tomolens::view::{Eye, Gradients, Lens, Mode, Rendering, Sampling};
    use tomolens::volume::{Calibration, Grid, Info, Lattice, Pixels, Slice, Volume};

    const RADIUS_MM: f64 = 20.0;
    const SIDE_PX: u32 = 128;
    /// Voxel size in millimetres, and the noise's standard deviation.
    const SCANS: [(f64, f64); 5] = [(0.5, 0.0), (1.0, 0.0), (2.0, 0.0), (1.0, 20.0), (1.0, 50.0)];

    /// 1000 inside and 0 outside, with an edge blurred over about two voxels, as a scanner's is.
    fn sphere(voxel_mm: f64, noise: f64) -> Result<Volume, Box<dyn Error>> {
        let (side, mut random) = ((56.0 / voxel_mm) as usize, SmallRng::seed_from_u64(1));
        let first = DVec3::new(-27.3, -27.6, -27.1);
        let patient_from_voxel = DAffine3::from_translation(first) * DAffine3::from_scale(DVec3::splat(voxel_mm));
        let mut value = |index: usize, slice: usize| {
            let point =
                patient_from_voxel.transform_point3(glam::USizeVec3::new(index % side, index / side, slice).as_dvec3());
            let normal_noise: f64 = (0..12).map(|_| random.random::<f64>() - 0.5).sum();
            (500.0 - 500.0 * ((point.length() - RADIUS_MM) / voxel_mm).tanh() + noise * normal_noise) as f32
        };
        let pixels = (0..side).map(|slice| Pixels::F32((0..side * side).map(|index| value(index, slice)).collect()));
        let slices = pixels.map(|pixels| Slice::new(pixels, Calibration::default())).collect();
        Ok(Volume::new(Info::default(), Grid::regular(Lattice { size: [side; 3], patient_from_voxel })?, vec![slices])?)
    }

    /// The mean error of position in millimetres, and of the normal in degrees.
    async fn errors(gpu: &Gpu, layer: &Layer, rendering: Rendering) -> Result<DVec2, Box<dyn Error>> {
        let eye =
            Eye::looking_at(DVec3::new(60.0, -150.0, 40.0), DVec3::ZERO, DVec3::Z, Lens::Parallel { height_mm: 42.0 });
        let scene = Scene::of_layer(layer.clone(), eye.ok_or("no camera")?, rendering);
        let (style, picture_px) = (scene.style(rendering.resting), DVec2::splat(SIDE_PX.into()));
        let hits = Offscreen::default().hits(gpu, &scene, style, picture_px, (DVec2::ZERO, [SIDE_PX; 2])).await?;
        let errors: Vec<_> = (hits.into_iter().flatten())
            .map(|hit| {
                DVec2::new((hit.point.length() - RADIUS_MM).abs(), hit.normal.angle_between(hit.point).to_degrees())
            })
            .collect();
        Ok(errors.iter().sum::<DVec2>() / errors.len() as f64)
    }

    pub async fn print() -> Result<(), Box<dyn Error>> {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
        let gpu = Gpu::with_adapter_limits(&Gpu::adapter(&instance, None).await?).await?;
        let mut layers = Vec::new();
        print!("| Sampling | Gradient |");
        for (voxel_mm, noise) in SCANS {
            let texture = VolumeTexture::upload(&gpu, sphere(voxel_mm, noise)?.nearest_phase(0), None).await?;
            layers.push(Layer::plain(Shared::new(texture), Transfer::default()));
            print!(" {voxel_mm} mm, noise {noise} |");
        }
        println!("\n|{}", "---|".repeat(SCANS.len() + 2));

        let base = Rendering { mode: Mode::Surface, threshold: 500.0, ..Rendering::default() };
        let gradients = |wide, precomputed| Gradients { wide, precomputed, ..Gradients::default() };
        let rows = [
            (Sampling::Nearest, "6", base),
            (Sampling::Trilinear, "6", base),
            (Sampling::Trilinear, "6, stored", Rendering { gradients: gradients(false, true), ..base }),
            (Sampling::Trilinear, "26", Rendering { gradients: gradients(true, false), ..base }),
            (Sampling::Trilinear, "26, stored", Rendering { gradients: gradients(true, true), ..base }),
            (Sampling::Trilinear, "6, after the Gaussian", Rendering { smoothed: true, ..base }),
            (Sampling::Tricubic, "6", base),
            (Sampling::Tricubic, "26", Rendering { gradients: gradients(true, false), ..base }),
        ];
        for (sampling, gradient, rendering) in rows {
            print!("| {sampling:?} | {gradient} |");
            for layer in &layers {
                let mean = errors(&gpu, layer, Rendering { sampling, ..rendering }).await?;
                print!(" {:.3} mm, {:.1}° |", mean.x, mean.y);
            }
            println!();
        }
        Ok(())
    }
}
