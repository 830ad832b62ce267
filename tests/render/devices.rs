//! Budgets, pacing and recovery, with made-up adapters and clocks.

use tomolens::gpu::{
    DeviceClass, Fault, FrameClock, GpuError, Machine, Pacing, Policy, Recovery, Remedy, SelfTestError,
};

const MIB: u64 = 1 << 20;
const IRIS_ON_WINDOWS: &str =
    "ANGLE (Intel, Intel(R) Iris(R) Xe Graphics (0x00009A49) Direct3D11 vs_5_0 ps_5_0, D3D11)";

fn machine(adapter: &str) -> Machine {
    Machine { adapter: adapter.into(), screen_px: 1080.0, core_count: 8, ..Machine::default() }
}

fn handheld(adapter: &str, screen_px: f64) -> Machine {
    Machine { is_handheld: true, screen_px, ..machine(adapter) }
}

#[test]
fn each_machine_falls_into_its_class() {
    let cases = [
        (machine("nvidia lovelace"), DeviceClass::Desktop),
        (machine("ANGLE (AMD, AMD Radeon RX 6700 XT Direct3D11 vs_5_0 ps_5_0, D3D11)"), DeviceClass::Desktop),
        (machine("intel gen-12-lp"), DeviceClass::Integrated),
        (machine("amd rdna-2"), DeviceClass::Integrated),
        (machine("apple"), DeviceClass::Integrated),
        (machine(""), DeviceClass::Integrated),
        (machine("google swiftshader"), DeviceClass::Software),
        (machine("llvmpipe, or similar"), DeviceClass::Software),
        (machine("ANGLE (Microsoft, Microsoft Basic Render Driver Direct3D11 vs_5_0 ps_5_0)"), DeviceClass::Software),
        (Machine { is_fallback_adapter: true, ..machine("") }, DeviceClass::Software),
        (handheld("apple", 820.0), DeviceClass::Tablet),
        (handheld("qualcomm adreno-7xx", 412.0), DeviceClass::Phone),
    ];
    for (machine, class) in cases {
        let policy = Policy::of(&machine);
        assert_eq!((policy.class, policy.has_half_texels), (class, class != DeviceClass::Software), "{machine:?}");
        assert_eq!(policy.frame_ms < 1000.0 / 60.0, class != DeviceClass::Software, "{machine:?}");
    }
}

#[test]
fn a_tablet_that_tells_no_memory_stays_far_below_what_ends_its_tab_and_still_takes_a_chest_ct() {
    const CHEST_BYTES: u64 = 512 * 512 * 275 * 2;
    for (screen_px, most_bytes) in [(820.0, 1000 * MIB), (390.0, 600 * MIB)] {
        let policy = Policy::of(&handheld("apple", screen_px));
        assert!(policy.most_voxel_bytes + policy.volume_texture_bytes <= most_bytes && policy.worker_count <= 3);
        assert!(policy.unasked_voxel_bytes.min(policy.volume_texture_bytes) >= CHEST_BYTES);
    }
}

#[test]
fn a_small_memory_lowers_every_class() {
    for machine in [machine("nvidia"), machine("intel"), handheld("arm valhall", 800.0)] {
        let policy = Policy::of(&Machine { memory_gib: Some(0.5), ..machine });
        assert_eq!([policy.unasked_voxel_bytes, policy.volume_texture_bytes], [128 * MIB; 2]);
    }
}

#[test]
fn only_intel_on_direct3d_through_webgl_is_kept_from_its_leak() {
    let leaky = Policy::of(&Machine { is_webgl: true, ..machine(IRIS_ON_WINDOWS) });
    assert!(leaky.leaks_on_upload && leaky.has_half_texels && leaky.volume_texture_bytes <= 200 * MIB);
    let on_linux = Machine { is_webgl: true, ..machine("ANGLE (Intel, Mesa Intel(R) Xe Graphics, OpenGL 4.6)") };
    assert!([machine(IRIS_ON_WINDOWS), on_linux].iter().all(|machine| !Policy::of(machine).leaks_on_upload));
}

#[test]
fn the_texture_with_which_a_device_was_lost_again_is_not_tried_a_third_time() {
    let (mut recovery, lost) = (Recovery::default(), Fault::Error(GpuError::Lost));
    let remedies = [0.0, 5e3, 9e3, 14e3, 20e3].map(|ms| recovery.remedy(&lost, ms < 15e3, ms));
    let [plain, halving] = [false, true].map(|halves_textures| Remedy::Reconnect { halves_textures });
    assert_eq!(remedies, [plain, halving, halving, Remedy::SwitchToWebGl, plain]);
    assert_eq!([21e3, 22e3, 23e3].map(|ms| recovery.remedy(&lost, false, ms)), [halving, halving, Remedy::StopDrawing]);
    assert_eq!(recovery.remedy(&lost, false, 3600e3), plain, "a laptop's sleep, an hour later");
    let budget_after = |mib: u64| Policy::of(&machine("nvidia")).halved(mib * MIB).volume_texture_bytes / MIB;
    assert_eq!([300, 20].map(budget_after), [150, 1024], "a small texture is not the cause");
}

