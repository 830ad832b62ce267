use std::cell::Cell;
use std::f64::consts::PI;
use std::sync::Arc;

use glam::DVec3;
use tomolens::extract::{Field, Settings};
use tomolens::mesh::{Decimation, Deviation, Figures, Parts};
use tomolens::surface::{Bars, Input, Pipeline, Recipe, Stage, SurfaceError};
use tomolens::volume::{Grid, Histogram, Phase, Volume};

use crate::volumes::{ball, grid, volume};
use crate::{CENTER, assert_near, assert_sound};

/// A hollow ball and a speck, in thick slices.
fn scan() -> Volume {
    volume(grid([50, 44, 13], [DVec3::X * 0.8, DVec3::Y * 0.8, DVec3::Z * 2.5]), |point| {
        ball(CENTER, 12.0)(point) - ball(CENTER, 4.0)(point) + ball(DVec3::new(16.0, 12.0, 0.0), 2.5)(point)
    })
}

struct Counted<'a>(Phase<'a>, &'a Cell<usize>);

impl Field for Counted<'_> {
    fn grid(&self) -> &Grid {
        self.0.volume.grid()
    }

    fn write_slice(&mut self, slice: usize, values: &mut [f32]) {
        self.1.update(|count| count + 1);
        self.0.write_slice(slice, values);
    }
}

#[test]
fn ready_to_print_gives_one_solid_of_the_right_size() {
    let scan = scan();
    let field = || Some(Box::new(scan.nearest_phase(0)) as Box<dyn Field>);
    let (input, mut pipeline) = (Input::Field(&field, Settings::above(500.0)), Pipeline::default());
    let (recipe, mut shares) = (Recipe::PLAIN.ready_to_print(scan.grid()), Vec::new());
    assert_eq!((recipe.blur_mm.active(), recipe.cell_mm.active()), (Some(0.58), Some(1.2)));
    let mesh = pipeline.run(input, &recipe, &mut |share| shares.push(share)).unwrap();
    assert!(shares.is_sorted() && shares.last() > Some(&0.99));
    assert_sound(&mesh);
    let figures = Figures::of(&mesh);
    assert_eq!((figures.parts, figures.cavities), (1, 0));
    assert_near(figures.volume_mm3 / (4.0 / 3.0 * PI * 12f64.powi(3)), 1.0, 0.03, "volume");

    let (deviation, distances) = pipeline.deviation(input, &recipe, &mut |_| ()).unwrap();
    assert!(deviation.mean_mm > 0.01 && deviation.largest_mm < 0.6, "{deviation:?}");
    assert_eq!(distances.len(), mesh.vertices.len());
    assert_eq!(pipeline.deviation(input, &recipe.reference(), &mut |_| ()).unwrap().0, Deviation::NONE);
}

#[test]
fn only_the_stages_from_the_changed_one_run_again() {
    let (scan, reads) = (scan(), Cell::new(0));
    let field = || Some(Box::new(Counted(scan.nearest_phase(0), &reads)) as Box<dyn Field>);
    let mut pipeline = Pipeline::default();
    let mut run = |level, recipe: Recipe| {
        let input = Input::Field(&field, Settings::above(level));
        let mesh = pipeline.run(input, &recipe, &mut |_| ()).unwrap();
        let slices_read = reads.get();
        assert_eq!(mesh, Pipeline::default().run(input, &recipe, &mut |_| ()).unwrap());
        reads.set(0);
        (mesh, slices_read)
    };
    let print = Recipe::PLAIN.ready_to_print(scan.grid());
    let unsmoothed = Recipe { smoothing: Stage::off(print.smoothing.setting), ..print };
    let (decimated, slices_read) = run(500.0, unsmoothed);
    assert_eq!(slices_read, 13);
    let (smoothed, _) = run(500.0, print);
    assert!(Arc::ptr_eq(&run(500.0, unsmoothed).0, &decimated) && Arc::ptr_eq(&run(500.0, print).0, &smoothed));
    assert_eq!(run(500.0, Recipe { decimation: Stage::on(Decimation::Triangles(200)), ..print }).1, 0);
    assert_eq!(run(400.0, print).1, 0);
    assert_eq!(run(400.0, Recipe { cell_mm: Stage::on(0.9), ..print }).1, 0);
    assert_eq!(run(400.0, Recipe { blur_mm: Stage::on(1.0), ..print }).1, 13);
}

#[test]
fn a_recipe_that_leaves_nothing_or_means_nothing_is_refused() {
    let mesh = Arc::new(crate::sphere(3.0));
    let run = |recipe| Pipeline::default().run(Input::Mesh(&mesh), &recipe, &mut |_| ()).unwrap_err();
    let parts = Stage::on(Parts { least_mm3: 500.0, ..Parts::ALL });
    assert_eq!(run(Recipe { parts, ..Recipe::PLAIN }), SurfaceError::NoPartLeft);
    let decimation = Stage::on(Decimation::Share(f64::NAN));
    assert_eq!(run(Recipe { decimation, ..Recipe::PLAIN }), SurfaceError::Setting("the decimation"));
}

#[test]
fn a_towering_end_of_the_histogram_becomes_a_number() {
    let mut counts = vec![10; 1000];
    counts[0] = 90_010;
    let bars = Bars::of(&Histogram { low: 0.0, bin_width: 1.0, counts }, [0.0, 1000.0]);
    assert_near(bars.end_shares[0].unwrap(), 0.903, 0.001, "share");
    assert_eq!(bars.end_shares[1], None);
    bars.heights.iter().for_each(|&height| assert_near(height, 1.0, 1e-9, "an even bar"));
}
