//! Prints the table of `docs/manual/surfaces.md`: how far each extractor's surface is from the phantoms' true ones.

use std::error::Error;

use tomolens::extract::{Extractor, Settings, extract};
use tomolens::synthetic::{Accuracy, Design, Phantom};

fn main() -> Result<(), Box<dyn Error>> {
    println!("| Phantom | Extractor | Triangles | Mean (mm) | Largest (mm) | Facet normals | Shading normals |");
    println!("|---|---|--:|--:|--:|--:|--:|");
    for phantom in Phantom::ALL {
        let design = Design::phantom(phantom);
        let volume = design.volume(&mut |_| ())?;
        for extractor in Extractor::ALL {
            let settings = Settings { extractor, ..Settings::above(design.level()) };
            let mesh = extract(volume.nearest_phase(0), &settings, &mut |_| ())?;
            let Accuracy { mean_mm, largest_mm, facet_degrees, shading_degrees } =
                Accuracy::of(&mesh, phantom).ok_or("the surface lies on the border")?;
            println!(
                "| {} | {} | {} | {mean_mm:.3} | {largest_mm:.2} | {facet_degrees:.1}° | {shading_degrees:.1}° |",
                if extractor == Extractor::ALL[0] { phantom.name() } else { "" },
                extractor.label(),
                tomolens::text::grouped(mesh.triangles.len() as u64),
            );
        }
    }
    Ok(())
}