#[test]
fn a_refusal_or_a_wrong_picture_leads_to_webgl_and_there_to_no_3d_view() {
    let refused = Fault::Error(GpuError::Refused("a shader".into()));
    let wrong = Fault::FailedSelfTest(SelfTestError::WrongPicture { wrong_count: 1, known_count: 9 });
    let remedies = |fault| [true, false].map(|can_switch| Recovery::default().remedy(fault, can_switch, 0.0));
    assert_eq!(remedies(&refused), [Remedy::SwitchToWebGl, Remedy::Report]);
    assert_eq!(remedies(&wrong), [Remedy::SwitchToWebGl, Remedy::Withhold3d]);
}

const VIEW: [f64; 2] = [1600.0, 1200.0];
const FETCHES_PER_RAY: f64 = 1000.0;

/// A card that is as quick as a script says, behind a browser that reports late.
struct Card {
    policy: Policy,
    pacing: Pacing,
    clock: FrameClock,
    rays_per_ms: f64,
    round_trip_ms: f64,
    now_ms: f64,
}

impl Card {
    fn new(adapter: &str, rays_per_ms: f64, round_trip_ms: f64) -> Self {
        let (policy, mut clock) = (Policy::of(&machine(adapter)), FrameClock::default());
        clock.round_trip_ms = round_trip_ms;
        Self { policy, pacing: Pacing::default(), clock, rays_per_ms, round_trip_ms, now_ms: 0.0 }
    }

    /// The true time, and the one that the page works out.
    fn run(&mut self, fetches: f64) -> (f64, f64) {
        let (sent_ms, busy_ms) = (self.now_ms, fetches / FETCHES_PER_RAY / self.rays_per_ms);
        self.now_ms += busy_ms + self.round_trip_ms;
        (busy_ms, self.clock.busy_ms(sent_ms, self.now_ms))
    }

    /// Its share of the view's side, and its true time.
    fn frame(&mut self, cost: f64) -> (f64, f64) {
        let scale = self.pacing.frame_scale(VIEW[0] * VIEW[1], cost * FETCHES_PER_RAY);
        let fetches = VIEW[0] * VIEW[1] * scale * scale * cost * FETCHES_PER_RAY;
        let (busy_ms, timed_ms) = self.run(fetches);
        self.pacing.frame_took(&self.policy, fetches, Some(timed_ms));
        (scale, busy_ms)
    }

    fn settled_frame(&mut self) -> (f64, f64) {
        (0..20).map(|_| self.frame(1.0)).reduce(|_, last| last).unwrap()
    }

    /// Its true time.
    fn band(&mut self, cost: f64) -> f64 {
        let rows = self.pacing.band_rows(&self.policy, VIEW[0] as u32, cost * FETCHES_PER_RAY);
        let fetches = VIEW[0] * f64::from(rows).min(VIEW[1]) * cost * FETCHES_PER_RAY;
        let (busy_ms, timed_ms) = self.run(fetches);
        self.pacing.band_took(&self.policy, fetches, timed_ms);
        busy_ms
    }
}

#[test]
fn motion_keeps_sixty_frames_a_second_on_any_card_however_late_the_browser_reports() {
    for (rays_per_ms, round_trip_ms) in [5e3, 30e3, 90e3].into_iter().flat_map(|speed| [(speed, 1.0), (speed, 100.0)]) {
        let (scale, ms) = Card::new("intel gen-9", rays_per_ms, round_trip_ms).settled_frame();
        assert!((5.5..=13.0).contains(&ms), "{rays_per_ms} rays a ms, {round_trip_ms} ms late: {ms} ms at {scale}");
    }
    assert_eq!(Card::new("nvidia", 1e6, 100.0).settled_frame().0, 1.0);
    assert!((20.0..=40.0).contains(&Card::new("swiftshader", 3e3, 1.0).settled_frame().1));
}

#[test]
fn a_frame_that_waits_behind_another_is_not_charged_for_it() {
    let mut clock = FrameClock::default();
    clock.round_trip_ms = 4.0;
    assert_eq!([(0.0, 24.0), (16.0, 44.0), (60.0, 84.0)].map(|(sent, done)| clock.busy_ms(sent, done)), [20.0; 3]);
}

#[test]
fn a_frame_that_compiled_a_shader_does_not_coarsen_the_next() {
    let mut card = Card::new("intel", 30e3, 1.0);
    let (scale, _) = card.settled_frame();
    card.pacing.frame_took(&card.policy, 1e8, None);
    assert_eq!(card.frame(1.0).0, scale);
}

#[test]
fn after_a_switch_to_a_far_costlier_scene_no_draw_is_long() {
    let mut card = Card::new("nvidia", 400e3, 1.0);
    card.settled_frame();
    assert!((0..20).all(|_| card.band(1.0) <= 31.0));
    // One whose sampling is known to cost more, and then one that merely turns out to.
    assert!(card.frame(24.0).1 <= 13.0 && (0..20).all(|_| card.band(60.0) <= 32.0));
    card.settled_frame();
    card.rays_per_ms /= 100.0;
    card.frame(1.0);
    assert!((0..20).all(|_| card.band(2.5) <= 32.0) && card.frame(1.0).1 <= 13.0);
}

#[test]
fn bands_that_have_met_only_empty_space_do_not_outgrow_the_body() {
    let mut card = Card::new("intel", 5e3, 1.0);
    card.settled_frame();
    card.rays_per_ms *= 1000.0;
    (0..30).for_each(|_| _ = card.band(2.5));
    card.rays_per_ms /= 1000.0;
    assert!(card.band(2.5) < 5.0 * card.policy.band_ms);
}
