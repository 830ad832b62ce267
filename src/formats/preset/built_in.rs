//! Our presets. Tissues have the colours of a dissection: yellow fat, dark red muscle, bright red blood, ivory bone.

use tomolens_core::transfer::{Color, OpacityPoint, Transfer};
use tomolens_core::view::{Dissection, Light, Material, Mode, Rendering, Surroundings};

use super::{Preset, Scale, Staging, StyledPreset};

const MATT: Material = Material { ambient: 0.28, diffuse: 0.78, specular: 0.08, shininess: 16.0 };
const DRY: Material = Material { ambient: 0.26, diffuse: 0.76, specular: 0.14, shininess: 36.0 };
const WET: Material = Material { ambient: 0.28, diffuse: 0.78, specular: 0.26, shininess: 60.0 };
const GLASSY: Material = Material { ambient: 0.5, diffuse: 0.6, specular: 0.2, shininess: 50.0 };
const GLOWING: Material = Material { ambient: 0.75, diffuse: 0.35, specular: 0.05, shininess: 20.0 };

/// Points of value, `0xRRGGBB` and opacity.
fn preset(
    modality: &str,
    name: &str,
    description: &str,
    material: Material,
    points: &[(f32, u32, f32)],
) -> StyledPreset {
    let preset = Preset {
        name: name.into(),
        modality: modality.into(),
        description: description.into(),
        scale: if modality == "CT" { Scale::Absolute } else { Scale::Relative },
        transfer: Transfer::from_points(points.iter().map(|&(value, rgb, opacity)| (value, Color::hex(rgb), opacity))),
        material: Some(material),
        ..Preset::default()
    };
    let staging = Staging {
        dissection: None,
        light: Rendering::default().light,
        surroundings: Surroundings::Studio,
        has_wide_gradients: false,
        is_preintegrated: false,
    };
    StyledPreset { staging: Some(staging), ..preset.into() }
}

impl StyledPreset {
    /// Points of gradient magnitude, and the factor on opacity.
    fn by_gradient(mut self, points: [(f32, f32); 2]) -> Self {
        self.preset.transfer.gradient_opacity = points.map(|(value, opacity)| OpacityPoint { value, opacity }).into();
        self
    }

    fn projected(mut self, mode: Mode) -> Self {
        self.preset.mode = mode;
        self
    }

    fn staged(mut self, change: impl Fn(&mut Staging)) -> Self {
        self.staging.iter_mut().for_each(change);
        self
    }

    fn of_soft_tissue(self) -> Self {
        self.staged(|it| it.has_wide_gradients = true)
    }

    fn with_thin_skin(self) -> Self {
        self.staged(|it| it.is_preintegrated = true)
    }

    fn dissecting(self, dissection: Dissection) -> Self {
        self.of_soft_tissue().staged(|it| it.dissection = Some(dissection))
    }

    fn lit_by(self, surroundings: Surroundings) -> Self {
        self.staged(|it| it.surroundings = surroundings)
    }

    fn with_headlight(self) -> Self {
        self.staged(|it| it.light = Light::default())
    }
}

/// The curves and materials of [`staged`].
pub fn built_in() -> Vec<Preset> {
    staged().into_iter().map(|it| it.preset).collect()
}

/// The built-in presets, each with its light, and with the anatomy that it lays bare.
#[rustfmt::skip]
pub fn staged() -> Vec<StyledPreset> {
    vec![
        preset("CT", "Bone", "The skeleton in ivory, with soft tissue gone.", DRY, &[
            (160.0, 0xc9a888, 0.0), (270.0, 0xe4d2b4, 0.4), (480.0, 0xece0c8, 0.88), (1400.0, 0xf0e8d8, 0.98),
        ]),
        preset("CT", "Skin", "The body's surface.", MATT, &[
            (-560.0, 0xd59c80, 0.0), (-400.0, 0xe3b196, 0.85), (-100.0, 0xe6b69a, 0.98), (100.0, 0xb5524a, 0.98),
            (400.0, 0xf0e4cc, 0.98),
        ]),
        preset("CT", "Muscle", "Muscle and tendon over bone, with skin and fat taken off.", WET, &[
            (-50.0, 0xa8443a, 0.0), (0.0, 0xac4238, 0.45), (90.0, 0xb84e40, 0.85), (170.0, 0xdcb89c, 0.9),
            (300.0, 0xe8d8bc, 0.95), (1000.0, 0xece0c8, 0.98),
        ]).dissecting(Dissection::Muscles),
        preset("CT", "Angiography", "Contrast-filled vessels in red, with bone for bearings.", WET, &[
            (135.0, 0x8c2018, 0.0), (185.0, 0xc4382a, 0.16), (290.0, 0xe0604a, 0.55), (400.0, 0xecc4a0, 0.8),
            (560.0, 0xf4ead4, 0.92), (1400.0, 0xfffcf4, 0.98),
        ]),
        preset("CT", "Head", "The skull, seen through a veil of skin.", GLASSY, &[
            (-620.0, 0xe6b69a, 0.0), (-420.0, 0xe6b69a, 0.3), (-200.0, 0xe6b69a, 0.0),
            (170.0, 0xb3402a, 0.0), (320.0, 0xdcb48c, 0.45), (600.0, 0xf0e2c6, 0.9), (1400.0, 0xfffaee, 0.98),
        ]).with_thin_skin(),
        preset("CT", "Ghost", "Faint skin and bone, as bearings for a PET, a surface or a needle.", GLASSY, &[
            (-620.0, 0x9cb4cc, 0.0), (-420.0, 0x9cb4cc, 0.05), (-200.0, 0x9cb4cc, 0.0),
            (170.0, 0xd8d4cc, 0.0), (400.0, 0xe8e4dc, 0.06), (1400.0, 0xf8f6f0, 0.09),
        ]).with_thin_skin(),
        preset("CT", "Thorax", "Ribs and spine around translucent lungs; with contrast, the heart too.", WET, &[
            (-880.0, 0xe8a8a8, 0.0), (-790.0, 0xf0b4b0, 0.02), (-560.0, 0xe88478, 0.05), (-420.0, 0xe88478, 0.0),
            (140.0, 0xa83828, 0.0), (220.0, 0xd8906c, 0.25), (360.0, 0xecd8b8, 0.75), (700.0, 0xf8f0dc, 0.95),
        ]).with_thin_skin(),
        preset("CT", "Lung", "The lungs' vessels in red and the airways in white, in a veil of lung.", WET, &[
            (-940.0, 0xf0c8c4, 0.0), (-820.0, 0xf0c0b8, 0.004), (-620.0, 0xe08878, 0.006), (-480.0, 0xc8483c, 0.35),
            (-150.0, 0xb83830, 0.9),
        ]).dissecting(Dissection::Lungs).lit_by(Surroundings::Daylight),
        preset("CT", "Heart and coronaries", "The heart without the chest wall. Contrast shows its chambers and arteries brighter.", WET, &[
            (10.0, 0x8c3028, 0.0), (45.0, 0x94342c, 0.05), (120.0, 0xa03830, 0.08), (180.0, 0xc84c3c, 0.5),
            (300.0, 0xe88868, 0.95), (500.0, 0xf0b898, 0.98), (900.0, 0xf0e4cc, 0.98),
        ]).dissecting(Dissection::Heart),
        preset("CT", "Abdomen", "Enhancing organs and vessels under translucent skin.", WET, &[
            (-600.0, 0xe6b69a, 0.0), (-420.0, 0xe6b69a, 0.07), (-240.0, 0xe6c880, 0.0),
            (85.0, 0x8c4430, 0.0), (120.0, 0xa8583e, 0.12), (165.0, 0xe07850, 0.5), (260.0, 0xf0d4ac, 0.8),
            (600.0, 0xfaf2e0, 0.95),
        ]).of_soft_tissue().with_thin_skin(),
        preset("CT", "Aorta", "The large vessels that contrast fills, without the bones. Calcium and stents are white.", WET, &[
            (170.0, 0xb4382c, 0.0), (250.0, 0xc44434, 0.6), (520.0, 0xd05844, 0.95), (900.0, 0xf0e4d0, 0.98),
        ]).dissecting(Dissection::Vessels),
        preset("CT", "Calcified arteries", "White calcium on a translucent red lumen.", GLASSY, &[
            (130.0, 0x9c1c14, 0.0), (220.0, 0xc8301f, 0.05), (430.0, 0xdc5038, 0.07), (540.0, 0xfff4d8, 0.8),
            (1000.0, 0xffffff, 0.98),
        ]),
        preset("CT", "Stent or metal", "Metal solid and bright, in a ghost of the bone.", GLASSY, &[
            (180.0, 0xd8c8b0, 0.0), (400.0, 0xe4d8c4, 0.035), (1500.0, 0xece4d4, 0.04), (2000.0, 0x58b4f0, 0.85),
            (3000.0, 0xc8ecff, 0.99),
        ]),
        preset("CT", "Tumour", "Spreads the soft-tissue range over several colours, to tell a mass from its organ. Cut into the body to see it.", MATT, &[
            (-30.0, 0xe0c070, 0.0), (15.0, 0xecd8a4, 0.25), (55.0, 0xd09870, 0.5), (100.0, 0x9c4434, 0.7),
            (170.0, 0xc8483c, 0.85), (300.0, 0xf4e8d0, 0.95),
        ]).of_soft_tissue().lit_by(Surroundings::Theatre),
        preset("CT", "Haematoma", "Fresh blood in dark red, inside faint brain and bone. Muscle is as dense, so crop the face away.", GLASSY, &[
            (15.0, 0xd8c0b8, 0.0), (35.0, 0xd8c0b8, 0.006), (56.0, 0xd8c0b8, 0.006), (68.0, 0xb01820, 0.3),
            (82.0, 0xb01820, 0.3),
            (94.0, 0xd0a090, 0.0), (300.0, 0xe8dcc8, 0.0), (700.0, 0xf0e8d8, 0.3),
        ]).by_gradient([(3.0, 1.0), (12.0, 0.04)]),
        preset("CT", "Foot", "Small bones with the tendons that join them.", DRY, &[
            (60.0, 0xa04030, 0.0), (90.0, 0xd8b0a0, 0.1), (130.0, 0xe8d8cc, 0.3), (220.0, 0xe4c89c, 0.7),
            (600.0, 0xf8eed8, 0.97),
        ]),
        preset("CT", "Child's skull", "Thin, lightly mineralised bone, with its sutures open.", DRY, &[
            (100.0, 0xb87c58, 0.0), (170.0, 0xe0c49c, 0.45), (320.0, 0xf0e2c4, 0.92), (900.0, 0xfffaee, 0.99),
        ]),
        preset("CT", "Endoscopy", "The wall of an airway or the bowel, for flying through it.", WET, &[
            (-760.0, 0xc8645c, 0.0), (-620.0, 0xe08c7c, 0.9), (-200.0, 0xe8a090, 0.99),
        ]).of_soft_tissue().with_headlight(),
        preset("CT", "MIP", "The densest value along each ray, for vessels and calcium.", DRY, &[
            (0.0, 0x000000, 1.0), (700.0, 0x909090, 1.0), (2200.0, 0xffffff, 1.0),
        ]).projected(Mode::Mip),
        preset("CT", "X-ray", "The mean along each ray, as a radiograph shows it.", DRY, &[
            (-950.0, 0x000000, 1.0), (-500.0, 0x50565c, 1.0), (-50.0, 0xffffff, 1.0),
        ]).projected(Mode::Average),
        preset("MR", "MR surface", "Skin and what lies just beneath it.", MATT, &[
            (0.12, 0xcc9a80, 0.0), (0.24, 0xe0b094, 0.55), (0.5, 0xe6b89c, 0.95), (1.0, 0xf4dcc0, 0.98),
        ]),
        preset("MR", "MR brain", "The cortex of a T1 scan, without scalp and skull.", WET, &[
            (0.26, 0xc88c80, 0.0), (0.36, 0xd8a494, 0.8), (0.6, 0xe0b4a4, 0.95), (0.9, 0xf0dcc8, 0.95),
        ]).dissecting(Dissection::Brain),
        preset("MR", "MR joint", "Muscle in red, with fat, marrow or fluid bright.", WET, &[
            (0.08, 0x501410, 0.0), (0.2, 0x942c24, 0.2), (0.42, 0xc06a50, 0.45), (0.7, 0xecd090, 0.7),
            (1.1, 0xfff8e8, 0.9),
        ]).of_soft_tissue().lit_by(Surroundings::Theatre),
        preset("MR", "MR angiography", "The brightest flow or contrast, in a ghost of the tissue.", GLASSY, &[
            (0.15, 0xd8c4bc, 0.0), (0.4, 0xd8c4bc, 0.008), (1.05, 0xd8c4bc, 0.008), (1.3, 0xd83424, 0.6),
            (2.2, 0xffc090, 0.95),
        ]).by_gradient([(0.0, 0.3), (0.1, 1.0)]),
        preset("PT", "PET", "Uptake from blue through orange to white, inside the body's outline.", GLOWING, &[
            (0.03, 0x284878, 0.0), (0.1, 0x3c64a8, 0.004), (0.35, 0x8c3cb4, 0.008), (0.7, 0xf06428, 0.1),
            (1.2, 0xffc840, 0.45), (2.5, 0xffffe8, 0.8),
        ]).lit_by(Surroundings::Daylight),
        preset("PT", "PET MIP", "The hottest value along each ray, dark on white.", GLOWING, &[
            (0.0, 0xffffff, 1.0), (1.4, 0x000000, 1.0),
        ]).projected(Mode::Mip),
    ]
}
